// A printer's commands, macros and extruder.
#include <algorithm>
#include <utility>

#include "gcode/interpret/statement.hpp"
#include "gcode/write/numbers.hpp"

namespace hodo::gcode {
namespace {

/// Klipper's commands and the user's macros.
void run_macro(Statement& s, std::string_view name) {
    if (equals_upper(name, "SET_VELOCITY_LIMIT")) return read_limit_changes(s, 1);
    for (const std::string_view harmless : {"EXCLUDE_OBJECT", "SET_PRESSURE_ADVANCE", "SET_FAN_SPEED",
                                            "SET_PRINT_STATS_INFO", "SET_DISPLAY_TEXT", "RESPOND"})
        if (begins_with_upper(name, harmless)) return;
    apply_effect(s, Effect::wander, nullptr);

    s.runs_unknown_code = true;
    s.restores_modes = equals_upper(name, "RESTORE_GCODE_STATE");
    // A start macro may set a mode for E that the program never states.
    const Distance evident = s.dialect.survey.extrusion;
    if (evident != Distance::unknown && evident != s.state.extruder_setting)
        s.state.modes.extruder = s.state.extruder_setting = Distance::unknown;
}

}  // namespace

bool run_printer_command(Statement& s) {
    const Word* const first = s.line.first_code_word();
    const bool is_macro =
        !s.line.names().empty() &&
        (first == nullptr || s.line.names().front().text.data() < s.line.text.data() + first->begin);
    if (is_macro) {
        run_macro(s, s.line.names().front().text);
    } else if (first != nullptr && first->is_number() && (first->letter == 'M' || first->letter == 'G')) {
        // Bambu Lab's profiles test a flag with M1002 at each layer. The tables end at M999.
        const bool is_flag = first->letter == 'M' && first->value == 1002;
        const Effect effect = is_flag ? Effect::setting : s.dialect.effect_of(*first);
        if (first->letter == 'G' ? effect != Effect::wander : s.line.has_number('G') && first->value < 10)
            return false;
        apply_effect(s, effect, first);
        if (effect == Effect::spindle_forward || effect == Effect::spindle_reverse)
            s.state.modes.power = s.line.value_or('S', s.state.modes.power);
    } else if (first != nullptr && first->letter == 'P') {
        apply_effect(s, Effect::wander, nullptr);  // A Prusa XL parks its tool with P0.
    } else if (first != nullptr && first->letter == 'T' && !s.line.has_any(letters_of("GM"))) {
        s.state.next_tool = static_cast<int>(std::clamp(s.line.value_or('T', -1), -1.0, 1e9));
        apply_effect(s, Effect::tool_change, nullptr);
    } else {
        return false;
    }
    finish_statement(s);
    return true;
}

void extrude(Statement& s) {
    if (!s.dialect.is_printer) return s.obstruct(Obstacle::other_words);
    const Modes& modes = s.state.modes;
    const double value = s.line.value_or('E', 0) * modes.mm_per_unit();
    const double most_mm = modes.extruder == Distance::absolute ? 1e8 : 1e4;  // keeps a run's total printable
    if (!s.line.has_number('E') || modes.extruder == Distance::unknown || std::abs(value) > most_mm) {
        if (modes.extruder == Distance::unknown)
            s.warn(
                "extruder_mode_in_doubt",
                {"a G90 after M83, or a macro, leaves it open whether E is absolute, so printing moves are "
                 "copied; state M82 or M83 after it"});
        s.state.extruder_is_known = false;
        return s.obstruct(s.line.has_number('E') ? Obstacle::extruder_mode : Obstacle::run_time_value);
    }
    if (!std::exchange(s.state.has_extruded, true) && (s.state.stated & ControlState::stated_extruder) == 0 &&
        s.dialect.initial.extruder == Distance::incremental && modes.distance == Distance::absolute)
        s.warn("relative_extrusion_assumed",
               {"the E words are relative, though no M83 says so; they are read that way"});

    if (modes.extruder == Distance::incremental) {
        s.block.extrusion_mm = value;
        s.state.extruder_mm = without_drift(s.state.extruder_mm + value);
    } else {
        if (std::exchange(s.state.extruder_is_known, true)) {
            s.block.extrusion_mm = without_drift(value - s.state.extruder_mm);
        } else {
            s.obstruct(Obstacle::unknown_position);
        }
        s.state.extruder_mm = value;
    }
    const bool stands_still =
        s.block.path.shape == Segment::Shape::line && s.block.path.from == s.block.path.to;
    if (s.block.extrusion_mm < 0 ||
        (stands_still && (s.block.extrusion_mm > 0 || !s.line.has_any(letters_of("XYZ")))))
        s.obstruct(Obstacle::retraction);
}

void read_limit_changes(Statement& s, double mm_per_unit) {
    using Limit = LimitChange::Limit;
    struct Source {
        int code;  ///< the M code; 0 for SET_VELOCITY_LIMIT
        std::string_view key;
        Limit limit;
    };
    static constexpr std::array<Source, 17> sources{{
        {201, "XYZE", Limit::axis_accel_mm_s2},
        {203, "XYZE", Limit::axis_speed_mm_s},
        {204, "S", Limit::print_accel_mm_s2},
        {204, "S", Limit::travel_accel_mm_s2},
        {204, "P", Limit::print_accel_mm_s2},
        {204, "T", Limit::travel_accel_mm_s2},
        {204, "R", Limit::retract_accel_mm_s2},
        {205, "XYZE", Limit::axis_jerk_mm_s},
        {205, "J", Limit::junction_deviation_mm},
        {220, "S", Limit::feed_factor},
        {566, "XYZE", Limit::axis_jerk_mm_s},
        {0, "VELOCITY", Limit::speed_mm_s},
        {0, "ACCEL", Limit::print_accel_mm_s2},
        {0, "ACCEL", Limit::travel_accel_mm_s2},
        {0, "SQUARE_CORNER_VELOCITY", Limit::square_corner_speed_mm_s},
        {0, "MINIMUM_CRUISE_RATIO", Limit::minimum_cruise_ratio},
        {0, "ACCEL_TO_DECEL", Limit::accel_to_decel_mm_s2},
    }};
    const int code = code_of(s.line.value_or('M', 0)) / 10;
    for (const Source& source : sources) {
        if (source.code != code) continue;
        const bool may_be_zero = source.limit == Limit::axis_jerk_mm_s ||
                                 source.limit == Limit::square_corner_speed_mm_s ||
                                 source.limit == Limit::minimum_cruise_ratio;
        const auto add = [&](std::size_t axis, double value) {
            if (value < 1e9 && (value > 0 || (may_be_zero && value == 0)))
                s.block.limit_changes.push_back({source.limit, static_cast<int>(axis), value, code == 0});
        };
        if (code == 0) {
            for (const Name& name : s.line.names())
                if (double value = 0; equals_upper(name.text, source.key) && read_number(name.value, value))
                    add(0, value);
            continue;
        }
        const bool is_per_minute = s.dialect.controller.limits_per_minute &&
                                   (code == 566 || (code == 203 && s.line.value_or('S', 0) != 1));
        const double scale =
            source.limit == Limit::feed_factor ? 0.01 : mm_per_unit / (is_per_minute ? 60 : 1);
        for (std::size_t axis = 0; axis < source.key.size(); ++axis)
            add(axis, scale * s.line.value_or(source.key[axis], -1));
    }
}

}  // namespace hodo::gcode
