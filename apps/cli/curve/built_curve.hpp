#pragma once

#include <hodo/error.hpp>
#include <hodo/hermite_family.hpp>
#include <hodo/shape.hpp>

namespace hodo::cli {

/// What a spec describes.
struct BuiltCurve {
    std::optional<Method> method;  ///< none for a curve given by its hodograph
    std::vector<PhPiece> pieces;
    std::vector<ShapedQuintic> shaped;  ///< one for each piece with Method::shape
    std::vector<SpeedMap> speed_maps;   ///< one for each piece where singular data needed them
    std::vector<PlanarSolution> solutions;
    std::vector<Warning> warnings;
    std::vector<Vec3> points;               ///< that it was made from, if any
    std::optional<double> max_distance_mm;  ///< of those, where they were fitted
};

/// From a JSON spec, or from a table of points, which are fitted within the tolerance. `method` overrides the
/// spec's own, and the one that its keys suggest.
BuiltCurve build_curve(std::string_view spec_bytes, std::optional<Method> method, bool with_planar_solutions,
                       double tolerance_mm);

/// In millimetres. Throws Error, with the line, for a row that it cannot read.
std::vector<Vec3> points_in_table(const std::string& text);

}  // namespace hodo::cli
