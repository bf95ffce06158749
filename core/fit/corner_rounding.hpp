#pragma once

#include "core/fit/section_fit.hpp"

namespace hodo::fit {

/// The spline with a blend in place of each inner corner up to the corner angle. A blend meets its neighbours
/// with their tangent and curvature, and takes at most half of each.
Spline round_corners(const Spline& spline, const Polyline& line, const FitOptions& options);

/// The same for connected pieces whose sources are positions along `moves`, and not places on a polyline.
Spline blend_corners(Spline pieces, std::span<const Segment> moves, const FitOptions& options);

/// The inverse of `Polyline::source_at`.
double place_at_source(const Polyline& line, double source);

}  // namespace hodo::fit
