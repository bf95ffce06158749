#pragma once

#include <hodo/path.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

// The free-space diagram of Alt and Godau decides whether two polylines `a` and `b` are within a reach by
// Fréchet distance. A cell stands for one edge of each, and an edge of `a` is a column of cells. The pairs of
// points within reach form a convex set in each cell, so intervals on its sides tell where a monotone walk
// can pass. The *frontier* is the list of those intervals at one vertex of `a`. Only cells that the walk
// reaches are visited, which takes linear time unless both polylines linger within reach of one point.
namespace hodo {

/// A range of an edge's parameter; empty by default.
struct UnitInterval {
    double low = 1;
    double high = 0;

    [[nodiscard]] bool open() const { return low <= high; }
    [[nodiscard]] bool reaches_end() const { return open() && high == 1; }
};

/// The points of an edge of `b` where a walk can be while it is at the current vertex of `a`.
struct FreeInterval {
    std::size_t edge;
    UnitInterval range;
};

struct Cell {
    const Vec3& a_from;
    const Vec3& a_to;
    const Vec3& b_from;
    const Vec3& b_to;
};

struct CellExits {
    UnitInterval along_b;  ///< at the end of a's edge
    UnitInterval along_a;  ///< at the end of b's edge
};

inline UnitInterval within_reach(const Vec3& point, const Vec3& from, const Vec3& to, double reach_squared) {
    const Vec3 edge = to - from;
    const Vec3 offset = point - from;
    const double length_squared = edge.squaredNorm();
    if (length_squared == 0)
        return offset.squaredNorm() <= reach_squared ? UnitInterval{0, 1} : UnitInterval{};
    const double foot = offset.dot(edge) / length_squared;
    const double room = reach_squared - (offset - foot * edge).squaredNorm();
    if (!(room >= 0)) return {};
    const double half_width = std::sqrt(room / length_squared);
    return {std::max(foot - half_width, 0.0), std::min(foot + half_width, 1.0)};
}

/// Narrows the free parts of a cell's far sides to what a walk can reach. It enters through `side`, at the
/// start of a's edge, or through `floor`, at the start of b's.
inline CellExits reachable(CellExits exits, UnitInterval side, UnitInterval floor) {
    if (!floor.open()) exits.along_b.low = std::max(exits.along_b.low, side.low);
    if (!side.open()) exits.along_a.low = std::max(exits.along_a.low, floor.low);
    return exits;
}

inline CellExits cross_cell(const Cell& cell, double reach_squared, UnitInterval side, UnitInterval floor) {
    return reachable({within_reach(cell.a_to, cell.b_from, cell.b_to, reach_squared),
                      within_reach(cell.b_to, cell.a_from, cell.a_to, reach_squared)},
                     side, floor);
}

/// For a forbidden cell. The walk may only touch a corner of it, where one of the two edges is already behind
/// it.
inline CellExits pass_by_cell(UnitInterval side, UnitInterval floor) {
    const auto corner = [](UnitInterval entry) {
        return entry.reaches_end() ? UnitInterval{0, 0} : UnitInterval{};
    };
    return {corner(floor), corner(side)};
}

/// Moves `frontier` from one vertex of `a` to the next, visiting only the cells that can be reached.
/// `exits_of(edge, side, floor)` crosses one of them.
template <class HasEdge, class ExitsOf>
void cross_column(std::vector<FreeInterval>& frontier, std::vector<FreeInterval>& spare,
                  const HasEdge& b_has_edge, const ExitsOf& exits_of) {
    spare.clear();
    for (auto interval = frontier.begin(); interval != frontier.end();) {
        UnitInterval floor;
        std::size_t edge = interval->edge;
        do {
            const UnitInterval side =
                interval != frontier.end() && interval->edge == edge ? (interval++)->range : UnitInterval{};
            const CellExits exits = exits_of(edge, side, floor);
            if (exits.along_b.open()) spare.push_back({edge, exits.along_b});
            floor = exits.along_a;
        } while (floor.open() && b_has_edge(++edge));
    }
    frontier.swap(spare);
}

}  // namespace hodo
