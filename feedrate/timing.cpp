#include "feedrate/timing.hpp"

#include "feedrate/planners/controller_planner.hpp"

namespace hodo::feedrate {
namespace {

constexpr int most_bytes_per_block = 1 << 29;

int lookahead_of(const ControllerModel& model, int usual) {
    if (model.machine.lookahead_blocks > 0) return model.machine.lookahead_blocks;
    return model.lookahead_blocks > 0 ? model.lookahead_blocks : usual;
}

}  // namespace

ControllerPlanner::ControllerPlanner(const ControllerModel& model, int usual_lookahead, RampSink sink)
    : queue_(lookahead_of(model, usual_lookahead), model.machine.link, std::move(sink)) {}

void ControllerPlanner::add(const Motion& motion) {
    if (motion.stops_before || motion.dwell_s > 0) finish_seconds();
    if (motion.dwell_s > 0) queue_.dwell(motion.dwell_s, source_);
    bytes_ = std::min(bytes_ + motion.bytes, most_bytes_per_block);
    plan(motion, source_);
    ++source_;
}

double ControllerPlanner::finish_seconds() {
    release();
    queue_.drain();
    return queue_.seconds();
}

std::unique_ptr<ControllerPlanner> make_planner(const ControllerModel& model, RampSink sink) {
    switch (model.planner) {
        case PlannerModel::grbl:
            return make_grbl_planner(model, std::move(sink));
        case PlannerModel::marlin:
            return make_marlin_planner(model, std::move(sink));
        case PlannerModel::klipper:
            return make_klipper_planner(model, std::move(sink));
        case PlannerModel::linuxcnc:
            return make_linuxcnc_planner(model, std::move(sink));
        case PlannerModel::generic:
            break;
    }
    return make_generic_planner(model, std::move(sink));
}

std::vector<double> seconds_per_motion(std::span<const Motion> motions, const ControllerModel& model) {
    std::vector<double> seconds(motions.size());
    const auto length_of = [&](std::size_t index) { return motions[index].path.length_mm(); };
    const auto planner = make_planner(model, [&](const Ramp& ramp) {
        share_out(ramp.block, length_of, [&](std::size_t index, double share) {
            seconds[index] += share * (ramp.wait_s + ramp.seconds);
        });
    });
    for (const Motion& motion : motions) planner->add(motion);
    planner->finish_seconds();
    return seconds;
}

CycleTimer::CycleTimer(const ControllerModel& model) : planner_(make_planner(model, nullptr)) {}

CycleTimer::~CycleTimer() = default;

void CycleTimer::add(const Motion& motion) {
    planner_->add(motion);
}

double CycleTimer::finish_seconds() {
    return planner_->finish_seconds();
}

std::int64_t CycleTimer::planner_blocks() const {
    return planner_->blocks();
}

}  // namespace hodo::feedrate
