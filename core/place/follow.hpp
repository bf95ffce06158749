#pragma once

#include "core/place/course.hpp"
#include "core/place/search.hpp"

namespace hodo::place {

/// Appends the blocks that follow a course over a range of its nodes.
///
/// Each is the longest line, arc or helix that stays close to the spline, and within tolerance of the input.
/// Unless `Options::ends_anywhere`, blocks end only where the input's moves do, so there are never more of
/// them; one that reaches no further than the next such end is just the closest there is. The joints inside
/// the range are then aimed, which moves their nodes.
void follow(const Track& track, std::span<Node> nodes, const Course& course, const NodeRange& range,
            const Options& options, std::vector<Step>& route);

}  // namespace hodo::place
