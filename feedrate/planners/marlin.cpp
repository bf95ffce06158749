// Marlin 2, after Planner::_populate_block in module/planner.cpp. The extruder is a fourth axis, and corners
// are limited by junction deviation or by classic jerk. Linear advance, S-curve ramps and the slowing of a
// half-empty queue are not modelled.

#include <numbers>

#include "feedrate/planners/controller_planner.hpp"

namespace hodo::feedrate {
namespace {

using Xyze = Eigen::Array4d;

constexpr double least_steps_per_block = 6;

Xyze with_extruder(const Vec3& xyz, double e) {
    return {xyz.x(), xyz.y(), xyz.z(), e};
}

Xyze overridden(Xyze values, const std::array<ProgramLimits::Value, 4>& changes) {
    for (int axis = 0; axis < 4; ++axis) values[axis] = changes[axis].value_or(values[axis]);
    return values;
}

/// The highest multiple of `shares` that keeps within `limits`.
double limit_along(const Xyze& shares, const Xyze& limits) {
    return 1 / (shares.abs() / limits).maxCoeff();
}

struct MarlinLimits {
    double feed_scale;
    Xyze speed, accel, speed_jump;
    double print_accel, travel_accel, retract_accel, deviation_mm;

    MarlinLimits(const Machine& machine, const ProgramLimits& set)
        : feed_scale(set.feed_scale),
          speed(overridden(with_extruder(machine.max_rate_mm_min, machine.extruder.max_rate_mm_min) / 60,
                           set.speed)),
          accel(overridden(with_extruder(machine.accel_mm_s2, machine.extruder.accel_mm_s2), set.accel)),
          speed_jump(overridden(with_extruder(machine.marlin.speed_jump_mm_s.value_or(Vec3::Zero()),
                                              machine.extruder.speed_jump_mm_s),
                                set.speed_jump)),
          print_accel(set.print_accel.value_or(machine.marlin.print_accel_mm_s2)),
          travel_accel(set.travel_accel.value_or(machine.marlin.travel_accel_mm_s2)),
          retract_accel(set.retract_accel.value_or(machine.marlin.retract_accel_mm_s2)),
          deviation_mm(set.junction_deviation.value_or(machine.junction_deviation_mm)) {}
};

class MarlinPlanner final : public ControllerPlanner {
public:
    MarlinPlanner(const ControllerModel& model, RampSink sink)
        : ControllerPlanner(model, std::move(sink)),
          machine_(model.machine),
          reverses_through_rest_(model.reverses_through_rest),
          in_force_(machine_, {}) {}

private:
    void plan(const Motion& motion, double source) override {
        if (motion.limits != limits_) {
            limits_ = motion.limits;
            in_force_ = MarlinLimits(machine_, limits_ ? *limits_ : ProgramLimits{});
        }

        chorder_.for_each_chord(
            motion.path, source, [&](const Vec3& from, const Vec3& to, double s0, double s1) {
                unsent_ += with_extruder(grid_.step_between(from, to), motion.extrusion_mm * (s1 - s0));
                send(motion, s0, s1);
            });
    }

    void send(const Motion& motion, double source_from, double source_to) {
        const double travel_mm = unsent_.head<3>().matrix().norm();
        const bool travels = travel_mm >= least_move_mm;
        const double length_mm = travels ? travel_mm : std::abs(unsent_[3]);
        // A move of very few steps joins the next one.
        const double steps = (unsent_.head<3>().abs() * machine_.steps_per_mm.array()).maxCoeff();
        if (length_mm < least_move_mm || (steps > 0 && steps < least_steps_per_block - 0.5)) return;

        const Xyze shares = std::exchange(unsent_, Xyze::Zero()) / length_mm;
        const double moving_accel = shares[3] != 0 ? in_force_.print_accel : in_force_.travel_accel;
        PlannerBlock block{.source_from = source_from,
                           .source_to = source_to,
                           .length_mm = length_mm,
                           .accel_mm_s2 = std::min(travels ? moving_accel : in_force_.retract_accel,
                                                   limit_along(shares, in_force_.accel)),
                           .speed_mm_s = motion.feed_limit_mm_s() * in_force_.feed_scale,
                           .send_s = take_send_s(),
                           .is_chord = true,
                           .is_idle = motion.is_idle()};
        block.head_along(shares.head<3>().matrix());
        block.limit_speed(std::min(path_speed_mm_s_, limit_along(shares, in_force_.speed)),
                          Bottleneck::top_speed);
        // Where neither F nor the machine limits the extruder, let the X axis stand in.
        if (std::isinf(block.speed_mm_s)) block.speed_mm_s = in_force_.speed[0];
        block.entry_limit2 =
            machine_.marlin.speed_jump_mm_s ? by_classic_jerk(shares) : by_deviation(shares, block);
        push(block);
        last_shares_ = shares;
    }

    [[nodiscard]] double by_classic_jerk(const Xyze& shares) const {
        Xyze jump = (shares - last_shares_).abs();
        if (reverses_through_rest_)
            jump = (shares * last_shares_ < 0).select(shares.abs().max(last_shares_.abs()), jump).eval();
        const double speed = limit_along(jump, in_force_.speed_jump.max(least_move_mm));
        return speed * speed;
    }

    [[nodiscard]] double by_deviation(const Xyze& shares, const PlannerBlock& block) const {
        constexpr double straight = 0.999999;
        const Eigen::Vector4d before = last_shares_.matrix().normalized();
        const Eigen::Vector4d after = shares.matrix().normalized();
        const double cosine = std::min(before.dot(after), straight);
        if (cosine < -straight) return 0;
        const double accel =
            std::min(block.accel_mm_s2, limit_along((after - before).normalized().array(), in_force_.accel));
        const double s = std::sqrt((1 + cosine) / 2);
        const double speed2 = accel * in_force_.deviation_mm * s / (1 - s);
        // Short moves that turn gently are taken for the chords of a circle.
        if (block.length_mm >= 1 || cosine <= std::numbers::sqrt2 / 2) return speed2;
        return std::min(speed2, block.length_mm * accel / std::acos(cosine));
    }

    Machine machine_;
    bool reverses_through_rest_;
    std::shared_ptr<const ProgramLimits> limits_;
    MarlinLimits in_force_;
    Xyze unsent_ = Xyze::Zero();
    Xyze last_shares_ = {1, 0, 0, 0};
};

}  // namespace

std::unique_ptr<ControllerPlanner> make_marlin_planner(const ControllerModel& model, RampSink sink) {
    return std::make_unique<MarlinPlanner>(model, std::move(sink));
}

}  // namespace hodo::feedrate
