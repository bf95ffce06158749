#pragma once

#include <array>
#include <limits>
#include <optional>

#include <hodo/path.hpp>

#include "gcode/block.hpp"
#include "gcode/dialect/dialect.hpp"

namespace hodo::gcode {

/// Follows a G06.2 curve line by line, in constant memory. Line j gives knot j and, but for the last lines,
/// control point j, so a span is complete `degree` lines after its last control point.
class NurbsReader {
public:
    /// `order` is the degree plus one.
    explicit NurbsReader(int order) : degree_(order - 1), is_exact_(order >= 2 && order <= 4) {}

    /// The Bezier span that the line completes, if any. A line with a knot alone has no `point`.
    std::optional<Segment> add(double knot, const std::optional<Vec3>& point, double weight);

    /// False once the curve is rational, unclamped or otherwise not what the manual describes.
    [[nodiscard]] bool is_exact() const { return is_exact_; }
    [[nodiscard]] bool is_complete() const { return knot_count_ == point_count_ + degree_ + 1; }
    [[nodiscard]] bool has_points() const { return point_count_ > 0; }
    [[nodiscard]] const Vec3& last_point() const { return point(point_count_ - 1); }
    void give_up() { is_exact_ = false; }

private:
    static constexpr std::int64_t kept = 8;

    [[nodiscard]] double knot(std::int64_t index) const { return knots_[index % kept]; }
    [[nodiscard]] const Vec3& point(std::int64_t index) const { return points_[index % kept]; }
    [[nodiscard]] Vec3 blossom(std::int64_t span, int ends) const;

    int degree_;
    bool is_exact_;
    double weight_ = 1;
    std::int64_t knot_count_ = 0;
    std::int64_t point_count_ = 0;
    std::array<double, kept> knots_{};
    std::array<Vec3, kept> points_;
};

inline constexpr std::uint8_t all_axes = 7;

/// A state of the control in which moves are copied, with the codes that begin and end it.
struct CopyingState {
    Effect on;
    Effect off;
    Obstacle obstacle;
};

/// Where several hold, the first gives the reason.
inline constexpr std::array<CopyingState, 12> copying_states{{
    {Effect::compensation_on, Effect::compensation_off, Obstacle::cutter_compensation},
    {Effect::feed_ramp_on, Effect::feed_ramp_off, Obstacle::feed_ramp},
    {Effect::feed_group_on, Effect::feed_group_off, Obstacle::feed_ramp},
    {Effect::modal_call_on, Effect::modal_call_off, Obstacle::subprogram},
    {Effect::rounding_on, Effect::rounding_off, Obstacle::inserted_corner},
    {Effect::scaling_on, Effect::scaling_off, Obstacle::transformed},
    {Effect::mirror_on, Effect::mirror_off, Obstacle::transformed},
    {Effect::rotation_on, Effect::rotation_off, Obstacle::transformed},
    {Effect::polar_on, Effect::polar_off, Obstacle::transformed},
    {Effect::wrapping_on, Effect::wrapping_off, Obstacle::transformed},
    {Effect::tool_tip_on, Effect::tool_tip_off, Obstacle::transformed},
    {Effect::tool_vector_on, Effect::tool_tip_off, Obstacle::tool_vector},
}};

/// The words of a drilling cycle that hold from one hole to the next, in millimetres.
struct DrillingCycle {
    double code = 0;
    double start_z_mm = 0;
    bool is_known = false;
    double top_mm = std::numeric_limits<double>::quiet_NaN();     ///< R; not a number until it is stated
    double bottom_mm = std::numeric_limits<double>::quiet_NaN();  ///< Z
    double peck_mm = 0;
    double dwell_s = 0;
};

/// What is known of the control between two lines of a program.
struct ControlState {
    static constexpr int no_offset = -1;
    static constexpr int any_offset = -2;

    /// The modes whose first statement matters, so that only a repeat may be dropped.
    enum Stated : std::uint8_t {
        stated_unit = 1 << 0,
        stated_distance = 1 << 1,
        stated_centres = 1 << 2,
        stated_feed_mode = 1 << 3,
        stated_compensation = 1 << 4,
        stated_extruder = 1 << 5,
        stated_plane = 1 << 6,
    };

    Modes modes;
    Vec3 position = Vec3::Zero();
    ExtraAxes extra_position{};
    double extruder_mm = 0;
    bool extruder_is_known = false;
    Distance extruder_setting = Distance::absolute;  ///< M82 or M83

    EffectSet copying;                    ///< the `on` effects of the copying states in force
    EffectSet given;                      ///< the effects of all codes so far, and the modes at the start
    Obstacle next_move = Obstacle::none;  ///< holds until a move in the plane
    std::uint8_t stated = 0;
    int work_offset = no_offset;
    std::int64_t frame = 0;
    int tool = -1;
    int next_tool = -1;
    bool repeats_cycle = false;  ///< The modal call is of one of the control's cycles, which keep the modes.
    bool distance_lost_to_call = false;    ///< G90 or G91 would be known but for a call to another file.
    Effect spindle = Effect::spindle_off;  ///< the way in which it turned last
    bool compresses = false;               ///< The control lays its own curves through the ends of G1 blocks.
    bool follows_tip = false;   ///< Tool-tip control is on, and the tool's direction is given by angles.
    bool great_circles = true;  ///< Tool-tip control would swing the tool in a plane, not axis by axis.
    PathMode path_mode = PathMode::unstated;
    double blend_tolerance_mm = -1;
    double merge_tolerance_mm = -1;
    double s_curve_scale = -1;
    std::optional<Vec3> last_handle;   ///< P and Q of the G5 just before
    std::optional<NurbsReader> nurbs;  ///< the G06.2 curve under way
    bool tip_frame_in_doubt =
        false;                   ///< Under G43.4 a parameter decides whether X, Y and Z turn with the table.
    double rapid_feed_word = 0;  ///< where rapids keep their own
    std::optional<double>
        feed_before_arcs;  ///< the F that the next G1 goes back to, where arcs keep their own
    DrillingCycle cycle;
    std::size_t cycle_moves = 0;            ///< of all cycles so far
    std::optional<bool> retracts_to_start;  ///< G98 or G99
    bool has_cut = false;
    bool has_extruded = false;

    /// Forgets the position along the axes whose bits are set.
    void lose(std::uint8_t axes);
    void doubt_feed_and_power();
    /// Code that is not understood has run, or saved modes have come back. Each mode that has ever had
    /// another value is in doubt until it is stated again.
    void doubt_modes(const Dialect& dialect);
    /// Execution may arrive here from any call or jump, so a mode stays known only if none of them may carry
    /// another.
    void forget_modes(const Dialect& dialect, bool after_foreign_code);
    /// Forgets all that would be different had the last line been skipped.
    void keep_what_agrees(const ControlState& skipped);
};

}  // namespace hodo::gcode
