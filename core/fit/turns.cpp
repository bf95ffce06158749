#include "core/fit/turns.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace hodo::fit {
namespace {

struct Stray {
    std::size_t index;
    double distance_squared;
};

/// The inner point farthest from the chord, counting half of any way back along it. Looks at every
/// `stride`th.
Stray farthest_from_chord(Points points, std::size_t first, std::size_t last, std::size_t stride) {
    const Vec3 chord = points[last] - points[first];
    const double length = chord.norm();
    const Vec3 direction = length > 0 ? Vec3(chord / length) : Vec3::Zero();
    Stray stray{first, 0};
    double reached = 0;
    for (std::size_t k = first + stride; k < last; k += stride) {
        const Vec3 offset = points[k] - points[first];
        const double along = std::clamp(offset.dot(direction), 0.0, length);
        reached = std::max(reached, along);
        const double way_back = (reached - along) / 2;
        const double distance_squared = (offset - along * direction).squaredNorm() + way_back * way_back;
        // Rounded points often tie, and the last bits of their coordinates must not decide.
        if (distance_squared > 1.000001 * stray.distance_squared) stray = {k, distance_squared};
    }
    return stray;
}

/// Where to split the range, or `first` if its chord will do. This is Douglas and Peucker's rule, except that
/// a long, clearly bent range is halved: on a spiral their rule takes quadratic time.
std::size_t split_point(Points points, std::size_t first, std::size_t last, double reach_squared) {
    constexpr std::size_t long_range = 96;
    const std::size_t count = last - first;
    if (count > long_range &&
        farthest_from_chord(points, first, last, count / 7).distance_squared > reach_squared)
        return first + count / 2;
    const Stray stray = farthest_from_chord(points, first, last, 1);
    if (stray.distance_squared <= reach_squared) return first;
    const bool lopsided = std::min(stray.index - first, last - stray.index) < count / long_range;
    return lopsided ? first + count / 2 : stray.index;
}

constexpr double radians_per_degree = std::numbers::pi / 180;

Turn::Kind kind_of(const Turn& turn, const FitOptions& options) {
    // A least-squares curve passes two thirds of a facet's depth from its vertices.
    const bool deep = turn.depth_mm() > 1.25 * options.tolerance_mm;
    if (turn.angle_rad > options.corner_angle_deg * radians_per_degree)
        return deep ? Turn::Kind::sharp : Turn::Kind::facet;
    // However short its arms, a turn that doubles back would be a cusp of a smooth curve.
    return deep || turn.angle_rad > 100 * radians_per_degree ? Turn::Kind::facet : Turn::Kind::gentle;
}

/// Opposite for the same points in the opposite order.
bool runs_backwards(std::span<const Vec3> points) {
    constexpr double noise = 1e-7;
    Vec3 heading = points.back() - points.front();
    if (heading.isZero(noise))
        for (std::size_t k = 2; k < points.size(); ++k)
            heading += (points[k - 1] - points.front()).cross(points[k] - points.front());
    // An irrational direction, so that no common raster angle lies across it.
    return heading.dot(Vec3(1, std::numbers::inv_pi, 1e-5)) < 0;
}

}  // namespace

std::vector<std::size_t> skeleton_of(Points points, double reach_mm) {
    const double reach_squared = reach_mm * reach_mm;
    std::vector<std::size_t> kept{0};
    std::vector<std::size_t> pending{points.size() - 1};
    while (!pending.empty() && points.size() > 1) {
        const std::size_t first = kept.back();
        const std::size_t last = pending.back();
        const std::size_t split = last - first < 2 ? first : split_point(points, first, last, reach_squared);
        if (split != first) {
            pending.push_back(split);
            continue;
        }
        pending.pop_back();
        // An earlier split may have fallen inside a straight stretch.
        if (kept.size() > 1 &&
            farthest_from_chord(points, kept[kept.size() - 2], last, 1).distance_squared <= reach_squared)
            kept.pop_back();
        kept.push_back(last);
    }
    return kept;
}

std::vector<Turn> turns_of(const Polyline& line, const FitOptions& options) {
    const std::vector<std::size_t> skeleton =
        skeleton_of(line.points, budget::skeleton * options.tolerance_mm);
    std::vector<Turn> turns(skeleton.size());
    Vec3 before = Vec3::Zero();
    for (std::size_t k = 0; k < skeleton.size(); ++k) {
        Turn& turn = turns[k];
        turn.vertex = skeleton[k];
        turn.before_mm = k > 0 ? turns[k - 1].after_mm : 0;
        if (k + 1 == skeleton.size()) break;
        const Vec3 after = line.points[skeleton[k + 1]] - line.points[turn.vertex];
        turn.after_mm = after.norm();
        if (k > 0) {
            turn.angle_rad = angle_between(before, after);
            turn.kind = kind_of(turn, options);
        }
        before = after;
    }
    return turns;
}

Section section_between(const Polyline& line, std::size_t first, std::size_t last, bool may_reverse) {
    const auto points = std::span(line.points).subspan(first, last - first + 1);
    const auto source = std::span(line.source).subspan(first, last - first + 1);
    const bool has_curves = std::ranges::any_of(source, [](double at) { return at != std::floor(at); });
    Section section{
        {{points.begin(), points.end()}, {source.begin(), source.end()}, has_curves ? line.error_mm : 0},
        may_reverse && runs_backwards(points)};
    if (section.reversed) {
        std::ranges::reverse(section.line.points);
        std::ranges::reverse(section.line.source);
    }
    return section;
}

}  // namespace hodo::fit
