#pragma once

#include "feedrate/timing.hpp"

namespace hodo::feedrate {

/// How one motion runs on the controller's planner, and the marks that the modelled vibration leaves there.
/// Marks are the squared ringing, summed along the cut.
struct MotionRinging {
    double seconds = 0;
    double top_speed_mm_s = 0;
    double marks_um2_mm = 0;
    double caused_um2_mm = 0;  ///< the marks that its start causes, there and further on
};

std::vector<MotionRinging> ringing_per_motion(std::span<const Motion> motions, const ControllerModel& model);

}  // namespace hodo::feedrate
