#include "core/place/aim.hpp"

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
    const double radius_mm = in_plane(chord, axes).norm() / (2 * std::abs(arc.bulge.y()));
    const double sweep_rad = 2 * std::atan2(std::abs(arc.bulge.y()), arc.bulge.x());
    const double step_rad =
        sweep_rad / std::max(1, chording.chords(radius_mm, sweep_rad, chord[axes.normal]));
    // Chords lie two thirds of their sag inside on average. Aiming by half as much takes out most of the
    // error, and keeps the arc itself near the curve for a controller that is set finer than we were told.
    constexpr double share_of_sag = 0.35;
    const double aim_mm = share_of_sag * radius_mm * step_rad * step_rad / 8;
    Vec3 normal = Vec3::Zero();
    normal[axes.normal] = std::copysign(1.0, arc.bulge.y());
    misfit.at_start_mm2 = aim_mm * misfit.length_mm / 2 * normal.cross(arc.leaves).normalized();
    misfit.at_end_mm2 = aim_mm * misfit.length_mm / 2 * normal.cross(arc.arrives).normalized();
    return misfit;
}

}  // namespace

std::optional<Step> settled(ChordFit& fit, const Node& from, const Node& to, Step step) {
    fit.join(from, to);
    if (step.kind != Step::Kind::arc) {
        step.leaves = step.arrives = (to.point - from.point).normalized();
        return fit.line_fits() ? std::optional(step) : std::nullopt;
    }
    const std::optional<ArcFamily> arcs = fit.arcs_in(step.plane, step.bulge);
    if (!arcs) return std::nullopt;
    const std::optional<Vec2> bulge = fit.settle(*arcs, std::clamp(0.0, arcs->least_tilt, arcs->most_tilt));
    if (!bulge) return std::nullopt;
    step.bulge = *bulge;
    std::tie(step.leaves, step.arrives) = arcs->directions(*bulge);
    return step;
}

void aim_joints(const Track& track, std::span<Node> nodes, const Course& course, const NodeRange& range,
                const Options& options, std::span<Step> steps) {
    const auto start_of = [&](std::size_t step) { return step > 0 ? steps[step - 1].end : range.first; };
    std::vector<Misfit> misfits(steps.size());
    for (std::size_t k = 0; k < steps.size(); ++k) {
        const Step& step = steps[k];
        const Vec3& from = nodes[start_of(k)].point;
        const Vec3& to = nodes[step.end].point;
        misfits[k] =
            step.kind == Step::Kind::arc
                ? misfit_of_arc(step, from, to, options.rules.chording)
                : misfit_of_line(std::span(course.points).subspan(start_of(k), step.end - start_of(k) + 1),
                                 from, to);
    }

    // Joint k lies before step k. The equations are diagonally dominant, so a few sweeps solve them.
    std::vector<Vec3> shifts(steps.size() + 1, Vec3::Zero());
    for (int sweep = 0; sweep < 3; ++sweep)
        for (std::size_t k = 1; k < steps.size(); ++k) {
            const std::size_t node = start_of(k);
            if (nodes[node].ends_block || nodes[node].follows_straight || nodes[node + 1].follows_straight ||
                steps[k - 1].kind == Step::Kind::kept || steps[k].kind == Step::Kind::kept)
                continue;
            const Misfit& before = misfits[k - 1];
            const Misfit& after = misfits[k];
            shifts[k] = (6 * (before.at_end_mm2 + after.at_start_mm2) - before.length_mm * shifts[k - 1] -
                         after.length_mm * shifts[k + 1]) /
                        (2 * (before.length_mm + after.length_mm));
        }

    constexpr double least_shift =
        0.15;  // of the closeness; a joint stays on the spline rather than gain less
    ChordFit fit(track, options, range.share_of_tolerance);
    for (std::size_t k = 1; k < steps.size(); ++k) {
        if (!(shifts[k].norm() > least_shift * course.closeness_mm)) continue;
        Node& joint = nodes[start_of(k)];
        for (const double share : {1.0, 0.6}) {
            Node moved = joint;
            moved.on_spline = false;
            if (!move_node(track, options, joint.point + share * shifts[k], moved)) continue;
            const std::optional<Step> before = settled(fit, nodes[start_of(k - 1)], moved, steps[k - 1]);
            const std::optional<Step> after =
                before ? settled(fit, moved, nodes[steps[k].end], steps[k]) : std::nullopt;
            if (!before || !after) continue;
            joint = moved;
            steps[k - 1] = *before;
            steps[k] = *after;
            break;
        }
    }
}

}  // namespace hodo::place
