#pragma once

#include <algorithm>

#include "feedrate/planners/lookahead.hpp"
#include "feedrate/planners/primitives.hpp"

namespace hodo::feedrate::linuxcnc {

/// A segment of the trajectory queue.
struct Move {
    Primitive shape;  ///< If X, Y and Z rest, it has the length of the leading extra axes, and no direction.
    double left_mm = 0;   ///< of its length, after the blend arcs that are known so far
    double start_mm = 0;  ///< what a blend arc has taken from its start
    double feed_mm_s = 0;
    double max_speed_mm_s = 0;  ///< without regard to the feed
    Bottleneck max_speed_cause = Bottleneck::top_speed;
    double accel_mm_s2 = 0;
    double tolerance_mm = 0;  ///< 0 is no bound
    Cornering cornering = Cornering::blend;
    bool rapid = false;
    bool has_extra_axes = false;
    double send_s = 0;
    double entry_mm_s = 0;
    Bottleneck entry_cause = Bottleneck::corner;
    double kink_share = 0;  ///< of the acceleration, set aside for passing a kink at either end
    bool is_last = false;   ///< before a stop, so that its limits are never worked out afresh
    bool overlaps = false;  ///< with a neighbour, which halves its acceleration

    /// Under the S-curve planner; otherwise the jerk is 0.
    double jerk_mm_s3 = 0;
    double peak_scale = 1;

    /// The S-curve planner passes neither end of a block faster than this: the peak of its run from rest to
    /// rest.
    [[nodiscard]] double rest_to_rest_mm_s(double length_mm, double accel, double jerk) const {
        const double knee_mm_s = accel * accel / jerk;
        const double by_jerk = std::cbrt(jerk * length_mm * length_mm / 4);
        return peak_scale * (by_jerk <= knee_mm_s
                                 ? by_jerk
                                 : std::sqrt(knee_mm_s * knee_mm_s / 4 + accel * length_mm) - knee_mm_s / 2);
    }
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
    Bottleneck cause = Bottleneck::corner;
    /// The rest describes an arc.
    double trim_before_mm = 0;
    double trim_after_mm = 0;
    double length_mm = 0;
    double accel_mm_s2 = 0;
};

struct Limits {
    AxisLimit speed;
    AxisLimit accel;
    Machine::LinuxCnc settings;
    AxisLimit jerk;

    /// The S-curve planner's limit on an arc or a blend: for its whole turn, for a change of speed on it, and
    /// for the step in curvature at its ends, which must fit into one servo period.
    [[nodiscard]] double s_curve_bend_mm_s(double radius_mm, double turn_rad, double accel_mm_s2) const {
        const double jerk_radius = settings.max_path_jerk_mm_s3 * radius_mm;
        return std::min({std::cbrt(jerk_radius * radius_mm * turn_rad / (2 + turn_rad)),
                         jerk_radius / (3 * tangential_share * accel_mm_s2),
                         std::sqrt(jerk_radius * settings.servo_period_s)});
    }
};

/// The speed below which a move that is braking lets the next one start.
struct Overlap {
    double before_mm_s;
    double after_mm_s;  ///< what LinuxCNC expects the next move to reach meanwhile
    double turn_rad;
};

/// What each move has to offer an overlap.
struct Pace {
    double speed_mm_s;
    double accel_mm_s2;        ///< along the path
    double whole_accel_mm_s2;  ///< before a turn has taken its share
};

/// `length_share` of each move counts for the speed that it can reach.
Overlap overlap_between(const Move& before, const Pace& first, const Move& after, const Pace& second,
                        double length_share);

/// Under the S-curve planner, the speed at a joint that would save as much time as the overlap there does.
double s_curve_overlap_mm_s(const Move& before, const Move& after, const Limits& limits);

/// The fastest of the ways that the path mode allows.
Corner corner_between(const Move& before, const Move& after, const Limits& limits);

}  // namespace hodo::feedrate::linuxcnc
