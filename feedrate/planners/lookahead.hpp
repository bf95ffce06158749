#pragma once

#include <hodo/machine.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <vector>

#include "feedrate/trajectory.hpp"

namespace hodo::feedrate {

/// What holds the machine below the programmed speed.
enum class Bottleneck : std::uint8_t {
    acceleration,  ///< It is on its way to another programmed speed.
    corner,
    command,  ///< A spindle command, a dwell or the like stops it.
    exact_stop,
    extra_axes,  ///< LinuxCNC does not look ahead on moves with extra axes.
    bend,
    top_speed,
    servo_period,
    look_ahead,  ///< It must be able to stop at the end of the queue.
    link,
    jerk,  ///< LinuxCNC's S-curve planner slows for short blocks and for arcs.
};
inline constexpr std::size_t bottleneck_count = 11;

/// One slot of a controller's planner. A name that ends in 2 is a squared speed, in mm^2/s^2.
struct PlannerBlock {
    /// The stretch of the program that it runs: each the index of a motion plus a share of its parameter.
    double source_from = 0;
    double source_to = 0;
    double length_mm = 0;
    double accel_mm_s2 = 1;
    double speed_mm_s = 0;
    double entry_limit2 = 0;
    double send_s = 0;      ///< that the link takes for the lines since the block before
    bool is_chord = false;  ///< it runs straight, whatever the shape of its source
    bool is_idle = false;   ///< it leaves no mark on the work
    Bottleneck speed_cause = Bottleneck::acceleration;
    Bottleneck entry_cause = Bottleneck::corner;
    /// A block shorter than this goes from its entry speed to its exit speed at one rate, as on LinuxCNC.
    float single_ramp_below_s = 0;
    /// Where this is set, the block is two moves at once: one brakes to rest, while the next reaches this
    /// speed.
    double overlap_exit_mm_s = 0;
    /// Where extra axes move, the length and the speeds count them too, and this is the programmed speed.
    double all_axes_feed = 0;
    double jerk_mm_s3 = 0;  ///< Where this is set, each change of speed is an S-curve.
    /// How far X, Y and Z move for each unit of length.
    Vec3 start_direction = Vec3::Zero();
    Vec3 end_direction = Vec3::Zero();
    Vec3 turn_rad = Vec3::Zero();  ///< of a curve: its axis times the angle that it turns by

    [[nodiscard]] bool is_overlap() const { return overlap_exit_mm_s > 0; }
    void head_along(const Vec3& direction) { start_direction = end_direction = direction; }
    void limit_speed(double limit_mm_s, Bottleneck cause) {
        if (limit_mm_s >= speed_mm_s) return;
        speed_mm_s = limit_mm_s;
        speed_cause = cause;
    }
};

/// The time in which an S-curve changes the speed by `gain_mm_s`.
inline double s_curve_seconds(double gain_mm_s, double accel_mm_s2, double jerk_mm_s3) {
    return gain_mm_s * jerk_mm_s3 < accel_mm_s2 * accel_mm_s2
               ? 2 * std::sqrt(std::max(gain_mm_s, 0.0) / jerk_mm_s3)
               : gain_mm_s / accel_mm_s2 + accel_mm_s2 / jerk_mm_s3;
}

/// The time of one byte on a serial link, with its start and stop bits; 0 if none is modelled.
inline double byte_seconds(const Machine::Link& link) {
    return link.baud > 0 ? 10 / link.baud : 0;
}

/// A block as it is run: a wait at rest, then a rise, a cruise and a fall of speed. A dwell has no length.
struct Ramp {
    const PlannerBlock& block;
    double wait_s = 0;
    double seconds = 0;
    double entry_mm_s = 0;
    double peak_mm_s = 0;
    double exit_mm_s = 0;
    double accel_mm_s2 = 1;
    bool starved = false;  ///< it waited or slowed down for blocks that had not arrived
    Bottleneck entry_cause = Bottleneck::acceleration;
    Bottleneck exit_cause = Bottleneck::acceleration;

    /// Calls `take(phase)` for each phase that lasts some time.
    void for_each_phase(const auto& take) const {
        Phase phase{.speed_mm_s = entry_mm_s};
        const auto go_on = [&](double accel, double jerk, double span_s) {
            if (!(span_s > 1e-12 * seconds)) return;
            phase = {phase.end_mm(), phase.speed_at(phase.seconds), accel, jerk, span_s};
            take(phase);
        };
        const double jerk = block.jerk_mm_s3;
        const auto change_s = [&](double gain) {
            return jerk > 0 ? s_curve_seconds(gain, accel_mm_s2, jerk) : gain / accel_mm_s2;
        };
        const auto change = [&](double sign, double span_s) {
            const double bend_s = jerk > 0 ? std::min(accel_mm_s2 / jerk, span_s / 2) : 0;
            const double accel = sign * (jerk > 0 ? jerk * bend_s : accel_mm_s2);
            go_on(0, sign * jerk, bend_s);
            go_on(accel, 0, span_s - 2 * bend_s);
            go_on(accel, -sign * jerk, bend_s);
        };
        const double up_s = change_s(peak_mm_s - entry_mm_s);
        const double down_s = change_s(peak_mm_s - exit_mm_s);
        change(1, up_s);
        go_on(0, 0, seconds - up_s - down_s);
        change(-1, down_s);
    }
};

using RampSink = std::function<void(const Ramp&)>;

/// Calls `take(index, share)` for each motion under the block, with shares by length that sum to 1.
void share_out(const PlannerBlock& block, const auto& length_of, const auto& take) {
    const auto first = static_cast<std::size_t>(block.source_from);
    if (block.source_to <= static_cast<double>(first + 1)) return take(first, 1.0);
    const auto end = static_cast<std::size_t>(std::ceil(block.source_to));
    const auto covered_mm = [&](std::size_t index) {
        const auto start = static_cast<double>(index);
        return (std::min(block.source_to, start + 1) - std::max(block.source_from, start)) * length_of(index);
    };
    double total_mm = 0;
    for (std::size_t index = first; index < end; ++index) total_mm += covered_mm(index);
    if (total_mm <= 0) return take(first, 1.0);
    for (std::size_t index = first; index < end; ++index) take(index, covered_mm(index) / total_mm);
}

/// The queue that all these controllers share. Each block runs as fast as it may, given that the machine must
/// be able to keep every entry limit in the queue and to stop at the queue's end.
class Lookahead {
public:
    Lookahead(int depth, const Machine::Link& link, RampSink sink);

    /// The entry limit is lowered to the speeds of the block and of the one before it.
    void push(const PlannerBlock& block);
    /// Runs everything queued, to a stop.
    void drain(Bottleneck cause);
    /// Only at rest.
    void dwell(double seconds, double source);

    [[nodiscard]] double seconds() const { return clock_s_; }
    [[nodiscard]] std::int64_t blocks() const { return pushed_; }

private:
    struct Slot {
        PlannerBlock block;
        double gain2;  ///< 2 a L: by how much the squared speed can change
        double arrival_s;
    };

    struct Limit {
        double speed2;
        Bottleneck cause;
    };

    double arrival_s(double send_s);
    [[nodiscard]] Limit exit_limit(std::size_t end, Bottleneck end_cause) const;
    /// `end_cause` is why the queue goes no further.
    void run_first(Bottleneck end_cause);

    std::size_t depth_;
    Machine::Link link_;
    bool link_is_modelled_;
    RampSink sink_;
    std::vector<Slot> slots_;
    std::size_t first_ = 0;
    std::int64_t pushed_ = 0;
    double last_speed_mm_s_ = 0;  ///< of the block pushed last
    double speed_mm_s_ = 0;       ///< of the machine, now
    Bottleneck last_speed_cause_ = Bottleneck::acceleration;
    Bottleneck speed_cause_ = Bottleneck::acceleration;
    double clock_s_ = 0;
    double received_s_ = 0;
    double planned_s_ = 0;
};

}  // namespace hodo::feedrate
