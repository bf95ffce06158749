// A printer's commands, macros and extruder.
#include <utility>

#include "gcode/interpret/interpreter.hpp"
#include "gcode/write/numbers.hpp"

namespace hodo::gcode {

/// A printer's M code or macro owns the rest of its line, which may be any text. False for other lines.
bool Interpreter::run_printer_command() {
    const Word* const first = line_.first_code_word();
    const bool is_macro =
        !line_.names().empty() &&
        (first == nullptr || line_.names().front().text.data() < line_.text.data() + first->begin);
    if (is_macro) {
        run_macro(line_.names().front().text);
    } else if (first != nullptr && first->is_number() && (first->letter == 'M' || first->letter == 'G')) {
        const Effect effect = dialect_.effect_of(*first);
        if (first->letter == 'G' ? effect != Effect::wander : line_.has_number('G') && first->value < 10)
            return false;
        apply(effect == Effect::unknown ? Effect::setting : effect, first);
        if (effect == Effect::spindle_forward || effect == Effect::spindle_reverse)
            state_.modes.power = line_.value_or('S', state_.modes.power);
    } else {
        return false;
    }
    lose(step_.loses);
    block_->kind = step_.is_opaque ? Block::Kind::opaque : Block::Kind::command;
    return true;
}

/// Klipper's commands and the user's macros.
void Interpreter::run_macro(std::string_view name) {
    if (equals_upper(name, "SET_VELOCITY_LIMIT")) return read_limit_changes(line_, 1, block_->limit_changes);
    for (const std::string_view harmless : {"EXCLUDE_OBJECT", "SET_PRESSURE_ADVANCE", "SET_FAN_SPEED",
                                            "SET_PRINT_STATS_INFO", "SET_DISPLAY_TEXT", "RESPOND"})
        if (begins_with_upper(name, harmless)) return;
    apply(Effect::wander, nullptr);

    // A macro is taken to leave G90, and E in the mode that the program's own numbers bear out.
    Modes& modes = state_.modes;
    const Distance evident = dialect_.survey.extrusion;
    if (evident != Distance::unknown && evident != state_.extruder_setting)
        modes.extruder = state_.extruder_setting = Distance::unknown;
    const bool may_restore_g91 =
        equals_upper(name, "RESTORE_GCODE_STATE") && dialect_.uses(Effect::incremental);
    if (modes.distance == Distance::incremental || may_restore_g91)
        modes.extruder = modes.distance = Distance::unknown;
}

void Interpreter::extrude() {
    if (!dialect_.is_printer) return obstruct(Obstacle::other_words);
    const Modes& modes = state_.modes;
    const double value = line_.value_or('E', 0) * modes.mm_per_unit();
    const double most_mm = modes.extruder == Distance::absolute ? 1e8 : 1e4;  // keeps a run's total printable
    if (!line_.has_number('E') || modes.extruder == Distance::unknown || std::abs(value) > most_mm) {
        if (modes.extruder == Distance::unknown)
            warn(
                {"a G90 after M83, or a macro, leaves it open whether E is absolute, so printing moves are "
                 "copied; state M82 or M83 after it"});
        state_.extruder_is_known = false;
        return obstruct(Obstacle::unknown_modes);
    }
    if (!std::exchange(has_extruded_, true) && (state_.stated & stated_extruder) == 0 &&
        initial_.extruder == Distance::incremental && modes.distance == Distance::absolute)
        warn({"the E words are relative, though no M83 says so; they are read that way"});

    if (modes.extruder == Distance::incremental) {
        block_->extrusion_mm = value;
        state_.extruder_mm = without_drift(state_.extruder_mm + value);
    } else {
        if (std::exchange(state_.extruder_is_known, true)) {
            block_->extrusion_mm = without_drift(value - state_.extruder_mm);
        } else {
            obstruct(Obstacle::unknown_position);
        }
        state_.extruder_mm = value;
    }
    const bool stands_still =
        block_->path.shape == Segment::Shape::line && block_->path.from == block_->path.to;
    if (block_->extrusion_mm < 0 ||
        (stands_still && (block_->extrusion_mm > 0 || !line_.has_any(letters_of("XYZ")))))
        obstruct(Obstacle::retraction);
}

void read_limit_changes(const Line& line, double mm_per_unit, std::vector<LimitChange>& changes) {
    using Limit = LimitChange::Limit;
    struct Source {
        int code;  ///< the M code; 0 for SET_VELOCITY_LIMIT
        std::string_view key;
        Limit limit;
    };
    static constexpr std::array<Source, 16> sources{{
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
        {0, "VELOCITY", Limit::speed_mm_s},
        {0, "ACCEL", Limit::print_accel_mm_s2},
        {0, "ACCEL", Limit::travel_accel_mm_s2},
        {0, "SQUARE_CORNER_VELOCITY", Limit::square_corner_speed_mm_s},
        {0, "MINIMUM_CRUISE_RATIO", Limit::minimum_cruise_ratio},
        {0, "ACCEL_TO_DECEL", Limit::accel_to_decel_mm_s2},
    }};
    const int code = code_of(line.value_or('M', 0)) / 10;
    for (const Source& source : sources) {
        if (source.code != code) continue;
        const bool may_be_zero = source.limit == Limit::axis_jerk_mm_s ||
                                 source.limit == Limit::square_corner_speed_mm_s ||
                                 source.limit == Limit::minimum_cruise_ratio;
        const auto add = [&](std::size_t axis, double value) {
            if (value < 1e9 && (value > 0 || (may_be_zero && value == 0)))
                changes.push_back({source.limit, static_cast<int>(axis), value});
        };
        if (code == 0) {
            for (const Name& name : line.names())
                if (double value = 0; equals_upper(name.text, source.key) && read_number(name.value, value))
                    add(0, value);
            continue;
        }
        const double scale = source.limit == Limit::feed_factor ? 0.01 : mm_per_unit;
        for (std::size_t axis = 0; axis < source.key.size(); ++axis)
            add(axis, scale * line.value_or(source.key[axis], -1));
    }
}

}  // namespace hodo::gcode
