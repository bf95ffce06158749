#pragma once

#include "core/place/chord_fit.hpp"

namespace hodo::place {

/// One block of a route over the nodes.
struct Step {
    enum class Kind : std::uint8_t { kept, line, arc, native };
    std::uint32_t end = 0;  ///< a node
    Kind kind = Kind::line;
    Plane plane = Plane::xy;
    bool is_retry = false;    ///< it replaces a block that was refused
    std::uint32_t curve = 0;  ///< which of the section's native curves
    Vec2 bulge = Vec2::Zero();
    Vec3 leaves = Vec3::Zero();  ///< the directions at its start and its end
    Vec3 arrives = Vec3::Zero();
};

/// A part of a track to be covered, with the directions of the blocks around it. Zero is a direction that is
/// free.
struct NodeRange {
    std::size_t first = 0;  ///< nodes
    std::size_t last = 0;
    Vec3 entry = Vec3::Zero();
    Vec3 exit = Vec3::Zero();
    double share_of_tolerance = budget::block;
};

/// Appends a cheap route, where each block costs 1 and each kink has a price. It is a shortest path over the
/// nodes, pruned to the few best ways of getting about as far.
void find_route(const Track& track, std::span<const Node> nodes, const NodeRange& range,
                const Options& options, std::vector<Step>& route);

}  // namespace hodo::place
