#pragma once

#include <hodo/simulate.hpp>

#include <cstdint>
#include <vector>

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

/// Holds a profile of any length in a bounded number of equal slices, which keep their extremes.
class MotionSlices {
public:
    /// `max_slices` is even.
    explicit MotionSlices(std::size_t max_slices) : max_slices_(max_slices) {}

    void add(const MotionSample& at);

    [[nodiscard]] const std::vector<MotionSlice>& slices() const { return slices_; }
    [[nodiscard]] std::int64_t samples_per_slice() const { return samples_per_slice_; }

private:
    std::size_t max_slices_;
    std::int64_t samples_per_slice_ = 1;
    std::vector<MotionSlice> slices_;
};

}  // namespace hodo::report
