#pragma once

#include <hodo/simulate.hpp>

#include <cstdint>
#include <vector>

#include "apps/post/job.hpp"

namespace hodo::report {

/// A quantity over some samples.
struct Spread {
    double low = 0;
    double sum = 0;
    double high = 0;
};

/// The motion during consecutive samples.
struct MotionSlice {
    double end_s = 0;
    std::int64_t line = 0;  ///< at its end
    std::int64_t samples = 1;
    Spread feed_mm_min;
    Spread accel_mm_s2;
    Spread jerk_mm_s3;
    Spread vibration_um;

    void extend_by(const MotionSlice& next);
};

/// The motion of a program of any length, in a bounded number of equal slices that keep their extremes.
struct Profile {
    double period_s = 0;
    std::int64_t samples_per_slice = 1;
    std::vector<MotionSlice> slices;
};

/// Plans the program once more. `seconds` is about how long it runs, and `max_slices` is even.
Profile profile_of(std::istream& program, const post::Job& job, SimulateOptions options, double seconds,
                   std::size_t max_slices);

}  // namespace hodo::report
