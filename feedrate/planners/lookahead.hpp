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
};
inline constexpr std::size_t bottleneck_count = 10;

/// One slot of a controller's planner. A name that ends in 2 is a squared speed, in mm^2/s^2.
struct PlannerBlock {
    /// The stretch of the program that it runs: each the index of a motion plus a share of its parameter.
    double source_from = 0;
    double source_to = 0;
    double length_mm = 0;
    double accel_mm_s2 = 1;
    double speed_mm_s = 0;
    double entry_limit2 = 0;
    int bytes = 0;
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

/// A block as it is run: a wait at rest, then a trapezoid of speed. A dwell has no length.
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

    /// The rise, the cruise and the fall. Those that it lacks last no time.
    [[nodiscard]] std::array<Phase, 3> phases() const;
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

    double arrival_s(int bytes);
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
