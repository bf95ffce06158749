// Corners by junction deviation.
//
// For Grbl, grblHAL and FluidNC this follows planner.c and motion_control.c of Grbl 1.1h: arcs are cut into
// chords, and ends are rounded to whole steps. The pulse rate of an 8-bit board and grblHAL's optional jerk
// limit are not modelled. A controller whose planner is not known is taken to follow curves exactly.

#include "feedrate/planners/controller_planner.hpp"

namespace hodo::feedrate {
namespace {

class DeviationPlanner final : public ControllerPlanner {
public:
    DeviationPlanner(const ControllerModel& model, RampSink sink)
        : ControllerPlanner(model, std::move(sink)),
          cuts_chords_(model.planner == PlannerModel::grbl),
          speed_(model.machine.max_rate_mm_min / 60),
          accel_(model.machine.accel_mm_s2),
          deviation_mm_(model.machine.junction_deviation_mm) {}

private:
    void plan(const Motion& motion, double source) override {
        if (cuts_chords_ || motion.path.shape == Segment::Shape::line)
            return chorder_.for_each_chord(
                motion.path, source, [&](const Vec3& from, const Vec3& to, double s0, double s1) {
                    follow(line_primitive(Vec3::Zero(), grid_.step_between(from, to), s0, s1), motion);
                });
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
            .is_chord = cuts_chords_,
            .is_idle = motion.is_idle(),
            .start_direction = shape.start_direction,
            .end_direction = shape.end_direction,
            .turn_rad = shape.turn_rad * shape.turn_axis};
        block.limit_speed(std::min(path_speed_mm_s_, speed_.along(shape.axis_shares)), Bottleneck::top_speed);
        if (shape.turn_rad > 0) {
            // Turning and changing speed draw on the same axes.
            const double planar_mm_s2 = accel_.across(shape.turn_axis);
            const double planar_share = shape.radius_mm * shape.turn_rad / shape.length_mm;
            block.limit_speed(shape.bend_speed_mm_s(normal_share * planar_mm_s2), Bottleneck::bend);
            block.accel_mm_s2 =
                std::min(block.accel_mm_s2,
                         planar_mm_s2 * shape.share_left(planar_mm_s2, block.speed_mm_s) / planar_share);
        }
        push(block);
    }

    bool cuts_chords_;
    AxisLimit speed_;
    AxisLimit accel_;
    double deviation_mm_;
    std::vector<Primitive> primitives_;
};

}  // namespace

std::unique_ptr<ControllerPlanner> make_deviation_planner(const ControllerModel& model, RampSink sink) {
    return std::make_unique<DeviationPlanner>(model, std::move(sink));
}

}  // namespace hodo::feedrate
