// The moves that a control makes for a drilling cycle, as LinuxCNC's interp_cycles.cc makes them. They serve
// for timing alone: the line is still copied, and the position is lost after it.
#include <algorithm>
#include <cmath>
#include <utility>

#include "gcode/interpret/statement.hpp"
#include "gcode/source/limits.hpp"

namespace hodo::gcode {
namespace {

/// Appends the moves for one hole at the present X and Y, from the height `top_mm` of R.
void drill(const DrillingCycle& cycle, double top_mm, double bottom_mm, double feed_mm_min,
           const auto& go_to_z) {
    constexpr double chip_break_mm = 0.254;
    go_to_z(top_mm, 0, 0);
    if (cycle.code == 73 || cycle.code == 83) {
        for (int peck = 1; top_mm - peck * cycle.peck_mm > bottom_mm; ++peck) {
            const double depth_mm = top_mm - peck * cycle.peck_mm;
            go_to_z(depth_mm, feed_mm_min, 0);
            if (cycle.code == 83) go_to_z(top_mm, 0, 0);
            go_to_z(depth_mm + chip_break_mm, 0, 0);
        }
    }
    const bool dwells =
        cycle.code == 74 || cycle.code == 82 || cycle.code == 84 || cycle.code == 86 || cycle.code == 89;
    go_to_z(bottom_mm, feed_mm_min, dwells ? cycle.dwell_s : 0);
    const bool feeds_out = cycle.code == 74 || cycle.code == 84 || cycle.code == 85 || cycle.code == 89;
    if (feeds_out) go_to_z(top_mm, feed_mm_min, 0);
}

}  // namespace

void time_cycle(Statement& s) {
    const Modes& modes = s.state.modes;
    const Controller& controller = s.dialect.controller;
    DrillingCycle& cycle = s.state.cycle;
    if (s.block.before.motion != MotionMode::cycle)
        cycle = {.code = cycle.code, .start_z_mm = s.state.position.z(), .is_known = s.block.before.knows(2)};
    const auto length = [&](char letter, double otherwise) {
        if (!s.line.has(letter)) return otherwise;
        const Word& word = s.line.word(letter);
        cycle.is_known &= (word.has_point || word.value == 0 || controller.integers == Integers::units) &&
                          std::abs(word.value) * modes.mm_per_unit() < max_coordinate_mm;
        return word.value * modes.mm_per_unit();
    };
    const bool is_incremental = modes.distance == Distance::incremental;
    Vec3 at = s.state.position;
    const double x = length('X', is_incremental ? 0 : at.x()), y = length('Y', is_incremental ? 0 : at.y());
    cycle.bottom_mm = length('Z', cycle.bottom_mm);
    cycle.top_mm = length('R', cycle.top_mm);
    cycle.peck_mm = length('Q', cycle.peck_mm);
    if (s.line.has('P'))
        cycle.dwell_s = std::max(s.line.word('P').value, 0.0) *
                        (s.line.word('P').has_point ? 1 : controller.dwell_unit_s);
    const double top_mm = cycle.top_mm + (is_incremental ? cycle.start_z_mm : 0);
    const double bottom_mm = cycle.bottom_mm + (is_incremental ? top_mm : 0);
    const double feed_mm_min = modes.feed_word * modes.mm_per_unit() *
                               (modes.feed_mode == FeedMode::per_minute ? 1
                                : modes.feed_mode == FeedMode::per_turn ? std::max(modes.power, 0.0)
                                                                        : 0);
    const double holes = s.line.value_or('L', s.line.value_or('K', 1));
    const bool pecks = cycle.code == 73 || cycle.code == 83;
    const double steps = pecks ? (top_mm - bottom_mm) / cycle.peck_mm : 1;

    constexpr double most_steps = 10'000;
    const bool is_drilling =
        cycle.code == 73 || cycle.code == 74 || (cycle.code >= 81 && cycle.code <= 86) || cycle.code == 89;
    cycle.is_known &= is_drilling && !s.dialect.is_lathe && modes.plane == Plane::xy && modes.doubts == 0 &&
                      modes.distance != Distance::unknown && modes.unit != LengthUnit::unknown &&
                      s.line.marks == 0 && !s.runs_unknown_code && !s.branches &&
                      !s.line.has_any(letters_of("ABCUVWIJ")) && feed_mm_min > 0 && bottom_mm <= top_mm &&
                      holes >= 0 && steps >= 0 && std::max(steps, 1.0) * holes <= most_steps;
    if (!cycle.is_known || s.state.cycle_moves > max_cycle_moves) return;

    const auto go_to = [&](const Vec3& to, double feed, double dwell_s) {
        if (to != at || dwell_s > 0)
            s.block.cycle_moves.push_back({std::exchange(at, to), to, feed, dwell_s});
    };
    const auto go_to_z = [&](double z_mm, double feed, double dwell_s) {
        go_to({at.x(), at.y(), z_mm}, feed, dwell_s);
    };
    const bool goes_back = s.state.retracts_to_start.value_or(controller.planner != PlannerModel::linuxcnc);
    for (int hole = 0; hole < static_cast<int>(holes); ++hole) {
        if (at.z() < top_mm) go_to_z(top_mm, 0, 0);
        go_to(is_incremental ? Vec3(at + Vec3(x, y, 0)) : Vec3(x, y, at.z()), 0, 0);
        drill(cycle, top_mm, bottom_mm, feed_mm_min, go_to_z);
        go_to_z(goes_back ? std::max(cycle.start_z_mm, top_mm) : top_mm, 0, 0);
    }
    s.state.position = at.cwiseMin(max_coordinate_mm).cwiseMax(-max_coordinate_mm);
    s.state.cycle_moves += s.block.cycle_moves.size();
    s.block.untimed = false;
    s.block.stops_before = true;
}

}  // namespace hodo::gcode
