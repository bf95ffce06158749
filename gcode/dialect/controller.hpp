#pragma once

#include <array>
#include <optional>
#include <span>
#include <string_view>

#include "core/target/block_rules.hpp"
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

/// What G90 does to an earlier M83.
enum class ExtruderReset : std::uint8_t { in_doubt, keeps, clears };

/// What a P word on an arc counts.
enum class Turns : std::uint8_t { refused, all, extra };

enum class SplineForm : std::uint8_t { none, g5, nurbs, polynomial };

/// What one controller accepts and does: a row of the table. The defaults are those of `generic`.
struct Controller {
    std::string_view name;
    std::string_view evidence;  ///< what the row rests on
    PlannerModel planner = PlannerModel::generic;
    int lookahead_blocks = 0;  ///< 0 for the planner's usual number

    int decimals_mm = 4;
    int decimals_inch = 5;
    int line_length = 0;               ///< 0 where no limit is known
    bool line_length_is_code = false;  ///< spaces and comments do not count
    CommentStyle comments = CommentStyle::both;
    bool upper_case_only = false;
    bool acts_inside_comments = false;  ///< on `!`, `~`, `?` and bytes above 127, as soon as they arrive
    bool expressions = true;
    Support modal_motion = Support::if_program_does;
    Integers integers = Integers::units;
    LengthUnit default_units = LengthUnit::unknown;
    double dwell_unit_s = 1;  ///< of `G4 P`

    /// It is known to take G2 and G3. Without it `RunPrinter::rules_for` allows no plane.
    bool arcs = true;
    std::array<bool, 3> arc_planes{true, true, true};  ///< indexed by Plane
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
    std::optional<bool> laser_mode;  ///< judged from the program where empty
    std::optional<bool> lathe;       ///< likewise
    XMode lathe_x = XMode::in_doubt;
    bool is_mill_unless_shown = false;  ///< a program in X and Z alone is not enough to doubt that

    std::array<Meanings, 2> meanings;  ///< on top of the common ones
    Meanings lathe_meanings;
    std::string_view g_codes;  ///< all that it takes; empty where we have no list
    std::string_view m_codes;
    std::string_view letters;  ///< likewise; a control with such a list takes no `%` either

    [[nodiscard]] int decimals(LengthUnit unit) const {
        return unit == LengthUnit::inch ? decimals_inch : decimals_mm;
    }
    [[nodiscard]] double radius_mismatch_limit_mm(LengthUnit unit) const {
        return unit == LengthUnit::inch ? 25.4 * radius_mismatch_inch : radius_mismatch_mm;
    }
};

std::span<const Controller> controllers();

/// Throws Error, listing the names, if there is none of this name.
const Controller& controller_named(std::string_view name);

/// Applies one entry of a machine file's `[dialect]` table. Throws Error for an unknown key or a bad value.
void override_setting(Controller& controller, std::string_view key, std::string_view value);

}  // namespace hodo::gcode
