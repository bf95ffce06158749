#pragma once

#include <hodo/fit.hpp>

#include "core/fit/polyline.hpp"

namespace hodo::fit {

/// The spline of a polyline of two or more points. The pieces' sources are places on the polyline.
Spline fit_section(const Polyline& line, const FitOptions& options);

}  // namespace hodo::fit
