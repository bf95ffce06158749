#include "apps/post/smooth/rotary_notes.hpp"

#include "core/text/numbers.hpp"
#include "core/text/text.hpp"

namespace hodo::post {

void RotaryNotes::add(const RunOutcome& outcome) {
    if (!gcode::is_multiaxis(outcome.run)) return;
    for (const gcode::Block* cut : outcome.cuts) {
        has_merged_ |= !outcome.blocks.empty() && cut->moves_extra_axes();
        for (int axis = 0; axis < extra_axis_count; ++axis)
            if (cut->extra_from[axis] != cut->extra_to[axis]) moving_axes_.set(axis);
    }
}

void RotaryNotes::fill(SmoothResult& result, const Settings& settings) const {
    const Job& job = settings.job;
    int angles = 0;
    for (int axis = 0; axis < extra_axis_count; ++axis)
        angles += moving_axes_[axis] && job.controller.is_angle(axis) ? 1 : 0;
    // With one rotary axis the paths are compared at equal angles, and the radius hardly matters.
    if (angles > 1 && !settings.options.program.rotary_radius_mm)
        add_note(result,
                 {"rotary_radius_assumed",
                  "the tool is taken to cut up to " + in_mm(job.rotary_radius_mm) +
                      " from a rotary axis; --rotary-radius with the true distance lets more moves merge"});
    if (has_merged_ && job.model.planner == PlannerModel::linuxcnc)
        add_note(
            result,
            {"rotary_feed_reached",
             "LinuxCNC runs short moves of a rotary or extra axis slowly, so a cut may now reach a feed that "
             "it never reached before; check that the programmed feeds suit the tool"});
}

}  // namespace hodo::post
