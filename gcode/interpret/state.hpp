#pragma once

#include <array>
#include <optional>

#include "gcode/block.hpp"
#include "gcode/dialect/dialect.hpp"
#include "gcode/interpret/nurbs.hpp"

namespace hodo::gcode {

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
    std::optional<Vec3> last_handle;   ///< P and Q of the G5 just before
    std::optional<NurbsReader> nurbs;  ///< the G06.2 curve under way
    bool has_cut = false;
    bool has_extruded = false;

    /// Forgets the position along the axes whose bits are set.
    void lose(std::uint8_t axes);
    void doubt_feed_and_power();
    /// Execution may arrive here from any call or jump, so a mode stays known only if none of them may carry
    /// another. Code from another file is taken to leave the units and feed mode as it found them.
    void forget_modes(const Dialect& dialect, bool after_foreign_code);
    /// Forgets all that would be different had the last line been skipped.
    void keep_what_agrees(const ControlState& skipped);
};

}  // namespace hodo::gcode
