#include "core/distance/frechet.hpp"

#include <hodo/error.hpp>

#include <algorithm>
#include <cmath>

#include "core/distance/free_space.hpp"

namespace hodo {
namespace {

std::optional<std::size_t> first_beyond(const Vec3& point, Points line, double reach_squared) {
    for (std::size_t k = 0; k < line.size(); ++k)
        if (!((line[k] - point).squaredNorm() <= reach_squared)) return k > 0 ? k - 1 : 0;
    return std::nullopt;
}

std::optional<std::size_t> sweep_free_space(Points a, Points b, double reach_squared,
                                            const EdgesAgree& agree) {
    std::vector<FreeInterval> frontier{{0, {0, 0}}};
    std::vector<FreeInterval> spare;
    const auto b_has_edge = [&](std::size_t j) { return j + 1 < b.size(); };
    bool finished = false;
    for (std::size_t i = 0; i + 1 < a.size(); ++i) {
        cross_column(frontier, spare, b_has_edge, [&](std::size_t j, UnitInterval side, UnitInterval floor) {
            const CellExits exits = agree && !agree(i, j) ? pass_by_cell(side, floor)
                                                          : cross_cell({a[i], a[i + 1], b[j], b[j + 1]},
                                                                       reach_squared, side, floor);
            if (i + 2 == a.size() && j + 2 == b.size())
                finished = exits.along_b.reaches_end() || exits.along_a.reaches_end();
            return exits;
        });
        if (finished) return std::nullopt;
        if (frontier.empty()) return i;
    }
    return a.size() - 2;
}

/// A position on a polyline that only moves forward.
struct Walker {
    const Vec3* next;  // the vertex ahead
    const Vec3* end;
    Vec3 at;

    explicit Walker(Points line) : next(line.data() + 1), end(line.data() + line.size()), at(line.front()) {}

    [[nodiscard]] bool done() const { return next == end; }
};

std::vector<Vec3> flattened(std::span<const Segment> path, double sagitta_mm, double& error_mm) {
    std::vector<Vec3> points{path.front().from};
    for (const Segment& segment : path) flatten(segment, sagitta_mm, points);
    if (points.size() > path.size() + 1 || std::ranges::any_of(path, [](const Segment& segment) {
            return segment.shape != Segment::Shape::line;
        }))
        error_mm += sagitta_mm;
    return points;
}

}  // namespace

std::optional<std::size_t> frechet_stuck_at(Points a, Points b, double reach_mm, const EdgesAgree& agree) {
    const double reach_squared = reach_mm * reach_mm;
    if (b.size() == 1) return first_beyond(b.front(), a, reach_squared);
    if (a.size() == 1)
        return first_beyond(a.front(), b, reach_squared) ? std::optional<std::size_t>(0) : std::nullopt;
    if (!((a.front() - b.front()).squaredNorm() <= reach_squared)) return 0;
    return sweep_free_space(a, b, reach_squared, agree);
}

double matched_distance_mm(Points a, Points b) {
    // Between two matched pairs both walkers move straight, so the distance peaks at a pair.
    Walker p(a);
    Walker q(b);
    double worst = (p.at - q.at).squaredNorm();
    double sum = worst;  // carries a NaN, which max would drop
    while (!p.done() || !q.done()) {
        if (p.done()) {
            q.at = *q.next++;
        } else if (q.done()) {
            p.at = *p.next++;
        } else {
            const Vec3 p_step = *p.next - p.at;
            const Vec3 q_step = *q.next - q.at;
            const double q_room = q_step.squaredNorm();
            const double p_foot = (*p.next - q.at).dot(q_step);
            if (p_foot < q_room) {
                if (p_foot > 0) q.at += p_foot / q_room * q_step;
                p.at = *p.next++;
            } else {
                const double p_room = p_step.squaredNorm();
                const double q_foot = (*q.next - p.at).dot(p_step);
                if (q_foot >= p_room)
                    p.at = *p.next++;
                else if (q_foot > 0)
                    p.at += q_foot / p_room * p_step;
                q.at = *q.next++;
            }
        }
        const double distance_squared = (p.at - q.at).squaredNorm();
        worst = std::max(worst, distance_squared);
        sum += distance_squared;
    }
    return std::isnan(sum) ? HUGE_VAL : std::sqrt(worst);
}

double frechet_distance_mm(Points a, Points b, double enough_mm, double precision_mm) {
    double high = matched_distance_mm(a, b);
    if (high <= enough_mm || std::isinf(high)) return high;
    // Grown from below, because the diagram fills up when the reach is far too large.
    double low = 0;
    for (double reach = std::max(enough_mm, precision_mm); reach < high; reach *= 2) {
        (frechet_stuck_at(a, b, reach) ? low : high) = reach;
        if (high <= enough_mm) return high;
    }
    while (high - low > std::max(precision_mm, 1e-12 * high)) {
        const double middle = (low + high) / 2;
        (frechet_stuck_at(a, b, middle) ? low : high) = middle;
    }
    return high;
}

double frechet_bound_mm(std::span<const Segment> a, std::span<const Segment> b, double precision_mm) {
    if (a.empty() || b.empty()) throw Error("a path to be measured needs at least one segment");
    if (!(precision_mm > 0)) throw Error("the precision of a distance must be positive");
    // Each flattening can both hide a fifth of the precision and is added to the result.
    const double share_mm = precision_mm / 5;
    double error_mm = 0;
    const std::vector<Vec3> a_points = flattened(a, share_mm, error_mm);
    const std::vector<Vec3> b_points = flattened(b, share_mm, error_mm);
    return frechet_distance_mm(a_points, b_points, 0, share_mm) + error_mm;
}

}  // namespace hodo
