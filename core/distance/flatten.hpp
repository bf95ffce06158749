#pragma once

#include <hodo/path.hpp>

#include <Eigen/Geometry>
#include <numbers>

namespace hodo {

/// An upper bound on |r''(t)|.
double second_derivative_bound_mm(const Segment& segment);

/// How many equal parameter steps `flatten` takes.
int steps_within(const Segment& segment, double sagitta_mm);

/// Appends the ends of `steps` equal parameter steps; the last is the segment's end exactly.
void append_steps(const Segment& segment, int steps, std::vector<Vec3>& points);

/// The least box that holds a line or an arc, and that of a Bezier curve's control points.
inline Eigen::AlignedBox3d box_of(const Segment& segment) {
    Eigen::AlignedBox3d box(segment.from.cwiseMin(segment.to), segment.from.cwiseMax(segment.to));
    for (const Vec3& handle : segment.handles) box.extend(handle);
    if (segment.shape != Segment::Shape::arc) return box;
    const PlaneAxes axes = axes_of(segment.plane);
    const Vec3 spoke = segment.from - segment.centre;
    const double way = std::copysign(1.0, segment.sweep_rad), sweep_rad = std::abs(segment.sweep_rad);
    const double start_rad = way * std::atan2(spoke[axes.second], spoke[axes.first]);
    constexpr double quarter_rad = std::numbers::pi / 2;
    for (int k = 1; k <= 4; ++k)
        if (const double turn_rad = (std::floor(start_rad / quarter_rad) + k) * quarter_rad - start_rad;
            turn_rad < sweep_rad)
            box.extend(segment.point_at(turn_rad / sweep_rad));
    return box;
}

}  // namespace hodo
