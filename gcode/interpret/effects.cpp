// What each G code, M code and keyword does to the state of the control. Each `apply_` function knows one
// family of effects, and returns false for all others.
#include <algorithm>
#include <utility>

#include "core/text/numbers.hpp"
#include "gcode/interpret/statement.hpp"

namespace hodo::gcode {
namespace {

/// Alone, G70 and G71 are the older codes for inches and millimetres, which not every control obeys.
Effect settle_old_unit_code(Statement& s, LengthUnit unit) {
    if (s.line.has_any(letters_of("PQUWRIJKLD"))) return Effect::cycle;
    Modes& modes = s.state.modes;
    if (s.dialect.survey.first_unit == LengthUnit::unknown && s.dialect.users_unit == LengthUnit::unknown)
        return unit == LengthUnit::inch ? Effect::inch : Effect::mm;
    if (unit == modes.unit) return Effect::harmless;
    s.state.lose(all_axes);
    modes.feed_word = 0;
    modes.unit_in_doubt = s.dialect.users_unit == LengthUnit::unknown;
    modes.unit = modes.unit_in_doubt ? LengthUnit::inch : s.dialect.users_unit;
    if (modes.unit_in_doubt)
        s.warn("units_in_doubt",
               {unit == LengthUnit::inch ? "G70 may mean inches, against G21"
                                         : "G71 may mean millimetres, against G20",
                "; only straight moves are written, which is safe in both units. Settle it with `units`"});
    return Effect::harmless;
}

/// Settles what a code with two readings means on this line.
Effect settle_reading(Statement& s, Effect effect) {
    const bool has_arguments = s.line.has_arguments();
    const auto unless_cycle = [&](Effect mode) {
        const bool names_motion = std::ranges::any_of(
            s.line.words(), [](const Word& word) { return word.letter == 'G' && word.value <= 53; });
        return s.line.has_any(letters_of("XZUW")) && !names_motion ? Effect::cycle : mode;
    };
    switch (effect) {
        case Effect::absolute_or_cycle:
            return unless_cycle(Effect::absolute);
        case Effect::per_minute_or_cycle:
            return unless_cycle(Effect::per_minute);
        case Effect::inch_or_cycle:
            return settle_old_unit_code(s, LengthUnit::inch);
        case Effect::mm_or_cycle:
            return settle_old_unit_code(s, LengthUnit::mm);
        case Effect::scaling_on:  // With only a tolerance E, G51 is a Fagor's switch for looking ahead.
            return s.line.has('E') && !s.line.has_any(~letters_of("NGAE")) ? Effect::setting : effect;
        case Effect::frame:  // SCALE alone ends both scaling and mirroring.
            return has_arguments ? Effect::scaling_on : Effect::scaling_off;
        case Effect::modal_call:
            return has_arguments ? Effect::modal_call_on : Effect::modal_call_off;
        case Effect::cubic:  // Without a curve, G5 and G5.1 are a Fanuc's switches for high-speed cutting.
            return s.line.has_any(letters_of("XYIJ")) ? effect : Effect::setting;
        case Effect::quadratic:
            return s.line.has_any(letters_of("XYIJ")) && !s.line.has('Q') ? effect : Effect::fanuc_smoothing;
        case Effect::diameter:
            return s.dialect.doubts_x ? Effect::mixed_diameter : effect;
        case Effect::radius:  // G08 P1 is a Fanuc's switch for looking ahead.
            return s.line.has('P') ? Effect::setting : s.dialect.doubts_x ? Effect::mixed_diameter : effect;
        default:
            return effect;
    }
}

bool restate(Statement& s, ControlState::Stated mode, bool unchanged) {
    if (!unchanged || (s.state.stated & mode) == 0) s.obstruct(Obstacle::other_words);
    s.state.stated |= mode;
    return true;
}

/// True if the mode was in doubt.
bool settle(Modes& modes, Modes::Doubt doubt) {
    return (std::exchange(modes.doubts, static_cast<std::uint8_t>(modes.doubts & ~doubt)) & doubt) != 0;
}

bool set_unit(Statement& s, LengthUnit unit, const Word* word) {
    Modes& modes = s.state.modes;
    // G70 and G71 leave F in the machine's basic unit. Feeds too high for inches show which that is.
    const bool spares_feed = word != nullptr && (word->value == 70 || word->value == 71) &&
                             s.dialect.users_unit != unit &&
                             (unit == LengthUnit::inch || s.dialect.survey.has_low_feeds);
    const bool spared_feed = std::exchange(modes.feed_unit_in_doubt, spares_feed);
    const bool unchanged = !settle(modes, Modes::of_unit) && modes.unit == unit && !modes.unit_in_doubt &&
                           spared_feed == spares_feed;
    if (!unchanged) modes.feed_word = 0;
    if (modes.unit_in_doubt) s.state.lose(all_axes);
    modes.unit = unit;
    modes.unit_in_doubt = false;
    return restate(s, ControlState::stated_unit, unchanged);
}

/// What E words mean under the present G90 or G91 and the last M82 or M83.
Distance extruder_mode(const Statement& s) {
    const Distance distance = s.state.modes.distance, setting = s.state.extruder_setting;
    const ExtruderReset reset = s.dialect.controller.extruder_reset;
    if (distance != Distance::incremental || reset == ExtruderReset::independent) return setting;
    return reset == ExtruderReset::by_version && setting != distance ? Distance::unknown : distance;
}

bool set_distance(Statement& s, Distance distance) {
    Modes& modes = s.state.modes;
    const Distance extruder_before = modes.extruder;
    const ExtruderReset reset = s.dialect.controller.extruder_reset;
    const bool follows_m83 = (s.state.stated & ControlState::stated_extruder) != 0 &&
                             s.state.extruder_setting == Distance::incremental;
    if (distance == Distance::absolute && follows_m83) {
        // Marlin 2 goes back to absolute E here, and its forks do not.
        const bool looks_relative = s.dialect.survey.extrusion == Distance::incremental;
        if (reset == ExtruderReset::clears)
            s.state.extruder_setting = looks_relative ? Distance::unknown : Distance::absolute;
        if ((reset == ExtruderReset::in_doubt || reset == ExtruderReset::by_version) && !looks_relative)
            s.state.extruder_setting = Distance::unknown;
    }
    const bool unchanged = std::exchange(modes.distance, distance) == distance;
    modes.extruder = extruder_mode(s);
    settle(modes, Modes::of_distance);
    s.state.distance_lost_to_call = false;
    return restate(s, ControlState::stated_distance, unchanged && modes.extruder == extruder_before);
}

bool apply_mode(Statement& s, Effect effect, const Word* word) {
    Modes& modes = s.state.modes;
    switch (effect) {
        case Effect::inch:
        case Effect::mm:
            return set_unit(s, effect == Effect::inch ? LengthUnit::inch : LengthUnit::mm, word);
        case Effect::absolute:
        case Effect::incremental:
            return set_distance(s, effect == Effect::absolute ? Distance::absolute : Distance::incremental);
        case Effect::absolute_centres:
        case Effect::incremental_centres: {
            const Distance centres =
                effect == Effect::absolute_centres ? Distance::absolute : Distance::incremental;
            return restate(s, ControlState::stated_centres, std::exchange(modes.centres, centres) == centres);
        }
        case Effect::inverse_time:
        case Effect::per_minute:
        case Effect::per_turn: {
            const FeedMode mode = effect == Effect::inverse_time ? FeedMode::inverse_time
                                  : effect == Effect::per_turn   ? FeedMode::per_turn
                                                                 : FeedMode::per_minute;
            if (settle(modes, Modes::of_feed_mode) || modes.feed_mode != mode) modes.feed_word = 0;
            // LinuxCNC clears the feed at each G94, so a line with one is never dropped.
            return restate(s, ControlState::stated_feed_mode,
                           std::exchange(modes.feed_mode, mode) == mode && s.line.has('F'));
        }
        case Effect::diameter:
        case Effect::radius:
        case Effect::mixed_diameter: {
            const XMode mode = effect == Effect::diameter ? XMode::diameter
                               : effect == Effect::radius ? XMode::radius
                                                          : XMode::in_doubt;
            if (modes.x_mode != mode && (modes.x_mode == XMode::in_doubt || mode == XMode::in_doubt))
                s.state.lose(1);
            modes.x_mode = mode;
            break;
        }
        case Effect::absolute_extruder:
        case Effect::relative_extruder:
            s.state.extruder_setting =
                effect == Effect::absolute_extruder ? Distance::absolute : Distance::incremental;
            s.state.stated |= ControlState::stated_extruder;
            modes.extruder = s.dialect.controller.extruder_reset == ExtruderReset::clears
                                 ? s.state.extruder_setting
                                 : extruder_mode(s);
            break;
        case Effect::distance_in_doubt:
            s.warn("distance_in_doubt", {s.dialect.controller.name,
                                         " takes G91.1 for G91 and G90.1 for G90, so moves are copied until "
                                         "G90 or G91 is stated again"});
            modes.distance = modes.extruder = Distance::unknown;
            break;
        case Effect::surface_speed_per_turn:
        case Effect::surface_speed_per_minute:
            apply_effect(s, effect == Effect::surface_speed_per_turn ? Effect::per_turn : Effect::per_minute,
                         word);
            [[fallthrough]];
        case Effect::surface_speed_on:
        case Effect::surface_speed_off:
            // The spindle follows the tool's X, not the blocks, so the moves may be refitted.
            if (modes.surface_speed || effect != Effect::surface_speed_off) modes.power = -1;
            modes.surface_speed = effect != Effect::surface_speed_off;
            s.only_modal = false;
            break;
        case Effect::exact_path:
        case Effect::exact_stop:
        case Effect::blend:
            s.state.path_mode = effect == Effect::blend        ? PathMode::blend
                                : effect == Effect::exact_path ? PathMode::exact_path
                                                               : PathMode::exact_stop;
            if (effect == Effect::blend) s.state.s_curve_scale = s.line.value_or('R', s.state.s_curve_scale);
            s.state.blend_tolerance_mm =
                s.line.has_number('P') ? s.line.word('P').value * modes.mm_per_unit() : -1;
            s.state.merge_tolerance_mm =
                s.line.has_number('Q') ? s.line.word('Q').value * modes.mm_per_unit() : -1;
            break;
        default:
            return false;
    }
    s.obstruct(Obstacle::other_words);
    return true;
}

bool apply_motion(Statement& s, Effect effect) {
    using Motion = std::pair<Effect, MotionMode>;
    static constexpr std::array<Motion, 11> motions{
        {{Effect::line, MotionMode::line},
         {Effect::rapid, MotionMode::rapid},
         {Effect::clockwise, MotionMode::clockwise},
         {Effect::counter_clockwise, MotionMode::counter_clockwise},
         {Effect::cubic, MotionMode::cubic},
         {Effect::quadratic, MotionMode::quadratic},
         {Effect::nurbs, MotionMode::nurbs},
         {Effect::polynomial, MotionMode::polynomial},
         {Effect::three_point, MotionMode::three_point},
         {Effect::cycle, MotionMode::cycle},
         {Effect::end_cycle, MotionMode::unknown}}};
    const auto motion = std::ranges::find(motions, effect, &Motion::first);
    if (motion == motions.end()) return false;
    // In `G0 G80` the G0 holds.
    if (effect != Effect::end_cycle || !s.block.wording.states_motion) s.state.modes.motion = motion->second;
    s.block.wording.states_motion = true;
    settle(s.state.modes, Modes::of_motion);
    if (effect == Effect::cycle || effect == Effect::end_cycle) {
        s.only_modal = false;
        s.obstruct(Obstacle::other_words);
    }
    if (effect != Effect::cycle) return true;
    s.is_opaque = s.block.untimed = true;
    s.loses = all_axes;
    return true;
}

bool apply_plane(Statement& s, Effect effect) {
    if (effect != Effect::plane_xy && effect != Effect::plane_zx && effect != Effect::plane_yz) return false;
    const Plane plane = effect == Effect::plane_xy   ? Plane::xy
                        : effect == Effect::plane_zx ? Plane::zx
                                                     : Plane::yz;
    const std::optional<Plane> before = std::exchange(s.state.modes.plane, plane);
    const bool may_change = before ? before != plane : (s.state.stated & ControlState::stated_plane) == 0;
    if (may_change && s.dialect.controller.plane_moves_tool) {
        s.state.lose(all_axes);
        s.obstruct(Obstacle::other_words);
    }
    s.state.stated |= ControlState::stated_plane;
    s.state.modes.plane_is_stated = s.block.wording.states_plane = true;
    return true;
}

bool apply_copying(Statement& s, Effect effect) {
    const auto copying = std::ranges::find_if(
        copying_states, [&](const CopyingState& state) { return state.on == effect || state.off == effect; });
    if (copying == copying_states.end()) return false;
    const bool switches_on = effect == copying->on, was_on = s.state.copying[copying->on];
    s.state.copying.set(copying->on, switches_on);

    if (copying->on == Effect::compensation_on) {
        if (was_on || switches_on) s.obstruct(s.state.next_move = Obstacle::cutter_compensation);
        return restate(s, ControlState::stated_compensation, true);
    }
    s.obstruct(Obstacle::other_words);
    if (copying->obstacle == Obstacle::feed_ramp) return true;
    // An Okuma's `G15 H` chooses a work offset.
    if (was_on || switches_on || (effect == Effect::polar_off && s.line.has('H'))) s.state.lose(all_axes);
    const bool owns_axes = switches_on || effect == Effect::mirror_off || effect == Effect::scaling_off;
    if (owns_axes && s.line.has_any(letters_of("XYZ"))) s.is_opaque = true;
    if (effect == Effect::modal_call_on) {
        const auto is_cycle = [](const Name& name) { return keyword_effect(name.text) == Effect::wander; };
        s.state.repeats_cycle =
            std::ranges::any_of(s.line.names(), is_cycle) && (!was_on || s.state.repeats_cycle);
        s.is_opaque = true;
        s.branches |= !s.state.repeats_cycle;
    }
    if (effect == Effect::modal_call_off && was_on && !s.state.repeats_cycle)
        s.branches = s.calls_elsewhere = true;
    return true;
}

void apply_event(Statement& s, Effect effect, const Word* word) {
    switch (effect) {
        case Effect::call: {
            const char callee = s.line.has('O') ? 'O' : 'P';
            const bool is_local = word != nullptr && code_of(word->value) == 970;
            s.calls_elsewhere |=
                !is_local && !(s.line.has(callee) &&
                               s.dialect.survey.programs.contains(program_key(s.line, s.line.word(callee))));
            s.feed_is_argument = s.power_is_argument = word != nullptr;
            s.block.untimed = s.block.stops_before = true;
            s.is_opaque = s.branches = true;
            break;
        }
        case Effect::branch:
            s.is_opaque = s.branches = s.block.untimed = true;
            break;
        case Effect::save_modes:
        case Effect::restore_modes:
            s.is_opaque = true;
            s.restores_modes |= effect == Effect::restore_modes;
            break;
        case Effect::program_end:
            s.branches = s.ends_program = true;
            s.block.stops_before |= !s.line.has_any(letters_of("XYZ"));
            break;
        case Effect::dwell: {
            s.axes_are_arguments = s.power_is_argument = s.block.stops_before = true;
            s.feed_is_argument = !s.line.has_any(letters_of("PXU"));
            const bool in_seconds = s.line.has('P') && s.line.word('P').has_point;
            const double unit_s = s.dialect.is_printer ? 0.001
                                  : in_seconds         ? 1
                                                       : s.dialect.controller.dwell_unit_s;
            const double seconds =
                s.line.value_or('X', s.line.value_or('U', s.line.value_or('S', s.line.value_or('F', 0))));
            s.block.dwell_s = std::max(s.line.has('P') ? unit_s * s.line.value_or('P', 0) : seconds, 0.0);
            s.block.dwell_unit_is_guessed = s.dialect.controller.is_a_guess && !s.dialect.is_printer &&
                                            !in_seconds && s.line.value_or('P', 0) > 0;
            // With P, axis words are a move on LinuxCNC and an error elsewhere.
            if (s.line.has('P') && s.line.has_any(letters_of("XYZABCUVW"))) s.is_opaque = true;
            if (s.line.has('P') && s.line.has('S') && !s.dialect.is_printer) s.power_is_argument = false;
            break;
        }
        case Effect::spindle_forward:
        case Effect::spindle_reverse:
            s.block.reverses_spindle = s.state.spindle != effect && s.state.spindle != Effect::spindle_off;
            s.state.spindle = effect;
            [[fallthrough]];
        case Effect::spindle_off:
        case Effect::stop:
            s.block.stops_before = true;
            break;
        case Effect::retract:
            s.axes_are_arguments = s.power_is_argument = true;
            if (s.line.has_any(letters_of("LXYZ"))) s.loses = all_axes;
            // With P, R or L, a G10 sets a tool's temperatures or offsets.
            if (!s.line.has_any(letters_of("PRLXYZ")))
                s.block.firmware_retraction =
                    word->value == 10 ? FirmwareRetraction::retract : FirmwareRetraction::recover;
            [[fallthrough]];
        case Effect::wait:
            s.block.stops_before = s.block.untimed = true;
            break;
        case Effect::set_limits:
            s.axes_are_arguments = s.power_is_argument = true;
            read_limit_changes(s, s.state.modes.mm_per_unit());
            break;
        case Effect::message:
        case Effect::setting:
            s.axes_are_arguments = s.feed_is_argument = s.power_is_argument = true;
            if (!s.dialect.is_printer && s.line.has('F')) s.state.modes.feed_word = 0;
            // Some of these may share a line with a move.
            if (!s.dialect.is_printer && s.line.has_any(letters_of("XYZ"))) s.is_opaque = true;
            break;
        case Effect::unknown:
            // Printers have many codes of their own, and a warning comes only if one of them costs something.
            if (s.dialect.accepts(*word) && !(s.dialect.is_printer && word->letter == 'M'))
                s.warn("unknown_code", {std::string_view(&word->letter, 1), plain_number(word->value),
                                        " is not understood; the line is copied and the position forgotten"});
            if (word->letter == 'G') s.state.modes.motion = MotionMode::unknown;
            if (word->letter == 'G' && word->value > 17 && word->value < 20) s.state.modes.plane.reset();
            s.state.doubt_feed_and_power();
            if (s.line.has('F')) s.state.modes.feed_word = 0;
            s.is_opaque = s.runs_unknown_code = s.feed_is_argument = s.block.stops_before = true;
            s.state.extruder_is_known = false;
            s.loses = all_axes;
            break;
        default:
            break;
    }
    s.obstruct(Obstacle::other_words);
}

/// The control's own compressor and tool-tip control.
bool apply_interpolation(Statement& s, Effect effect, const Word* word) {
    ControlState& state = s.state;
    switch (effect) {
        case Effect::fanuc_smoothing:
            // Q1 only looks ahead. Q2 and Q3 lay curves through G1 blocks, and Q0 ends all three.
            if (s.line.value_or('Q', 2) != 1) state.compresses = s.line.value_or('Q', 2) != 0;
            apply_event(s, Effect::setting, nullptr);
            break;
        case Effect::compressor_on:
        case Effect::compressor_off:
            state.compresses = effect == Effect::compressor_on;
            break;
        case Effect::great_circles_on:
        case Effect::great_circles_off:
            state.great_circles = effect == Effect::great_circles_on;
            break;
        case Effect::tool_tip_linear:
            // P1 asks for a Fanuc's posture control.
            state.great_circles = s.line.has('P') && s.line.value_or('P', 1) != 0;
            [[fallthrough]];
        case Effect::tool_tip_oriented:
            state.follows_tip = true;
            state.tip_frame_in_doubt =
                word != nullptr && word->value == 43.4 && !s.dialect.controller.tip_turns_with_table;
            state.lose(all_axes);
            break;
        case Effect::tool_tip_off:
            if (state.follows_tip || state.copying[Effect::tool_tip_on] ||
                state.copying[Effect::tool_vector_on])
                state.lose(all_axes);
            state.follows_tip = false;
            state.copying.set(Effect::tool_tip_on, false);
            state.copying.set(Effect::tool_vector_on, false);
            break;
        default:
            return false;
    }
    s.obstruct(Obstacle::other_words);
    return true;
}

void set_position(Statement& s) {
    Modes& modes = s.state.modes;
    if (!s.line.has_any(letters_of("XYZABCUVWE"))) {
        s.state.extruder_is_known = false;
        return s.state.lose(all_axes);
    }
    s.state.frame += static_cast<int>(s.line.has_any(letters_of("XYZABCUVW")));
    rename_extra_axes(s);
    for (int axis = 0; axis < 3; ++axis) {
        const char letter = static_cast<char>('X' + axis);
        if (!s.line.has(letter)) continue;
        const std::optional<double> value = length_mm(s, letter, modes.mm_per_unit(axis));
        s.state.position[axis] = value.value_or(s.state.position[axis]);
        modes.known_axes = value ? modes.known_axes | 1 << axis : modes.known_axes & ~(1 << axis);
    }
    if (s.line.has('E')) {
        s.state.extruder_is_known = s.line.has_number('E');
        s.state.extruder_mm = s.line.value_or('E', 0) * modes.mm_per_unit();
    }
}

/// The tool of an M6 or M61. A Mazak's `T1 T2 M6` names the next tool too.
int tool_changed_to(const Statement& s) {
    const std::span<const Word> words = s.line.words();
    const auto first = std::ranges::find(words, 'T', &Word::letter);
    const double tool =
        first != words.end() && first->is_number() ? first->value : s.line.value_or('Q', s.state.next_tool);
    return static_cast<int>(std::clamp(tool, -1.0, 1e9));
}

bool apply_position(Statement& s, Effect effect, const Word* word) {
    switch (effect) {
        case Effect::work_offset: {
            // These choose a further offset: `G54.1 P`, an Okuma's `G56 H` and a MillPlus's `G54 I`.
            const bool has_number =
                s.line.has_any(letters_of("PH")) || (s.line.has('I') && !s.line.has_any(letters_of("XYZ")));
            const int offset = has_number ? ControlState::no_offset : code_of(word->value);
            if (s.state.work_offset == ControlState::any_offset ||
                (s.state.work_offset == offset && offset != ControlState::no_offset))
                return true;
            s.state.work_offset = offset;
            s.state.lose(all_axes);
            break;
        }
        case Effect::set_position:
            s.axes_are_arguments = true;
            if (!s.is_opaque) set_position(s);
            break;
        case Effect::new_offsets:
            s.axes_are_arguments = s.power_is_argument = true;
            s.loses = all_axes;
            break;
        case Effect::home:
            s.axes_are_arguments = s.block.stops_before = s.block.untimed = true;
            for (int axis = 0; axis < 3; ++axis)
                if (s.line.has(static_cast<char>('X' + axis))) s.loses |= 1 << axis;
            if (s.loses == 0 || s.line.has_any(letters_of("UVW"))) s.loses = all_axes;
            s.state.modes.known_extra_axes = 0;
            break;
        case Effect::machine_coordinates:
            s.in_machine_coordinates = true;
            if (!s.line.has_any(letters_of("XYZABCUVW"))) s.loses = all_axes;
            break;
        case Effect::no_tool_length:
            apply_interpolation(s, Effect::tool_tip_off, word);
            [[fallthrough]];
        case Effect::tool_length:
            s.state.lose(all_axes);  // LinuxCNC's tool table has an offset for every axis
            break;
        case Effect::tool_change:
            s.state.tool = word == nullptr ? s.state.next_tool : tool_changed_to(s);
            s.state.extruder_is_known = false;
            s.block.stops_before = s.block.untimed = true;
            s.state.lose(all_axes);
            s.loses = word != nullptr ? all_axes : s.loses;
            if (s.dialect.is_printer) s.state.doubt_feed_and_power();
            break;
        case Effect::wander:
            s.state.extruder_is_known = false;
            s.state.doubt_feed_and_power();
            s.is_opaque = s.block.stops_before = s.block.untimed = true;
            s.loses = all_axes;
            break;
        default:
            return false;
    }
    s.obstruct(Obstacle::other_words);
    return true;
}

}  // namespace

void apply_effect(Statement& s, Effect effect, const Word* word) {
    effect = settle_reading(s, effect);
    s.state.given.set(effect);
    const double g_code = word != nullptr && word->letter == 'G' ? word->value : 0;
    if (effect == Effect::cycle) s.state.cycle.code = g_code;
    if (g_code == 98 || g_code == 99) s.state.retracts_to_start = g_code == 98;
    if (apply_motion(s, effect) || apply_plane(s, effect)) return;
    s.only_modal &= effect == Effect::incremental_centres;
    if (!apply_mode(s, effect, word) && !apply_interpolation(s, effect, word) && !apply_copying(s, effect) &&
        !apply_position(s, effect, word))
        apply_event(s, effect, word);
}

}  // namespace hodo::gcode
