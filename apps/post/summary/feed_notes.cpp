#include "apps/post/summary/feed_notes.hpp"

#include "core/text/numbers.hpp"
#include "core/text/text.hpp"
#include "feedrate/feed/timed_blocks.hpp"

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
    if (job.controller.chording.rule == ArcChording::Rule::exact || saved <= 0 ||
        2 * (before - after) >= saved)
        return;
    std::string note = result.controller + " cuts arcs into chords, so it plans " + grouped(after) +
                       " blocks where it planned " + grouped(before);
    if (after >= before) note += ": nothing is gained in blocks";
    if (after >= before && result.output.seconds > 0.99 * result.input.seconds) note += " or in time";
    if (after > before) note += "; --emit lines would spare it that work";
    add_note(result, {"arcs_are_chorded", note});
}

}  // namespace

void FeedNotes::add(const gcode::Block& block) {
    if (block.kind != gcode::Block::Kind::cut) return;
    const auto note_first = [&](std::int64_t& line) { line = line == 0 ? block.line : line; };
    if (block.feed_is_fixed) note_first(fixed_feed_line_);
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

void FeedNotes::note_blending(SmoothResult& result, const Job& job) const {
    const auto amounts = [](double blend_mm, double merge_mm) {
        return "up to " + in_mm(blend_mm + merge_mm) + " to hodo's deviation: G64 P " + in_mm(blend_mm) +
               " and Q " + in_mm(merge_mm);
    };
    const std::string subject = "the controller's own blending adds ";
    if (blend_line_ > 0)
        add_note(result, {"blending_adds", subject + amounts(blend_mm_, merge_mm_) + from_line(blend_line_)});
    if (job.model.planner != PlannerModel::linuxcnc) return;
    if (unbounded_line_ > 0)
        add_note(result,
                 {"blending_unbounded", subject + "to hodo's deviation with no bound, since G64 has no P" +
                                            from_line(unbounded_line_)});
    if (unstated_line_ == 0) return;
    const Machine::LinuxCnc& start = job.model.machine.linuxcnc;
    std::string note = "no G61 or G64 is stated" + from_line(unstated_line_) +
                       ", so the controller's start-up blending adds ";
    if (!start.blend_tolerance_mm) {
        note += "to hodo's deviation: 0.0254 mm unless its INI file says otherwise; the times assume " +
                in_mm(job.model.machine.junction_deviation_mm);
    } else {
        note += *start.blend_tolerance_mm > 0 ? amounts(*start.blend_tolerance_mm, start.merge_tolerance_mm)
                                              : "to hodo's deviation with no bound";
    }
    add_note(result, {"blending_unstated", note});
}

void FeedNotes::fill(SmoothResult& result, const SmoothOptions& options, const Job& job) const {
    note_blending(result, job);
    note_chords(result, job);
    const bool is_timed = options.emit == Emit::timed;
    if (!is_timed && options.feed != Feed::plan) return;
    if (is_timed) {
        const double step_ms = 1e3 * feedrate::timed_step_s(job.model.machine);
        add_note(result, {"feed_timed", "--emit timed wrote the jerk-limited plan in steps of about " +
                                            plain_number(step_ms, 1) + " ms, which may add blocks and time"});
    } else {
        add_note(result, {"feed_planned",
                          "--feed plan lowered F where a bend demands it, which may add blocks and time"});
    }
    if (fixed_feed_line_ > 0)
        add_note(result, {"feed_fixed",
                          "F is kept where a lower one would spoil the work, as under constant laser power" +
                              from_line(fixed_feed_line_)});
    if (is_timed && exact_line_ > 0)
        add_note(result, {"exact_stop_untimed",
                          "no timed steps are written under G61, where the controller would stop after each" +
                              from_line(exact_line_)});
}

}  // namespace hodo::post
