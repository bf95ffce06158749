#pragma once

#include <hodo/path.hpp>

#include <algorithm>
#include <cstdint>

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

}  // namespace hodo::report
