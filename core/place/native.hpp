#pragma once

#include "core/place/search.hpp"

namespace hodo::place {

/// Covers a whole track with the target's own spline blocks where they serve, and with lines and arcs
/// elsewhere. A PH piece of a degree that the target has goes out as it is. The native steps refer to
/// `curves`.
void find_native_route(const Track& track, std::span<const Node> nodes, const Spline& spline,
                       const Options& options, std::vector<Segment>& curves, std::vector<Step>& route);

}  // namespace hodo::place
