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
          machine_(model.machine),
          cuts_chords_(model.planner == PlannerModel::grbl),
          speed_(model.machine.max_rate_mm_min / 60),
          accel_(model.machine.accel_mm_s2),
          deviation_mm_(model.machine.junction_deviation_mm) {}

private:
    void plan(const Motion& motion, double source) override {
        if (!cuts_chords_ && motion.limits && motion.limits != limits_) take_limits(motion.limits);
        if (!cuts_chords_ && motion.extrusion_mm != 0 && motion.path.length_mm() < least_move_mm)
            return retract(motion, source);
        if (cuts_chords_ || motion.path.shape == Segment::Shape::line)
            return chorder_.for_each_chord(
                motion.path, source, [&](const Vec3& from, const Vec3& to, double s0, double s1) {
                    follow(line_primitive(Vec3::Zero(), grid_.step_between(from, to), s0, s1), motion);
                });
        curve_primitives(motion.path, source, primitives_);
        for (const Primitive& shape : primitives_) follow(shape, motion);
    }

    /// A jump in speed becomes the deviation that takes a square corner as fast.
    void take_limits(const std::shared_ptr<const ProgramLimits>& limits) {
        limits_ = limits;
        Vec3 speed = machine_.max_rate_mm_min / 60;
        Vec3 accel = machine_.accel_mm_s2;
        for (int axis = 0; axis < 3; ++axis) {
            speed[axis] = limits->speed[axis].value_or(speed[axis]);
            accel[axis] = limits->accel[axis].value_or(accel[axis]);
        }
        speed_ = AxisLimit(speed);
        accel_ = AxisLimit(accel);
        deviation_mm_ = limits->junction_deviation.value_or(machine_.junction_deviation_mm);
        if (const ProgramLimits::Value jump = limits->speed_jump[0])
            deviation_mm_ = deviation_for_jump_mm(*jump, accel.x());
        feed_scale_ = limits->feed_scale;
        print_accel_ = limits->print_accel.value_or(machine_.marlin.print_accel_mm_s2);
        travel_accel_ = limits->travel_accel.value_or(machine_.marlin.travel_accel_mm_s2);
    }

    /// The extruder alone moves, from rest to rest.
    void retract(const Motion& motion, double source) {
        const Machine::Extruder& extruder = machine_.extruder;
        const double speed = std::min(motion.feed_limit_mm_s(), extruder.max_rate_mm_min / 60);
        if (speed == Machine::unlimited || std::abs(motion.extrusion_mm) < least_move_mm) return;
        push(
            {.source_from = source,
             .source_to = source + 1,
             .length_mm = std::abs(motion.extrusion_mm),
             .accel_mm_s2 = limits_ ? limits_->accel[3].value_or(extruder.accel_mm_s2) : extruder.accel_mm_s2,
             .speed_mm_s = speed,
             .send_s = take_send_s(),
             .is_idle = true});
        stop(Bottleneck::acceleration);
    }

    void follow(const Primitive& shape, const Motion& motion) {
        if (shape.length_mm < least_move_mm) return;
        PlannerBlock block{
            .source_from = shape.source_from,
            .source_to = shape.source_to,
            .length_mm = shape.length_mm,
            .accel_mm_s2 = std::min(accel_.along(shape.axis_shares),
                                    motion.extrusion_mm > 0 ? print_accel_ : travel_accel_),
            .speed_mm_s = feed_scale_ * motion.feed_limit_mm_s(),
            .entry_limit2 = junction_speed2(heading(), shape.start_direction, accel_, deviation_mm_),
            .send_s = take_send_s(),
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

    Machine machine_;
    bool cuts_chords_;
    AxisLimit speed_;
    AxisLimit accel_;
    double deviation_mm_;
    // What a print has set.
    std::shared_ptr<const ProgramLimits> limits_;
    double feed_scale_ = 1;
    double print_accel_ = cuts_chords_ ? Machine::unlimited : machine_.marlin.print_accel_mm_s2;
    double travel_accel_ = cuts_chords_ ? Machine::unlimited : machine_.marlin.travel_accel_mm_s2;
    std::vector<Primitive> primitives_;
};

}  // namespace

std::unique_ptr<ControllerPlanner> make_deviation_planner(const ControllerModel& model, RampSink sink) {
    return std::make_unique<DeviationPlanner>(model, std::move(sink));
}

}  // namespace hodo::feedrate
