// The modes that decide what a move's words mean, and when they are forgotten.
#include <algorithm>
#include <utility>

#include "gcode/interpret/interpreter.hpp"

namespace hodo::gcode {

Effect Interpreter::settle_reading(Effect effect) {
    if (effect == Effect::absolute_or_cycle || effect == Effect::per_minute_or_cycle) {
        const bool names_motion = std::ranges::any_of(
            line_.words(), [](const Word& word) { return word.letter == 'G' && word.value <= 53; });
        if (line_.has_any(letters_of("XZUW")) && !names_motion) return Effect::cycle;
        return effect == Effect::absolute_or_cycle ? Effect::absolute : Effect::per_minute;
    }
    if (line_.has_any(letters_of("PQUWRIJKLD"))) return Effect::cycle;
    // Alone, G70 and G71 are the older codes for inches and millimetres, which not every control obeys.
    Modes& modes = state_.modes;
    const LengthUnit unit = effect == Effect::inch_or_cycle ? LengthUnit::inch : LengthUnit::mm;
    if (dialect_.survey.first_unit == LengthUnit::unknown && users_unit_ == LengthUnit::unknown)
        return unit == LengthUnit::inch ? Effect::inch : Effect::mm;
    if (unit == modes.unit) return Effect::harmless;
    lose(all_axes);
    modes.feed_word = 0;
    modes.unit_in_doubt = users_unit_ == LengthUnit::unknown;
    modes.unit = modes.unit_in_doubt ? LengthUnit::inch : users_unit_;
    if (modes.unit_in_doubt)
        warn({unit == LengthUnit::inch ? "G70 may mean inches, against G21"
                                       : "G71 may mean millimetres, against G20",
              "; only straight moves are written, which is safe in both units. Settle it with --units"});
    return Effect::harmless;
}

void Interpreter::restate(Stated mode, bool unchanged) {
    if (!unchanged || (state_.stated & mode) == 0) obstruct(Obstacle::other_words);
    state_.stated |= mode;
}

void Interpreter::apply_mode(Effect effect) {
    Modes& modes = state_.modes;
    switch (effect) {
        case Effect::inch:
        case Effect::mm:
            return set_unit(effect == Effect::inch ? LengthUnit::inch : LengthUnit::mm);
        case Effect::absolute:
        case Effect::incremental:
            return set_distance(effect == Effect::absolute ? Distance::absolute : Distance::incremental);
        case Effect::absolute_centres:
        case Effect::incremental_centres: {
            const Distance centres =
                effect == Effect::absolute_centres ? Distance::absolute : Distance::incremental;
            return restate(stated_centres, std::exchange(modes.centres, centres) == centres);
        }
        case Effect::inverse_time:
        case Effect::per_minute:
        case Effect::per_turn: {
            const FeedMode mode = effect == Effect::inverse_time ? FeedMode::inverse_time
                                  : effect == Effect::per_turn   ? FeedMode::per_turn
                                                                 : FeedMode::per_minute;
            if (modes.feed_mode != mode) modes.feed_word = 0;
            // LinuxCNC clears the feed at each G94, so a line with one is never dropped.
            return restate(stated_feed_mode, std::exchange(modes.feed_mode, mode) == mode && line_.has('F'));
        }
        case Effect::diameter:
        case Effect::radius:
        case Effect::mixed_diameter: {
            const XMode mode = effect == Effect::diameter ? XMode::diameter
                               : effect == Effect::radius ? XMode::radius
                                                          : XMode::in_doubt;
            if (modes.x_mode != mode && (modes.x_mode == XMode::in_doubt || mode == XMode::in_doubt)) lose(1);
            modes.x_mode = mode;
            break;
        }
        case Effect::absolute_extruder:
        case Effect::relative_extruder:
            state_.extruder_setting =
                effect == Effect::absolute_extruder ? Distance::absolute : Distance::incremental;
            state_.stated |= stated_extruder;
            if (modes.distance != Distance::incremental ||
                dialect_.controller.extruder_reset == ExtruderReset::clears)
                modes.extruder = state_.extruder_setting;
            break;
        default:
            state_.path_mode = effect == Effect::blend        ? PathMode::blend
                               : effect == Effect::exact_path ? PathMode::exact_path
                                                              : PathMode::exact_stop;
            state_.blend_tolerance_mm =
                line_.has_number('P') ? line_.word('P').value * modes.mm_per_unit() : -1;
            state_.merge_tolerance_mm =
                line_.has_number('Q') ? line_.word('Q').value * modes.mm_per_unit() : -1;
    }
    obstruct(Obstacle::other_words);
}

void Interpreter::set_unit(LengthUnit unit) {
    Modes& modes = state_.modes;
    const bool unchanged = modes.unit == unit && !modes.unit_in_doubt;
    if (!unchanged) modes.feed_word = 0;
    if (modes.unit_in_doubt) lose(all_axes);
    modes.unit = unit;
    modes.unit_in_doubt = false;
    restate(stated_unit, unchanged);
}

void Interpreter::set_distance(Distance distance) {
    Modes& modes = state_.modes;
    const Distance extruder_before = modes.extruder;
    const ExtruderReset reset = dialect_.controller.extruder_reset;
    const bool follows_m83 =
        (state_.stated & stated_extruder) != 0 && state_.extruder_setting == Distance::incremental;
    if (distance == Distance::absolute && follows_m83 && reset != ExtruderReset::keeps) {
        // Marlin 2 goes back to absolute E here, and its forks do not.
        const bool looks_relative = dialect_.survey.extrusion == Distance::incremental;
        if (reset == ExtruderReset::clears)
            state_.extruder_setting = looks_relative ? Distance::unknown : Distance::absolute;
        if (reset == ExtruderReset::in_doubt && !looks_relative) state_.extruder_setting = Distance::unknown;
    }
    modes.extruder = distance == Distance::incremental ? distance : state_.extruder_setting;
    restate(stated_distance,
            std::exchange(modes.distance, distance) == distance && modes.extruder == extruder_before);
}

/// Execution may arrive here from anywhere in the file, so a mode stays known only if nothing in the file
/// sets it otherwise. Code from another file is taken to leave the units and the feed mode as it found them.
void Interpreter::forget_modes(bool after_foreign_code) {
    const auto uses = [&](Effect effect) { return dialect_.uses(effect); };
    Modes& modes = state_.modes;
    lose(all_axes);
    modes.motion = MotionMode::unknown;
    modes.feed_word = 0;
    modes.power = -1;
    if (after_foreign_code || uses(Effect::plane_zx) || uses(Effect::plane_yz)) modes.plane.reset();
    if (after_foreign_code || uses(Effect::incremental)) modes.distance = Distance::unknown;
    if (modes.distance == Distance::unknown) modes.extruder = Distance::unknown;
    if (uses(Effect::inch) && uses(Effect::mm)) modes.unit = LengthUnit::unknown;
    if (uses(Effect::absolute_centres) || modes.centres != initial_.centres)
        modes.centres = Distance::unknown;
    if (uses(Effect::inverse_time) || uses(Effect::per_turn)) modes.feed_mode = FeedMode::unknown;
    if (uses(Effect::diameter) || uses(Effect::mixed_diameter) || modes.x_mode != initial_.x_mode)
        modes.x_mode = XMode::in_doubt;
    for (int on = static_cast<int>(Effect::compensation_on); on < static_cast<int>(Effect::frame); on += 2)
        if (uses(static_cast<Effect>(on))) state_.copying |= copying_bit(static_cast<Effect>(on));
    if (uses(Effect::frame)) state_.copying |= copying_bit(Effect::scaling_on);
    if (uses(Effect::modal_call)) state_.copying |= copying_bit(Effect::modal_call_on);
    state_.stated = 0;
    state_.work_offset = no_offset;
    state_.extruder_is_known = state_.power_follows_speed = false;
    state_.last_handle.reset();
}

}  // namespace hodo::gcode
