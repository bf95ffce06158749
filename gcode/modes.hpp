#pragma once

#include <hodo/path.hpp>

#include <cstdint>
#include <optional>

namespace hodo::gcode {

enum class Language : std::uint8_t { iso, klartext, opensbp };

/// What axis words do on a line that names no motion code.
enum class MotionMode : std::uint8_t {
    unknown,
    rapid,
    line,
    clockwise,
    counter_clockwise,
    cubic,        ///< G5
    quadratic,    ///< G5.1
    nurbs,        ///< G06.2
    polynomial,   ///< POLY
    cycle,        ///< drilling, probing, threading and the like: the control makes the path
    three_point,  ///< Siemens' CIP
};

enum class Distance : std::uint8_t { unknown, absolute, incremental };
enum class LengthUnit : std::uint8_t { unknown, mm, inch };
enum class FeedMode : std::uint8_t { unknown, per_minute, per_turn, inverse_time };

/// What an X word measures. In doubt it is read as a radius, which is safe for straight moves alone.
enum class XMode : std::uint8_t { radius, diameter, in_doubt };

/// The modal state that decides what the words of a move mean.
struct Modes {
    /// The modes that may have another value than the one held here, which then serves only to time the
    /// moves.
    enum Doubt : std::uint8_t { of_motion = 1, of_distance = 2, of_unit = 4, of_feed_mode = 8 };

    double feed_word = 0;  ///< F as written; 0 where unknown
    double power = -1;     ///< S as written; negative where unknown
    MotionMode motion = MotionMode::unknown;
    std::optional<Plane> plane;
    LengthUnit unit = LengthUnit::unknown;
    Distance distance = Distance::unknown;
    Distance centres = Distance::unknown;
    Distance extruder = Distance::unknown;
    FeedMode feed_mode = FeedMode::unknown;
    XMode x_mode = XMode::radius;
    std::uint8_t known_axes = 0;        ///< bit 0 is X
    std::uint8_t known_extra_axes = 0;  ///< bit 0 is A
    std::uint8_t doubts = 0;
    bool plane_is_stated = false;
    /// Read as inches, which is safe for straight moves whichever unit is meant.
    bool unit_in_doubt = false;
    bool feed_has_point = false;
    /// A macro may have changed F, so it must be neither written again nor dropped.
    bool feed_in_doubt = false;
    bool feed_unit_in_doubt = false;  ///< G70 and G71 may leave F in the machine's own unit.
    bool surface_speed = false;       ///< Under G96, S is a cutting speed.
    /// The control's own compressor or tool-tip control is on, and wants straight moves.
    bool lines_only = false;
    bool passes_corner = false;  ///< Klartext's M90, which holds for its own block

    [[nodiscard]] bool knows(int axis) const { return (known_axes >> axis & 1) != 0; }
    [[nodiscard]] bool knows_extra(int extra_axis) const { return (known_extra_axes >> extra_axis & 1) != 0; }
    /// Whether new arcs and splines are safe, as far as the modes decide that.
    [[nodiscard]] bool takes_curves() const {
        return !unit_in_doubt && x_mode != XMode::in_doubt && !lines_only;
    }
    [[nodiscard]] bool in_arc_mode() const {
        return motion == MotionMode::clockwise || motion == MotionMode::counter_clockwise;
    }
    [[nodiscard]] bool in_spline_mode() const {
        return motion == MotionMode::cubic || motion == MotionMode::quadratic ||
               motion == MotionMode::nurbs || motion == MotionMode::polynomial;
    }
    [[nodiscard]] double mm_per_unit() const { return unit == LengthUnit::inch ? 25.4 : 1; }
    /// The travel that one unit of an axis word stands for.
    [[nodiscard]] double mm_per_unit(int axis) const {
        return axis == 0 && x_mode == XMode::diameter ? mm_per_unit() / 2 : mm_per_unit();
    }

    bool operator==(const Modes&) const = default;
};

}  // namespace hodo::gcode
