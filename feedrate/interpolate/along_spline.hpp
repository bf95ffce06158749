#pragma once

#include <hodo/fit.hpp>
#include <hodo/machine.hpp>

#include "core/target/block_rules.hpp"

// Feeds that follow from the spline of a run. The spline's sources are positions along `moves`, and a move
// that no piece covers stands for itself.
namespace hodo::feedrate {

/// Lowers the feed of the blocks in bends that the machine cannot take at `feed_mm_min` within its
/// acceleration and jerk. The spline's corners are left to the controller, which slows down for them.
void plan_feed(std::span<NewBlock> blocks, std::span<const Segment> moves, const Spline& spline,
               double feed_mm_min, const Machine& machine);

/// The time that a timed block takes, unless the feed is so low that it would be very short.
double timed_step_s(const Machine& machine);

/// About how many timed blocks a move may become, for sizing the work that is in memory together.
double timed_blocks_at_most(const Segment& move, double feed_mm_min, const Machine& machine);

/// The jerk-limited plan along the spline, from rest to rest, as lines that each take one time step at a feed
/// of their own. Steps at one feed are joined where the path is all but straight. Corners up to the angle of
/// `fit` are blended, and the lines keep within its tolerance of the moves. Empty where those have no length.
/// Throws Error if one run would take over half a million blocks.
std::vector<NewBlock> timed_blocks(std::span<const Segment> moves, const Spline& spline, double feed_mm_min,
                                   const Machine& machine, const FitOptions& fit, const Grid& grid);

}  // namespace hodo::feedrate
