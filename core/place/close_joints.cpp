#include "core/place/close_joints.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace hodo::place {
namespace {

/// Bends an arc until it starts, or ends, in this direction.
void close_joint(ChordFit& fit, const Node& from, const Node& to, const Vec3& direction, bool at_end,
                 const Options& options, Step& arc) {
    // A larger kink gets a blend that is long enough.
    constexpr double most_kink_rad = 0.05;
    std::optional<ArcFamily> arcs = arcs_between(from.point, to.point, arc.plane, options.rules);
    if (!arcs || direction.isZero(0)) return;
    arcs->bulge = arc.bulge;
    const double tilt = arcs->tilt_towards(direction, at_end);
    const double kink_rad = arc.bulge.y() > 0 ? tilt : -tilt;
    if (kink_rad < options.free_kink_rad / 2 || kink_rad > most_kink_rad) return;
    if (options.style == Style::follow &&
        kink_rad * arcs->half_chord_mm / 2 > budget::closed_joint * options.fit.tolerance_mm)
        return;

    fit.join(from, to);
    arcs = fit.arcs_in(arc.plane, arcs->tilted(tilt));
    if (!arcs || arcs->least_tilt > 0 || arcs->most_tilt < 0) return;
    if (const std::optional<Vec2> bulge = fit.settle(*arcs, 0)) {
        arc.bulge = *bulge;
        std::tie(arc.leaves, arc.arrives) = arcs->directions(*bulge);
    }
}

}  // namespace

void close_joints(const Track& track, std::span<const Node> nodes, const NodeRange& range,
                  const Options& options, std::span<Step> steps) {
    if (options.free_kink_rad == 0) return;
    ChordFit fit(track, options, range.share_of_tolerance);
    // Bending an arc for one of its joints also helps the other, so the ends wait for all the starts.
    for (const bool at_end : {false, true}) {
        for (std::size_t k = 0; k < steps.size(); ++k) {
            if (steps[k].kind != Step::Kind::arc) continue;
            const Vec3& before = k > 0 ? steps[k - 1].arrives : range.entry;
            const Vec3& after = k + 1 < steps.size() ? steps[k + 1].leaves : range.exit;
            close_joint(fit, nodes[k > 0 ? steps[k - 1].end : range.first], nodes[steps[k].end],
                        at_end ? after : before, at_end, options, steps[k]);
        }
    }
}

}  // namespace hodo::place
