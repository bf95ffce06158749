#include "feedrate/planners/primitives.hpp"

#include <algorithm>
#include <cmath>

#include "core/distance/flatten.hpp"

namespace hodo::feedrate {
namespace {

Primitive arc_primitive(const Segment& arc, double source) {
    const int normal = axes_of(arc.plane).normal;
    Primitive shape{.source_from = source,
                    .source_to = source + 1,
                    .length_mm = arc.length_mm(),
                    .start_direction = arc.tangent_at(0),
                    .end_direction = arc.tangent_at(1),
                    .turn_rad = std::abs(arc.sweep_rad),
                    .radius_mm = std::min(arc.radius_to_mm(arc.from), arc.radius_to_mm(arc.to)),
                    .turn_axis = std::copysign(1.0, arc.sweep_rad) * Vec3::Unit(normal)};
    if (shape.radius_mm * shape.turn_rad < least_move_mm)
        return line_primitive(arc.from, arc.to, source, source + 1);
    const double rise = std::abs(arc.to[normal] - arc.from[normal]) / shape.length_mm;
    shape.axis_shares = Vec3::Constant(std::sqrt(std::max(0.0, 1 - rise * rise)));
    shape.axis_shares[normal] = rise;
    return shape;
}

/// The arc that has the chord and the end directions of a short part of a spline.
Primitive spline_primitive(const Segment& spline, double source, double t0, double t1) {
    Primitive shape = line_primitive(spline.point_at(t0), spline.point_at(t1), source + t0, source + t1);
    const Vec3 start = spline.tangent_at(t0);
    const Vec3 end = spline.tangent_at(t1);
    const Vec3 cross = start.cross(end);
    if (cross.norm() < 1e-9 || shape.length_mm < least_move_mm) return shape;
    shape.start_direction = start;
    shape.end_direction = end;
    shape.axis_shares = start.cwiseAbs().cwiseMax(end.cwiseAbs());
    shape.turn_rad = std::atan2(cross.norm(), start.dot(end));
    shape.radius_mm = shape.length_mm / (2 * std::sin(shape.turn_rad / 2));
    shape.length_mm = shape.radius_mm * shape.turn_rad;
    shape.turn_axis = cross.normalized();
    return shape;
}

}  // namespace

Primitive line_primitive(const Vec3& from, const Vec3& to, double source_from, double source_to) {
    const double length_mm = (to - from).norm();
    const Vec3 direction = (to - from) * (1 / std::max(length_mm, least_move_mm));
    return {source_from, source_to, length_mm, direction, direction, direction};
}

void curve_primitives(const Segment& curve, double source, std::vector<Primitive>& primitives) {
    primitives.clear();
    if (curve.shape == Segment::Shape::arc) return primitives.push_back(arc_primitive(curve, source));
    const auto count = static_cast<double>(8 * (curve.handles.size() + 2));
    for (int k = 0; k < count; ++k)
        primitives.push_back(spline_primitive(curve, source, k / count, (k + 1) / count));
}

void Chorder::cut(const Segment& curve) {
    // Marlin and grblHAL halve a spline's parameter step, from 0.1 down to 0.002, until it is within 0.1 mm.
    int count = curve.shape == Segment::Shape::arc ? chording_.chords(curve)
                                                   : std::clamp(steps_within(curve, 0.1), 10, 500);
    if (count == 0) count = steps_within(curve, chording_.sagitta_mm);
    points_.assign(1, curve.from);
    append_steps(curve, count, points_);
}

}  // namespace hodo::feedrate
