#include <algorithm>

#include "core/place/follow/follow.hpp"
#include "core/place/judge/chord_fit.hpp"

namespace hodo::place {
namespace {

/// The integrals along a block of its way to the spline, weighted towards its start and towards its end.
struct Misfit {
    Vec3 at_start_mm2 = Vec3::Zero();
    Vec3 at_end_mm2 = Vec3::Zero();
    double length_mm = 0;
};

Misfit misfit_of_line(std::span<const Vec3> spline, const Vec3& from, const Vec3& to) {
    Misfit misfit{.length_mm = (to - from).norm()};
    if (misfit.length_mm == 0) return misfit;
    const Vec3 direction = (to - from) / misfit.length_mm;
    // The trapezoid rule misses the share 1/n^2 of a parabola's area over n equal steps.
    const auto steps = static_cast<double>(spline.size() - 1);
    const double full_area = steps > 1 ? steps * steps / (steps * steps - 1) : 1;
    for (std::size_t k = 0; k < spline.size(); ++k) {
        const double along_mm = (spline[k] - from).dot(direction);
        const double width_mm =
            (spline[std::min(k + 1, spline.size() - 1)] - spline[k > 0 ? k - 1 : 0]).dot(direction) / 2;
        const Vec3 area_mm2 = full_area * width_mm * (spline[k] - from - along_mm * direction);
        misfit.at_end_mm2 += along_mm / misfit.length_mm * area_mm2;
        misfit.at_start_mm2 += (1 - along_mm / misfit.length_mm) * area_mm2;
    }
    return misfit;
}

Misfit misfit_of_arc(const Step& arc, const Vec3& from, const Vec3& to, const ArcChording& chording) {
    const Vec3 chord = to - from;
    Misfit misfit{.length_mm = chord.norm()};
    if (chording.rule == ArcChording::Rule::exact) return misfit;
    const PlaneAxes axes = axes_of(arc.plane);
    // Chords lie two thirds of their sag inside on average. Aiming by half as much takes out most of the
    // error, and keeps the arc itself near the curve for a controller that is set finer than we were told.
    constexpr double share_of_sag = 0.35;
    const double aim_mm = share_of_sag * chord_sag_mm(in_plane(chord, axes).norm() / 2, arc.bulge,
                                                      chord[axes.normal], chording);
    Vec3 normal = Vec3::Zero();
    normal[axes.normal] = std::copysign(1.0, arc.bulge.y());
    misfit.at_start_mm2 = aim_mm * misfit.length_mm / 2 * normal.cross(arc.leaves).normalized();
    misfit.at_end_mm2 = aim_mm * misfit.length_mm / 2 * normal.cross(arc.arrives).normalized();
    return misfit;
}

/// Joint k lies before step k.
class Joints {
public:
    Joints(const Track& track, std::span<Node> nodes, const Stations& stations, const NodeRange& range,
           const Options& options, std::span<Step> steps)
        : track_(track),
          nodes_(nodes),
          stations_(stations),
          range_(range),
          options_(options),
          steps_(steps),
          fit_(track, options, range.share_of_tolerance),
          is_tangent_(steps.size() + 1) {
        for (std::size_t k = 0; k <= steps.size() && options.free_kink_rad > 0; ++k)
            is_tangent_[k] = static_cast<char>(should_be_tangent(k));
    }

    void straddle() {
        constexpr double least_shift =
            0.15;  // of the closeness; a joint stays on the spline rather than gain less
        const std::vector<Vec3> shifts = straddling_shifts();
        for (std::size_t k = 1; k < steps_.size(); ++k) {
            if (!(shifts[k].norm() > least_shift * stations_.closeness_mm)) continue;
            Node& joint = nodes_[node_at(k)];
            for (const double share : {1.0, 0.6}) {
                Node moved = joint;
                moved.on_spline = false;
                if (!move_node(track_, options_, joint.point + share * shifts[k], moved)) continue;
                const std::optional<Step> before = fit_.settled(nodes_[node_at(k - 1)], moved, steps_[k - 1]);
                const std::optional<Step> after =
                    before ? fit_.settled(moved, nodes_[steps_[k].end], steps_[k]) : std::nullopt;
                if (!before || !after) continue;
                joint = moved;
                steps_[k - 1] = *before;
                steps_[k] = *after;
                break;
            }
        }
    }

    void make_tangent() {
        for (std::size_t first = 0, last = 1; first < steps_.size(); first = last++) {
            while (last < steps_.size() && is_tangent_[last] != 0) ++last;
            if (last - first > 1 || is_tangent_[first] != 0 || is_tangent_[last] != 0)
                build_arc_spline(first, last);
        }
    }

private:
    [[nodiscard]] std::size_t node_at(std::size_t joint) const {
        return joint > 0 ? steps_[joint - 1].end : range_.first;
    }
    [[nodiscard]] const Vec3& arrives_at(std::size_t joint) const {
        return joint > 0 ? steps_[joint - 1].arrives : range_.entry;
    }
    [[nodiscard]] const Vec3& leaves_from(std::size_t joint) const {
        return joint < steps_.size() ? steps_[joint].leaves : range_.exit;
    }
    [[nodiscard]] bool is_arc(std::size_t step) const {
        return step < steps_.size() && steps_[step].kind == Step::Kind::arc;
    }

    [[nodiscard]] bool may_move(std::size_t joint) const {
        const std::size_t node = node_at(joint);
        return joint > 0 && joint < steps_.size() && !nodes_[node].ends_block &&
               !nodes_[node].follows_straight && !nodes_[node + 1].follows_straight &&
               steps_[joint - 1].kind != Step::Kind::kept && steps_[joint].kind != Step::Kind::kept;
    }

    /// The equations are diagonally dominant, so a few sweeps solve them.
    [[nodiscard]] std::vector<Vec3> straddling_shifts() const {
        std::vector<Misfit> misfits(steps_.size());
        for (std::size_t k = 0; k < steps_.size(); ++k) {
            const Vec3 &from = nodes_[node_at(k)].point, &to = nodes_[steps_[k].end].point;
            misfits[k] =
                is_arc(k)
                    ? misfit_of_arc(steps_[k], from, to, options_.rules.chording)
                    : misfit_of_line(std::span(stations_.points).first(steps_[k].end + 1).subspan(node_at(k)),
                                     from, to);
        }
        std::vector<Vec3> shifts(steps_.size() + 1, Vec3::Zero());
        for (int sweep = 0; sweep < 3; ++sweep)
            for (std::size_t k = 1; k < steps_.size(); ++k) {
                if (!may_move(k) || is_tangent_[k] != 0) continue;
                const Misfit &before = misfits[k - 1], &after = misfits[k];
                shifts[k] = (6 * (before.at_end_mm2 + after.at_start_mm2) - before.length_mm * shifts[k - 1] -
                             after.length_mm * shifts[k + 1]) /
                            (2 * (before.length_mm + after.length_mm));
            }
        return shifts;
    }

    /// A kink of many times the free one gets a blend that is long enough, and is better left as it is.
    [[nodiscard]] bool should_be_tangent(std::size_t joint) const {
        constexpr double most_kink = 16;  // in free kinks
        if (!is_arc(joint - 1) && !is_arc(joint)) return false;
        if (is_arc(joint - 1) && is_arc(joint) && steps_[joint - 1].plane != steps_[joint].plane)
            return false;
        return (leaves_from(joint) - arrives_at(joint)).norm() < most_kink * options_.free_kink_rad;
    }

    /// Bends a step between its present joints: through `middle`, or along the way past a joint that is held.
    void bend(std::size_t step, const Vec3& from, const Vec3& to, const Vec3& middle) {
        Step& own = steps_[step];
        if (own.kind == Step::Kind::line) own.leaves = own.arrives = (to - from).normalized();
        std::optional<ArcFamily> arcs =
            is_arc(step) ? arcs_between(from, to, own.plane, options_.rules) : std::nullopt;
        if (!arcs || !arcs->bend_through(middle)) return;
        own.bulge = arcs->bulge;
        for (const std::size_t joint : {step + 1, step}) {
            if (is_tangent_[joint] == 0 || may_move(joint)) continue;
            const double tilt = joint == step ? arcs->tilt_towards(arrives_at(joint), false)
                                              : arcs->tilt_towards(leaves_from(joint), true);
            if (std::abs(tilt) * arcs->half_chord_mm / 2 < budget::tangent_joint * options_.fit.tolerance_mm)
                own.bulge = arcs->tilted(tilt);
        }
        std::tie(own.leaves, own.arrives) = arcs->directions(own.bulge);
    }

    /// Gauss-Seidel sweeps over the joints of steps `first` to `last` - 1. Moving an end sideways turns a
    /// line by that way over its length, and an arc through a fixed middle by three times as much.
    void build_arc_spline(std::size_t first, std::size_t last) {
        constexpr int sweeps = 5;
        constexpr double left_share = 0.4;  // of the free kink; the rest is for the rounding of the joints
        std::vector<Vec3> points, middles;
        for (std::size_t k = first; k <= last; ++k) points.push_back(nodes_[node_at(k)].point);
        const auto point = [&](std::size_t joint) -> Vec3& { return points[joint - first]; };
        for (std::size_t k = first; k < last; ++k) {
            const Vec3 chord = point(k + 1) - point(k);
            middles.emplace_back(point(k) + chord / 2 +
                                 chord.norm() / (4 * (1 + steps_[k].bulge.x())) *
                                     (steps_[k].leaves - steps_[k].arrives));
        }
        const auto bend_step = [&](std::size_t k) { bend(k, point(k), point(k + 1), middles[k - first]); };
        const auto stiffness = [&](std::size_t k) {
            return (is_arc(k) ? 3 : 1) / (point(k + 1) - point(k)).norm();
        };
        for (std::size_t k = first; k < last; ++k) bend_step(k);
        for (int sweep = 1; sweep <= sweeps; ++sweep)
            for (std::size_t k = first + 1; k < last; ++k) {
                Node& node = nodes_[node_at(k)];
                Vec3 kink = leaves_from(k) - arrives_at(k);
                kink[axes_of(steps_[is_arc(k) ? k : k - 1].plane).normal] = 0;
                const Vec3 wanted = point(k) + kink / (stiffness(k - 1) + stiffness(k)) *
                                                   std::max(0.0, 1 - left_share * options_.free_kink_rad /
                                                                         (kink.norm() + 1e-12));
                if (may_move(k) &&
                    (wanted - node.point).norm() < budget::tangent_joint * options_.fit.tolerance_mm)
                    point(k) = wanted;
                if (sweep == sweeps) {
                    if (point(k) != node.point) move_node(track_, options_, point(k), node);
                    point(k) = node.point;
                }
                bend_step(k - 1);
                bend_step(k);
            }
    }

    const Track& track_;
    std::span<Node> nodes_;
    const Stations& stations_;
    const NodeRange& range_;
    const Options& options_;
    std::span<Step> steps_;
    ChordFit fit_;
    std::vector<char> is_tangent_;
};

}  // namespace

void solve_joints(const Track& track, std::span<Node> nodes, const Stations& stations, const NodeRange& range,
                  const Options& options, std::span<Step> steps) {
    if (steps.empty()) return;
    Joints joints(track, nodes, stations, range, options, steps);
    joints.straddle();
    joints.make_tangent();
}

}  // namespace hodo::place
