// Grbl, grblHAL and FluidNC, after planner.c and motion_control.c of Grbl 1.1h. Arcs are cut into chords,
// ends are rounded to whole steps, and each corner is limited by the junction deviation. The pulse rate of an
// 8-bit board and grblHAL's optional jerk limit are not modelled.

#include "feedrate/planners/controller_planner.hpp"
#include "feedrate/planners/primitives.hpp"

namespace hodo::feedrate {
namespace {

class GrblPlanner final : public ControllerPlanner {
public:
    GrblPlanner(const ControllerModel& model, RampSink sink)
        : ControllerPlanner(model, std::move(sink)),

          speed_(model.machine.max_rate_mm_min / 60),
          accel_(model.machine.accel_mm_s2),

          deviation_mm_(model.machine.junction_deviation_mm) {}

private:
    void plan(const Motion& motion, double source) override {
        chorder_.for_each_chord(
            motion.path, source, [&](const Vec3& from, const Vec3& to, double s0, double s1) {
                const Vec3 step = grid_.step_between(from, to);
                const double length_mm = step.norm();
                if (length_mm < least_move_mm) return;
                const Vec3 direction = step * (1 / length_mm);
                PlannerBlock block{
                    .source_from = s0,
                    .source_to = s1,
                    .length_mm = length_mm,
                    .accel_mm_s2 = accel_.along(direction),
                    .speed_mm_s = motion.feed_limit_mm_s(),
                    .entry_limit2 = junction_speed2(heading(), direction, accel_, deviation_mm_),
                    .bytes = take_bytes(),
                    .is_chord = true,
                    .is_idle = motion.is_idle()};
                block.head_along(direction);
                block.limit_speed(std::min(path_speed_mm_s_, speed_.along(direction)), Hindrance::top_speed);
                push(block);
            });
    }

    AxisLimit speed_;
    AxisLimit accel_;

    double deviation_mm_;
};

}  // namespace

std::unique_ptr<ControllerPlanner> make_grbl_planner(const ControllerModel& model, RampSink sink) {
    return std::make_unique<GrblPlanner>(model, std::move(sink));
}

}  // namespace hodo::feedrate
