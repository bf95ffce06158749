#pragma once

#include <hodo/cycle_time.hpp>

#include "feedrate/trajectory.hpp"

namespace hodo::feedrate {

/// Where the time of a program goes, and why. The fields are those of a SimulateResult.
struct Explanation {
    TimeSplit time;
    std::vector<ToolTime> tools;
    double share_at_feed = 0;
    std::vector<SlowStretch> slowest;
    std::vector<SlowStretch> starved;
    std::vector<LostTime> causes;
    std::optional<Vibration> vibration;
};

/// `trace` must give a whole program to the sink. `on_line`, if any, is told the time of each line.
Explanation explain(const ControllerModel& model, const std::function<void(const TrajectorySink&)>& trace,
                    const std::function<void(const LineTime&)>& on_line);

}  // namespace hodo::feedrate
