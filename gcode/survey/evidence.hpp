#pragma once

#include <array>
#include <limits>
#include <optional>
#include <set>
#include <string_view>
#include <vector>

#include "gcode/source/line.hpp"
#include "gcode/survey/survey.hpp"

namespace hodo::gcode {

/// Weighs what a program's moves show of its style, units, arc centres and kind of machine. The dialect is
/// not known yet, so it follows only the plainest codes.
class MoveEvidence {
public:
    explicit MoveEvidence(Survey& survey) : survey_(survey) {}
    void add(const Line& line);
    void conclude() const;

private:
    bool follow_codes(const Line& line);
    void weigh_style(const Line& line);
    void weigh_extrusion(const Line& line);
    void weigh_arc(const Line& line, const Vec3& to);
    void weigh_x(bool closes_as_radius, bool closes_as_diameter);
    void weigh_letters(const Line& line);
    void conclude_lathe() const;
    [[nodiscard]] LengthUnit likely_unit() const;

    Survey& survey_;
    Vec3 position_ = Vec3::Zero();
    Letters known_ = 0;
    int motion_ = -1;
    std::optional<Plane> plane_;
    bool incremental_ = false;
    bool centres_stated_ = false;
    bool absolute_centres_ = false;
    XMode stated_x_ = XMode::in_doubt;
    bool inverse_time_ = false;
    LengthUnit unit_ = LengthUnit::unknown;

    Letters letters_ = 0;
    std::int64_t moves_ = 0;
    std::int64_t modal_moves_ = 0;
    std::int64_t spaced_ = 0;
    std::int64_t packed_ = 0;
    std::int64_t two_digit_codes_ = 0;
    std::int64_t power_changes_ = 0;
    std::int64_t power_repeats_ = 0;
    std::int64_t inverse_time_moves_ = 0;
    std::int64_t inverse_time_codes_ = 0;
    std::int64_t extruding_ = 0;
    std::int64_t extrusion_not_rising_ = 0;
    double last_extrusion_ = 0;
    double power_ = 0;
    double largest_coordinate_ = 0;
    double largest_feed_ = 0;
    bool omits_zeros_ = false;
    bool heats_ = false;
    bool has_tool_with_offset_ = false;
    bool states_zx_plane_ = false;
    double feed_ = 0;
    std::int64_t fast_moves_ = 0;
    Vec3 lowest_ = Vec3::Constant(std::numeric_limits<double>::infinity());
    Vec3 highest_ = -lowest_;
    bool spins_ = false;
    bool turns_ = false;
    bool hints_at_turning_ = false;
    bool states_xy_plane_ = false;
    std::int64_t only_incremental_ = 0;
    std::int64_t only_absolute_ = 0;
    std::int64_t only_radius_ = 0;
    std::int64_t only_diameter_ = 0;
    std::int64_t against_stated_x_ = 0;
};

/// Collects the signs by which a program shows its controller.
class ControllerSigns {
public:
    explicit ControllerSigns(Survey& survey) : survey_(survey) {}
    void add(const Line& line);
    /// Binary G-code has in its metadata what a text has in its comments.
    void add(const BinaryEnvelope& envelope);
    /// `survey.extrudes` and `survey.g_codes` must be settled.
    void conclude() const;

private:
    void weigh_comment(std::string_view comment);
    void weigh_code(const Line& line);
    void weigh_m_code(const Line& line, int code);
    void weigh_habits(const Line& line);
    void weigh_names(const Line& line);
    void read_arc_settings(const Line& line);

    Survey& survey_;
    std::set<std::string_view> by_code_;
    std::set<std::string_view> by_comment_;
    int comments_ = 0;
    bool after_percent_ = false;
    bool has_program_number_ = false;
    bool mentions_laser_ = false;
    bool has_blend_tolerance_ = false;
    PrusaArcSettings arc_settings_;
};

/// Collects the signs of a laser, a plasma or flame cutter, a waterjet, a wire EDM or a hot wire.
class CutterSigns {
public:
    explicit CutterSigns(Survey& survey) : survey_(survey) {}
    void add(const Line& line);
    /// The ControllerSigns must have concluded.
    void conclude() const;

private:
    [[nodiscard]] bool uses(char letter) const { return (letters_ & letter_bit(letter)) != 0; }

    Survey& survey_;
    Letters letters_ = 0;
    int comments_ = 0;
    std::int64_t starts_ = 0;
    std::int64_t tool_changes_ = 0;
    bool is_named_ = false;
    bool sets_speed_ = false;
    bool switches_ = false;  ///< It switches something other than a spindle.
    bool names_laser_ = false;
    bool reverses_ = false;
    bool switches_pin_ = false;
    bool has_share_of_power_ = false;
};

/// Recognises the languages that can be mistaken for G-code.
class OtherLanguages {
public:
    void add(const Line& line);
    /// Whether more lines would hardly change the answer.
    [[nodiscard]] bool is_decided() const;
    /// Throws Error, naming the language, if hodo does not read it.
    [[nodiscard]] Language conclude() const;

private:
    std::array<std::int64_t, 3> lines_{};  ///< that are typical of each language
    std::int64_t g_code_lines_ = 0;
};

}  // namespace hodo::gcode
