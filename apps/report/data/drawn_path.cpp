#include "apps/report/data/drawn_path.hpp"

#include <array>
#include <span>

namespace hodo::report {
namespace {

constexpr double first_reach_mm = 1e-4;
constexpr std::size_t longest_stretch = 128;  // bounds the quadratic worst case of the search
constexpr int block_end_rank = 1, cut_end_rank = 2, focus_rank = 3;

double distance_to_edge_mm(const Vec3& from, const Vec3& to, const Vec3& point) {
    return (from + nearest_share(from, to, point) * (to - from) - point).norm();
}

/// Douglas and Peucker's simplification, of the path and of the original that its offsets lead to.
void mark_needed(std::span<const PathPoint> points, std::size_t first, std::size_t last, double reach_mm,
                 std::vector<bool>& kept) {
    const PathPoint &a = points[first], &b = points[last];
    std::size_t farthest = first;
    double farthest_mm = reach_mm;
    for (std::size_t i = first + 1; i < last; ++i) {
        const PathPoint& p = points[i];
        const double mm = std::max(
            distance_to_edge_mm(a.position, b.position, p.position),
            distance_to_edge_mm(a.position - a.offset, b.position - b.offset, p.position - p.offset));
        if (mm <= farthest_mm) continue;
        farthest = i;
        farthest_mm = mm;
    }
    if (farthest == first) return;
    kept[farthest] = true;
    mark_needed(points, first, farthest, reach_mm, kept);
    mark_needed(points, farthest, last, reach_mm, kept);
}

}  // namespace

void ThinnedPath::add(const PathPoint& point) {
    if (points_.size() >= max_points_) make_room();
    points_.push_back(point);
    if (point.in_focus && ++points_in_focus_ > max_points_ / 4) points_.back().in_focus = false;
}

int ThinnedPath::rank_of(std::size_t i) const {
    const PathPoint& point = points_[i];
    if (point.in_focus || i + 1 == points_.size()) return focus_rank;
    const PathPoint& next = points_[i + 1];
    if (point.move != next.move && !(point.is_cut() && next.is_cut())) return cut_end_rank;
    return point.ends_block ? block_end_rank : 0;
}

int ThinnedPath::lowest_rank_that_fits() const {
    std::array<std::size_t, focus_rank + 1> counts{};
    for (std::size_t i = 0; i < points_.size(); ++i) ++counts[rank_of(i)];
    int rank = focus_rank;
    const int lowest = has_every_block_ ? block_end_rank : cut_end_rank;
    for (std::size_t kept = counts[rank]; rank > lowest && (kept += counts[rank - 1]) <= max_points_ * 2 / 3;)
        --rank;
    return rank;
}

void ThinnedPath::make_room() {
    const int kept_rank = lowest_rank_that_fits();
    reach_mm_ = std::max(reach_mm_, first_reach_mm);
    simplify_from(settled_, kept_rank);
    // Each point is judged once at each reach, so the errors add up to less than twice the last.
    while (points_.size() > max_points_ * 4 / 5) {
        reach_mm_ *= 2;
        simplify_from(0, kept_rank);
    }
    settled_ = points_.size() - 1;
}

void ThinnedPath::simplify_from(std::size_t first, int kept_rank) {
    std::vector<bool> kept(points_.size());
    for (std::size_t start = first, i = first + 1; i < points_.size(); ++i) {
        if (rank_of(i) < kept_rank && i - start < longest_stretch) continue;
        kept[i] = true;
        mark_needed(points_, start, i, reach_mm_, kept);
        start = i;
    }
    std::size_t size = first + 1;
    for (std::size_t i = first + 1; i < points_.size(); ++i) {
        if (kept[i]) {
            points_[size++] = points_[i];
            continue;
        }
        PathPoint& next = points_[i + 1];
        next.deviation_mm = std::max(next.deviation_mm, points_[i].deviation_mm);
        next.curvature_per_mm = std::max(next.curvature_per_mm, points_[i].curvature_per_mm);
        if (points_[i].ends_block) has_every_block_ = false;
    }
    points_.resize(size);
}

}  // namespace hodo::report
