#include "core/fit/turns.hpp"

#include <numbers>

#include "core/fit/skeleton.hpp"

namespace hodo::fit {
namespace {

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

Section section_between(const Polyline& line, std::size_t first, std::size_t last) {
    const auto points = std::span(line.points).subspan(first, last - first + 1);
    const auto source = std::span(line.source).subspan(first, last - first + 1);
    const bool has_curves = std::ranges::any_of(source, [](double at) { return at != std::floor(at); });
    Section section{
        {{points.begin(), points.end()}, {source.begin(), source.end()}, has_curves ? line.error_mm : 0},
        runs_backwards(points)};
    if (section.reversed) {
        std::ranges::reverse(section.line.points);
        std::ranges::reverse(section.line.source);
    }
    return section;
}

}  // namespace hodo::fit
