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
    /// Whether the edge is a chord that stands for part of a curved move.
    [[nodiscard]] bool is_on_curve(std::size_t edge) const {
        return source[edge] != std::floor(source[edge]) || source[edge + 1] != std::floor(source[edge + 1]);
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

/// Edges `first` to `last` - 1 of a polyline, over which one coordinate does not change at all.
struct Level {
    int axis = 0;
    std::size_t first = 0;
    std::size_t last = 0;
};

/// For each edge, a bit for each axis along which it is part of a level that `is_meant`: a floor, a wall or
/// the plane of a pass. Whatever is written there keeps that coordinate exactly.
std::vector<std::uint8_t> level_axes_of(const Polyline& line, const auto& is_meant) {
    const std::vector<Vec3>& points = line.points;
    std::vector<std::uint8_t> axes(points.size());
    for (int axis = 0; axis < 3; ++axis)
        for (std::size_t first = 0, last = 0; first + 1 < points.size(); first = std::max(last, first + 1)) {
            for (last = first; last + 1 < points.size() && points[last + 1][axis] == points[first][axis];)
                ++last;
            if (last == first || !is_meant(Level{axis, first, last})) continue;
            for (std::size_t edge = first; edge < last; ++edge) axes[edge] |= 1U << axis;
        }
    return axes;
}

inline double angle_between(const Vec3& a, const Vec3& b) {
    return std::atan2(a.cross(b).norm(), a.dot(b));
}

}  // namespace hodo::fit
