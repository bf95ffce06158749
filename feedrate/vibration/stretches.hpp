#pragma once

#include <cstdint>
#include <vector>

#include "feedrate/vibration/band.hpp"

namespace hodo::feedrate {

struct Passage;
struct Ramp;

/// A span of time in which each axis has a constant jerk.
struct Stretch {
    AxisMotion start;
    double seconds = 0;
    bool cuts = false;
    std::int64_t line = 0;  ///< 0 where it is not known
};

/// Overwrites `stretches` with the motion of one block as the controller runs it: with its chords, its whole
/// steps and its blends. A line is followed exactly, and a curve in short slices.
void cut_into_stretches(const Ramp& ramp, std::vector<Stretch>& stretches);

/// The same for a passage of any planner, with the lines of the program.
void cut_into_stretches(const Passage& passage, std::vector<Stretch>& stretches);

}  // namespace hodo::feedrate
