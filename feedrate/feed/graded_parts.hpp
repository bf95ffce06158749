#pragma once

#include <span>
#include <vector>

#include "core/target/block_rules.hpp"

namespace hodo::feedrate {

/// How fast a machine runs along a block.
struct Pace {
    double speed_mm_s = 0;
    double accel_mm_s2 = 0;
    double entry_mm_s = 0;  ///< the most that the joint at its start allows
    double exit_mm_s = 0;
};

/// Appends a block, in parts if it is a long line, so that its ends can have other feeds than its middle. The
/// parts are shortest at the ends, where ringing starts. `source_start` is where it begins among `moves`.
void append_graded_parts(const NewBlock& block, double source_start, std::span<const Segment> moves,
                         const Grid& grid, const Pace& pace, std::vector<NewBlock>& parts);

}  // namespace hodo::feedrate
