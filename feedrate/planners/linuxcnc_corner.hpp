#pragma once

#include <optional>

#include "feedrate/planners/primitives.hpp"

namespace hodo::feedrate::linuxcnc {

/// On a curve, this share of the acceleration is kept for changing speed and the rest goes to turning.
inline constexpr double tangential_share = 0.5;
inline constexpr double normal_share = 0.8660254037844386;

/// A segment of the trajectory queue.
struct Move {
    Primitive shape;
    double left_mm = 0;  ///< of its length, after the corner at its start
    double feed_mm_s = 0;
    double max_speed_mm_s = 0;  ///< without regard to the feed
    double accel_mm_s2 = 0;
    double tolerance_mm = 0;  ///< 0 is no bound
    Cornering cornering = Cornering::blend;
    bool rapid = false;
    int bytes = 0;
    double entry_mm_s = 0;
    double kink_share = 0;  ///< of the acceleration, set aside for passing a kink at either end
    bool overlaps = false;  ///< with a neighbour, which halves its acceleration

    [[nodiscard]] double speed_mm_s(double feed_override = 1) const {
        return std::min(feed_mm_s * feed_override, max_speed_mm_s);
    }
};

/// How the machine gets from one move to the next.
struct Corner {
    enum class Kind : std::uint8_t {
        stop,
        kink,     ///< it jumps to the new direction within one servo period
        arc,      ///< an arc is put in
        overlap,  ///< the second move starts before the first has stopped: a "parabolic blend"
    };
    Kind kind = Kind::stop;
    double speed_mm_s = 0;
    double kink_share = 0;
    /// The rest describes the stretch that an arc or an overlap puts in.
    double trim_before_mm = 0;
    double trim_after_mm = 0;
    double length_mm = 0;
    double accel_mm_s2 = 0;
};

struct Limits {
    AxisLimit speed;
    AxisLimit accel;
    Machine::LinuxCnc settings;
};

/// The fastest of the ways that the path mode allows.
Corner corner_between(const Move& before, const Move& after, const Limits& limits);

}  // namespace hodo::feedrate::linuxcnc
