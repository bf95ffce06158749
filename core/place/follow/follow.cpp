#include "core/place/follow/follow.hpp"

#include <utility>
#include "core/loops.hpp"
#include "core/place/judge/band.hpp"
#include "core/place/judge/chord_fit.hpp"

namespace hodo::place {
namespace {

/// A block that is close to the spline. It is a line if it has no arcs.
struct Candidate {
    std::size_t end = 0;
    std::optional<ArcFamily> arcs;
};

class Follower {
public:
    Follower(const Track& track, std::span<const Node> nodes, const Stations& stations,
             const NodeRange& range, const Options& options)
        : track_(track),
          nodes_(nodes),
          points_(stations.points),
          along_mm_(stations.along_mm),
          closeness_mm_(stations.closeness_mm),
          most_chord_sag_mm_(stations.most_chord_sag_mm),
          options_(options),
          fit_(track, options, range.share_of_tolerance),
          from_(range.first),
          arrives_(range.entry) {
        for (std::size_t node = range.first + 1; node <= range.last; ++node)
            if (nodes[node].may_end_block || node == range.last) ends_.push_back(node);
        // The last block of a range must have a vertex of its own too.
        if (options.may_add_blocks || ends_.empty() || is_input_node(track, nodes[range.last])) return;
        ends_.pop_back();
        while (!ends_.empty() && !is_input_node(track, nodes[ends_.back()])) ends_.pop_back();
        if (!ends_.empty() && !nodes[ends_.back()].ends_block) ends_.pop_back();
        ends_.push_back(range.last);
    }

    void run(std::vector<Step>& steps) {
        for (std::size_t first = 0, last = 0; first < ends_.size();) {
            for (last = std::max(last, first); last + 1 < ends_.size() && !nodes_[ends_[last]].ends_block;)
                ++last;
            const Step step = next_step(first, last);
            const std::size_t before = first;
            while (first < ends_.size() && ends_[first] <= step.end) ++first;
            stride_ = nodes_[step.end].ends_block ? 1 : first - before;
            steps.push_back(step);
            from_ = step.end;
            arrives_ = step.arrives;
        }
    }

private:
    /// The block from the present node to one of `ends_[first..last]`.
    Step next_step(std::size_t first, std::size_t last) {
        if (!options_.may_add_blocks) first = next_vertex(first, last);
        const std::size_t least = first_long_enough(first, last);
        for (const bool with_arcs : {true, false}) {
            std::optional<Candidate> found;
            const auto reaches = [&](std::size_t k) {
                const std::optional<Candidate> candidate = candidate_to(ends_[k], closeness_mm_, with_arcs);
                if (candidate) found = candidate;
                return candidate.has_value();
            };
            std::size_t end = furthest_that_fits(least, last, first + stride_ - 1, reaches);
            if (const std::size_t half = halfway(least, end, last); half < end && reaches(half)) end = half;
            if (!found && is_input_arc(ends_[first])) return kept_step(ends_[first]);
            if (!found) found = candidate_to(ends_[least], options_.fit.tolerance_mm, with_arcs);
            for (int attempt = 0; found && attempt < 3; ++attempt) {
                if (const std::optional<Step> step = checked(*found)) return *step;
                if (end == first) break;
                end = first + (end - first) * 2 / 3;
                if (is_input_arc(ends_[end])) break;
                found = candidate_to(ends_[end], end > least ? closeness_mm_ : options_.fit.tolerance_mm,
                                     with_arcs);
            }
            if (found && !found->arcs) break;
        }
        // Both ends are within reach of one edge, so this line is too.
        return is_input_arc(ends_[first]) ? kept_step(ends_[first]) : line_to(ends_[first]);
    }

    [[nodiscard]] std::size_t next_vertex(std::size_t first, std::size_t last) const {
        while (first < last && !is_input_node(track_, nodes_[ends_[first]])) ++first;
        return first;
    }

    /// Where the longest block would leave only a short one before a corner, the two share the way equally.
    [[nodiscard]] std::size_t halfway(std::size_t least, std::size_t end, std::size_t last) const {
        const double middle_mm = (along_mm_[from_] + along_mm_[ends_[last]]) / 2;
        if (end == last || nodes_[ends_[last]].follows_straight) return end;
        while (end > least + 1 && along_mm_[ends_[end - 1]] >= middle_mm) --end;
        return end;
    }

    /// A shorter block would be over before the controller could plan it, and so would what is left after it.
    [[nodiscard]] std::size_t first_long_enough(std::size_t first, std::size_t last) const {
        // In a tight bend the controller runs at this share of the feed or more.
        constexpr double least_share = 0.15;
        const auto is_short = [&](std::size_t from, std::size_t to, double share) {
            const double turn_rad = (nodes_[to].heading - nodes_[from].heading).norm();
            const bool is_bend = !nodes_[to].ends_block && !nodes_[from].ends_block;
            if (is_bend && turn_rad > options_.full_speed_turn_rad)
                share *= std::max(options_.full_speed_turn_rad / turn_rad, least_share);
            return (points_[to] - points_[from]).norm() < share * options_.least_block_mm;
        };
        while (first < last && options_.limits.is_dropped(nodes_[ends_[first]].point - nodes_[from_].point))
            ++first;
        if (options_.least_block_mm == 0) return first;
        while (first < last &&
               (is_short(from_, ends_[first], 1) || is_short(ends_[first], ends_[last], 0.3)) &&
               !(nodes_[ends_[first + 1]].follows_straight && !nodes_[ends_[first]].follows_straight))
            ++first;
        return first;
    }

    /// Whether one of the input's arcs runs from the present node to this one, as it is.
    [[nodiscard]] bool is_input_arc(std::size_t end) const {
        return nodes_[end].place - nodes_[from_].place > 1 &&
               is_input_move(track_, nodes_[from_], nodes_[end]);
    }

    [[nodiscard]] Step kept_step(std::size_t end) const {
        std::vector<Step> steps;
        append_input_moves(track_, nodes_, from_, end, steps);
        return steps.front();
    }

    [[nodiscard]] Step line_to(std::size_t end) const {
        const Vec3 direction = (nodes_[end].point - nodes_[from_].point).normalized();
        return {.end = static_cast<std::uint32_t>(end), .leaves = direction, .arrives = direction};
    }

    [[nodiscard]] std::optional<Candidate> candidate_to(std::size_t end, double reach_mm,
                                                        bool with_arcs) const {
        const Vec3& start = points_[from_];
        const Vec3 chord = points_[end] - start;
        const double chord_squared = chord.squaredNorm();
        if (chord_squared == 0 || along_mm_[end] - along_mm_[from_] > options_.limits.longest_mm)
            return std::nullopt;
        double sag_squared = 0;
        std::size_t apex = from_;
        with_arcs = with_arcs && !nodes_[end].follows_straight;
        for (std::size_t node = from_ + 1; node < end; ++node) {
            const double squared = (points_[node] - start).cross(chord).squaredNorm();
            if (squared > sag_squared) std::tie(sag_squared, apex) = std::pair(squared, node);
            with_arcs = with_arcs && !nodes_[node].follows_straight;
        }
        const double sag_mm = std::sqrt(sag_squared / chord_squared);
        // Aiming brings a line a third closer. An arc must be clearly closer still, and is not worth its
        // bytes where the line is close already.
        constexpr double line_share = 2.0 / 3, arc_share = 0.6;
        if (with_arcs && 2 * sag_mm > closeness_mm_)
            if (const std::optional<ArcFamily> arcs =
                    arcs_to(end, apex, std::min(reach_mm, arc_share * sag_mm)))
                return Candidate{end, arcs};
        // A line across an inflection meets its neighbours at twice the angle that an arc would.
        if ((options_.free_kink_rad > 0 && with_arcs && reach_mm == closeness_mm_ ? 2 : 1) * line_share *
                sag_mm <=
            reach_mm)
            return Candidate{end};
        return std::nullopt;
    }

    [[nodiscard]] std::optional<ArcFamily> arcs_to(std::size_t end, std::size_t apex, double reach_mm) const {
        const Vec3& start = points_[from_];
        const Vec3 area = (points_[apex] - start).cross(points_[end] - start).cwiseAbs();
        std::array planes{Plane::xy, Plane::zx, Plane::yz};
        const auto area_in = [&](Plane plane) { return area[axes_of(plane).normal]; };
        if (area_in(planes[1]) > area_in(planes[0])) std::swap(planes[0], planes[1]);
        if (area_in(planes[2]) > area_in(planes[0])) std::swap(planes[0], planes[2]);
        for (const Plane plane : planes) {
            if (area_in(plane) < 0.3 * area_in(planes[0])) continue;
            std::optional<ArcFamily> arcs = arcs_between(start, points_[end], plane, options_.rules);
            if (!arcs || !arcs->bend_through(points_[apex])) continue;
            Band band(*arcs, start, reach_mm, 0);
            band.admit_points(points_.subspan(from_ + 1, end - from_ - 1));
            if (band.limit(*arcs) && can_be_tangent(*arcs, end) && has_fine_chords(*arcs)) return arcs;
        }
        return std::nullopt;
    }

    /// The chords of a level arc leave no mark on the floor that it cuts.
    [[nodiscard]] bool has_fine_chords(const ArcFamily& arcs) const {
        if (options_.rules.chording.rule == ArcChording::Rule::exact ||
            (arcs.plane == Plane::xy && arcs.rise_mm == 0))
            return true;
        return chord_sag_mm(arcs.half_chord_mm, arcs.bulge, arcs.rise_mm, options_.rules.chording) <=
               most_chord_sag_mm_;
    }

    /// No joint can make up for a helix that climbs otherwise than its neighbours, so it must be a true ramp.
    [[nodiscard]] bool can_be_tangent(const ArcFamily& arcs, std::size_t end) const {
        if (options_.free_kink_rad == 0 || arcs.rise_mm == 0) return true;
        const double climb = arcs.directions(arcs.bulge).first.z();
        return arcs.plane == Plane::xy &&
               std::ranges::all_of(nodes_.subspan(from_, end - from_), [&](const Node& node) {
                   return std::abs(node.heading.z() - climb) < 2 * options_.free_kink_rad;
               });
    }

    /// Of the arcs that are about as close as the closest, the one that turns least at its joints.
    [[nodiscard]] Vec2 best_bulge(const ArcFamily& arcs, const Node& end) const {
        const double closest = (arcs.least_tilt + arcs.most_tilt) / 2;
        const double aligned =
            end.ends_block || end.heading.isZero(0) ? closest : arcs.tilt_towards(end.heading, true);
        const double tangent =
            nodes_[from_].ends_block || arrives_.isZero(0) ? closest : arcs.tilt_towards(arrives_, false);
        // Half of the room that the arc has, and no more than moves its middle by half of the closeness.
        const double give =
            std::min((arcs.most_tilt - arcs.least_tilt) / 4, closeness_mm_ / arcs.half_chord_mm);
        const double wanted = std::clamp(closest, std::min(aligned, tangent), std::max(aligned, tangent));
        return arcs.tilted(std::clamp(wanted, closest - give, closest + give));
    }

    /// The step, if it is within tolerance of the input.
    std::optional<Step> checked(const Candidate& candidate) {
        Step step = line_to(candidate.end);
        if (candidate.arcs) {
            step.kind = Step::Kind::arc;
            step.plane = candidate.arcs->plane;
            step.bulge = best_bulge(*candidate.arcs, nodes_[candidate.end]);
        }
        return fit_.settled(nodes_[from_], nodes_[candidate.end], step);
    }

    const Track& track_;
    std::span<const Node> nodes_;
    std::span<const Vec3> points_;
    std::span<const double> along_mm_;
    double closeness_mm_;
    double most_chord_sag_mm_;
    const Options& options_;
    ChordFit fit_;
    std::vector<std::size_t> ends_;  // the nodes at which a block may end
    std::size_t from_;
    Vec3 arrives_;
    std::size_t stride_ = 1;  // how many ends the last block took in
};

}  // namespace

void follow(const Track& track, std::span<Node> nodes, const Stations& stations, const NodeRange& range,
            const Options& options, std::vector<Step>& steps) {
    const std::size_t first_step = steps.size();
    Follower(track, nodes, stations, range, options).run(steps);
    const std::span<Step> added = std::span(steps).subspan(first_step);
    solve_joints(track, nodes, stations, range, options, added);
    std::size_t start = range.first;
    for (Step& step : added) {
        const Node& from = nodes[std::exchange(start, step.end)];
        const Node& to = nodes[step.end];
        if (step.kind == Step::Kind::line && to.place - from.place == 1 && is_input_move(track, from, to))
            step.kind = Step::Kind::kept;
    }
}

}  // namespace hodo::place
