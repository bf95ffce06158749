#pragma once

#include <hodo/path.hpp>

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <unsupported/Eigen/BVH>
#include <vector>

namespace hodo::surface {

/// The plane through `point`, square to the unit vector `normal`, as far as `reach_mm` from that point.
struct Disc {
    Vec3 point;
    Vec3 normal;
    double reach_mm = 0;
};

/// Finds the edges of a path that may cross a disc.
class EdgeTree {
public:
    /// Edges are added in their order, each with a box that holds it.
    void add(std::size_t edge, const Eigen::AlignedBox3d& box);
    /// Must be called between the last `add` and the first `visit`.
    void index();

    /// Returns false if it gave up in a crowd, such as a stroke that is repeated again and again.
    bool visit(const Disc& disc,
               const std::function<void(std::size_t first, std::size_t end)>& on_edges) const;

private:
    struct Chunk {
        std::uint32_t first = 0;
        std::uint32_t end = 0;
    };
    struct Visitor;

    std::vector<Chunk> chunks_;
    std::vector<Eigen::AlignedBox3d> boxes_;
    Eigen::KdBVH<double, 3, Chunk> tree_;
};

/// Where a pass crosses a plane.
struct Crossing {
    Vec3 point;
    std::uint32_t edge = 0;  ///< from the point with this index to the next
    double share = 0;
};

/// The two passes on either side of a point, in their order across the surface.
using Neighbours = std::array<Crossing, 4>;

/// The passes of a floor have nothing to tell each other, and nor have copies of one contour at several
/// depths, which must come out alike.
bool are_copies(const Neighbours& passes, const Vec3& point);

/// The factors of the fourth divided difference of values at these places. It is zero on a cubic.
Eigen::Vector<double, 5> fourth_difference(const std::array<double, 5>& at_mm);

/// The points of all passes in the order of the program, which must outlive it.
struct PassTree {
    /// `ends` has the index after each pass.
    PassTree(std::span<const Vec3> all_points, std::span<const std::size_t> ends);

    std::span<const Vec3> points;
    std::vector<char> starts_edge;
    EdgeTree edges;
};

/// Finds the passes that run beside a point, in the plane square to its own pass.
///
/// Five passes count as neighbours if they are about parallel, about evenly spaced, on a section that bends
/// gently, and cut one after another. The last rule keeps apart two operations that lie one above the other.
/// A search in a tree of boxes is dear, so from one point to the next the four crossings are only walked
/// along their passes.
class NeighbourFinder {
public:
    NeighbourFinder(const PassTree& passes, double tolerance_mm);

    /// For an inner point of a pass, with its unit direction. It is quickest for points in their order.
    std::optional<Neighbours> around(std::size_t point, const Vec3& direction);
    /// For any place on a pass, by a search of its own.
    std::optional<Neighbours> search_around(const Crossing& own, const Vec3& direction) {
        own_ = own;
        direction_ = direction;
        return search();
    }

private:
    [[nodiscard]] std::optional<Crossing> crossing_on(std::size_t edge) const;
    bool walk(Crossing& crossing) const;
    [[nodiscard]] bool are_side_by_side(const Neighbours& passes) const;
    [[nodiscard]] const Crossing* next_beyond(const Crossing& before, const Crossing& from) const;
    std::optional<Neighbours> search();

    std::span<const Vec3> points_;
    std::span<const char> starts_edge_;
    const EdgeTree& tree_;
    double least_step_mm_;

    Crossing own_;
    Vec3 direction_;
    std::vector<Crossing> crossings_;
    std::optional<Neighbours> last_;
    double step_mm_ = 0.25;
    std::size_t next_search_ = 0;
    std::size_t next_refresh_ = 0;
    std::size_t patience_ = 0;
};

}  // namespace hodo::surface
