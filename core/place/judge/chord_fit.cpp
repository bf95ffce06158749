#include "core/place/judge/chord_fit.hpp"

#include "core/place/judge/band.hpp"

namespace hodo::place {
namespace {

/// How far the target's chords lie from the arc; nothing if it may run the arc as one line.
std::optional<ChordOffsets> offsets_of(const ArcFamily& arcs, const ArcChording& chording) {
    if (chording.rule == ArcChording::Rule::exact && chording.other_versions.empty()) return ChordOffsets{};
    const double sine = std::max(std::abs(arcs.bulge.y()), 1e-9);
    const double quarter_tangent = sine / (1 + arcs.bulge.x());
    const double sweep_rad = 4 * quarter_tangent * atan_ratio(quarter_tangent * quarter_tangent);
    return chord_offsets(chording, arcs.half_chord_mm / sine, sweep_rad, arcs.rise_mm);
}

}  // namespace

ChordFit::ChordFit(const Track& track, const Options& options, double share_of_tolerance)
    : track_(track),
      rules_(options.rules),
      limits_(options.limits),
      reach_mm_(std::max(share_of_tolerance * options.fit.tolerance_mm - track.line().error_mm, 1e-9)) {}

void ChordFit::join(const Node& from, const Node& to) {
    const fit::Polyline& line = track_.line();
    from_ = &from;
    to_ = &to;
    const auto first = static_cast<std::size_t>(from.place) + 1;
    const auto end = static_cast<std::size_t>(to.place) + (to.at_vertex ? 0 : 1);
    inner_ = std::span(line.points).subspan(first, std::max(first, end) - first);
    first_foot_ = line.point_at(from.place);
    last_foot_ = line.point_at(to.place);
    middle_ = line.point_at(track_.middle_of(from.place, to.place));
}

bool ChordFit::line_fits() const {
    const Vec3 chord = to_->point - from_->point;
    const double length_squared = chord.squaredNorm();
    const double reach_squared = reach_mm_ * reach_mm_;
    if (length_squared == 0 || length_squared > limits_.longest_mm * limits_.longest_mm ||
        limits_.is_dropped(chord) ||
        (middle_ - from_->point).cross(chord).squaredNorm() > reach_squared * length_squared)
        return false;
    const double length_mm = std::sqrt(length_squared);
    const Vec3 direction = chord * (1 / length_mm);
    double reached_mm = 0;  // how far along the line a walk in step with the track must have come
    for (const Vec3& point : inner_) {
        const Vec3 offset = point - from_->point;
        const double along_mm = offset.dot(direction);
        const double room_squared = reach_squared - (offset - along_mm * direction).squaredNorm();
        if (room_squared < 0) return false;
        const double room_mm = std::sqrt(room_squared);
        reached_mm = std::max(reached_mm, along_mm - room_mm);
        if (reached_mm > std::min(along_mm + room_mm, length_mm)) return false;
    }
    return true;
}

bool ChordFit::line_meets(const Vec3& point) const {
    return (point - from_->point).cross((to_->point - from_->point).normalized()).norm() <= reach_mm_ / 10;
}

std::optional<ArcFamily> ChordFit::arcs_in(Plane plane, const std::optional<Vec2>& bulge) const {
    const PlaneAxes axes = axes_of(plane);
    if (track_.is_constant(axes.first) || track_.is_constant(axes.second)) return std::nullopt;
    std::optional<ArcFamily> found = arcs_between(from_->point, to_->point, plane, rules_);
    if (!found) return found;
    ArcFamily& arcs = *found;
    if (bulge) arcs.bulge = *bulge;
    if (!(bulge ? bulge->x() >= 0 : arcs.bend_through(middle_)) || !narrow(arcs)) return std::nullopt;
    // No more than half a turn.
    if (arcs.bulge.y() > 0) arcs.most_tilt = std::min(arcs.most_tilt, arcs.bulge.x() / arcs.bulge.y());
    if (arcs.bulge.y() < 0) arcs.least_tilt = std::max(arcs.least_tilt, arcs.bulge.x() / arcs.bulge.y());
    if (arcs.least_tilt > arcs.most_tilt) return std::nullopt;
    return found;
}

bool ChordFit::narrow(ArcFamily& arcs) const {
    const std::optional<ChordOffsets> chords = offsets_of(arcs, rules_.chording);
    if (!chords) return false;
    // Rounding moves the centre by up to a step. A shallow arc hardly feels that, unless the target keeps to
    // the start radius while it chords the arc.
    const double rounding_mm =
        rules_.centre_step_mm * (1 - arcs.bulge.x() + (chords->inward_mm > 0 ? std::abs(arcs.bulge.y()) : 0));

    const double reach_mm = (arcs.rise_mm == 0 ? reach_mm_ : budget::helix * reach_mm_) - rounding_mm;
    Band band(arcs, from_->point, reach_mm - chords->outward_mm,
              std::max(chords->inward_mm - chords->outward_mm, 0.0) / 2);
    band.admit(middle_);
    if (inner_.size() > 8)  // where a curve that is no arc strays most, so that most failures end here
        for (const std::size_t fifths : {1, 4}) band.admit(inner_[inner_.size() * fifths / 5]);
    band.admit_path(first_foot_, inner_, last_foot_);
    if (!band.limit(arcs)) return false;
    narrow_to_travel(arcs);
    return arcs.least_tilt <= arcs.most_tilt;
}

bool ChordFit::obeys_rules(const ArcFamily& arcs, const Vec2& bulge) const {
    constexpr double least_sweep_rad = 0.0012;
    const double sine = std::abs(bulge.y());
    return 2 * sine > least_sweep_rad && bulge.x() >= 0 &&
           arcs.half_chord_mm * sine >= (1 + bulge.x()) * rules_.least_sag_mm(arcs.plane) &&
           arcs.half_chord_mm < 0.999 * rules_.max_radius_mm * sine &&
           arcs.half_chord_mm > (rules_.min_radius_mm + 2 * rules_.centre_step_mm) * sine &&
           !limits_.is_dropped(to_->point - from_->point) &&
           (limits_.longest_mm == HUGE_VAL ||
            std::hypot(2 * arcs.half_chord_mm / sine * std::atan2(sine, bulge.x()), arcs.rise_mm) <=
                limits_.longest_mm);
}

bool ChordFit::stays_in_travel(const ArcFamily& arcs, const Vec2& bulge) const {
    for (const int axis : {axes_of(arcs.plane).first, axes_of(arcs.plane).second})
        for (const Node* end : {from_, to_})
            if (end->point[axis] < limits_.travel.min()[axis] - Limits::rounding_mm ||
                end->point[axis] > limits_.travel.max()[axis] + Limits::rounding_mm)
                return false;
    // An arc of up to half a turn reaches beyond its ends along an axis only if it turns back there.
    const Vec2 left(-arcs.along.y(), arcs.along.x());
    const Vec2 ahead = bulge.x() * arcs.along, aside = bulge.y() * left;
    for (const int k : {0, 1}) {
        const double least_slope =
            std::abs(aside[k]) - std::abs(ahead[k]);  // at the end that is nearer to the turn
        if (least_slope <= 0) continue;
        const int axis = k == 0 ? axes_of(arcs.plane).first : axes_of(arcs.plane).second;
        const double centre_mm = arcs.middle[k] - arcs.half_chord_mm * bulge.x() / bulge.y() * left[k];
        const double rounding_mm = 2 * rules_.centre_step_mm * least_slope;
        const double furthest_mm =
            centre_mm + std::copysign(arcs.half_chord_mm / std::abs(bulge.y()) + rounding_mm, aside[k]);
        if (furthest_mm < limits_.travel.min()[axis] || furthest_mm > limits_.travel.max()[axis])
            return false;
    }
    return true;
}

/// The arcs of a family lie one within the other, so halving finds the widest that stays in the travel.
void ChordFit::narrow_to_travel(ArcFamily& arcs) const {
    constexpr int halvings = 14;
    const PlaneAxes axes = axes_of(arcs.plane);
    const auto is_near = [&](int k, int axis) {
        return std::min(arcs.middle[k] - limits_.travel.min()[axis],
                        limits_.travel.max()[axis] - arcs.middle[k]) < 2 * arcs.half_chord_mm;
    };
    if (!is_near(0, axes.first) && !is_near(1, axes.second)) return;
    double& widest = arcs.bulge.y() > 0 ? arcs.most_tilt : arcs.least_tilt;
    double inside = arcs.bulge.y() > 0 ? arcs.least_tilt : arcs.most_tilt;
    if (stays_in_travel(arcs, arcs.tilted(widest))) return;
    if (!stays_in_travel(arcs, arcs.tilted(inside))) inside += inside - widest;  // which leaves none
    for (int k = 0; k < halvings && arcs.least_tilt <= inside && inside <= arcs.most_tilt; ++k) {
        const double middle = (inside + widest) / 2;
        (stays_in_travel(arcs, arcs.tilted(middle)) ? inside : widest) = middle;
    }
    widest = inside;
}

std::optional<Vec2> ChordFit::settle(const ArcFamily& arcs, double tilt) const {
    const Vec2 bulge = arcs.tilted(tilt);
    if (!obeys_rules(arcs, bulge)) return std::nullopt;
    // The limits are exact at the vertices. Inside an edge they err by no more than the edge's own sag, and
    // by the square of the tilt.
    const double sine = std::abs(arcs.bulge.y());
    const double sag_mm = (sine + std::abs(tilt)) * arcs.longest_edge_squared / (8 * arcs.half_chord_mm);
    const double doubt_mm = budget::search_doubt * reach_mm_;
    const bool is_plain = arcs.rise_mm == 0 && rules_.chording.rule == ArcChording::Rule::exact;
    if (is_plain &&
        (sag_mm < doubt_mm || tilt * tilt * arcs.half_chord_mm < doubt_mm * (sine - std::abs(tilt))))
        return bulge;

    ArcFamily closer = arcs;
    closer.bulge = bulge;
    for (int attempt = 0; attempt < 3 && narrow(closer); ++attempt) {
        const double slack = doubt_mm / arcs.half_chord_mm;
        if (closer.least_tilt <= slack && closer.most_tilt >= -slack) return closer.bulge;
        const double inset = (closer.most_tilt - closer.least_tilt) / 16;
        closer.bulge = closer.tilted(std::clamp(0.0, closer.least_tilt + inset, closer.most_tilt - inset));
        if (!obeys_rules(arcs, closer.bulge)) break;
    }
    return std::nullopt;
}

std::optional<Step> ChordFit::settled(const Node& from, const Node& to, Step step) {
    join(from, to);
    if (step.kind != Step::Kind::arc) {
        step.leaves = step.arrives = (to.point - from.point).normalized();
        return line_fits() ? std::optional(step) : std::nullopt;
    }
    const std::optional<ArcFamily> arcs = arcs_in(step.plane, step.bulge);
    if (!arcs) return std::nullopt;
    const std::optional<Vec2> bulge = settle(*arcs, std::clamp(0.0, arcs->least_tilt, arcs->most_tilt));
    if (!bulge) return std::nullopt;
    step.bulge = *bulge;
    std::tie(step.leaves, step.arrives) = arcs->directions(*bulge);
    return step;
}

}  // namespace hodo::place
