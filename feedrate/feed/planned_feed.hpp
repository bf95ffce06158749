#pragma once

#include <hodo/fit.hpp>
#include <hodo/machine.hpp>

#include "core/target/block_rules.hpp"

namespace hodo::feedrate {

/// Lowers the feed of the blocks in bends that the machine cannot take at `feed_mm_min` within its
/// acceleration and jerk. Turns beyond the corner angle are left to the controller, which slows down for
/// them.
void plan_feed(std::span<NewBlock> blocks, double feed_mm_min, const Machine& machine, const FitOptions& fit);

}  // namespace hodo::feedrate
