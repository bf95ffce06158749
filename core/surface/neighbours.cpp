#include "core/surface/neighbours.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace hodo::surface {
namespace {

/// Of the angle between two passes, and of the bend of the section from one pass to the next: 37 degrees.
constexpr double least_pass_cosine = 0.8;
/// Passes further apart than half of this say nothing about each other.
constexpr double most_reach_mm = 8;
/// Passes that lie closer are one pass, cut twice.
constexpr double same_pass_mm = 0.03;

/// Whether `step` carries on from `before` across a surface.
bool carries_on(const Vec3& before, const Vec3& step) {
    constexpr double most_ratio_squared = 2.3 * 2.3;
    const double before_squared = before.squaredNorm();
    const double step_squared = step.squaredNorm();
    const double agreement = before.dot(step);
    return agreement > 0 &&
           agreement * agreement > least_pass_cosine * least_pass_cosine * before_squared * step_squared &&
           step_squared < most_ratio_squared * before_squared &&
           before_squared < most_ratio_squared * step_squared;
}

}  // namespace

struct EdgeTree::Visitor {
    const Disc& disc;
    const std::function<void(std::size_t, std::size_t)>& on_edges;
    int chunks_left = 128;  // several times what the closest stepover needs

    // NOLINTNEXTLINE(readability-identifier-naming): Eigen's name
    [[nodiscard]] bool intersectVolume(const Eigen::AlignedBox3d& box) const {
        constexpr double rounding_mm = 1e-9;
        const Vec3 low = box.min() - disc.point, high = box.max() - disc.point;
        const Vec3 from = low.cwiseProduct(disc.normal), to = high.cwiseProduct(disc.normal);
        return std::max(from.cwiseMin(to).sum(), -from.cwiseMax(to).sum()) <= rounding_mm &&
               low.cwiseMax(-high).cwiseMax(0).squaredNorm() < disc.reach_mm * disc.reach_mm;
    }
    // NOLINTNEXTLINE(readability-identifier-naming): Eigen's name
    bool intersectObject(const Chunk& chunk) {
        on_edges(chunk.first, chunk.end);
        return --chunks_left == 0;
    }
};

void EdgeTree::add(std::size_t edge, const Eigen::AlignedBox3d& box) {
    constexpr std::size_t edges_per_chunk = 8;
    if (chunks_.empty() || chunks_.back().end != edge || edge - chunks_.back().first == edges_per_chunk) {
        chunks_.push_back({static_cast<std::uint32_t>(edge), static_cast<std::uint32_t>(edge)});
        boxes_.push_back(box);
    }
    ++chunks_.back().end;
    boxes_.back().extend(box);
}

void EdgeTree::index() {
    tree_.init(chunks_.begin(), chunks_.end(), boxes_.begin(), boxes_.end());
}

bool EdgeTree::visit(const Disc& disc, const std::function<void(std::size_t, std::size_t)>& on_edges) const {
    Visitor visitor{disc, on_edges};
    Eigen::BVIntersect(tree_, visitor);
    return visitor.chunks_left > 0;
}

bool are_copies(const Neighbours& passes, const Vec3& point) {
    const auto is_plumb = [&](const Crossing& pass) {
        constexpr double least_draft = 0.01;
        return (pass.point - point).head<2>().norm() < least_draft * std::abs(pass.point.z() - point.z());
    };
    return std::ranges::all_of(passes, [&](const Crossing& pass) { return pass.point.z() == point.z(); }) ||
           is_plumb(passes[1]) || is_plumb(passes[2]);
}

Eigen::Vector<double, 5> fourth_difference(const std::array<double, 5>& at_mm) {
    Eigen::Vector<double, 5> products = Eigen::Vector<double, 5>::Ones();
    for (int k = 0; k < 5; ++k)
        for (int j = 0; j < 5; ++j) products[k] *= j == k ? 1 : at_mm[k] - at_mm[j];
    return products.cwiseInverse();
}

PassTree::PassTree(std::span<const Vec3> all_points, std::span<const std::size_t> ends)
    : points(all_points), starts_edge(points.size(), 1) {
    for (const std::size_t end : ends) starts_edge[end - 1] = 0;
    for (std::size_t k = 0; k < points.size(); ++k)
        if (starts_edge[k] != 0) edges.add(k, Eigen::AlignedBox3d(points[k]).extend(points[k + 1]));
    edges.index();
}

NeighbourFinder::NeighbourFinder(const PassTree& passes, double tolerance_mm)
    : points_(passes.points),
      starts_edge_(passes.starts_edge),
      tree_(passes.edges),
      least_step_mm_(std::min(3 * tolerance_mm, same_pass_mm)) {}

std::optional<Crossing> NeighbourFinder::crossing_on(std::size_t edge) const {
    const double before_mm = (points_[edge] - own_.point).dot(direction_);
    const double after_mm = (points_[edge + 1] - own_.point).dot(direction_);
    if ((before_mm < 0) == (after_mm < 0)) return std::nullopt;
    const Vec3 step = points_[edge + 1] - points_[edge];
    const double advance_mm = after_mm - before_mm;
    if (advance_mm * advance_mm < least_pass_cosine * least_pass_cosine * step.squaredNorm())
        return std::nullopt;
    const double share = -before_mm / advance_mm;
    return Crossing{points_[edge] + share * step, static_cast<std::uint32_t>(edge), share};
}

/// Moves along the pass towards the present plane. False if it does not cross there, or crosses aslant.
bool NeighbourFinder::walk(Crossing& crossing) const {
    constexpr int most_edges = 200;
    const auto ahead_mm = [&](std::size_t point) { return (points_[point] - own_.point).dot(direction_); };
    std::uint32_t& edge = crossing.edge;
    double before_mm = ahead_mm(edge);
    double after_mm = ahead_mm(edge + 1);
    const bool goes_on = std::abs(after_mm) < std::abs(before_mm);
    for (int count = 0; (before_mm < 0) == (after_mm < 0); ++count) {
        if (count == most_edges ||
            (goes_on ? starts_edge_[edge + 1] == 0 : edge == 0 || starts_edge_[edge - 1] == 0))
            return false;
        const double nearest_mm = std::abs(goes_on ? after_mm : before_mm);
        if (goes_on)
            before_mm = std::exchange(after_mm, ahead_mm(++edge + 1));
        else
            after_mm = std::exchange(before_mm, ahead_mm(--edge));
        const bool has_turned_back =
            (before_mm < 0) == (after_mm < 0) && std::abs(goes_on ? after_mm : before_mm) > nearest_mm;
        if (has_turned_back) return false;
    }
    const std::optional<Crossing> found = crossing_on(edge);
    if (found) crossing = *found;
    return found.has_value();
}

bool NeighbourFinder::are_side_by_side(const Neighbours& passes) const {
    const Vec3 before = own_.point - passes[1].point;
    const Vec3 after = passes[2].point - own_.point;
    return after.squaredNorm() > least_step_mm_ * least_step_mm_ && carries_on(before, after) &&
           carries_on(passes[1].point - passes[0].point, before) &&
           carries_on(after, passes[3].point - passes[2].point);
}

/// Of the crossings that carry on from two others, in space and in the program, the nearest in the program.
const Crossing* NeighbourFinder::next_beyond(const Crossing& before, const Crossing& from) const {
    const bool is_later = from.edge > before.edge;
    const Crossing* best = nullptr;
    for (const Crossing& other : crossings_)
        if ((other.edge > from.edge) == is_later &&
            (best == nullptr || (other.edge < best->edge) == is_later) &&
            carries_on(from.point - before.point, other.point - from.point))
            best = &other;
    return best;
}

std::optional<Neighbours> NeighbourFinder::search() {
    constexpr std::size_t most_tries = 4;
    constexpr std::size_t crowd = 12;  // with so many passes about, a wider search would find no better ones
    const auto distance_squared = [&](const Crossing& other) {
        return (other.point - own_.point).squaredNorm();
    };
    for (double reach_mm = 3 * step_mm_;; reach_mm *= 3) {
        crossings_.clear();
        const Disc disc{own_.point, direction_, std::min(reach_mm, most_reach_mm)};
        const bool is_complete = tree_.visit(disc, [&](std::size_t first, std::size_t end) {
            for (std::size_t edge = first; edge < end; ++edge) {
                const std::optional<Crossing> crossing = crossing_on(edge);
                const double squared = crossing ? distance_squared(*crossing) : 0;
                if (crossing && least_step_mm_ * least_step_mm_ < squared &&
                    squared < disc.reach_mm * disc.reach_mm)
                    crossings_.push_back(*crossing);
            }
        });
        std::ranges::sort(crossings_, {}, [&](const Crossing& other) {
            return std::pair(distance_squared(other), other.edge);
        });
        for (const Crossing& right : std::span(crossings_).first(std::min(most_tries, crossings_.size()))) {
            const Crossing* left = next_beyond(right, own_);
            const Crossing* far_left = left != nullptr ? next_beyond(own_, *left) : nullptr;
            const Crossing* far_right = far_left != nullptr ? next_beyond(own_, right) : nullptr;
            if (far_right == nullptr) continue;
            step_mm_ = std::sqrt(distance_squared(right));
            return Neighbours{*far_left, *left, right, *far_right};
        }
        const bool is_wide_enough =
            !crossings_.empty() && reach_mm * reach_mm > 25 * distance_squared(crossings_.front());
        if (reach_mm >= most_reach_mm || is_wide_enough || !is_complete || crossings_.size() >= crowd)
            return std::nullopt;
    }
}

std::optional<Neighbours> NeighbourFinder::around(std::size_t point, const Vec3& direction) {
    // A walk would never notice a pass that begins between two others.
    constexpr std::size_t refresh_after = 96;
    // After a search that finds nothing, the next waits for this many points.
    constexpr std::size_t least_patience = 3, most_patience = 12;
    const bool is_new_pass = last_ && !std::all_of(starts_edge_.begin() + own_.edge,
                                                   starts_edge_.begin() + static_cast<std::ptrdiff_t>(point),
                                                   [](char starts) { return starts != 0; });
    if (is_new_pass) last_.reset();
    own_ = {points_[point], static_cast<std::uint32_t>(point)};
    direction_ = direction;
    bool is_walked = last_.has_value();
    if (last_)
        for (Crossing& crossing : *last_) is_walked = walk(crossing) && is_walked;
    is_walked = is_walked && are_side_by_side(*last_);
    if (is_walked) patience_ = 0;
    if (point < (is_walked ? next_refresh_ : next_search_)) return is_walked ? last_ : std::nullopt;

    const std::optional<Neighbours> found = search();
    patience_ = found ? 0 : std::clamp(2 * patience_, least_patience, most_patience);
    next_search_ = point + std::max(patience_, least_patience);
    next_refresh_ = point + refresh_after;
    if (found) last_ = found;
    return found || is_walked ? last_ : std::nullopt;
}

}  // namespace hodo::surface
