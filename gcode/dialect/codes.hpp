#pragma once

#include <bitset>
#include <cstdint>
#include <span>
#include <string_view>

namespace hodo::gcode {

/// What a G code, M code or keyword does to our knowledge of the machine.
enum class Effect : std::uint8_t {
    unknown,

    // Motion modes.
    rapid,
    line,
    clockwise,
    counter_clockwise,
    cubic,
    quadratic,
    nurbs,
    polynomial,
    three_point,
    cycle,
    end_cycle,

    // Modes that decide what a move's words mean.
    plane_xy,
    plane_zx,
    plane_yz,
    inch,
    mm,
    absolute,
    incremental,
    absolute_centres,
    incremental_centres,
    inverse_time,
    per_minute,
    per_turn,
    diameter,
    radius,
    mixed_diameter,
    absolute_extruder,
    relative_extruder,
    exact_path,
    exact_stop,
    blend,
    distance_in_doubt,
    surface_speed_on,
    surface_speed_off,
    surface_speed_per_turn,    ///< Siemens' G96 also sets G95.
    surface_speed_per_minute,  ///< Its G961 sets G94.

    // Modes of the control's own interpolation.
    compressor_on,
    compressor_off,
    fanuc_smoothing,    ///< G05.1, whose Q chooses the mode
    tool_tip_linear,    ///< Tool-tip control in which the angles move in step with the path.
    tool_tip_oriented,  ///< TRAORI, which follows great circles unless it is told otherwise.
    great_circles_on,
    great_circles_off,

    // Codes with two readings: the first if the line has only the code, else a cycle.
    inch_or_cycle,
    mm_or_cycle,
    absolute_or_cycle,
    per_minute_or_cycle,

    // States in which moves are copied.
    compensation_on,
    compensation_off,
    feed_ramp_on,
    feed_ramp_off,
    feed_group_on,
    feed_group_off,
    tool_vector_on,
    scaling_on,
    scaling_off,
    mirror_on,
    mirror_off,
    rotation_on,
    rotation_off,
    polar_on,
    polar_off,
    wrapping_on,
    wrapping_off,
    tool_tip_on,
    tool_tip_off,
    modal_call_on,
    modal_call_off,
    rounding_on,
    rounding_off,
    frame,       ///< Siemens: on with arguments, off without
    modal_call,  ///< likewise

    // Position.
    work_offset,
    set_position,
    new_offsets,  ///< its axis words are no move, and all positions are lost
    home,
    machine_coordinates,
    tool_length,
    no_tool_length,
    tool_change,
    wander,  ///< the control moves or shifts the axes in ways that the program does not show

    // Order of execution.
    call,
    branch,
    save_modes,
    restore_modes,
    program_end,

    // Things that happen at a point.
    dwell,
    stop,
    wait,
    spindle_forward,
    spindle_reverse,
    spindle_off,
    retract,
    set_limits,
    message,  ///< The rest of the line is text.
    setting,  ///< harmless, and its axis words are no move
    harmless,
};

struct EffectSet : std::bitset<128> {
    bool operator[](Effect effect) const { return test(static_cast<std::size_t>(effect)); }
    void set(Effect effect, bool value = true) { bitset::set(static_cast<std::size_t>(effect), value); }
};

/// G and M codes are numbered in tenths: G38.2 is 382. The last number stands for all that are out of range.
inline constexpr int code_count = 10'000;

constexpr int code_of(double value) {
    return value >= 0 && value < (code_count - 1) / 10.0 ? static_cast<int>((20 * value + 1) / 2)
                                                         : code_count - 1;
}

/// The effect of the codes from `first` to `last`.
struct Meaning {
    char letter;
    double first;
    double last;
    Effect effect;
};

using Meanings = std::span<const Meaning>;

/// What most controllers agree on.
Meanings common_meanings();

// Where they differ from that.
Meanings rs274_meanings();
Meanings linuxcnc_meanings();
Meanings smoothieware_meanings();
/// The codes that plotters, lasers and routers take over from printers.
Meanings plotter_meanings();
Meanings fanuc_meanings();
Meanings haas_meanings();
Meanings mach_meanings();
Meanings siemens_meanings();
Meanings printer_meanings();
Meanings mode_stack_meanings();
Meanings limit_meanings();
Meanings fanuc_lathe_meanings();

/// The effect of a keyword such as `WHILE` or `TRAORI`, in any case and with any digits after it.
Effect keyword_effect(std::string_view name);

/// Whether an FGROUP with these arguments lets F count along X, Y and Z, as it does by default.
bool counts_feed_along_xyz(std::string_view arguments);

}  // namespace hodo::gcode
