#pragma once

#include <cstddef>
#include <vector>

#include "core/distance/frechet.hpp"

namespace hodo::fit {

/// The indices of a subset of the points, ends included, whose polyline stays within `reach_mm` of the whole
/// and keeps its reversals. Angles measured on it are free of the rounding noise in short moves.
std::vector<std::size_t> skeleton_of(Points points, double reach_mm);

}  // namespace hodo::fit
