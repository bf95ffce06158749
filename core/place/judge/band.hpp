#pragma once

#include "core/place/judge/arc_family.hpp"

namespace hodo::place {

/// Finds the arcs of a family that keep a polyline within reach, in one pass over it.
///
/// Take x along the chord from its middle, y to its left, h for half its length and T for the reach. With the
/// bulge (c, s) and A = (x^2 + y^2 - h^2 - T^2) / 2h, a point is within T of the circle exactly if |s A + c
/// y| <= T. That is linear in the bulge, so each point allows one interval of tilts.
class Band {
public:
    /// The target's chords lie up to twice `inward_mm` inside the arc, and must be within reach as well.
    Band(const ArcFamily& arcs, const Vec3& start, double reach_mm, double inward_mm);

    void admit(const Vec3& point);
    /// Only the points themselves, and not the ways between them.
    void admit_points(std::span<const Vec3> points);
    /// The vertices and the edges of a path. Its ends are taken to be within reach of the arc's own.
    void admit_path(const Vec3& first, std::span<const Vec3> inner, const Vec3& last);
    /// Sets the family's limits; false if no arc is left.
    bool limit(ArcFamily& arcs) const;

private:
    /// A point in the chord's coordinates, and its offset to the left of the arc.
    struct Local {
        double x, y, z, power, offset;
    };
    struct Tilts {
        double least, most;
    };

    [[nodiscard]] Local local(double x, double y, double z) const;
    [[nodiscard]] Local from_plane(double first, double second, double normal) const;
    [[nodiscard]] Local from_space(const Vec3& point) const;
    /// `is_level` promises that the arc is flat and the point in its plane.
    template <bool is_level>
    [[nodiscard]] Tilts tilts_for(const Local& point) const;
    [[nodiscard]] Local between(const Local& from, const Local& to, double share) const;
    /// How far an edge goes along the arc.
    [[nodiscard]] double progress(const Local& from, const Local& to) const;
    /// Half the length along the arc from its middle, given the tangent of half that angle over the
    /// curvature.
    [[nodiscard]] double half_way(double z) const { return z * atan_ratio(curvature_ * z * curvature_ * z); }
    [[nodiscard]] bool is_empty() const { return !(tilts_.least <= tilts_.most); }

    void admit(const Local& point);
    void admit_edge(const Local& from, const Local& to);
    void admit_many(std::span<const Vec3> points);
    template <bool is_level>
    void admit_in_groups(std::span<const Vec3> points);

    PlaneAxes axes_;
    Vec2 middle_;
    Vec2 along_;
    double level_;
    double c_;
    double s_;
    double curvature_;
    double per_chord_;
    double reach_mm_;
    double inward_mm_;
    double power_offset_;
    double climb_ = 0;          // twice the helix's slope
    double level_squared_ = 1;  // the squared cosine of that slope
    Tilts tilts_{-0.5, 0.5};
    double longest_edge_squared_ = 0;
};

}  // namespace hodo::place
