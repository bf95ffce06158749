#include "core/place/judge/arc_family.hpp"

#include <algorithm>
#include <cmath>

namespace hodo::place {

std::optional<ArcFamily> arcs_between(const Vec3& from, const Vec3& to, Plane plane,
                                      const BlockRules& rules) {
    if (!rules.arc_planes[static_cast<std::size_t>(plane)]) return std::nullopt;
    const PlaneAxes axes = axes_of(plane);
    ArcFamily arcs{.plane = plane, .rise_mm = to[axes.normal] - from[axes.normal]};
    if (std::abs(arcs.rise_mm) < 1e-9) arcs.rise_mm = 0;
    const Vec2 chord = in_plane(to, axes) - in_plane(from, axes);
    const double chord_mm = chord.norm();
    // A shorter arc could be read as a full circle after the controller's own rounding.
    if (chord_mm < 10.5 * rules.grid.step_mm.maxCoeff() ||
        (arcs.rise_mm != 0 && !rules.takes_helices_in(plane)))
        return std::nullopt;
    arcs.along = chord * (1 / chord_mm);
    arcs.half_chord_mm = chord_mm / 2;
    arcs.middle = in_plane(from, axes) + chord / 2;
    return arcs;
}

bool ArcFamily::bend_through(const Vec3& point) {
    const Vec2 apex = in_plane(point, axes_of(plane)) - middle;
    bulge = Vec2(half_chord_mm * half_chord_mm - apex.squaredNorm(), 2 * half_chord_mm * cross(along, apex));
    bulge *= 1 / bulge.norm();
    if (!(bulge.x() > -0.05)) return false;
    if (bulge.x() < 0) bulge = Vec2(0, std::copysign(1.0, bulge.y()));
    return true;
}

Vec2 ArcFamily::tilted(double tilt) const {
    return Vec2(bulge.x() - tilt * bulge.y(), bulge.y() + tilt * bulge.x()) *
           (1 / std::sqrt(1 + tilt * tilt));
}

double ArcFamily::tilt_towards(const Vec3& direction, bool at_end) const {
    const Vec2 flat = in_plane(direction, axes_of(plane));
    const Vec2 wanted(flat.dot(along), at_end ? cross(flat, along) : cross(along, flat));
    return cross(bulge, wanted) / std::max(bulge.dot(wanted), 1e-9);
}

std::pair<Vec3, Vec3> ArcFamily::directions(const Vec2& of_bulge) const {
    const PlaneAxes axes = axes_of(plane);
    Vec2 ahead = of_bulge.x() * along;
    Vec2 aside = of_bulge.y() * Vec2(-along.y(), along.x());
    double climb = 0;
    if (rise_mm != 0) {
        const double quarter_tangent = of_bulge.y() / (1 + of_bulge.x());
        const double flat_mm =
            4 * half_chord_mm / (1 + of_bulge.x()) * atan_ratio(quarter_tangent * quarter_tangent);
        const double per_length = 1 / std::sqrt(flat_mm * flat_mm + rise_mm * rise_mm);
        ahead *= flat_mm * per_length;
        aside *= flat_mm * per_length;
        climb = rise_mm * per_length;
    }
    const auto in_space = [&](const Vec2& flat) {
        if (axes.normal == 2) return Vec3(flat.x(), flat.y(), climb);
        return axes.normal == 1 ? Vec3(flat.y(), climb, flat.x()) : Vec3(climb, flat.x(), flat.y());
    };
    return {in_space(ahead + aside), in_space(ahead - aside)};
}

std::optional<Segment> printable_arc(const Vec3& from, const Vec3& to, Plane plane, const Vec2& bulge,
                                     const BlockRules& rules) {
    const PlaneAxes axes = axes_of(plane);
    const Vec2 start = in_plane(from, axes);
    const Vec2 chord = in_plane(to, axes) - start;
    const Vec2 left(-chord.y(), chord.x());
    const Vec2 ideal = chord / 2 - bulge.x() / (2 * bulge.y()) * left;
    const Vec2 origin = rules.absolute_centres ? Vec2(-start) : Vec2::Zero();
    const Vec2 corner = ((ideal - origin) / rules.centre_step_mm).array().floor();

    std::optional<Vec2> best;
    double best_harm_mm = HUGE_VAL;
    for (const Vec2& step : {Vec2(0, 0), Vec2(0, 1), Vec2(1, 0), Vec2(1, 1)}) {
        const Vec2 centre = origin + (corner + step) * rules.centre_step_mm;
        const double mismatch_mm = std::abs(centre.norm() - (centre - chord).norm());
        const double harm_mm =
            mismatch_mm / 2 + (1 - bulge.x()) * std::abs((centre - ideal).dot(left)) / left.norm();
        const bool over_half_turn = centre.dot(left) * bulge.y() > 1e-12;
        if (mismatch_mm > rules.max_radius_mismatch_mm || over_half_turn || harm_mm >= best_harm_mm) continue;
        best = centre;
        best_harm_mm = harm_mm;
    }
    if (!best) return std::nullopt;
    Vec3 centre = from;
    centre[axes.first] += best->x();
    centre[axes.second] += best->y();
    const double sweep_rad = std::atan2(std::abs(cross(*best, chord)), best->dot(*best - chord));
    return Segment::arc(from, to, centre, plane, -std::copysign(sweep_rad, bulge.y()));
}

}  // namespace hodo::place
