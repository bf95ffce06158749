// For controllers whose planner is not known: curves followed exactly, and corners by junction deviation.

#include "feedrate/planners/controller_planner.hpp"
#include "feedrate/planners/primitives.hpp"

namespace hodo::feedrate {
namespace {

class GenericPlanner final : public ControllerPlanner {
public:
    GenericPlanner(const ControllerModel& model, RampSink sink)
        : ControllerPlanner(model, 200, std::move(sink)),
          speed_(model.machine.max_rate_mm_min / 60),
          accel_(model.machine.accel_mm_s2),
          path_speed_mm_s_(model.machine.max_path_rate_mm_min / 60),
          deviation_mm_(model.machine.junction_deviation_mm) {}

private:
    void plan(const Motion& motion, double source) override {
        const double feed_mm_s = std::min(motion.feed_limit_mm_s(), path_speed_mm_s_);
        if (motion.path.shape == Segment::Shape::line) {
            push(line_primitive(motion.path.from, motion.path.to, source, source + 1), feed_mm_s);
        } else {
            curve_primitives(motion.path, source, primitives_);
            for (const Primitive& shape : primitives_) push(shape, feed_mm_s);
        }
        if (motion.cornering == Cornering::exact_stop) queue().drain();
    }

    void push(const Primitive& shape, double feed_mm_s) {
        if (shape.length_mm < least_move_mm) return;
        if (shape.turn_rad > 0)
            feed_mm_s = std::min(feed_mm_s, shape.bend_speed_mm_s(accel_.across(shape.turn_axis)));
        queue().push({.source_from = shape.source_from,
                      .source_to = shape.source_to,
                      .length_mm = shape.length_mm,
                      .accel_mm_s2 = accel_.along(shape.axis_shares),
                      .speed_mm_s = std::min(feed_mm_s, speed_.along(shape.axis_shares)),
                      .entry_limit2 = junction_speed2(heading_, shape.start_direction, accel_, deviation_mm_),
                      .bytes = take_bytes()});
        heading_ = shape.end_direction;
    }

    AxisLimit speed_;
    AxisLimit accel_;
    double path_speed_mm_s_;
    double deviation_mm_;
    Vec3 heading_ = Vec3::UnitX();
    std::vector<Primitive> primitives_;
};

}  // namespace

std::unique_ptr<ControllerPlanner> make_generic_planner(const ControllerModel& model, RampSink sink) {
    return std::make_unique<GenericPlanner>(model, std::move(sink));
}

}  // namespace hodo::feedrate
