#include "feedrate/timing.hpp"

#include "feedrate/planners/controller_planner.hpp"
#include "feedrate/vibration/meter.hpp"

namespace hodo::feedrate {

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

int lookahead_blocks_of(const ControllerModel& model) {
    if (model.machine.lookahead_blocks > 0) return model.machine.lookahead_blocks;
    if (model.lookahead_blocks > 0) return model.lookahead_blocks;
    switch (model.planner) {
        case PlannerModel::grbl:
        case PlannerModel::marlin:
            return 15;  // One slot of their ring of 16 stays empty.
        case PlannerModel::klipper:
            return klipper_horizon;
        case PlannerModel::linuxcnc:
            return 50;
        case PlannerModel::generic:
            break;
    }
    return 200;
}

CycleTimer::CycleTimer(const ControllerModel& model, bool measures_vibration) {
    RampSink sink;
    if (measures_vibration) {
        meter_ = std::make_unique<VibrationMeter>(model.machine.resonance);
        sink = [meter = meter_.get()](const Ramp& ramp) { meter->add(ramp); };
    }
    planner_ = make_planner(model, std::move(sink));
}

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

std::optional<VibrationLevel> CycleTimer::vibration() const {
    return meter_ ? meter_->level() : std::nullopt;
}

}  // namespace hodo::feedrate
