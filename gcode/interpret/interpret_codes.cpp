// What each G code, M code and keyword does to the interpreter's state.
#include <algorithm>
#include <cmath>
#include <utility>

#include "gcode/interpret/interpreter.hpp"
#include "gcode/write/numbers.hpp"

namespace hodo::gcode {

void Interpreter::apply(Effect effect, const Word* word) {
    const auto is_among = [&effect](Effect first, Effect last) { return effect >= first && effect <= last; };
    if (is_among(Effect::inch_or_cycle, Effect::per_minute_or_cycle)) effect = settle_reading(effect);
    // Without a curve to go with them, G5 and G5.1 are a Fanuc's switches for high-speed cutting.
    if (is_among(Effect::cubic, Effect::quadratic) && !line_.has_any(letters_of("XYIJ")))
        effect = Effect::setting;
    step_.only_modal &= is_among(Effect::rapid, Effect::polynomial) ||
                        is_among(Effect::plane_xy, Effect::plane_yz) || effect == Effect::incremental_centres;

    if (is_among(Effect::rapid, Effect::end_cycle)) {
        apply_motion(effect);
    } else if (is_among(Effect::plane_xy, Effect::plane_yz)) {
        state_.modes.plane =
            static_cast<Plane>(static_cast<int>(effect) - static_cast<int>(Effect::plane_xy));
        state_.modes.plane_is_stated = block_->wording.states_plane = true;
    } else if (is_among(Effect::inch, Effect::blend)) {
        apply_mode(effect);
    } else if (is_among(Effect::compensation_on, Effect::modal_call)) {
        apply_copying(effect);
    } else if (is_among(Effect::work_offset, Effect::wander)) {
        apply_position(effect, word);
    } else {
        apply_event(effect, word);
        obstruct(Obstacle::other_words);
    }
}

void Interpreter::apply_motion(Effect effect) {
    static_assert(static_cast<int>(Effect::rapid) == static_cast<int>(MotionMode::rapid) &&
                  static_cast<int>(Effect::cycle) == static_cast<int>(MotionMode::cycle));
    if (effect != Effect::end_cycle) {
        state_.modes.motion = static_cast<MotionMode>(effect);
    } else if (!block_->wording.states_motion) {  // in `G0 G80` the G0 holds
        state_.modes.motion = MotionMode::unknown;
    }
    block_->wording.states_motion = true;
    if (effect >= Effect::cycle) obstruct(Obstacle::other_words);
    if (effect != Effect::cycle) return;
    step_.is_opaque = block_->untimed = true;
    step_.loses = all_axes;
}

void Interpreter::apply_copying(Effect effect) {
    if (effect == Effect::frame || effect == Effect::modal_call) {
        // SCALE alone ends both scaling and mirroring.
        const bool has_arguments = line_.names().size() > 1 || line_.has_any(letters_of("XYZL"));
        const Effect on = effect == Effect::frame ? Effect::scaling_on : Effect::modal_call_on;
        effect = has_arguments ? on : static_cast<Effect>(static_cast<int>(on) + 1);
    }
    const bool switches_on = (static_cast<int>(effect) - static_cast<int>(Effect::compensation_on)) % 2 == 0;
    const std::uint16_t bit = copying_bit(effect);
    const bool was_on = (state_.copying & bit) != 0;
    state_.copying = switches_on ? state_.copying | bit : state_.copying & ~bit;

    if (bit == copying_bit(Effect::compensation_on)) {
        if (was_on || switches_on) state_.next_move = Obstacle::cutter_compensation;
        if (was_on || switches_on) obstruct(Obstacle::cutter_compensation);
        return restate(stated_compensation, true);
    }
    obstruct(Obstacle::other_words);
    if (bit == copying_bit(Effect::surface_speed_on)) {
        if (was_on || switches_on) state_.modes.power = -1;
        return;
    }
    if (was_on || switches_on) lose(all_axes);
    const bool owns_axes = switches_on || effect == Effect::mirror_off || effect == Effect::scaling_off;
    if (owns_axes && line_.has_any(letters_of("XYZ"))) step_.is_opaque = true;
    if (effect == Effect::modal_call_on) step_.is_opaque = step_.branches = true;
    if (effect == Effect::modal_call_off && was_on) step_.branches = step_.calls_elsewhere = true;
}

void Interpreter::apply_position(Effect effect, const Word* word) {
    switch (effect) {
        case Effect::work_offset: {
            const int offset = line_.has('P') ? no_offset : code_of(word->value);
            if (state_.work_offset == any_offset || (state_.work_offset == offset && offset != no_offset))
                return;
            state_.work_offset = offset;
            lose(all_axes);
            break;
        }
        case Effect::set_position:
            step_.axes_are_arguments = true;
            if (!step_.is_opaque) set_position();
            break;
        case Effect::new_offsets:
            step_.axes_are_arguments = step_.power_is_argument = true;
            step_.loses = all_axes;
            break;
        case Effect::home:
            step_.axes_are_arguments = block_->stops_before = block_->untimed = true;
            for (int axis = 0; axis < 3; ++axis)
                if (line_.has(static_cast<char>('X' + axis))) step_.loses |= 1 << axis;
            if (step_.loses == 0 || line_.has_any(letters_of("UVW"))) step_.loses = all_axes;
            state_.other_axes = {};
            break;
        case Effect::machine_coordinates:
            step_.in_machine_coordinates = true;
            if (!line_.has_any(letters_of("XYZABCUVW"))) step_.loses = all_axes;
            break;
        case Effect::no_tool_length:
            if ((state_.copying & copying_bit(Effect::tool_tip_on)) != 0) apply_copying(Effect::tool_tip_off);
            [[fallthrough]];
        case Effect::tool_length:
            lose(state_.modes.plane == Plane::xy ? 4 : all_axes);
            break;
        case Effect::tool_change:
            state_.tool = static_cast<int>(
                std::clamp(line_.value_or('T', line_.value_or('Q', state_.next_tool)), -1.0, 1e9));
            state_.extruder_is_known = false;
            block_->stops_before = block_->untimed = true;
            lose(all_axes);
            step_.loses = word != nullptr ? all_axes : step_.loses;
            if (dialect_.is_printer) doubt_feed_and_power();
            break;
        default:
            state_.extruder_is_known = false;
            doubt_feed_and_power();
            step_.is_opaque = block_->stops_before = block_->untimed = true;
            step_.loses = all_axes;
    }
    obstruct(Obstacle::other_words);
}

void Interpreter::set_position() {
    Modes& modes = state_.modes;
    if (!line_.has_any(letters_of("XYZE"))) {
        state_.extruder_is_known = false;
        return lose(all_axes);
    }
    state_.other_axes = {};
    for (int axis = 0; axis < 3; ++axis) {
        const char letter = static_cast<char>('X' + axis);
        if (!line_.has(letter)) continue;
        const std::optional<double> value = length_mm(letter, modes.mm_per_unit(axis));
        state_.position[axis] = value.value_or(state_.position[axis]);
        modes.known_axes = value ? modes.known_axes | 1 << axis : modes.known_axes & ~(1 << axis);
    }
    if (line_.has('E')) {
        state_.extruder_is_known = line_.has_number('E');
        state_.extruder_mm = line_.value_or('E', 0) * modes.mm_per_unit();
    }
}

void Interpreter::apply_event(Effect effect, const Word* word) {
    switch (effect) {
        case Effect::call: {
            const char callee = line_.has('O') ? 'O' : 'P';
            const bool is_local = word != nullptr && code_of(word->value) == 970;
            step_.calls_elsewhere |=
                !is_local && !(line_.has(callee) &&
                               dialect_.survey.programs.contains(program_key(line_, line_.word(callee))));
            step_.feed_is_argument = step_.power_is_argument = word != nullptr;
            block_->untimed = block_->stops_before = true;
            step_.is_opaque = step_.branches = true;
            break;
        }
        case Effect::branch:
            step_.is_opaque = step_.branches = block_->untimed = true;
            break;
        case Effect::program_end:
            step_.branches = step_.ends_program = true;
            block_->stops_before |= !line_.has_any(letters_of("XYZ"));
            break;
        case Effect::dwell: {
            step_.axes_are_arguments = step_.power_is_argument = block_->stops_before = true;
            step_.feed_is_argument = !line_.has_any(letters_of("PXU"));
            const bool in_seconds = line_.has('P') && line_.word('P').has_point;
            const double unit_s = dialect_.is_printer ? 0.001
                                  : in_seconds        ? 1
                                                      : dialect_.controller.dwell_unit_s;
            const double seconds =
                line_.value_or('X', line_.value_or('U', line_.value_or('S', line_.value_or('F', 0))));
            block_->dwell_s = std::max(line_.has('P') ? unit_s * line_.value_or('P', 0) : seconds, 0.0);
            // With P, axis words are a move on LinuxCNC and an error elsewhere.
            if (line_.has('P') && line_.has_any(letters_of("XYZABCUVW"))) step_.is_opaque = true;
            if (line_.has('P') && line_.has('S') && !dialect_.is_printer) step_.power_is_argument = false;
            break;
        }
        case Effect::spindle_forward:
        case Effect::spindle_reverse:
            state_.power_follows_speed = effect == Effect::spindle_reverse;
            [[fallthrough]];
        case Effect::spindle_off:
        case Effect::stop:
            block_->stops_before = true;
            break;
        case Effect::retract:
            step_.axes_are_arguments = step_.power_is_argument = true;
            if (line_.has_any(letters_of("LXYZ"))) step_.loses = all_axes;
            [[fallthrough]];
        case Effect::wait:
            block_->stops_before = block_->untimed = true;
            break;
        case Effect::set_limits:
            read_limit_changes(line_, state_.modes.mm_per_unit(), block_->limit_changes);
            break;
        case Effect::setting:
            step_.axes_are_arguments = step_.feed_is_argument = step_.power_is_argument = true;
            if (!dialect_.is_printer && line_.has('F')) state_.modes.feed_word = 0;
            // Some of these may share a line with a move.
            if (!dialect_.is_printer && line_.has_any(letters_of("XYZ"))) step_.is_opaque = true;
            break;
        case Effect::unknown:
            if (dialect_.accepts(*word))
                warn({std::string_view(&word->letter, 1), plain_number(word->value),
                      " is not understood; the line is copied and the position forgotten"});
            if (word->letter == 'G') state_.modes.motion = MotionMode::unknown;
            if (word->letter == 'G' && word->value > 17 && word->value < 20) state_.modes.plane.reset();
            doubt_feed_and_power();
            if (line_.has('F')) state_.modes.feed_word = 0;
            step_.is_opaque = step_.feed_is_argument = block_->stops_before = true;
            step_.loses = all_axes;
            break;
        default:
            break;
    }
}

void Interpreter::doubt_feed_and_power() {
    state_.modes.feed_in_doubt = true;
    state_.modes.power = -1;
}

void Interpreter::lose(std::uint8_t axes) {
    state_.modes.known_axes &= ~axes;
    if (axes == all_axes) state_.other_axes = {};
}

}  // namespace hodo::gcode
