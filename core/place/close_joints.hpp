#pragma once

#include "core/place/search.hpp"

namespace hodo::place {

/// Bends the arcs of a range a little more where that makes a nearly tangent joint tangent.
///
/// LinuxCNC passes a joint freely only if its kink is minute, or turns against the bend of its arcs. Any
/// other gets a blend so short that the machine has to brake for it. An arc that would leave the tolerance,
/// or stray from a spline that it follows, stays as it is.
void close_joints(const Track& track, std::span<const Node> nodes, const NodeRange& range,
                  const Options& options, std::span<Step> steps);

}  // namespace hodo::place
