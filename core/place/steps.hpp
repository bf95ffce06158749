#pragma once

#include "core/curve/run_spline.hpp"
#include "core/place/judge/arc_family.hpp"
#include "core/place/options.hpp"

namespace hodo::place {

using curve::Track;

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
    bool may_end_block = false;
    /// It lies near an end of a long floor or wall. Only a line that passes through it may go past it.
    bool is_anchor = false;

    // Only for blocks that follow the spline.
    bool ends_block = false;        ///< a corner, or an end of a level
    bool follows_straight = false;  ///< the way to it is a straight line by design
    std::uint8_t level_axes = 0;    ///< a bit for each coordinate that must stay the input's

    [[nodiscard]] bool is_level(int axis) const { return (level_axes >> axis & 1U) != 0; }
};

/// One block, from a node to a later one.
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

/// Whether an input move ends at this node.
inline bool is_input_node(const Track& track, const Node& node) {
    return node.at_vertex && track.is_input_vertex(static_cast<std::size_t>(node.place));
}

/// Whether one move of the input runs from one node to the other, and neither has been moved.
bool is_input_move(const Track& track, const Node& from, const Node& to);

/// Appends the input's own moves between two input nodes.
void append_input_moves(const Track& track, std::span<const Node> nodes, std::size_t first, std::size_t last,
                        std::vector<Step>& steps);

/// Moves a node to the printable point next to `wanted`. False, changing nothing, if that is out of reach of
/// the input.
bool move_node(const Track& track, const Options& options, const Vec3& wanted, Node& node);

}  // namespace hodo::place
