// Klipper, after klippy/toolhead.py and the Cartesian and extruder kinematics.
//
// Beside the real profile it plans a gentler one, at (1 - minimum_cruise_ratio) of the acceleration. That one
// is a row of hills, and no move runs faster than the top of its hill.

#include <numbers>

#include "feedrate/planners/controller_planner.hpp"

namespace hodo::feedrate {
namespace {

struct KlipperLimits {
    double feed_scale, speed, accel, gentle_accel, deviation_mm;

    KlipperLimits(const Machine& machine, const ProgramLimits& set)
        : feed_scale(set.feed_scale),
          speed(set.path_speed.value_or(
              std::min(machine.max_rate_mm_min.head<2>().minCoeff(), machine.max_path_rate_mm_min) / 60)),
          accel(set.path_accel.value_or(machine.accel_mm_s2.head<2>().minCoeff())),
          gentle_accel(set.accel_to_decel.value_or(
              accel * (1 - set.minimum_cruise_ratio.value_or(machine.klipper.minimum_cruise_ratio)))) {
        const double corner = set.square_corner_speed.value_or(machine.klipper.square_corner_speed_mm_s);
        deviation_mm = corner * corner * (std::numbers::sqrt2 - 1) / accel;
    }
};

/// What a corner needs to know of the move on either side.
struct CornerSide {
    Vec3 direction = Vec3::Zero();  ///< zero for a move of the extruder alone
    double flow = 0;                ///< filament per length
    double deviation2 = 0;          ///< acceleration times junction deviation
    double gain2 = 0;
    double speed_mm_s = 0;
};

struct GentleMove {
    PlannerBlock block;
    double gain2 = 0;
    double entry2 = 0;  ///< as far as the moves before it allow
    double top2 = 0;    ///< of its hill; 0 on the way down
};

class KlipperPlanner final : public ControllerPlanner {
public:
    KlipperPlanner(const ControllerModel& model, RampSink sink)
        : ControllerPlanner(model, std::move(sink)), machine_(model.machine), in_force_(machine_, {}) {}

private:
    void plan(const Motion& motion, double source) override {
        if (motion.limits != limits_) {
            limits_ = motion.limits;
            in_force_ = KlipperLimits(machine_, limits_ ? *limits_ : ProgramLimits{});
        }
        const double feed_mm_s = motion.feed_limit_mm_s() * in_force_.feed_scale;
        chorder_.for_each_chord(motion.path, source,
                                [&](const Vec3& from, const Vec3& to, double s0, double s1) {
                                    hold(to - from, motion.extrusion_mm * (s1 - s0),
                                         {.source_from = s0,
                                          .source_to = s1,
                                          .speed_mm_s = feed_mm_s,
                                          .is_chord = true,
                                          .is_idle = motion.is_idle()});
                                });
    }

    void hold(const Vec3& step, double filament_mm, PlannerBlock block) {
        const bool travels = step.norm() >= least_move_mm;
        block.length_mm = travels ? step.norm() : std::abs(filament_mm);
        if (block.length_mm < least_move_mm) return;
        CornerSide side{travels ? Vec3(step / block.length_mm) : Vec3::Zero(), filament_mm / block.length_mm};
        block.head_along(side.direction);
        apply_limits(side, travels, block);
        side.deviation2 = block.accel_mm_s2 * in_force_.deviation_mm;
        side.gain2 = 2 * block.accel_mm_s2 * block.length_mm;
        side.speed_mm_s = block.speed_mm_s;
        block.entry_limit2 = corner_speed2(last_, side);
        block.send_s = take_send_s();
        last_ = side;

        const double gain2 = std::min(side.gain2, 2 * in_force_.gentle_accel * block.length_mm);
        const double entry2 = std::min(block.entry_limit2, reachable2_);
        reachable2_ = entry2 + gain2;
        held_.push_back({block, gain2, entry2});
        if (held_.size() == 4 * std::size_t{klipper_horizon}) push_held(held_.size() - klipper_horizon);
    }

    void apply_limits(const CornerSide& side, bool travels, PlannerBlock& block) const {
        const auto limit = [&](double share, double speed, double accel) {
            if (share == 0) return;
            block.limit_speed(speed / std::abs(share), Bottleneck::top_speed);
            block.accel_mm_s2 = std::min(block.accel_mm_s2, accel / std::abs(share));
        };
        block.accel_mm_s2 = Machine::unlimited;
        if (travels || std::isinf(block.speed_mm_s)) limit(1, in_force_.speed, in_force_.accel);
        limit(side.direction.z(), machine_.max_rate_mm_min.z() / 60, machine_.accel_mm_s2.z());
        if (side.flow < 0 || side.direction.head<2>().isZero(0))
            limit(side.flow, machine_.extruder.max_rate_mm_min / 60, machine_.extruder.accel_mm_s2);
    }

    [[nodiscard]] double corner_speed2(const CornerSide& before, const CornerSide& after) const {
        if (before.direction.isZero(0) || after.direction.isZero(0)) return 0;
        double speed = std::min(before.speed_mm_s, after.speed_mm_s);
        if (before.flow != after.flow)
            speed = std::min(speed, machine_.extruder.speed_jump_mm_s / std::abs(after.flow - before.flow));
        const double cosine = std::clamp(before.direction.dot(after.direction), -1.0, 1.0);
        const double half_cos = std::sqrt((1 + cosine) / 2);
        const double half_sin = std::sqrt((1 - cosine) / 2);
        if (half_cos == 1 || half_sin == 0) return speed * speed;
        // The circle of the junction deviation, and the one that touches the shorter move at its middle.
        return std::min({speed * speed,
                         std::min(before.deviation2, after.deviation2) * half_cos / (1 - half_cos),
                         std::min(before.gain2, after.gain2) * half_cos / (4 * half_sin)});
    }

    void find_hills() {
        double exit2 = 0;
        double top2 = 0;
        bool next_falls = false;
        for (auto move = held_.rbegin(); move != held_.rend(); ++move) {
            const double braking2 = exit2 + move->gain2;
            const bool falls = move->entry2 >= braking2;
            if (!falls && (next_falls || move->entry2 + move->gain2 > exit2))
                top2 = (move->entry2 + braking2) / 2;
            move->top2 = falls ? 0 : top2;
            exit2 = std::min(move->entry2, braking2);
            next_falls = falls;
        }
    }

    void push_held(std::size_t count) {
        find_hills();
        for (GentleMove& move : std::span(held_).first(count)) {
            // On the way down a move never speeds up again.
            const double ceiling2 =
                move.top2 > 0 ? move.top2 : std::min(last_cruise_ * last_cruise_, move.block.entry_limit2);
            if (ceiling2 > 0) move.block.limit_speed(std::sqrt(ceiling2), Bottleneck::acceleration);
            last_cruise_ = move.block.speed_mm_s;
            push(move.block);
        }
        held_.erase(held_.begin(), held_.begin() + static_cast<std::ptrdiff_t>(count));
    }

    void release() override {
        push_held(held_.size());
        last_ = {};
    }

    Machine machine_;

    std::shared_ptr<const ProgramLimits> limits_;
    KlipperLimits in_force_;
    CornerSide last_;
    std::vector<GentleMove> held_;
    double reachable2_ = 0;
    double last_cruise_ = 0;
};

}  // namespace

std::unique_ptr<ControllerPlanner> make_klipper_planner(const ControllerModel& model, RampSink sink) {
    return std::make_unique<KlipperPlanner>(model, std::move(sink));
}

}  // namespace hodo::feedrate
