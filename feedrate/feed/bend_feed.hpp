#pragma once

#include <span>

#include "core/target/block_rules.hpp"

namespace hodo::feedrate {

/// Lowers the feed of each new arc that the machine cannot turn through at `feed_mm_min`. A planner that only
/// looks at the angles between blocks would take a fillet faster than the corner that it replaces.
void limit_feed_in_arcs(std::span<NewBlock> blocks, double feed_mm_min, const Vec3& accel_mm_s2);

}  // namespace hodo::feedrate
