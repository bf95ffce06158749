#include "apps/report/data/motion_slices.hpp"

#include <algorithm>

namespace hodo::report {

void MotionSlice::extend_by(const MotionSlice& next) {
    for (const auto quantity : {&MotionSlice::feed_mm_min, &MotionSlice::accel_mm_s2,
                                &MotionSlice::jerk_mm_s3, &MotionSlice::vibration_um}) {
        Spread& own = this->*quantity;
        const Spread& more = next.*quantity;
        own = {std::min(own.low, more.low), own.sum + more.sum, std::max(own.high, more.high)};
    }
    end_s = next.end_s;
    line = next.line;
    samples += next.samples;
}

void MotionSlices::add(const MotionSample& at) {
    const auto only = [](double value) { return Spread{value, value, value}; };
    const MotionSlice sample{at.seconds,
                             at.line,
                             1,
                             only(at.feed_mm_min),
                             only(at.accel_mm_s2.norm()),
                             only(at.jerk_mm_s3.norm()),
                             only(at.vibration_um)};
    if (!slices_.empty() && slices_.back().samples < samples_per_slice_)
        return slices_.back().extend_by(sample);
    if (slices_.size() == max_slices_) {
        for (std::size_t i = 0; i < max_slices_ / 2; ++i) {
            slices_[i] = slices_[2 * i];
            slices_[i].extend_by(slices_[2 * i + 1]);
        }
        slices_.resize(max_slices_ / 2);
        samples_per_slice_ *= 2;
    }
    slices_.push_back(sample);
}

}  // namespace hodo::report
