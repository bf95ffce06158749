#pragma once

#include <span>
#include <vector>

#include "core/target/block_rules.hpp"
#include "feedrate/timing.hpp"

namespace hodo::feedrate {

/// What may be done with the feed of a motion.
enum class FeedFreedom : std::uint8_t {
    none,
    lower,
    part_of_line,  ///< it may be lowered; if it equals that of the motion before, the two are written as one
};

/// Spends up to `spare_s` on lower feeds where they remove most of the modelled vibration. Returns a feed for
/// each motion, or 0 where it keeps its own.
///
/// The marks that vibration leaves are its square summed along the cut. Each place gets a lower feed the more
/// marks it shows or causes for the time that it takes. No place falls below half of the speed that the
/// controller would have run there, since a slow cutter rubs and burns.
std::vector<double> quiet_feeds_mm_min(std::vector<Motion> motions, std::span<const FeedFreedom> freedom,
                                       const ControllerModel& model, double spare_s);

/// How fast a machine runs along a block.
struct Pace {
    double speed_mm_s = 0;
    double accel_mm_s2 = 0;
    double entry_mm_s = 0;  ///< the most that the joint at its start allows
    double exit_mm_s = 0;
    double shortest_mm = 0;  ///< of a part that the controller would not drop
};

/// Appends a block, in parts if it is a long line, so that its ends can have other feeds than its middle. The
/// parts are shortest at the ends, where ringing starts. `source_start` is where it begins among `moves`.
void append_graded_parts(const NewBlock& block, double source_start, std::span<const Segment> moves,
                         const Grid& grid, const Pace& pace, std::vector<NewBlock>& parts);

}  // namespace hodo::feedrate
