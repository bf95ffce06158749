#pragma once

#include "core/fair/fair.hpp"

namespace hodo::fair {

/// What is design, and not noise, at a vertex of a pass and on the edge that starts there.
struct Features {
    bool is_corner = false;       ///< the ends too
    bool is_on_arc = false;       ///< the edge is a chord of one of the input's arcs
    bool is_straight = false;     ///< the edge is a straight line, and no chord of a curve
    std::uint8_t level_axes = 0;  ///< a bit for each axis along which the edge is level by design
    double length_mm = 0;
    double turn_rad = 0;  ///< at the vertex; nearly 2 for a reversal
    /// How far the edge would lie from a smooth curve through the vertices.
    double sag_mm = 0;
};

/// One for each vertex.
std::vector<Features> features_of(const Pass& pass);

}  // namespace hodo::fair
