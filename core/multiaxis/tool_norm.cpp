#include "core/multiaxis/tool_norm.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/ph/scalar_search.hpp"

namespace hodo::multiaxis {
namespace {

/// Either search then has its answer to a millionth of the interval.
constexpr int section_steps = 30, halvings = 22;

}  // namespace

ToolNorm::ToolNorm(double radius_mm, std::string_view towers) {
    for (std::size_t k = 0; k < towers.size(); ++k) term_.at(axis_letters.find(towers[k])) = k < 2 ? 0 : 1;
    if (!towers.empty()) euclidean_excess_ = 2;
    for (int axis = 0; axis < axis_count; ++axis)
        if (is_angle(axis)) mm_per_unit_[axis] = radius_mm * std::numbers::pi / 180;
}

double ToolNorm::length_mm(const Pose& step) const {
    std::array<double, first_angle_term> squares{};
    double sum_mm = 0;
    for (int axis = 0; axis < axis_count; ++axis) {
        if (is_angle(axis)) {
            sum_mm += mm_per_unit_[axis] * std::abs(step[axis]);
        } else {
            squares[term_[axis]] += step[axis] * step[axis];
        }
    }
    return sum_mm + std::sqrt(std::max(squares[0], squares[1])) + std::sqrt(squares[2]) +
           std::sqrt(squares[3]);
}

double ToolNorm::foot_of(const Pose& point, const Pose& from, const Pose& to) const {
    const Pose along = (to - from).cwiseProduct(mm_per_unit_);
    const double length_squared = along.squaredNorm();
    if (length_squared == 0) return 0;
    return std::clamp((point - from).cwiseProduct(mm_per_unit_).dot(along) / length_squared, 0.0, 1.0);
}

UnitInterval ToolNorm::bracket(const Pose& point, const Pose& from, const Pose& to, double reach_mm) const {
    const Pose along = (to - from).cwiseProduct(mm_per_unit_);
    const Pose offset = (point - from).cwiseProduct(mm_per_unit_);
    const double length_squared = along.squaredNorm();
    const double foot = length_squared > 0 ? offset.dot(along) / length_squared : 0;
    const double room =
        1.000001 * euclidean_excess_ * reach_mm * reach_mm - (offset - foot * along).squaredNorm();
    if (!(room >= 0)) return {};
    const double half_width = length_squared > 0 ? std::sqrt(room / length_squared) : 1;
    return {std::max(foot - half_width, 0.0), std::min(foot + half_width, 1.0)};
}

bool ToolNorm::may_reach(const Pose& point, const Pose& from, const Pose& to, double reach_mm) const {
    return bracket(point, from, to, reach_mm).open();
}

double ToolNorm::nearest_share(const Pose& point, const Pose& from, const Pose& to) const {
    const Pose along = to - from, offset = point - from;
    const auto distance_mm = [&](double share) { return length_mm(offset - share * along); };
    const double foot = foot_of(point, from, to);
    const double foot_mm = distance_mm(foot);
    const UnitInterval around = bracket(point, from, to, foot_mm);
    if (!around.open()) return foot;
    // A norm is convex along a line, so it has one minimum.
    const double best = golden_section_minimum(distance_mm, around.low, around.high, section_steps);
    return distance_mm(best) < foot_mm ? best : foot;
}

UnitInterval ToolNorm::within_reach(const Pose& point, const Pose& from, const Pose& to,
                                    double reach_mm) const {
    const UnitInterval around = bracket(point, from, to, reach_mm);
    if (!around.open()) return {};
    const Pose along = to - from, offset = point - from;
    const auto is_within = [&](double share) { return length_mm(offset - share * along) <= reach_mm; };
    double inner = foot_of(point, from, to);
    if (!is_within(inner)) inner = nearest_share(point, from, to);
    if (!is_within(inner)) return {};
    const auto edge_towards = [&](double outside) {
        if (is_within(outside)) return outside;
        double inside = inner;
        for (int step = 0; step < halvings; ++step) {
            const double middle = (inside + outside) / 2;
            (is_within(middle) ? inside : outside) = middle;
        }
        return inside;
    };
    return {edge_towards(around.low), edge_towards(around.high)};
}

double ToolNorm::distance_mm(std::span<const Pose> points, const Pose& from, const Pose& to) const {
    // Between two paired places both paths are straight, so the distance peaks at a pair.
    double worst_mm = std::max(length_mm(points.front() - from), length_mm(points.back() - to));
    double share = 0;
    for (std::size_t k = 1; k + 1 < points.size(); ++k) {
        const auto distance_at = [&](double at) { return length_mm(points[k] - from - at * (to - from)); };
        double next = std::max(share, foot_of(points[k], from, to));
        if (distance_at(next) > worst_mm) next = std::max(share, nearest_share(points[k], from, to));
        worst_mm = std::max(worst_mm, distance_at(share = next));
    }
    return worst_mm;
}

}  // namespace hodo::multiaxis
