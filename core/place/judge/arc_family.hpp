#pragma once

#include <optional>

#include "core/target/block_rules.hpp"

namespace hodo::place {

using Vec2 = Eigen::Vector2d;

inline Vec2 in_plane(const Vec3& point, PlaneAxes axes) {
    return {point[axes.first], point[axes.second]};
}

inline double cross(const Vec2& a, const Vec2& b) {
    return a.x() * b.y() - a.y() * b.x();
}

/// atan(x) / x from x^2, within 1e-5 up to |x| = 1: a Padé approximant.
inline double atan_ratio(double x2) {
    return (15015 + x2 * (19250 + x2 * (5943 + x2 * 256))) /
           (15015 + x2 * (24255 + x2 * (11025 + x2 * 1225)));
}

/// The arcs and helices in one plane between two nodes. Each is known by its *bulge*: the cosine and sine of
/// the angle from the chord to its starting direction, positive to the left. That angle is half of its sweep.
struct ArcFamily {
    Plane plane = Plane::xy;
    Vec2 middle = Vec2::Zero();
    Vec2 along = Vec2::Zero();  ///< the chord's direction in the plane
    double half_chord_mm = 0;
    double rise_mm = 0;
    Vec2 bulge = Vec2::Zero();
    /// The tangents of the angles that may be added to `bulge` while keeping within tolerance.
    double least_tilt = 0;
    double most_tilt = 0;
    /// Of the longest input edge, along which the limits above are only exact at `bulge` itself.
    double longest_edge_squared = 0;

    /// Takes the bulge of the circle through `point`; false if that is well over half a turn.
    bool bend_through(const Vec3& point);
    [[nodiscard]] Vec2 tilted(double tilt) const;
    /// The tilt at which the arc starts, or ends, closest to `direction`.
    [[nodiscard]] double tilt_towards(const Vec3& direction, bool at_end) const;
    /// The directions at both ends of the arc with this bulge.
    [[nodiscard]] std::pair<Vec3, Vec3> directions(const Vec2& of_bulge) const;
};

/// The family between two points, with no bulge yet; nothing if the rules allow no such arc.
std::optional<ArcFamily> arcs_between(const Vec3& from, const Vec3& to, Plane plane, const BlockRules& rules);

/// The sag of the chords that a controller runs for an arc.
inline double chord_sag_mm(double half_chord_mm, const Vec2& bulge, double rise_mm,
                           const ArcChording& chording) {
    const double radius_mm = half_chord_mm / std::abs(bulge.y());
    const double sweep_rad = 2 * std::atan2(std::abs(bulge.y()), bulge.x());
    const double step_rad = sweep_rad / std::max(1, chording.chords(radius_mm, sweep_rad, rise_mm));
    return radius_mm * step_rad * step_rad / 8;
}

/// The arc as it can be printed, with its centre on the target's grid; nothing if no such centre will do.
std::optional<Segment> printable_arc(const Vec3& from, const Vec3& to, Plane plane, const Vec2& bulge,
                                     const BlockRules& rules);

}  // namespace hodo::place
