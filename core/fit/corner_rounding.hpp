#pragma once

#include "core/fit/section_fit.hpp"

namespace hodo::fit {

/// The spline with a blend in place of each inner corner up to the corner angle. A blend meets its neighbours
/// with their tangent and curvature, and takes at most half of each.
Spline round_corners(const Spline& spline, const Polyline& line, const FitOptions& options);

}  // namespace hodo::fit
