#include "apps/report/data/profile.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "apps/post/simulate/profile.hpp"

namespace hodo::report {
namespace {

constexpr double finest_period_s = 0.002;
/// This bounds the time that a report takes where the motion is never steady.
constexpr double max_samples = 1e7;

/// Acceleration and jerk as differences of positions 10 ms apart. A controller's planner changes direction
/// and acceleration in steps, which have no derivative but are what a machine feels.
class FeltMotion {
public:
    explicit FeltMotion(double period_s)
        : stride_(std::max<std::size_t>(1, std::llround(0.01 / period_s))),
          step_s_(period_s * static_cast<double>(stride_)),
          recent_(3 * stride_ + 1) {}

    /// Takes a sample, and gives the one a stride earlier, about which the differences are centred.
    MotionSample add(MotionSample sample) {
        Vec3 move = sample.position_mm - last_position_;
        last_position_ = sample.position_mm;
        // A change of offsets or a canned cycle moves the coordinates but not along the path.
        const MotionSample& last = recent_.back();
        if (move.norm() > sample.distance_mm - last.distance_mm + 1e-6)
            move = last.position_mm - back(1, 1).position_mm;
        sample.position_mm = last.position_mm + move;
        recent_.pop_front();
        recent_.push_back(sample);

        const auto at = [this](std::size_t strides) { return back(strides, stride_).position_mm; };
        MotionSample centre = back(1, stride_);
        // Samples are left out only where the motion is steady, and there its own derivatives hold.
        if (back(0, 0).seconds - back(3, stride_).seconds > 3 * step_s_ * (1 + 1e-3)) return centre;
        centre.accel_mm_s2 = (at(0) - 2 * at(1) + at(2)) / (step_s_ * step_s_);
        centre.jerk_mm_s3 = (at(0) - 3 * at(1) + 3 * at(2) - at(3)) / (step_s_ * step_s_ * step_s_);
        return centre;
    }

    [[nodiscard]] std::size_t delay() const { return stride_; }

private:
    [[nodiscard]] const MotionSample& back(std::size_t count, std::size_t stride) const {
        return recent_[recent_.size() - 1 - count * stride];
    }

    std::size_t stride_;
    double step_s_;
    std::deque<MotionSample> recent_;
    Vec3 last_position_ = Vec3::Zero();
};

void halve(Profile& profile) {
    std::vector<MotionSlice>& slices = profile.slices;
    for (std::size_t i = 0; i < slices.size() / 2; ++i) {
        slices[i] = slices[2 * i];
        slices[i].extend_by(slices[2 * i + 1]);
    }
    slices.resize(slices.size() / 2);
    profile.samples_per_slice *= 2;
}

/// The sample also stands for those that were left out before it.
void add_sample(const MotionSample& at, std::size_t max_slices, Profile& profile) {
    std::vector<MotionSlice>& slices = profile.slices;
    const double before_s = slices.empty() ? 0 : slices.back().end_s;
    for (std::int64_t left = std::llround((at.seconds - before_s) / profile.period_s); left > 0;) {
        const bool is_full = slices.empty() || slices.back().samples == profile.samples_per_slice;
        if (is_full && slices.size() == max_slices) halve(profile);
        const std::int64_t count =
            std::min(left, profile.samples_per_slice - (is_full ? 0 : slices.back().samples));
        left -= count;
        const auto only = [count](double value) {
            return Spread{value, value * static_cast<double>(count), value};
        };
        const MotionSlice part{at.seconds - static_cast<double>(left) * profile.period_s,
                               at.line,
                               count,
                               only(at.feed_mm_min),
                               only(at.accel_mm_s2.norm()),
                               only(at.jerk_mm_s3.norm()),
                               only(at.vibration_um)};
        is_full ? slices.push_back(part) : slices.back().extend_by(part);
    }
}

}  // namespace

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

Profile profile_of(std::istream& program, const post::Job& job, SimulateOptions options, double seconds,
                   std::size_t max_slices) {
    Profile profile{.period_s = std::max(finest_period_s, seconds / max_samples)};
    const bool has_steps = options.planner == Planner::controller;
    FeltMotion felt(profile.period_s);
    MotionSample last;
    options.period_s = profile.period_s;
    options.on_sample = [&](const MotionSample& at) {
        add_sample(has_steps ? felt.add(last = at) : at, max_slices, profile);
    };
    post::sample_profile(program, job, options);
    for (std::size_t i = 0; has_steps && i < felt.delay(); ++i)
        add_sample(felt.add(last), max_slices, profile);
    return profile;
}

}  // namespace hodo::report
