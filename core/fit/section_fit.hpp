#pragma once

#include <hodo/fit.hpp>

#include "core/fit/turns.hpp"

namespace hodo::fit {

/// The spline of a polyline of two or more points. The pieces' sources are places on the polyline.
Spline fit_section(const Polyline& line, const FitOptions& options);

/// Appends such pieces in the direction of the path, with sources that count its moves from `first_move`.
void append_along_path(const Section& section, const Spline& pieces, double first_move, Spline& spline);

}  // namespace hodo::fit
