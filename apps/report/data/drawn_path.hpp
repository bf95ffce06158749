#pragma once

#include <hodo/path.hpp>

#include <algorithm>
#include <cstdint>
#include <vector>

namespace hodo::report {

/// A point of a tool path as drawn. Apart from its place, it describes the edge that ends at it.
struct PathPoint {
    /// As `Move` in src/model/track.ts. A gap is a change of position whose path is not known.
    enum class Move : std::uint8_t { gap, rapid, line, arc, spline };

    Vec3 position = Vec3::Zero();
    double angle_deg = 0;  ///< of the rotary axis that the path is wrapped round
    double along_mm = 0;
    std::int64_t line = 0;
    double feed_mm_min = 0;
    double curvature_per_mm = 0;
    Move move = Move::gap;
    bool ends_block = false;
    /// Smoothing leaves this edge as it is, so two programs reach its end together.
    bool is_landmark = false;
    bool in_focus = false;  ///< it is kept however much else is thinned

    // Of a path that is matched with an original.
    Vec3 offset = Vec3::Zero();  ///< from the original
    double deviation_mm = 0;     ///< the largest offset on the edge
    double source_mm = 0;        ///< the distance along the original

    [[nodiscard]] bool is_cut() const { return move >= Move::line; }
};

/// Where the segment from `from` to `to` comes nearest to `point`, as a share of its length.
inline double nearest_share(const Vec3& from, const Vec3& to, const Vec3& point) {
    const double squared = (to - from).squaredNorm();
    return squared > 0 ? std::clamp((point - from).dot(to - from) / squared, 0.0, 1.0) : 1;
}

/// Holds a path of any length in a bounded number of points. It first drops points inside blocks, then block
/// ends, then the ends of cuts, each time those that shape the path least. The largest deviation and
/// curvature of dropped points pass to the edge that replaces them.
class ThinnedPath {
public:
    explicit ThinnedPath(std::size_t max_points) : max_points_(max_points) {}

    void add(const PathPoint& point);

    [[nodiscard]] const std::vector<PathPoint>& points() const { return points_; }
    /// How far a dropped point may be from what remains; 0 if none was dropped.
    [[nodiscard]] double error_mm() const { return 2 * reach_mm_; }
    [[nodiscard]] bool has_every_block() const { return has_every_block_; }

private:
    [[nodiscard]] int rank_of(std::size_t i) const;
    [[nodiscard]] int lowest_rank_that_fits() const;
    void make_room();
    void simplify_from(std::size_t first, int kept_rank);

    std::size_t max_points_;
    std::vector<PathPoint> points_;
    std::size_t settled_ = 0;  ///< points up to this one are already simplified to `reach_mm_`
    std::size_t points_in_focus_ = 0;
    double reach_mm_ = 0;
    bool has_every_block_ = true;
};

}  // namespace hodo::report
