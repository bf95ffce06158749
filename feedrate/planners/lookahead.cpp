// The look-ahead that all the modelled controllers share. When the queue is full its oldest block is run, as
// a trapezoid of speed. Its exit speed is the highest from which the machine could keep every entry limit in
// the queue and stop at the queue's end. A real controller plans again while a block runs, so it may be a
// little faster on blocks that are shorter than their ramps.

#include "feedrate/planners/lookahead.hpp"

#include <cmath>

namespace hodo::feedrate {
namespace {

/// The quickest way from the entry speed to the exit speed, with no acceleration at either end.
void shape_s_curves(Ramp& ramp) {
    constexpr int halvings = 14;
    const PlannerBlock& block = ramp.block;
    double changes_s = 0;
    const auto cruise_mm = [&](double peak) {
        const double up_s = s_curve_seconds(peak - ramp.entry_mm_s, block.accel_mm_s2, block.jerk_mm_s3);
        const double down_s = s_curve_seconds(peak - ramp.exit_mm_s, block.accel_mm_s2, block.jerk_mm_s3);
        changes_s = up_s + down_s;
        return block.length_mm - (up_s * (ramp.entry_mm_s + peak) + down_s * (ramp.exit_mm_s + peak)) / 2;
    };
    double low = std::max(ramp.entry_mm_s, ramp.exit_mm_s);
    double high =
        std::max(low, std::min(block.speed_mm_s, std::sqrt(low * low + block.accel_mm_s2 * block.length_mm)));
    if (cruise_mm(high) >= 0) low = high;
    for (int round = 0; round < halvings && low < high; ++round) {
        const double middle = (low + high) / 2;
        (cruise_mm(middle) >= 0 ? low : high) = middle;
    }
    ramp.peak_mm_s = low > 0 ? low : high;
    const double left_mm = std::max(cruise_mm(ramp.peak_mm_s), 0.0);
    ramp.seconds = changes_s + left_mm / ramp.peak_mm_s;
}

void shape_trapezoid(Ramp& ramp) {
    const PlannerBlock& block = ramp.block;
    const double entry = ramp.entry_mm_s;
    const double exit = ramp.exit_mm_s;
    if (block.is_overlap() ||
        (exit > 0 && 2 * block.length_mm < block.single_ramp_below_s * (entry + exit))) {
        ramp.seconds = 2 * block.length_mm / (entry + exit);
        ramp.peak_mm_s = std::max(entry, exit);
        if (entry != exit) ramp.accel_mm_s2 = std::abs(exit - entry) / ramp.seconds;
        return;
    }
    const double apex2 = block.accel_mm_s2 * block.length_mm + (entry * entry + exit * exit) / 2;
    const double peak = apex2 < block.speed_mm_s * block.speed_mm_s ? std::sqrt(apex2) : block.speed_mm_s;
    // Against a cruise at the peak, a ramp over dv loses dv^2 / (2 a peak).
    const double ramps2 = (peak - entry) * (peak - entry) + (peak - exit) * (peak - exit);
    ramp.peak_mm_s = peak;
    ramp.seconds = (2 * block.accel_mm_s2 * block.length_mm + ramps2) / (2 * block.accel_mm_s2 * peak);
}

}  // namespace

Lookahead::Lookahead(int depth, const Machine::Link& link, RampSink sink)
    : depth_(std::max(depth, 1)),
      link_(link),
      link_is_modelled_(link.baud > 0 || link.blocks_per_second > 0 || link.wait),
      sink_(std::move(sink)) {}

void Lookahead::push(const PlannerBlock& block) {
    if (slots_.size() - first_ == depth_) run_first(Bottleneck::look_ahead);
    if (first_ >= 2 * depth_ + 64) {
        slots_.erase(slots_.begin(), slots_.begin() + static_cast<std::ptrdiff_t>(first_));
        first_ = 0;
    }
    // Nothing after an overlap bears on the speed before it.
    const double gain2 = block.is_overlap() ? Machine::unlimited : 2 * block.accel_mm_s2 * block.length_mm;
    slots_.push_back({block, gain2, link_is_modelled_ ? arrival_s(block.send_s) : 0});
    if (const double slower = std::min(block.speed_mm_s, last_speed_mm_s_);
        slower * slower < block.entry_limit2) {
        slots_.back().block.entry_limit2 = slower * slower;
        slots_.back().block.entry_cause = slower == block.speed_mm_s ? block.speed_cause : last_speed_cause_;
    }
    last_speed_mm_s_ = block.speed_mm_s;
    last_speed_cause_ = block.speed_cause;
    ++pushed_;
}

void Lookahead::drain(Bottleneck cause) {
    while (first_ < slots_.size()) run_first(cause);
    slots_.clear();
    first_ = 0;
    last_speed_mm_s_ = 0;
    planned_s_ = std::max(planned_s_, clock_s_);  // The command that stops the machine is answered only now.
}

void Lookahead::dwell(double seconds, double source) {
    clock_s_ += seconds;
    if (sink_) sink_({.block = {.source_from = source, .source_to = source}, .wait_s = seconds});
}

double Lookahead::arrival_s(double send_s) {
    // A slot is free from now on. Until now the sender could run ahead only as far as the receive buffer, and
    // one that waits only from the answer to the line before.
    const double start_s = std::max(planned_s_, clock_s_);
    const double earliest_s =
        link_.wait ? planned_s_
                   : start_s + link_.latency_ms / 1000 - link_.buffer_bytes * byte_seconds(link_);
    if (send_s > 0) received_s_ = std::max(received_s_, earliest_s) + send_s;
    planned_s_ = std::max(start_s, received_s_);
    if (link_.blocks_per_second > 0) planned_s_ += 1 / link_.blocks_per_second;
    return planned_s_;
}

Lookahead::Limit Lookahead::exit_limit(std::size_t end, Bottleneck end_cause) const {
    const Slot& first = slots_[first_];
    if (first.block.is_overlap())
        return {first.block.overlap_exit_mm_s * first.block.overlap_exit_mm_s, first.block.entry_cause};
    Limit limit{speed_mm_s_ * speed_mm_s_ + first.gain2, speed_cause_};
    double braking2 = 0;
    for (std::size_t k = first_ + 1; k < end && braking2 < limit.speed2; ++k) {
        const PlannerBlock& block = slots_[k].block;
        if (block.entry_limit2 + braking2 < limit.speed2)
            limit = {block.entry_limit2 + braking2, block.entry_cause};
        braking2 += slots_[k].gain2;
    }
    return braking2 < limit.speed2 ? Limit{braking2, end_cause} : limit;
}

void Lookahead::run_first(Bottleneck end_cause) {
    const Slot& slot = slots_[first_];
    Ramp ramp{.block = slot.block,
              .entry_mm_s = speed_mm_s_,
              .accel_mm_s2 = slot.block.accel_mm_s2,
              .entry_cause = speed_cause_};
    Limit exit = exit_limit(slots_.size(), end_cause);
    if (link_is_modelled_) {
        // The planner counts on the blocks that arrive before this one can have ended.
        ramp.wait_s = std::max(0.0, slot.arrival_s - clock_s_);
        const double horizon_s = clock_s_ + ramp.wait_s + slot.block.length_mm / slot.block.speed_mm_s;
        const auto late =
            std::partition_point(slots_.begin() + static_cast<std::ptrdiff_t>(first_), slots_.end(),
                                 [&](const Slot& other) { return other.arrival_s <= horizon_s; });
        const Limit starved = exit_limit(static_cast<std::size_t>(late - slots_.begin()), Bottleneck::link);
        ramp.starved = starved.speed2 < exit.speed2;
        if (ramp.starved) exit = starved;
    }
    ramp.exit_mm_s = std::sqrt(exit.speed2);
    ramp.exit_cause = speed_cause_ = exit.cause;
    slot.block.jerk_mm_s3 > 0 ? shape_s_curves(ramp) : shape_trapezoid(ramp);
    clock_s_ += ramp.wait_s + ramp.seconds;
    speed_mm_s_ = ramp.exit_mm_s;
    if (sink_) sink_(ramp);
    ++first_;
}

}  // namespace hodo::feedrate
