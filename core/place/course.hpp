#pragma once

#include "core/fair/target.hpp"
#include "core/place/nodes.hpp"

namespace hodo::place {

/// A spline as the blocks that follow it see it.
struct Course {
    std::vector<Vec3> points;  ///< the spline's own at each node, before rounding
    double closeness_mm = 0;   ///< how far a block should stray from them at most
};

/// Walks the spline by its arc length, and gives a node for each point of the target and each vertex of the
/// track.
std::pair<std::vector<Node>, Course> course_along(const Track& track, const fair::Target& target,
                                                  const Spline& spline, const Options& options);

/// Moves a node to the printable point next to `wanted`. False, changing nothing, if that is out of reach of
/// the input.
bool move_node(const Track& track, const Options& options, const Vec3& wanted, Node& node);

}  // namespace hodo::place
