#pragma once

#include "feedrate/vibration/meter.hpp"

namespace hodo::feedrate {

/// Lower feeds come in fixed steps, so that neighbours often have the same. This many steps halve the feed.
inline constexpr int steps_to_half = 6;

/// Of the programmed feed.
double share_at_step(double step);
double step_of_share(double share);

/// Consecutive motions that get one feed.
struct FeedCell {
    std::size_t first = 0;
    std::size_t end = 0;
    double feed_mm_min = 0;  ///< as programmed; 0 if it must stay
    double length_mm = 0;
    double seconds = 0;  ///< at that feed
    int idle_step = 0;   ///< the lowest that does not slow it yet
    int last_step = 0;   ///< at half of the speed that it would have reached
    int step = 0;
    double target = 0;  ///< the step that it should have, but for a shift that is common to all

    [[nodiscard]] bool is_slowed() const { return step > idle_step; }
};

/// `feeds_mm_min` has 0 for each motion whose feed must stay.
std::vector<FeedCell> cells_of(std::span<const Motion> motions, std::span<const double> feeds_mm_min,
                               std::span<const MotionRinging> ringing);

/// The target of a cell at its first step that leaves these marks in a second.
double target_for(double marks_um2_mm_s);

/// Sets the targets from the ringing at the present steps. For a given time the marks are least when every
/// slowed cell would save as many of them for one more second.
void set_targets(std::span<FeedCell> cells, std::span<const MotionRinging> ringing);

/// A feed that flutters along a steady bend feeds the ringing. So wherever the present steps have gained
/// nothing on `before`, the cells get one target, and a milder one.
void level_where_no_better(std::span<FeedCell> cells, std::span<const MotionRinging> before,
                           std::span<const MotionRinging> now);

}  // namespace hodo::feedrate
