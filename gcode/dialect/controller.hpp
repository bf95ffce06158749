#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/target/block_rules.hpp"
#include "core/target/extra_axes.hpp"
#include "core/target/planner_model.hpp"
#include "gcode/dialect/codes.hpp"
#include "gcode/modes.hpp"

namespace hodo::gcode {

/// Whether hodo's output may use a feature.
enum class Support : std::uint8_t { no, yes, if_program_does };

enum class CommentStyle : std::uint8_t { both, parentheses, semicolon };

/// What a length without a decimal point means.
enum class Integers : std::uint8_t { units, increments, in_doubt };

/// How I, J and K are read before any G90.1 or G91.1.
enum class CentreDefault : std::uint8_t {
    incremental,
    as_program,     ///< as the program's own arcs show, else incremental
    saved_setting,  ///< as the program's own arcs show, else it must be stated
};

/// What G90 and G91 do to the extruder's mode.
enum class ExtruderReset : std::uint8_t {
    in_doubt,     ///< G91 makes E relative, and G90 may or may not clear an earlier M83.
    keeps,        ///< G91 makes E relative, and G90 keeps an earlier M83.
    clears,       ///< E follows both.
    independent,  ///< E follows neither.
    by_version,   ///< E follows both or neither.
};

/// What a P word on an arc counts.
enum class Turns : std::uint8_t { refused, all, extra, ignored };

enum class SplineForm : std::uint8_t { none, g5, nurbs, polynomial };

/// What one controller accepts and does: a row of the table. The defaults are those of `generic`.
struct Controller {
    std::string_view name;
    std::string_view variant;   ///< The name of a machine or fork whose row differs a little, else empty.
    std::string_view evidence;  ///< what the row rests on
    Language language = Language::iso;
    PlannerModel planner = PlannerModel::generic;
    int lookahead_blocks = 0;  ///< 0 for the planner's usual number
    /// With extra axes, F is measured along all axes together, and not along X, Y and Z where they move.
    bool feed_counts_all_axes = true;
    /// Under classic jerk, an axis that reverses jumps by the larger of its two speeds, and not by their sum.
    bool reverses_through_rest = false;

    int decimals_mm = 4;
    int decimals_inch = 5;
    int line_length = 0;               ///< 0 where no limit is known
    bool line_length_is_code = false;  ///< spaces and comments do not count
    CommentStyle comments = CommentStyle::both;
    bool upper_case_only = false;
    bool acts_inside_comments = false;  ///< on `!`, `~`, `?` and bytes above 127, as soon as they arrive
    bool comment_ends_line = false;     ///< Even the words after a closing parenthesis are dropped.
    bool indents_blocks = false;        ///< Indentation marks the body of a loop or a condition.
    bool expressions = true;
    Support modal_motion = Support::if_program_does;
    bool repeats_motion = false;  ///< It reads modal moves, but only in some modes or on some lines.
    Integers integers = Integers::units;
    LengthUnit default_units = LengthUnit::unknown;
    double dwell_unit_s = 1;  ///< of `G4 P`

    // Where it departs from ISO. An empty answer means that it may do either.
    bool saves_modes = false;     ///< M120 saves the modes, and M121 brings them back.
    bool restore_points = false;  ///< With R, a G0 or G1 counts from a saved point; with H it seeks a switch.
    std::optional<bool> rapids_keep_own_feed = false;  ///< The F of a G0 is not that of the cuts after it.
    std::optional<bool> arcs_keep_own_feed = false;    ///< A G1 without F runs at the F of the last G1.
    std::optional<bool> power_lasts_one_move = false;  ///< A move without S runs with the laser off.
    std::optional<bool> inverse_time_lasts_one_move = false;
    bool arcs_disturb_b = false;   ///< The chords of an arc do not hold the B axis.
    bool stops_at_each_s = false;  ///< It waits for the motion to end at every S word, even an unchanged one.
    bool limits_per_minute = false;  ///< M203 and M566 count millimetres a minute, for any kind of machine.
    /// It drops a move that is shorter than this many motor steps on every axis.
    int least_steps = 0;

    /// It is known to take G2 and G3. Without it `RunPrinter::rules_for` allows no plane.
    bool arcs = true;
    std::array<bool, 3> arc_planes{true, true, true};  ///< indexed by Plane
    /// No plane word may be written, so G2 and G3 stay in the program's own plane. No setting lifts this.
    bool keeps_plane = false;
    bool plane_moves_tool = false;  ///< The tool's length follows the normal of the plane.
    bool starts_in_xy = true;       ///< A mill's program that states no plane may be taken to be in G17.
    bool three_point_arcs = false;  ///< Siemens' CIP, which needs no plane.
    Support helices = Support::yes;
    bool incremental_arcs = true;  ///< arcs under G91
    bool radius_arcs = true;       ///< the R form
    Turns turns = Turns::all;
    CentreDefault centres = CentreDefault::as_program;
    double min_radius_mm = 0.01;
    double max_radius_mm = 5000;
    /// By how much an arc's two radii may differ. Where `radius_mismatch_share` is set, more than both is an
    /// alarm; elsewhere we only know that the path is then in doubt.
    double radius_mismatch_mm = 0.0075;
    double radius_mismatch_inch = 0.0003;
    double radius_mismatch_share = 0;
    ArcChording chording;

    SplineForm spline_form = SplineForm::none;
    SplineRules splines;

    Support printer = Support::no;  ///< codes have their printer's meanings
    ExtruderReset extruder_reset = ExtruderReset::in_doubt;
    std::optional<bool> laser_mode;   ///< S changes without a stop; judged from the program where empty
    std::optional<bool> jet_or_wire;  ///< likewise
    std::optional<bool> lathe;        ///< likewise
    XMode lathe_x = XMode::in_doubt;
    bool is_mill_unless_shown = false;  ///< a program in X and Z alone is not enough to doubt that

    bool wraps_angles = true;  ///< A rotary axis may take the sign of an angle for the way to turn.
    bool is_a_guess = false;   ///< The controller was neither named nor detected.

    // What the user says of one machine.
    bool calls_keep_modes = false;  ///< Programs in other files leave G90 or G91 and the plane as they were.
    bool has_spindle = false;       ///< Signs of a laser, torch or jet in a program are wrong.
    bool tip_turns_with_table = false;  ///< Under G43.4, X, Y and Z are fixed to the part.
    bool smooth_again = false;          ///< A program that hodo has smoothed may be smoothed once more.
    /// G-code that runs before every program. A line that begins with `/` may or may not have run.
    std::string startup_codes;
    std::string towers;  ///< A foam cutter's four axes in upper case, or empty.

    std::array<Meanings, 3> meanings;  ///< on top of the common ones
    Meanings lathe_meanings;
    std::string_view g_codes;  ///< all that it takes; empty where we have no list
    std::string_view m_codes;
    std::string_view letters;  ///< likewise; a control with such a list takes no `%` either

    /// Whether an extra axis counts degrees. One that carries a tower is linear, whatever its letter.
    [[nodiscard]] bool is_angle(int extra_axis) const {
        return is_rotary_axis(extra_axis) && towers.find(extra_axis_letters[extra_axis]) == std::string::npos;
    }
    /// In Klartext `arc_planes` speaks of a tool along Z. Another tool axis allows its own plane alone.
    [[nodiscard]] bool takes_arcs_in(Plane plane, std::optional<Plane> own_plane) const {
        if (language == Language::klartext && own_plane != Plane::xy)
            return plane == own_plane && arc_planes[0];
        return arc_planes[static_cast<std::size_t>(plane)];
    }
    [[nodiscard]] int decimals(LengthUnit unit) const {
        return unit == LengthUnit::inch ? decimals_inch : decimals_mm;
    }
    [[nodiscard]] double radius_mismatch_limit_mm(LengthUnit unit) const {
        return unit == LengthUnit::inch ? 25.4 * radius_mismatch_inch : radius_mismatch_mm;
    }
};

std::span<const Controller> controllers();
/// Machines and forks that go by a name of their own, such as Carvera.
std::span<const Controller> controller_variants();

/// Throws Error, listing the names, if there is none of this name.
const Controller& controller_named(std::string_view name);

/// Applies one entry of a machine file's `[dialect]` table. Throws Error for an unknown key or a bad value.
void override_setting(Controller& controller, std::string_view key, std::string_view value);

}  // namespace hodo::gcode
