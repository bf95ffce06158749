#include "core/multiaxis/route.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "core/ph/scalar_search.hpp"

namespace hodo::multiaxis {
namespace {

/// Of a golden section, which then knows the place to 3e-8 of the piece.
constexpr int nearest_point_steps = 36;

class Thinning {
public:
    Thinning(const Track& track, double reach_mm)
        : track_(track), vertices_(track.vertices()), reach_mm_(reach_mm), previous_(vertices_.size()) {}

    Route route() {
        for (std::vector<std::size_t> ends{0}; ends.front() + 1 < vertices_.size();) ends = next_ends(ends);
        Route route;
        for (std::size_t vertex = vertices_.size() - 1;; vertex = previous_[vertex]) {
            route.push_back({vertex, vertices_[vertex]});
            if (vertex == 0) break;
        }
        std::ranges::reverse(route);
        return route;
    }

private:
    static constexpr std::size_t most_ends = 5;
    /// Noise can spoil one block and not the longer one, so the search looks this far past a failure.
    static constexpr std::size_t look_past = 3;

    [[nodiscard]] bool fits(std::size_t first, std::size_t last) const {
        return last == first + 1 || track_.fits({first, last, vertices_[first], vertices_[last]}, reach_mm_);
    }

    /// The farthest vertex beyond `good` that is found to fit; `good` if there is none.
    [[nodiscard]] std::size_t farthest_beyond(std::size_t first, std::size_t good) const {
        for (std::size_t probe = good + 1; probe <= good + look_past && probe < vertices_.size(); ++probe) {
            if (!fits(first, probe)) continue;
            good = probe;
            std::size_t bad = vertices_.size();
            for (std::size_t stride = 1; good + 1 < bad; stride *= 2) {
                const std::size_t last = std::min(good + stride, std::midpoint(good, bad));
                (fits(first, last) ? good : bad) = last;
                stride = std::min(stride, vertices_.size());
            }
            probe = bad;
        }
        return good;
    }

    /// The farthest few vertices that one more block reaches. Both lists run backwards.
    std::vector<std::size_t> next_ends(const std::vector<std::size_t>& ends) {
        std::size_t farthest = ends.front();
        for (const std::size_t first : ends) {
            const std::size_t last = farthest_beyond(first, farthest);
            if (last > farthest) previous_[farthest = last] = first;
        }
        std::vector<std::size_t> next{farthest};
        for (std::size_t last = farthest - 1; last > ends.front() && farthest - last < most_ends; --last) {
            const auto first = std::ranges::find_if(ends, [&](std::size_t end) { return fits(end, last); });
            if (first == ends.end()) continue;
            previous_[last] = *first;
            next.push_back(last);
        }
        return next;
    }

    const Track& track_;
    std::span<const Pose> vertices_;
    double reach_mm_;
    std::vector<std::size_t> previous_;  ///< where the block that ends at each vertex starts
};

Chord chord_between(const BlockEnd& from, const BlockEnd& to) {
    return {from.vertex, to.vertex, from.pose, to.pose};
}

bool is_free(const Route& route, std::size_t end) {
    return route[end - 1].vertex + 1 < route[end].vertex && route[end].vertex + 1 < route[end + 1].vertex;
}

/// The turns at one end and at its two neighbours, with a degree as a millimetre as planners see it.
double turning_around(const Route& route, std::size_t end) {
    double sum_rad = 0;
    for (std::size_t k = std::max<std::size_t>(end, 2) - 1; k <= end + 1 && k + 1 < route.size(); ++k) {
        const Pose in = (route[k].pose - route[k - 1].pose).normalized();
        const Pose out = (route[k + 1].pose - route[k].pose).normalized();
        sum_rad += 2 * std::atan2((out - in).norm(), (out + in).norm());
    }
    return sum_rad;
}

/// The spline's point as it can be printed. There is none if it would move an axis that rests beside the
/// vertex, or take an angle beyond those of the neighbouring vertices.
std::optional<Pose> printable_end(const Track& track, std::size_t vertex, Pose point, const PoseGrid& grid) {
    const Pose &before = track.vertices()[vertex - 1], &at = track.vertices()[vertex],
               &after = track.vertices()[vertex + 1];
    for (int axis = 0; axis < axis_count; ++axis) {
        const double step = grid.step[axis];
        if (std::abs(point[axis] - at[axis]) <= step / 2) {
            point[axis] = at[axis];
            continue;
        }
        point[axis] = grid.origin[axis] + step * std::round((point[axis] - grid.origin[axis]) / step);
        const auto is_between = [&](double value) {
            return (value - before[axis]) * (after[axis] - value) > 0;
        };
        if (before[axis] == at[axis] || after[axis] == at[axis] ||
            (track.norm().is_angle(axis) && !(is_between(at[axis]) && is_between(point[axis]))))
            return std::nullopt;
    }
    return point;
}

}  // namespace

AxisSplines::AxisSplines(const Track& track, const FitOptions& options) : track_(track) {
    const std::span<const Pose> vertices = track.vertices();
    for (int axis = 0; axis < axis_count; ++axis) {
        if (std::ranges::all_of(vertices, [&](const Pose& pose) { return pose[axis] == vertices[0][axis]; }))
            continue;
        if (groups_.empty() || groups_.back().axes.size() == 3) groups_.emplace_back();
        groups_.back().axes.push_back(axis);
    }
    for (Group& group : groups_) {
        std::vector<Segment> moves(vertices.size() - 1);
        for (std::size_t move = 0; move < moves.size(); ++move) {
            for (int k = 0; k < std::ssize(group.axes); ++k) {
                moves[move].from[k] = vertices[move][group.axes[k]];
                moves[move].to[k] = vertices[move + 1][group.axes[k]];
            }
        }
        group.spline = fit_spline(moves, options);
    }
}

Pose AxisSplines::point_near(std::size_t vertex) const {
    const Pose& original = track_.vertices()[vertex];
    Pose pose = original;
    for (const Group& group : groups_) {
        const auto piece =
            std::ranges::lower_bound(group.spline, static_cast<double>(vertex), {}, &SplinePiece::source_to);
        if (piece == group.spline.end()) continue;
        const auto pose_at = [&](double t) {
            const Vec3 point = piece->curve.point_at(t);
            Pose moved = pose;
            for (int k = 0; k < std::ssize(group.axes); ++k) moved[group.axes[k]] = point[k];
            return moved;
        };
        pose = pose_at(
            golden_section_minimum([&](double t) { return track_.norm().length_mm(pose_at(t) - original); },
                                   0, 1, nearest_point_steps));
    }
    return pose;
}

std::size_t AxisSplines::pieces() const {
    std::size_t count = 0;
    for (const Group& group : groups_) count += group.spline.size();
    return count;
}

Route thinned_route(const Track& track, double reach_mm) {
    return Thinning(track, reach_mm).route();
}

bool has_free_ends(const Route& route) {
    for (std::size_t end = 1; end + 1 < route.size(); ++end)
        if (is_free(route, end)) return true;
    return false;
}

void move_onto_splines(Route& route, const Track& track, const AxisSplines& splines, const PoseGrid& grid,
                       double reach_mm) {
    for (std::size_t end = 1; end + 1 < route.size(); ++end) {
        if (!is_free(route, end)) continue;
        const BlockEnd original = route[end];
        const std::optional<Pose> pose =
            printable_end(track, original.vertex, splines.point_near(original.vertex), grid);
        if (!pose) continue;
        const double turning_rad = turning_around(route, end);
        route[end] = {original.vertex, *pose, true};
        if (*pose != original.pose && !(turning_around(route, end) <= turning_rad + 1e-9 &&
                                        track.fits(chord_between(route[end - 1], route[end]), reach_mm) &&
                                        track.fits(chord_between(route[end], route[end + 1]), reach_mm)))
            route[end] = original;
    }
}

void restore_moves(Route& route, const Track& track, std::size_t move, double reach_mm) {
    const auto last = std::ranges::upper_bound(route, move, {}, &BlockEnd::vertex);
    if (last == route.end()) return;
    const auto first = last - 1;
    // Once an end is back at its vertex, the block beyond may fit only with its other end back too.
    const auto put_back = [&](BlockEnd& end) {
        const bool had_moved = end.pose != track.vertices()[end.vertex];
        if (had_moved) end = {end.vertex, track.vertices()[end.vertex]};
        return had_moved;
    };
    for (auto end = first; put_back(*end) && !track.fits(chord_between(end[-1], *end), reach_mm);) --end;
    for (auto end = last; put_back(*end) && !track.fits(chord_between(*end, end[1]), reach_mm);) ++end;

    Route moves;
    for (std::size_t vertex = first->vertex + 1; vertex < last->vertex; ++vertex)
        moves.push_back({vertex, track.vertices()[vertex]});
    route.insert(last, moves.begin(), moves.end());
}

}  // namespace hodo::multiaxis
