// The words A, B, C, U, V and W. Where they are axes, they move in step with the path. A move is left in
// doubt if the letter may mean something else, or if the control may take another way between the same two
// angles.
#include <cmath>
#include <optional>

#include "gcode/interpret/statement.hpp"
#include "gcode/write/numbers.hpp"

namespace hodo::gcode {
namespace {

/// In degrees or millimetres; nothing where that is not known.
std::optional<double> extra_value(Statement& s, int axis) {
    const char letter = extra_axis_letters[axis];
    const Controller& controller = s.dialect.controller;
    // Angles add up over many turns, so they may pass the limit on lengths.
    constexpr double most = 1e8;
    const Word& word = s.line.word(letter);
    if (!word.is_number() || std::abs(word.value) > most) return std::nullopt;
    if (!word.has_point && word.value != 0 && controller.integers != Integers::units) {
        s.obstruct(Obstacle::no_decimal_point);
        return std::nullopt;
    }
    if (controller.is_angle(axis)) return word.value;
    if (s.state.modes.unit == LengthUnit::unknown) return std::nullopt;
    return word.value * s.state.modes.mm_per_unit();
}

void doubt_letter(Statement& s, int axis, Obstacle doubt) {
    s.obstruct(doubt);
    ++s.state.frame;
    if (doubt == Obstacle::extruder_axis) return;
    s.block.path_known = false;
    s.loses |= doubt == Obstacle::lathe_increment ? 1 << (axis - 3) : all_axes;
    // A line that is given by its angle alone ends where it meets the next.
    if (doubt == Obstacle::angle_word) {
        s.inserts_corner = true;
        s.state.next_move = doubt;
    }
}

/// A wrapped axis goes the shorter way, or the way of the sign, and a program need not show which.
void doubt_turn(Statement& s, int axis, double from_deg, double to_deg) {
    if (std::abs(to_deg - from_deg) >= 180) s.obstruct(Obstacle::half_turn);
    if (s.state.follows_tip && s.state.great_circles) s.obstruct(Obstacle::great_circle);
    if (!s.dialect.controller.wraps_angles || s.state.modes.distance != Distance::absolute) return;
    // Even -0 has a sign.
    const bool is_negative =
        s.line.spelling(s.line.word(extra_axis_letters[axis])).find('-') != std::string_view::npos;
    if (is_negative != (from_deg < 0)) s.obstruct(Obstacle::angle_sign);
}

}  // namespace

bool move_extra_axes(Statement& s) {
    Modes& modes = s.state.modes;
    const Distance distance = s.in_machine_coordinates ? Distance::unknown : modes.distance;
    bool moves = false;
    for (int axis = 0; axis < extra_axis_count; ++axis) {
        if (!s.line.has(extra_axis_letters[axis])) continue;
        if (const Obstacle doubt = s.dialect.letter_doubts[axis]; doubt != Obstacle::none) {
            doubt_letter(s, axis, doubt);
            continue;
        }
        const std::optional<double> value = extra_value(s, axis);
        double& place = s.state.extra_position[axis];
        const double from = place;
        const bool is_read = value && distance != Distance::unknown;
        const bool is_known = is_read && (distance == Distance::incremental || modes.knows_extra(axis));
        if (is_read) place = distance == Distance::incremental ? without_drift(place + *value) : *value;
        if (!is_read) modes.known_extra_axes &= ~(1 << axis);
        s.state.frame += static_cast<int>(!is_known);
        if (is_read && distance == Distance::absolute) modes.known_extra_axes |= 1 << axis;
        if (!is_known) {
            s.obstruct(Obstacle::unknown_position);
            s.block.untimed |= modes.feed_mode != FeedMode::inverse_time;
        } else if (place != from && s.dialect.controller.is_angle(axis)) {
            doubt_turn(s, axis, from, place);
        }
        moves |= place != from;
    }
    return moves;
}

void rename_extra_axes(Statement& s) {
    for (int axis = 0; axis < extra_axis_count; ++axis) {
        if (!s.line.has(extra_axis_letters[axis])) continue;
        const Obstacle doubt = s.dialect.letter_doubts[axis];
        if (doubt == Obstacle::lathe_increment) s.loses = all_axes;
        const std::optional<double> value = doubt == Obstacle::none ? extra_value(s, axis) : std::nullopt;
        s.state.extra_position[axis] = value.value_or(s.state.extra_position[axis]);
        std::uint8_t& known = s.state.modes.known_extra_axes;
        known = value ? known | 1 << axis : known & ~(1 << axis);
    }
}

}  // namespace hodo::gcode
