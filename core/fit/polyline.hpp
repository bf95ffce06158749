#pragma once

#include <hodo/path.hpp>

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "core/budget.hpp"

namespace hodo::fit {

/// A path as distinct points. A *place* on it is the index of an edge plus a share of that edge.
struct Polyline {
    std::vector<Vec3> points;
    /// Where each point is on the path: the index of a segment plus a share of its parameter.
    std::vector<double> source;
    /// How far its chords may be from the path's curves.
    double error_mm = 0;

    [[nodiscard]] double last_place() const { return static_cast<double>(points.size() - 1); }
    [[nodiscard]] std::size_t edge_at(double place) const {
        return std::min(static_cast<std::size_t>(place), points.size() - 2);
    }
    [[nodiscard]] Vec3 point_at(double place) const {
        const std::size_t edge = edge_at(place);
        return points[edge] + (place - static_cast<double>(edge)) * (points[edge + 1] - points[edge]);
    }
    [[nodiscard]] double source_at(double place) const;

    /// The place between `from` and `to` that is nearest to `point`.
    [[nodiscard]] double nearest_place(const Vec3& point, double from, double to) const;
    /// Replaces `part` with the points from one place to another.
    void copy_between(double from, double to, std::vector<Vec3>& part) const;
};

/// Flattens a connected path finely enough for work at `tolerance_mm`. A repeated point keeps its first
/// source.
Polyline polyline_of(std::span<const Segment> path, double tolerance_mm);

inline double angle_between(const Vec3& a, const Vec3& b) {
    return std::atan2(a.cross(b).norm(), a.dot(b));
}

}  // namespace hodo::fit
