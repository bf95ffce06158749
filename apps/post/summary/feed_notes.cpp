#include "apps/post/summary/feed_notes.hpp"

#include <algorithm>
#include <cmath>
#include "core/text/numbers.hpp"
#include "core/text/text.hpp"
#include "feedrate/interpolate/along_spline.hpp"

namespace hodo::post {
namespace {

std::string from_line(std::int64_t line) {
    return std::string(" (from line ") + std::to_string(line) + ")";
}

void note_chords(SmoothResult& result, const Job& job) {
    const std::int64_t before = result.input.planner_blocks;
    const std::int64_t after = result.output.planner_blocks;
    // The chords are worth a word where they take back much of what was saved.
    const std::int64_t saved = result.input.cuts - result.output.cuts;
    const std::int64_t taken_back = saved - (before - after);
    if (!job.controller_is_known || job.controller.chording.rule == ArcChording::Rule::exact || saved <= 0 ||
        2 * taken_back <= saved || 20 * taken_back <= before)
        return;
    std::string note = result.controller + " cuts arcs into chords, so it plans " + grouped(after) +
                       " blocks where it planned " + grouped(before);
    if (job.model.machine.link.baud == 0 && job.model.machine.link.blocks_per_second == 0)
        note += "; the gain is in what is sent, and the times leave out the serial link";
    add_note(result, {"arcs_are_chorded", note});
}

/// Grbl's chords lie inside an arc by up to $12, and that comes out of the tolerance.
void note_room_for_chords(SmoothResult& result, const SmoothOptions& options, const Job& job) {
    const ArcChording& chording = job.controller.chording;
    if (!job.controller.arcs || options.emit == Emit::lines ||
        chording.rule != ArcChording::Rule::by_sagitta || 2 * chording.sagitta_mm < options.tolerance_mm)
        return;
    const std::string cost = chording.sagitta_mm < options.tolerance_mm
                                 ? "much of the tolerance, and costs arcs"
                                 : "the whole tolerance, and costs most arcs";
    add_note(result, {"chords_cost_arcs", job.controller_is_known
                                              ? "the controller's arc tolerance ($12) of " +
                                                    in_mm(chording.sagitta_mm) + " takes " + cost
                                              : "no controller is known, so " + in_mm(chording.sagitta_mm) +
                                                    " is left for Grbl's chords; that takes " + cost});
}

void note_coarse_steps(SmoothResult& result, const SmoothOptions& options, const Job& job) {
    double step_mm = 0;
    for (const double steps_per_mm : job.model.machine.steps_per_mm)
        if (steps_per_mm > 0) step_mm = std::max(step_mm, 1 / steps_per_mm);
    // Smoothing moves the path by less than the tolerance, which is lost in rounding to a larger step.
    if (options.goal == Goal::compact || step_mm < options.tolerance_mm) return;
    add_note(result,
             {"steps_too_coarse", "the machine moves in steps of up to " + plain_number(step_mm, 4) +
                                      " mm, which are no finer than the tolerance; they hide most of the "
                                      "gain in surface and vibration"});
}

void note_more_vibration(SmoothResult& result, const SmoothOptions& options) {
    constexpr double noticed_ratio = 1.02;
    const std::optional<double> before = result.input.vibration_rms_um,
                                after = result.output.vibration_rms_um;
    if (options.emit != Emit::lines || !before || !after || *after <= noticed_ratio * *before) return;
    add_note(
        result,
        {"lines_add_vibration",
         std::string("`emit = lines` adds vibration in the model, since each joint of two lines is a jolt") +
             (options.goal == Goal::smooth ? "" : "; `goal = smooth` writes finer lines")});
}

void note_slower(SmoothResult& result, const SmoothOptions& options) {
    if (result.planner_is_modelled ||
        result.output.seconds <= (1 + options.max_slowdown_percent / 100) * result.input.seconds)
        return;
    add_note(result, {"slower_on_generic_model",
                      "the generic model finds the result slower, since it slows down in tight arcs and at "
                      "sharper joints; "
                      "this controller's own planner is not modelled, so the time is guarded only if "
                      "`max-slowdown` is given"});
}

}  // namespace

void FeedNotes::add_original(const gcode::Block& block) {
    if (block.kind != gcode::Block::Kind::cut) return;
    const auto note_first = [&](std::int64_t& line) { line = line == 0 ? block.line : line; };
    if (block.feed_is_fixed) note_first(fixed_feed_line_);
    has_free_feed_ = has_free_feed_ || (block.is_fittable() && !block.feed_is_fixed);
    if (block.path_mode == gcode::PathMode::unstated) return note_first(unstated_line_);
    if (block.path_mode != gcode::PathMode::blend) return note_first(exact_line_);
    if (block.blend_tolerance_mm <= 0) return note_first(unbounded_line_);
    const double merge_mm =
        block.merge_tolerance_mm < 0 ? block.blend_tolerance_mm : block.merge_tolerance_mm;
    if (block.blend_tolerance_mm + merge_mm <= blend_mm_ + merge_mm_) return;
    blend_mm_ = block.blend_tolerance_mm;
    merge_mm_ = merge_mm;
    blend_line_ = block.line;
}

void FeedNotes::note_blending(SmoothResult& result) const {
    const auto amounts = [](double blend_mm, double merge_mm) {
        return "up to " + in_mm(blend_mm + merge_mm) + " to hodo's deviation: G64 P " + in_mm(blend_mm) +
               " and Q " + in_mm(merge_mm);
    };
    const std::string subject = "the controller's own blending adds ";
    if (blend_line_ > 0)
        add_note(result, {"blending_adds", subject + amounts(blend_mm_, merge_mm_) + from_line(blend_line_)});
    if (job_.model.planner != PlannerModel::linuxcnc) return;
    if (unbounded_line_ > 0)
        add_note(result,
                 {"blending_unbounded", subject + "to hodo's deviation with no bound, since G64 has no P" +
                                            from_line(unbounded_line_)});
    if (unstated_line_ == 0) return;
    const Machine::LinuxCnc& start = job_.model.machine.linuxcnc;
    std::string note = "no G61 or G64 is stated" + from_line(unstated_line_) +
                       ", so the controller's start-up blending adds ";
    if (!start.blend_tolerance_mm) {
        note += "to hodo's deviation: 0.0254 mm unless its INI file says otherwise; the times assume " +
                in_mm(job_.model.machine.junction_deviation_mm);
    } else {
        note += *start.blend_tolerance_mm > 0 ? amounts(*start.blend_tolerance_mm, start.merge_tolerance_mm)
                                              : "to hodo's deviation with no bound";
    }
    add_note(result, {"blending_unstated", note});
}

void FeedNotes::fill(SmoothResult& result) const {
    note_blending(result);
    note_chords(result, job_);
    note_room_for_chords(result, options_, job_);
    note_coarse_steps(result, options_, job_);
    note_more_vibration(result, options_);
    if (options_.emit == Emit::timed || options_.feed == Feed::plan) return note_planned_feeds(result);
    note_slower(result, options_);
    if (has_goal(options_, Goal::smooth) && result.input.cuts > 0) note_lowered_feeds(result);
}

std::string FeedNotes::why_no_feed_is_lowered() const {
    if (options_.feed == Feed::keep) return "`feed = keep` was given";
    if (job_.survey.extrudes) return "this is a print";
    if (job_.survey.language == gcode::Language::opensbp) return "hodo writes no speeds for a ShopBot";
    if (!has_free_feed_ && fixed_feed_line_ > 0)
        return "the cuts may be those of a laser, a torch or a tap, or their feed is per turn or in doubt";
    if (!has_free_feed_)
        return "no move that hodo can rewrite has a known feed per minute on X, Y and Z alone";
    if (exact_line_ > 0)
        return "the controller would stop at each new block under G61" + from_line(exact_line_);
    return "the time that `max-slowdown` allows would buy too little here";
}

void FeedNotes::note_lowered_feeds(SmoothResult& result) const {
    if (lowered_blocks_ == 0)
        return add_note(result, {"feed_not_lowered", "no F is lowered, because " + why_no_feed_is_lowered()});
    add_note(result,
             {"feed_lowered", "F is lowered in " + counted(lowered_blocks_, "block") +
                                  ", where the model rings most; `feed = keep` leaves every F alone"});
}

void FeedNotes::note_planned_feeds(SmoothResult& result) const {
    const bool is_timed = options_.emit == Emit::timed;
    if (is_timed) {
        const double step_ms = 1e3 * feedrate::timed_step_s(job_.model.machine);
        add_note(result, {"feed_timed", "`emit = timed` wrote the jerk-limited plan in steps of about " +
                                            plain_number(step_ms, 1) + " ms, which may add blocks and time"});
    } else {
        add_note(result, {"feed_planned",
                          "`feed = plan` lowered F where a bend demands it, which may add blocks and time"});
    }
    if (fixed_feed_line_ > 0)
        add_note(result, {"feed_fixed",
                          "F is kept where a lower one would spoil the work, as with a laser, a torch or a "
                          "tap, and where it is per turn or in doubt" +
                              from_line(fixed_feed_line_)});
    if (is_timed && exact_line_ > 0)
        add_note(result, {"exact_stop_untimed",
                          "no timed steps are written under G61, where the controller would stop after each" +
                              from_line(exact_line_)});
}

}  // namespace hodo::post
