#pragma once

#include <hodo/path.hpp>

#include <cstddef>
#include <functional>
#include <optional>
#include <span>

namespace hodo {

/// At least one point; consecutive points may be equal.
using Points = std::span<const Vec3>;

/// Whether edge `i` of the first polyline and edge `j` of the second may be at the same place.
using EdgesAgree = std::function<bool(std::size_t i, std::size_t j)>;

/// Decides whether two polylines are within `reach_mm` by Fréchet distance. If not, returns the edge of `a`
/// where every walk along both gets stuck.
std::optional<std::size_t> frechet_stuck_at(Points a, Points b, double reach_mm,
                                            const EdgesAgree& agree = {});

/// An upper bound on the Fréchet distance from a single pass, which matches each vertex with its foot on the
/// other polyline. It is tight where the two run side by side, and may be far too large around reversals.
double matched_distance_mm(Points a, Points b);

/// An upper bound on the Fréchet distance that is at most `enough_mm`, or else within `precision_mm` of the
/// truth.
double frechet_distance_mm(Points a, Points b, double enough_mm, double precision_mm);

}  // namespace hodo
