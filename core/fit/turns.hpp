#pragma once

#include <hodo/fit.hpp>

#include <cstddef>
#include <vector>

#include "core/distance/frechet.hpp"
#include "core/fit/polyline.hpp"

namespace hodo::fit {

/// The indices of a subset of the points, ends included, whose polyline stays within `reach_mm` of the whole
/// and keeps its reversals. Angles measured on it are free of the rounding noise in short moves.
std::vector<std::size_t> skeleton_of(Points points, double reach_mm);

/// A vertex of a polyline's skeleton.
struct Turn {
    enum class Kind : std::uint8_t {
        gentle,  ///< a smooth curve can pass within tolerance
        facet,   ///< a corner of the spline, or a blend if it is within the corner angle; a block may pass
                 ///< over it
        sharp,   ///< an end, or a true corner: beyond the corner angle, and more than a spike or step within
                 ///< tolerance
    };
    std::size_t vertex = 0;
    double angle_rad = 0;
    double before_mm = 0;  ///< the lengths of its arms
    double after_mm = 0;
    Kind kind = Kind::sharp;

    /// How far a regular polygon with this turn lies inside its circle.
    [[nodiscard]] double depth_mm() const { return std::min(before_mm, after_mm) * angle_rad / 8; }
};

/// The skeleton's vertices, both ends included.
std::vector<Turn> turns_of(const Polyline& line, const FitOptions& options);

/// The part of a polyline between two true corners. Unless that is forbidden, it is worked on in the same one
/// of its two directions, so that the passes of a zigzag raster get the same fit.
struct Section {
    Polyline line;
    bool reversed = false;  ///< against the direction of the path
};

Section section_between(const Polyline& line, std::size_t first, std::size_t last, bool may_reverse = true);

}  // namespace hodo::fit
