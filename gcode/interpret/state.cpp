#include "gcode/interpret/state.hpp"

#include <algorithm>
#include <utility>

namespace hodo::gcode {

void ControlState::lose(std::uint8_t axes) {
    modes.known_axes &= ~axes;
    frame += static_cast<int>(axes != 0);
    if (axes == all_axes) modes.known_extra_axes = 0;
}

void ControlState::doubt_feed_and_power() {
    modes.feed_in_doubt = true;
    modes.power = -1;
}

void ControlState::doubt_modes(const Dialect& dialect) {
    const auto has_varied = [&](Effect first, Effect last) {
        int values = 0;
        for (auto k = static_cast<std::size_t>(first); k <= static_cast<std::size_t>(last); ++k)
            values += static_cast<int>(given.test(k));
        return values > 1;
    };
    lose(all_axes);
    doubt_feed_and_power();
    modes.doubts |= Modes::of_motion;
    if (has_varied(Effect::absolute, Effect::incremental)) modes.doubts |= Modes::of_distance;
    if (has_varied(Effect::inch, Effect::mm)) modes.doubts |= Modes::of_unit;
    if (has_varied(Effect::inverse_time, Effect::per_turn)) modes.doubts |= Modes::of_feed_mode;
    // Smoothing adds and drops plane words, so this asks the original as a whole.
    for (const Plane plane : {Plane::xy, Plane::zx, Plane::yz})
        if (plane != modes.plane &&
            (plane == dialect.initial.plane || dialect.survey.g_codes[code_of(17 + static_cast<int>(plane))]))
            modes.plane.reset();
    if (has_varied(Effect::absolute_centres, Effect::incremental_centres)) modes.centres = Distance::unknown;
    if (has_varied(Effect::diameter, Effect::mixed_diameter)) modes.x_mode = XMode::in_doubt;
    // The run of the program's E words shows which mode they are meant for.
    if (has_varied(Effect::absolute_extruder, Effect::relative_extruder) &&
        dialect.survey.extrusion != extruder_setting)
        modes.extruder = extruder_setting = Distance::unknown;
    for (const CopyingState& state : copying_states)
        if (state.obstacle == Obstacle::transformed && given[state.on]) copying.set(state.on);
    compresses |= given[Effect::compressor_on];
    stated &= stated_extruder;
    work_offset = no_offset;
    extruder_is_known = false;
}

void ControlState::forget_modes(const Dialect& dialect, bool after_foreign_code) {
    const auto arrives_with = [&](Effect effect) { return dialect.may_carry(effect); };
    const bool may_change_modes = after_foreign_code && !dialect.controller.calls_keep_modes;
    if (may_change_modes) doubt_modes(dialect);
    lose(all_axes);
    modes.motion = MotionMode::unknown;
    modes.feed_word = 0;
    modes.power = -1;
    if (may_change_modes || arrives_with(Effect::plane_zx) || arrives_with(Effect::plane_yz))
        modes.plane.reset();
    if (arrives_with(Effect::incremental) || modes.distance == Distance::incremental) {
        modes.distance = Distance::unknown;
        distance_lost_to_call = false;
    }
    if (may_change_modes)
        distance_lost_to_call |= std::exchange(modes.distance, Distance::unknown) != Distance::unknown;
    if (modes.distance == Distance::unknown) modes.extruder = Distance::unknown;
    if (arrives_with(Effect::inch) && arrives_with(Effect::mm)) modes.unit = LengthUnit::unknown;
    if (arrives_with(Effect::absolute_centres) || modes.centres != dialect.initial.centres)
        modes.centres = Distance::unknown;
    if (arrives_with(Effect::inverse_time) || modes.feed_mode == FeedMode::inverse_time ||
        arrives_with(Effect::per_turn) || arrives_with(Effect::surface_speed_per_turn))
        modes.feed_mode = FeedMode::unknown;
    modes.surface_speed |=
        arrives_with(Effect::surface_speed_on) || arrives_with(Effect::surface_speed_per_turn);
    compresses |= arrives_with(Effect::compressor_on);
    follows_tip |= arrives_with(Effect::tool_tip_linear) || arrives_with(Effect::tool_tip_oriented);
    great_circles |=
        may_change_modes || arrives_with(Effect::great_circles_on) || arrives_with(Effect::tool_tip_linear);
    if (arrives_with(Effect::diameter) || arrives_with(Effect::mixed_diameter) ||
        modes.x_mode != dialect.initial.x_mode)
        modes.x_mode = XMode::in_doubt;
    for (const CopyingState& state : copying_states)
        if (arrives_with(state.on)) copying.set(state.on);
    if (arrives_with(Effect::frame)) copying.set(Effect::scaling_on);
    if (arrives_with(Effect::modal_call)) copying.set(Effect::modal_call_on);
    stated = 0;
    work_offset = no_offset;
    extruder_is_known = repeats_cycle = false;
    last_handle.reset();
}

void ControlState::keep_what_agrees(const ControlState& skipped) {
    for (int axis = 0; axis < 3; ++axis)
        if (position[axis] != skipped.position[axis] || !skipped.modes.knows(axis)) lose(1 << axis);
    const auto agree = [&](auto Modes::*mode, auto otherwise) {
        if (modes.*mode != skipped.modes.*mode) modes.*mode = otherwise;
    };
    agree(&Modes::feed_word, 0.0);
    agree(&Modes::power, -1.0);
    agree(&Modes::motion, MotionMode::unknown);
    agree(&Modes::plane, std::nullopt);
    agree(&Modes::unit, LengthUnit::unknown);
    agree(&Modes::distance, Distance::unknown);
    agree(&Modes::centres, Distance::unknown);
    agree(&Modes::extruder, Distance::unknown);
    agree(&Modes::feed_mode, FeedMode::unknown);
    agree(&Modes::x_mode, XMode::in_doubt);
    agree(&Modes::plane_is_stated, false);
    agree(&Modes::unit_in_doubt, true);
    agree(&Modes::feed_in_doubt, true);
    agree(&Modes::feed_unit_in_doubt, true);
    extruder_is_known &= skipped.extruder_is_known && extruder_mm == skipped.extruder_mm;
    modes.known_extra_axes &= extra_position == skipped.extra_position ? skipped.modes.known_extra_axes : 0;
    modes.surface_speed |= skipped.modes.surface_speed;
    compresses |= skipped.compresses;
    follows_tip |= skipped.follows_tip;
    great_circles |= skipped.great_circles;
    copying |= skipped.copying;
    modes.doubts |= skipped.modes.doubts;
    tip_frame_in_doubt |= skipped.tip_frame_in_doubt;
    stated &= skipped.stated;
    next_move = std::max(next_move, skipped.next_move);
    repeats_cycle &= skipped.repeats_cycle;
    if (work_offset != skipped.work_offset) work_offset = no_offset;
    if (nurbs) nurbs->give_up();
}

}  // namespace hodo::gcode
