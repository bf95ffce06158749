#pragma once

#include "core/place/options.hpp"
#include "core/place/track.hpp"

namespace hodo::place {

/// A point where a block may end.
struct Node {
    Vec3 point;    ///< as it would be printed
    Vec3 heading;  ///< the spline's direction from here on
    double place = 0;
    float price = 0;  ///< of ending a block here, in blocks
    /// The piece of the spline that starts here, or -1.
    std::int32_t starts_piece = -1;
    bool on_spline = false;
    bool at_vertex = false;  ///< of the polyline
    /// Blocks are tried towards it. The others are only there for moves that are kept, and as a last resort.
    bool is_target = false;
    /// It lies near an end of a long floor or wall. Only a line that passes through it may go past it.
    bool is_anchor = false;

    // Only for blocks that follow the spline.
    bool ends_block = false;        ///< a corner, or an end of a flat
    bool follows_straight = false;  ///< the way to it is a straight line by design
    std::uint8_t level_axes = 0;    ///< a bit for each coordinate that must stay the input's

    [[nodiscard]] bool is_level(int axis) const { return (level_axes >> axis & 1U) != 0; }
};

/// In order along the track: points of the spline, and every vertex of the polyline.
std::vector<Node> nodes_along(const Track& track, const Spline& spline, const Options& options);

}  // namespace hodo::place
