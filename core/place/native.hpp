#pragma once

#include "core/place/route.hpp"

namespace hodo::place {

/// Covers a whole track with the target's own spline blocks where they serve, and with lines and arcs
/// elsewhere. A PH piece of a degree that the target has goes out as it is. The route must have its nodes.
void find_native_route(const Track& track, const Spline& spline, const Options& options, Route& route);

}  // namespace hodo::place
