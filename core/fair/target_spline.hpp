#pragma once

#include "core/fair/target.hpp"

namespace hodo::fair {

/// The PH spline that carries a target. Its knots are points of the target, with the direction and the
/// curvature that the target has there, and each span is as long as it can be while it stays close to the
/// points between. The pieces' sources are places on the polyline.
Spline spline_through(const Target& target, const FitOptions& options);

}  // namespace hodo::fair
