#include "core/place/layout.hpp"

#include "core/distance/flatten.hpp"
#include "core/distance/frechet.hpp"
#include "core/fit/quintic.hpp"
#include "core/place/judge/chord_fit.hpp"
#include "core/target/as_run.hpp"

namespace hodo::place {
namespace {

/// The quintic with the position and the first two derivatives of a piece of higher degree at both ends.
std::vector<Vec3> quintic_like(std::span<const Vec3> polygon) {
    const auto degree = static_cast<double>(polygon.size() - 1);
    const auto end = polygon.rbegin();
    return fit::Quintic({polygon[0], end[0], degree * (polygon[1] - polygon[0]), degree * (end[0] - end[1]),
                         degree * (degree - 1) * (polygon[2] - 2 * polygon[1] + polygon[0]),
                         degree * (degree - 1) * (end[2] - 2 * end[1] + end[0])})
        .control_points();
}

/// A cubic with these end directions, whose handles are those that suit a circular arc.
std::vector<Vec3> cubic_between(const Vec3& from, const Vec3& leaves, const Vec3& to, const Vec3& arrives) {
    const Vec3 chord = to - from;
    const double chord_mm = chord.norm();
    const auto handle_mm = [&](const Vec3& direction) {
        return 2 * chord_mm / (3 * (1 + std::max(direction.dot(chord) / chord_mm, 0.0)));
    };
    return {from, from + handle_mm(leaves) * leaves, to - handle_mm(arrives) * arrives, to};
}

class NativeFinder {
public:
    NativeFinder(const Track& track, const Layout& layout, const Spline& spline, const Options& options)
        : track_(track),
          nodes_(layout.nodes),
          stations_(layout.stations),
          spline_(spline),
          options_(options),
          line_fit_(track, options, budget::block) {}

    struct Found {
        std::size_t end;
        Segment curve;
    };

    /// The block that starts at a node of the spline, within the given piece.
    std::optional<Found> block_from(std::size_t first, std::size_t piece) {
        if (spline_[piece].curve.degree() == 1) return std::nullopt;
        if (nodes_[first].starts_piece >= 0)
            if (std::optional<Found> whole = whole_piece(first, piece)) return whole;
        return longest_cubic(first);
    }

private:
    std::optional<Found> whole_piece(std::size_t first, std::size_t piece) {
        std::size_t end = first + 1;
        while (end + 1 < nodes_.size() && nodes_[end].starts_piece < 0) ++end;
        const auto polygon = spline_[piece].curve.control_points();
        const int most_degree = options_.rules.splines.degree;
        std::optional<Segment> curve;
        if (spline_[piece].curve.degree() <= most_degree)
            curve = checked({polygon.begin(), polygon.end()}, first, end, true);
        else if (most_degree == 5)
            curve = checked(quintic_like(polygon), first, end, true);
        return curve ? std::optional<Found>({end, *curve}) : std::nullopt;
    }

    std::optional<Found> longest_cubic(std::size_t first) {
        constexpr int most_cubic_misses = 6;
        std::optional<Found> found;
        int misses = 0;
        for (std::size_t end = first + 1; end < nodes_.size() && misses < most_cubic_misses; ++end) {
            const Node& node = nodes_[end];
            const bool is_last = end + 1 == nodes_.size();
            if (!node.may_end_block || (node.at_vertex && !node.on_spline)) continue;
            // Where the spline has a corner, a node's heading is the way out of it.
            const Vec3 arrives = is_last                 ? spline_.back().curve.tangent_at(1)
                                 : node.starts_piece > 0 ? spline_[node.starts_piece - 1].curve.tangent_at(1)
                                                         : node.heading;
            line_fit_.join(nodes_[first], node);
            if (line_fit_.line_fits() && is_close(std::array{nodes_[first].point, node.point}, first, end)) {
                found.reset();
            } else if (const auto curve = checked(
                           cubic_between(nodes_[first].point, nodes_[first].heading, node.point, arrives),
                           first, end, false)) {
                found = Found{end, *curve};
                misses = 0;
            } else {
                ++misses;
            }
            if (node.ends_block || (node.starts_piece >= 0 && spline_[node.starts_piece].curve.degree() == 1))
                break;
        }
        return found;
    }

    /// Whether a polyline follows the stations, where there is one.
    [[nodiscard]] bool is_close(Points points, std::size_t first, std::size_t end) const {
        return stations_.points.empty() ||
               matched_distance_mm(points, std::span(stations_.points).subspan(first, end - first + 1)) <=
                   std::max(stations_.closeness_mm, budget::most_closeness * options_.fit.tolerance_mm);
    }

    std::optional<Segment> checked(std::vector<Vec3> polygon, std::size_t first, std::size_t end,
                                   bool is_piece) {
        polygon.front() = nodes_[first].point;
        polygon.back() = nodes_[end].point;
        const double step_mm = options_.rules.grid.step_mm.maxCoeff();
        if ((polygon.back() - polygon.front()).norm() < 10 * step_mm) return std::nullopt;
        for (int axis = 0; axis < 3; ++axis) {
            const double level = polygon.front()[axis];
            const bool must_be_level =
                track_.is_constant(axis) || (axis == 2 && options_.rules.splines.xy_only);
            if (must_be_level && polygon.back()[axis] != level) return std::nullopt;
            if (must_be_level)
                for (Vec3& point : polygon) point[axis] = level;
        }
        const Segment curve = Segment::bezier(polygon);
        const double sagitta_mm = budget::native_chords * options_.fit.tolerance_mm;
        chords_.assign(1, curve.from);
        flatten(curve, sagitta_mm, chords_);
        track_.line().copy_between(nodes_[first].place, nodes_[end].place, part_);
        // The handles are rounded when they are printed.
        const double room_mm = budget::block * options_.fit.tolerance_mm - track_.line().error_mm -
                               sagitta_mm - 0.7 * step_mm - matched_distance_mm(chords_, part_);
        if (room_mm < 0 || curve.length_mm() > options_.limits.longest_mm ||
            !options_.limits.travel.contains(box_of(curve)))
            return std::nullopt;
        if (!is_piece && !is_close(chords_, first, end)) return std::nullopt;
        const std::optional<double> error_mm = subdivision_error_mm(curve, options_.rules.splines);
        return error_mm && *error_mm <= room_mm ? std::optional(curve) : std::nullopt;
    }

    const Track& track_;
    std::span<const Node> nodes_;
    const Stations& stations_;
    const Spline& spline_;
    const Options& options_;
    ChordFit line_fit_;
    std::vector<Vec3> chords_;
    std::vector<Vec3> part_;
};

}  // namespace

void lay_out_native(const Track& track, const Spline& spline, const Options& options, Layout& layout) {
    const std::span<const Node> nodes = layout.nodes;
    NativeFinder finder(track, layout, spline, options);
    NodeRange waiting;  // what lies between the last native block and the next
    std::size_t piece = 0;
    for (std::size_t node = 0; node + 1 < nodes.size(); ++node) {
        if (nodes[node].starts_piece >= 0) piece = static_cast<std::size_t>(nodes[node].starts_piece);
        const bool may_start =
            node == waiting.first || (node > waiting.first && nodes[node].starts_piece >= 0);
        const auto found = may_start && !spline.empty() ? finder.block_from(node, piece) : std::nullopt;
        if (!found) continue;
        waiting.last = node;
        waiting.exit = found->curve.tangent_at(0);
        cover(track, layout, waiting, options, layout.steps);
        layout.steps.push_back({.end = static_cast<std::uint32_t>(found->end),
                                .kind = Step::Kind::native,
                                .curve = static_cast<std::uint32_t>(layout.curves.size()),
                                .leaves = waiting.exit,
                                .arrives = found->curve.tangent_at(1)});
        layout.curves.push_back(found->curve);
        waiting = {.first = found->end, .entry = layout.steps.back().arrives};
    }
    waiting.last = nodes.size() - 1;
    cover(track, layout, waiting, options, layout.steps);
}

}  // namespace hodo::place
