#include "feedrate/planners/controller_planner.hpp"

#include <algorithm>

namespace hodo::feedrate {

ControllerPlanner::ControllerPlanner(const ControllerModel& model, RampSink sink)
    : chorder_(model),
      grid_(model.planner == PlannerModel::grbl || model.planner == PlannerModel::marlin
                ? model.machine.steps_per_mm
                : Vec3::Zero().eval()),
      all_axes_(model),
      path_speed_mm_s_(model.machine.max_path_rate_mm_min / 60),
      queue_(lookahead_blocks_of(model), model.machine.link, std::move(sink)),
      obeys_exact_stop_(model.planner == PlannerModel::generic),
      obeys_feed_scale_(model.is_printer()),
      link_(model.machine.link) {}

void ControllerPlanner::add(const Motion& motion) {
    if (motion.stops_before || motion.dwell_s > 0) stop(Bottleneck::command);
    if (motion.dwell_s > 0) queue_.dwell(motion.dwell_s, source_);
    send_s_ += send_seconds(motion, link_);
    if (motion.moves_extra_axes) {
        plan_all_axes(motion, source_);
    } else {
        plan(motion, source_);
    }
    if (obeys_exact_stop_ && motion.cornering == Cornering::exact_stop) stop(Bottleneck::exact_stop);
    ++source_;
}

void ControllerPlanner::stop(Bottleneck cause) {
    release();
    queue_.drain(cause);
}

double ControllerPlanner::finish_seconds() {
    stop(Bottleneck::acceleration);
    return queue_.seconds();
}

void ControllerPlanner::push(PlannerBlock block) {
    if (all_heading_) {
        AllAxes direction = AllAxes::Zero();
        direction.head<3>() = block.start_direction;
        block.entry_limit2 = all_axes_.junction_speed2(*all_heading_, direction);
        all_heading_.reset();
    }
    heading_ = block.end_direction;
    queue_.push(block);
}

void ControllerPlanner::plan_all_axes(const Motion& motion, double source) {
    release();
    const double scale = obeys_feed_scale_ && motion.limits ? motion.limits->feed_scale : 1;
    const double whole = with_extra_axes(motion.path.length_mm() * Vec3::UnitX(), motion).norm();
    const double feed = scale * all_axes_.feed_over(whole, motion);
    if (!all_heading_) all_heading_ = with_extra_axes(heading_, motion, 0);
    chorder_.for_each_chord(motion.path, source, [&](const Vec3& from, const Vec3& to, double s0, double s1) {
        const AllAxes step = with_extra_axes(grid_.step_between(from, to), motion, s1 - s0);
        const double length = step.norm();
        if (length < least_move_mm) return;
        const AllAxes direction = step / length;
        PlannerBlock block{.source_from = s0,
                           .source_to = s1,
                           .length_mm = length,
                           .accel_mm_s2 = all_axes_.accel_along(direction),
                           .speed_mm_s = feed,
                           .entry_limit2 = all_axes_.junction_speed2(*all_heading_, direction),
                           .send_s = take_send_s(),
                           .is_chord = true,
                           .is_idle = motion.is_idle()};
        block.head_along(direction.head<3>());
        block.limit_speed(
            std::min(all_axes_.speed_along(direction), path_speed_mm_s_ / direction.head<3>().norm()),
            Bottleneck::top_speed);
        block.all_axes_feed = feed < Machine::unlimited ? feed : block.speed_mm_s;
        queue_.push(block);
        all_heading_ = direction;
    });
}

std::unique_ptr<ControllerPlanner> make_planner(const ControllerModel& model, RampSink sink) {
    if (model.planner == PlannerModel::marlin) return make_marlin_planner(model, std::move(sink));
    if (model.planner == PlannerModel::klipper) return make_klipper_planner(model, std::move(sink));
    if (model.planner == PlannerModel::linuxcnc) return make_linuxcnc_planner(model, std::move(sink));
    return make_deviation_planner(model, std::move(sink));
}

}  // namespace hodo::feedrate
