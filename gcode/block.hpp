#pragma once

#include <hodo/path.hpp>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/target/extra_axes.hpp"
#include "gcode/modes.hpp"

namespace hodo::gcode {

/// Why a feed move is copied instead of fitted.
enum class Obstacle : std::uint8_t {
    none,
    unknown_position,
    unknown_feed,
    unknown_modes,
    cutter_compensation,
    transformed,
    inverse_time,
    other_axes,
    other_words,
    comment,
    fenced,
    subprogram,
    jump_target,
    run_time_value,
    block_delete,
    inserted_corner,
    checksum,
    no_decimal_point,
    doubtful_arc,
    several_turns,
    refused,
    retraction,
    cut_short,
    spline,
    three_point_arc,
    feed_ramp,
    extruder_mode,
    half_turn,
    angle_sign,
    great_circle,
    tool_vector,
    multiaxis_arc,
    lathe_increment,
    angle_word,
    extruder_axis,
    turn_under_tip,
    smoothed_before,
    power_list,
    foreign_axes,
    joined,
    own_speed,
    interrupt,
    tap,
    tool_kept,
};

/// The cause in a machinist's words, such as "cutter compensation is on".
std::string_view describe(Obstacle obstacle);
/// Its stable name for programs, such as "cutter_compensation".
std::string_view code_of(Obstacle obstacle);

/// G61, G61.1 and G64.
enum class PathMode : std::uint8_t { unstated, exact_path, exact_stop, blend };

/// A limit that a printer's program sets as it runs: M201 to M205, M220 and SET_VELOCITY_LIMIT.
struct LimitChange {
    enum class Limit : std::uint8_t {
        axis_speed_mm_s,
        axis_accel_mm_s2,
        axis_jerk_mm_s,  ///< Marlin's classic jerk, a step in speed
        print_accel_mm_s2,
        travel_accel_mm_s2,
        retract_accel_mm_s2,
        junction_deviation_mm,
        feed_factor,  ///< 1 is the programmed feed
        speed_mm_s,
        square_corner_speed_mm_s,
        minimum_cruise_ratio,
        accel_to_decel_mm_s2,
    };
    Limit limit = Limit::feed_factor;
    int axis = 0;  ///< of the `axis_` limits: X, Y, Z, then 3 for the extruder
    double value = 0;
    bool from_klipper_command = false;  ///< Other firmware ignores SET_VELOCITY_LIMIT.
};

/// One of the straight moves that the control makes for a drilling cycle.
struct CycleMove {
    Vec3 from;
    Vec3 to;
    double feed_mm_min = 0;  ///< 0 for a rapid
    double dwell_s = 0;      ///< at its end
};

/// A printer's G10 and G11, whose lengths and speeds are settings of the machine.
enum class FirmwareRetraction : std::uint8_t { none, retract, recover };

/// How a line's text bears on copying it after other lines have been replaced.
struct Wording {
    /// What the line takes from the motion mode before it.
    enum class Reliance : std::uint8_t {
        none,
        plain_move,  ///< it moves in that mode, and the mode's word may be put in front
        hidden,      ///< it, or code that it leads to, may move in that mode: restore it on a line before
    };
    Reliance reliance = Reliance::none;
    bool states_motion = false;
    bool states_plane = false;
    bool states_feed = false;
    bool states_power = false;
    bool numbered = false;
    bool is_renumbered = false;        ///< All before `code_offset` may change when the line is copied.
    bool uses_pole = false;            ///< Its centre was set by an earlier line.
    bool heads_program = false;        ///< `%`, a title above it, or the program's number
    std::uint32_t code_offset = 0;     ///< of the first word after any N number
    std::uint32_t comment_offset = 0;  ///< of a trailing comment
    std::uint32_t comment_size = 0;
};

/// One line of a program and what it does. Lengths are millimetres, with X as a radius.
struct Block {
    enum class Kind : std::uint8_t {
        blank,    ///< white space, or the centre of the next line's arc; it does not end a run
        comment,  ///< a comment alone
        cut,      ///< a feed move; it may be replaced unless it has an obstacle
        rapid,
        command,      ///< understood, and moves nothing along a known path
        opaque,       ///< not understood, or known only at run time
        spline_data,  ///< a line of a G06.2 curve that completes no span; the spans are cuts
    };

    std::string text;  ///< the line's bytes, line end included
    std::int64_t line = 0;
    Kind kind = Kind::blank;
    Obstacle obstacle = Obstacle::none;
    PathMode path_mode = PathMode::unstated;

    /// The path has the true shape and length, even if its place is unknown.
    bool path_known = false;
    bool stops_before = false;  ///< the controller comes to rest before this block, which need not be a move
    /// It takes time that its path and dwell do not show: a cycle, call, homing, wait or tool change, or a
    /// move from an unknown place.
    bool untimed = false;
    /// A lower feed may spoil the work: a laser, torch, jet or wire may be cutting, the line is retraced, the
    /// feed is per turn, or F or its unit is in doubt.
    bool feed_is_fixed = false;
    /// It is part of a straight line that the tool goes along and comes back on, as a tap does.
    bool is_retraced = false;
    bool reverses_spindle = false;
    FirmwareRetraction firmware_retraction = FirmwareRetraction::none;
    /// It is hodo's own comment, or a line that only sets the plane, motion mode, feed or G91.1. Lines that
    /// smoothing adds are of this sort.
    bool incidental = false;
    int tool = -1;  ///< -1 before the first tool change
    /// Equal for two cuts only if their coordinates are surely in one frame: no offset, tool or rotary axis
    /// has changed between them, and the position was not lost.
    std::int64_t frame = 0;

    /// Of a cut or a rapid; any other block has `from` and `to` at the position after it. An axis whose
    /// position is unknown holds a finite stand-in.
    Segment path;
    /// The same for A, B, C, U, V and W, which move in step with the path.
    ExtraAxes extra_from{};
    ExtraAxes extra_to{};
    /// 0 where unknown, and on a rapid unless F governs it, as on printers. Feed per turn and inverse time
    /// are converted where possible.
    double feed_mm_min = 0;
    double inverse_time_s = 0;  ///< How long a cut lasts under G93, else 0.
    /// How far the tool may be from `path`, which then stands for a tiny arc that can be read in several
    /// ways.
    double slack_mm = 0;
    double extrusion_mm = 0;
    double extruder_mm = 0;  ///< the E position after the line
    double dwell_s = 0;
    bool dwell_unit_is_guessed = false;  ///< It is a `G4 P` for a controller that is not known.
    double blend_tolerance_mm = -1;      ///< G64 P; negative where unstated
    double merge_tolerance_mm = -1;      ///< G64 Q; negative where unstated
    double s_curve_scale = -1;           ///< G64 R: 0 for the trapezoid planner; negative where unstated
    std::vector<LimitChange> limit_changes;
    /// What an opaque line of a drilling cycle does, where that is known. It is then not `untimed`.
    std::vector<CycleMove> cycle_moves;

    Modes before;
    Modes after;  ///< a move runs under these; `after.power` is its S
    Wording wording;

    [[nodiscard]] bool is_fittable() const { return kind == Kind::cut && obstacle == Obstacle::none; }
    /// A straight cut that moves an extra axis or is in inverse time, with nothing else in doubt.
    [[nodiscard]] bool is_multiaxis_cut() const {
        return kind == Kind::cut && (obstacle == Obstacle::other_axes || obstacle == Obstacle::inverse_time);
    }
    [[nodiscard]] bool moves_extra_axes() const { return extra_from != extra_to; }
    /// A cut that smoothing may replace or write. Two programs are compared by the paths of these, and by the
    /// text of all other blocks.
    [[nodiscard]] bool is_plain_cut() const {
        return kind == Kind::cut && (obstacle == Obstacle::none || obstacle == Obstacle::spline ||
                                     obstacle == Obstacle::tap || obstacle == Obstacle::three_point_arc);
    }
    [[nodiscard]] std::string_view trailing_comment() const {
        return std::string_view(text).substr(wording.comment_offset, wording.comment_size);
    }
    /// The text without its line end.
    [[nodiscard]] std::string_view body() const {
        return std::string_view(text).substr(0, text.size() - line_end().size());
    }
    /// The part of the body that a copy must keep.
    [[nodiscard]] std::string_view lasting_text() const {
        return body().substr(wording.is_renumbered ? wording.code_offset : 0);
    }
    /// Empty on a last line that has none.
    [[nodiscard]] std::string_view line_end() const;
};

/// Whether `copy` is the text of `original`, but for its line end and a motion or feed word put in front.
bool is_copy_of(const Block& original, const Block& copy);

/// The first mode, in words such as "the plane", that bears on `original` and differs for its `copy`; empty
/// if there is none. Comments and blank lines depend on no mode.
std::string_view differing_mode(const Block& original, const Block& copy);

}  // namespace hodo::gcode
