#include "feedrate/planners/primitives.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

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

constexpr double usual_rotary_deg_min = 7200;
constexpr double usual_rotary_deg_s2 = 1000;

double turning_deg(const Motion& motion) {
    return Vec3(motion.extra_travel.data()).norm();
}

double uvw_mm(const Motion& motion) {
    return Vec3(motion.extra_travel.data() + 3).norm();
}

double mm_per_degree(const ControllerModel& model) {
    if (const double radius_mm = model.machine.rotary_feed_radius_mm; radius_mm > 0)
        return radius_mm * std::numbers::pi / 180;
    // The Grbl family turns inches into millimetres before it plans, and leaves the angles as they are.
    return model.planner == PlannerModel::grbl ? 1 : 0;
}

}  // namespace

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

AllAxes with_extra_axes(const Vec3& xyz, const Motion& motion, double share) {
    AllAxes all;
    all.head<3>() = xyz;
    for (int axis = 0; axis < extra_axis_count; ++axis) all[3 + axis] = share * motion.extra_travel[axis];
    return all;
}

double leading_length(const Motion& motion) {
    if (const double xyz_mm = motion.path.length_mm(); xyz_mm >= least_move_mm) return xyz_mm;
    return uvw_mm(motion) >= least_move_mm ? uvw_mm(motion) : turning_deg(motion);
}

AllAxisRules::AllAxisRules(const ControllerModel& model)
    : deviation_mm_(model.machine.junction_deviation_mm),
      feed_counts_all_axes_(model.feed_counts_all_axes()),
      mm_per_degree_(mm_per_degree(model)) {
    const Machine& machine = model.machine;
    inverse_speed_.head<3>() = 60 * machine.max_rate_mm_min.cwiseInverse();
    inverse_accel_.head<3>() = machine.accel_mm_s2.cwiseInverse();
    for (int axis = 0; axis < extra_axis_count; ++axis) {
        const Machine::ExtraAxis& given = machine.extra_axes[axis];
        const bool turns = is_rotary_axis(axis);
        const double usual_rate = turns ? usual_rotary_deg_min : machine.max_rate_mm_min[axis % 3];
        const double usual_accel = turns ? usual_rotary_deg_s2 : machine.accel_mm_s2[axis % 3];
        inverse_speed_[3 + axis] = 60 / (given.max_rate_per_min > 0 ? given.max_rate_per_min : usual_rate);
        inverse_accel_[3 + axis] = 1 / (given.accel_per_s2 > 0 ? given.accel_per_s2 : usual_accel);
    }
}

double AllAxisRules::feed_over(double length, const Motion& motion) const {
    if (motion.inverse_time_s > 0) return length / motion.inverse_time_s;
    const double xyz_mm = motion.path.length_mm();
    double measured_mm = leading_length(motion);
    if (feed_counts_all_axes_) {
        const double scale = mm_per_degree_ > 0 ? mm_per_degree_ : motion.mm_per_unit;
        measured_mm = Vec3(xyz_mm, uvw_mm(motion), scale * turning_deg(motion)).norm();
    } else if (std::max(xyz_mm, uvw_mm(motion)) < least_move_mm) {
        // F is then in degrees a minute, in an inch program too.
        measured_mm *= motion.mm_per_unit;
    }
    return motion.feed_limit_mm_s() * length / measured_mm;
}

double AllAxisRules::junction_speed2(const AllAxes& before, const AllAxes& after) const {
    return deviation_speed2(before.dot(after), deviation_mm_,
                            [&] { return 1 / accel_along(after - before); });
}

}  // namespace hodo::feedrate
