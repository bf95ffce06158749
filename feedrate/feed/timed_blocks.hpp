#pragma once

#include <hodo/fit.hpp>
#include <hodo/machine.hpp>

#include "core/target/block_rules.hpp"

namespace hodo::feedrate {

/// More than this for the moves that are in memory together is refused.
inline constexpr std::size_t max_timed_blocks = 500'000;

/// Throws Error for a count beyond `max_timed_blocks`.
void check_timed_count(std::size_t blocks, std::int64_t line = 0);

/// The time that a timed block takes, unless the feed is so low that it would be very short.
double timed_step_s(const Machine& machine);

/// The jerk-limited plan along the spline of `moves`, from rest to rest, as lines that each take one time
/// step at a feed of their own. Steps at one feed along a straight line are joined. The spline, the chords
/// and the grid share `fit.tolerance_mm`. Empty where the moves have no length.
std::vector<NewBlock> timed_blocks(std::span<const Segment> moves, double feed_mm_min, const Machine& machine,
                                   FitOptions fit, const Grid& grid);

}  // namespace hodo::feedrate
