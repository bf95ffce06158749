// For controllers whose planner is not known: curves followed exactly, and corners by junction deviation.

#include "feedrate/planners/controller_planner.hpp"
#include "feedrate/planners/primitives.hpp"

namespace hodo::feedrate {
namespace {

class GenericPlanner final : public ControllerPlanner {
public:
    GenericPlanner(const ControllerModel& model, RampSink sink)
        : ControllerPlanner(model, std::move(sink)),
          speed_(model.machine.max_rate_mm_min / 60),
          accel_(model.machine.accel_mm_s2),

          deviation_mm_(model.machine.junction_deviation_mm) {}

private:
    void plan(const Motion& motion, double source) override {
        if (motion.path.shape == Segment::Shape::line)
            return follow(line_primitive(motion.path.from, motion.path.to, source, source + 1), motion);
        curve_primitives(motion.path, source, primitives_);
        for (const Primitive& shape : primitives_) follow(shape, motion);
    }

    void follow(const Primitive& shape, const Motion& motion) {
        if (shape.length_mm < least_move_mm) return;
        PlannerBlock block{
            .source_from = shape.source_from,
            .source_to = shape.source_to,
            .length_mm = shape.length_mm,
            .accel_mm_s2 = accel_.along(shape.axis_shares),
            .speed_mm_s = motion.feed_limit_mm_s(),
            .entry_limit2 = junction_speed2(heading(), shape.start_direction, accel_, deviation_mm_),
            .bytes = take_bytes(),
            .is_idle = motion.is_idle(),
            .start_direction = shape.start_direction,
            .end_direction = shape.end_direction,
            .turn_rad = shape.turn_rad * shape.turn_axis};
        block.limit_speed(std::min(path_speed_mm_s_, speed_.along(shape.axis_shares)), Hindrance::top_speed);
        if (shape.turn_rad > 0) {
            // Turning and changing speed draw on the same axes.
            const double planar_mm_s2 = accel_.across(shape.turn_axis);
            const double planar_share = shape.radius_mm * shape.turn_rad / shape.length_mm;
            block.limit_speed(shape.bend_speed_mm_s(normal_share * planar_mm_s2), Hindrance::bend);
            block.accel_mm_s2 =
                std::min(block.accel_mm_s2,
                         planar_mm_s2 * shape.share_left(planar_mm_s2, block.speed_mm_s) / planar_share);
        }
        push(block);
    }

    AxisLimit speed_;
    AxisLimit accel_;
    double deviation_mm_;
    std::vector<Primitive> primitives_;
};

}  // namespace

std::unique_ptr<ControllerPlanner> make_generic_planner(const ControllerModel& model, RampSink sink) {
    return std::make_unique<GenericPlanner>(model, std::move(sink));
}

}  // namespace hodo::feedrate
