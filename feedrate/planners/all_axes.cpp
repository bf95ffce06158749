// What F means on a move with extra axes. Under G93 the move lasts 1/F minutes. Under G94 there are two
// rules. LinuxCNC and most firmware measure F along the leading axes, after the NIST interpreter. The Grbl
// family and Fanuc measure it along all axes together.

#include "feedrate/planners/all_axes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "feedrate/planners/primitives.hpp"

namespace hodo::feedrate {
namespace {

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
