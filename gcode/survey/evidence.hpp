#pragma once

#include <optional>
#include <set>
#include <string_view>

#include "gcode/source/line.hpp"
#include "gcode/survey/survey.hpp"

namespace hodo::gcode {

/// Weighs what a program's moves show of its style, units, arc centres and kind of machine. The dialect is
/// not known yet, so it follows only the plainest codes.
class MoveEvidence {
public:
    void add(const Line& line);
    void conclude(Survey& survey) const;

private:
    bool follow_codes(const Line& line);
    void weigh_style(const Line& line);
    void weigh_extrusion(const Line& line);
    void weigh_arc(const Line& line, const Vec3& to);

    Vec3 position_ = Vec3::Zero();
    Letters known_ = 0;
    int motion_ = -1;
    std::optional<Plane> plane_;
    bool incremental_ = false;
    bool centres_stated_ = false;
    bool x_mode_stated_ = false;
    bool inverse_time_ = false;
    LengthUnit unit_ = LengthUnit::unknown;
    LengthUnit first_unit_ = LengthUnit::unknown;

    Letters letters_ = 0;
    std::int64_t moves_ = 0;
    std::int64_t modal_moves_ = 0;
    std::int64_t spaced_ = 0;
    std::int64_t packed_ = 0;
    std::int64_t two_digit_codes_ = 0;
    std::int64_t power_changes_ = 0;
    std::int64_t extruding_ = 0;
    std::int64_t extrusion_not_rising_ = 0;
    double last_extrusion_ = 0;
    double power_ = 0;
    double largest_coordinate_ = 0;
    double largest_feed_ = 0;
    int axis_decimals_ = 0;
    int extruder_decimals_ = 0;
    bool omits_zeros_ = false;
    bool heats_ = false;
    bool spins_ = false;
    bool turns_ = false;
    bool hints_at_turning_ = false;
    bool states_xy_plane_ = false;
    bool has_arcs_ = false;
    bool has_helices_ = false;
    bool has_unstated_centres_ = false;
    std::int64_t only_incremental_ = 0;
    std::int64_t only_absolute_ = 0;
    std::int64_t only_radius_ = 0;
    std::int64_t only_diameter_ = 0;
};

/// Collects the signs by which a program shows its controller.
class ControllerSigns {
public:
    void add(const Line& line);
    /// `survey.extrudes` and `survey.g_codes` must be settled.
    void conclude(Survey& survey) const;

private:
    void weigh_comment(std::string_view comment);
    void weigh_code(const Line& line);

    std::set<std::string_view> by_code_;
    std::set<std::string_view> by_comment_;
    int comments_ = 0;
    bool after_percent_ = false;
    bool has_program_number_ = false;
    bool mentions_laser_ = false;
};

}  // namespace hodo::gcode
