// The choice of a blend, after tp/tp.c and tp/blendmath.c of LinuxCNC 2.9.

#include "feedrate/planners/linuxcnc_corner.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace hodo::feedrate::linuxcnc {
namespace {

constexpr double max_kink_share = 0.1;  // ARC_BLEND_KINK_RATIO
constexpr double gap_cycles = 4;        // ARC_BLEND_GAP_CYCLES
constexpr double right_angle_rad = std::numbers::pi / 2;

struct Turn {
    double angle_rad;
    Vec3 axis;
};

/// What one of the two moves offers to a blend arc.
struct Side {
    double room_mm = 0;
    double max_trim_mm = 0;
    double inward_curvature = 0;  ///< positive where it bends the way that the corner turns
    double extra_turn_rad = 0;
};

/// `share` is the part of an arc that a blend may take. Nothing if the arc leaves the corner's plane.
std::optional<Side> side_of(const Move& move, double share, const Turn& turn) {
    const Primitive& shape = move.shape;
    if (shape.turn_rad == 0) return Side{std::min(move.left_mm, shape.length_mm / 2), move.left_mm};
    const double alignment = shape.turn_axis.dot(turn.axis);
    if (std::abs(alignment) < 1 - 1e-8) return std::nullopt;
    const double left_rad = shape.turn_rad * move.left_mm / shape.length_mm;
    const double span_rad =
        std::min(share * left_rad, right_angle_rad - (alignment > 0 ? turn.angle_rad / 2 : 0));
    const double span_mm = span_rad * shape.radius_mm;
    if (alignment < 0) return Side{span_mm, span_mm, -1 / shape.radius_mm};
    return Side{std::sin(span_rad / 4) * shape.radius_mm, span_mm, 1 / shape.radius_mm, span_rad / 2};
}

double blend_tolerance_mm(const Move& move) {
    return std::min(move.tolerance_mm > 0 ? move.tolerance_mm : Machine::unlimited, move.shape.length_mm / 4);
}

/// The speed that a blend arc is sized for.
double goal_speed_mm_s(const Move& before, const Move& after, const Turn& turn, const Limits& limits) {
    double most = limits.speed.across(turn.axis);
    if (before.shape.turn_rad == 0 && after.shape.turn_rad == 0) {
        // Between lines, also the height of the triangle that their two velocities span.
        const double slant = std::cos(std::min(turn.angle_rad, 0.98 * right_angle_rad));
        const Vec3 in =
            std::min(before.max_speed_mm_s, after.max_speed_mm_s / slant) * before.shape.end_direction;
        const Vec3 out =
            std::min(after.max_speed_mm_s, before.max_speed_mm_s / slant) * after.shape.start_direction;
        most = std::max(most, in.cross(out).norm() / (out - in).norm());
    }
    const double scale = limits.settings.max_feed_override;
    return std::min(most, std::max(before.speed_mm_s(scale), after.speed_mm_s(scale)));
}

/// Places an arc of this radius between the sides; exactly between lines, and to second order beside an arc.
bool place_arc(double radius_mm, const Side& first, const Side& second, const Turn& turn, Corner& corner) {
    const double p = 1 / radius_mm - first.inward_curvature;
    const double q = 1 / radius_mm - second.inward_curvature;
    if (p <= 0 || q <= 0) return false;
    const double opening = 2 * std::tan(turn.angle_rad / 2);
    corner.trim_before_mm = opening / (p + std::sqrt(p * q));
    corner.trim_after_mm = opening / (q + std::sqrt(p * q));
    corner.length_mm = (corner.trim_before_mm + corner.trim_after_mm) * turn.angle_rad / opening;
    return corner.length_mm >= 1e-6 && corner.trim_before_mm <= first.max_trim_mm * (1 + 1e-9) &&
           corner.trim_after_mm <= second.max_trim_mm;
}

Corner by_arc(const Move& before, const Move& after, const Turn& turn, const Limits& limits) {
    const auto first = side_of(before, 2.0 / 3, turn);
    const auto second = side_of(after, 1.0 / 3, turn);
    if (!first || !second || turn.angle_rad < 2e-6) return {};
    const double angle = turn.angle_rad + std::max(first->extra_turn_rad, second->extra_turn_rad);
    constexpr double sharpest_between_arcs_rad = 150 * std::numbers::pi / 180;
    if (before.shape.turn_rad > 0 && after.shape.turn_rad > 0 && angle > sharpest_between_arcs_rad) return {};
    const double tolerance = std::min(blend_tolerance_mm(before), blend_tolerance_mm(after));
    const double setback = std::min({first->room_mm, second->room_mm, tolerance / std::tan(angle / 4)});
    const double widest_mm = setback / std::tan(angle / 2);
    if (!(widest_mm > 0)) return {};

    const double accel = limits.accel.across(turn.axis);
    const double path_jerk = limits.settings.max_path_jerk_mm_s3;
    const bool is_s_curve = before.jerk_mm_s3 > 0;
    const double speed =
        std::min(is_s_curve ? before.rest_to_rest_mm_s(widest_mm, normal_share * accel, path_jerk)
                            : std::sqrt(normal_share * accel * widest_mm),
                 goal_speed_mm_s(before, after, turn, limits));
    // No longer than the overlap that it replaces, unless the speed needs a wider arc.
    const double overlap_mm = speed * std::min(std::sqrt(accel * setback), speed) / (accel / 2);
    const double radius_mm =
        std::max({speed * speed / (normal_share * accel), std::min(overlap_mm / angle, widest_mm),
                  is_s_curve ? speed * std::sqrt(speed / path_jerk) : 0});

    Corner corner{.kind = Corner::Kind::arc, .accel_mm_s2 = tangential_share * accel};
    if (!place_arc(radius_mm, *first, *second, turn, corner)) return {};
    const double period_s = limits.settings.servo_period_s;
    const double stub_mm = before.left_mm - corner.trim_before_mm;
    if (before.shape.turn_rad == 0 && !before.overlaps && stub_mm < gap_cycles * period_s * speed) {
        corner.length_mm += stub_mm;
        corner.trim_before_mm = before.left_mm;
    }
    corner.speed_mm_s = std::min(speed, corner.length_mm / period_s);
    if (is_s_curve) {
        corner.speed_mm_s =
            std::min(corner.speed_mm_s, limits.s_curve_bend_mm_s(radius_mm, turn.angle_rad, accel));
        const double turning = corner.speed_mm_s * corner.speed_mm_s / (radius_mm * accel);
        corner.accel_mm_s2 = accel * std::sqrt(1 - turning * turning);
    }
    return corner;
}

/// The direction in which a move brakes or starts, as far as an overlap knows: it ignores the rise of a
/// helix.
Vec3 planar_direction(const Primitive& shape, const Vec3& direction) {
    if (direction.isZero(0)) return Vec3::UnitX();
    return (direction - shape.turn_axis.dot(direction) * shape.turn_axis).normalized();
}

/// The sine of half the turn that an overlap sees.
double overlap_half_sine(const Move& before, const Move& after, double accel_mm_s2) {
    const Vec3 in = planar_direction(before.shape, before.shape.end_direction);
    Vec3 out = planar_direction(after.shape, after.shape.start_direction);
    if (after.shape.turn_rad > 0) {
        // An arc is taken to start off towards its centre, by the pull that it has at half of its feed. So
        // the overlap is slow even where the two moves are all but tangent.
        const double pull_mm_s2 = std::pow(after.speed_mm_s() / 2, 2) / after.shape.radius_mm;
        out = (accel_mm_s2 * out + pull_mm_s2 * after.shape.turn_axis.cross(out)).normalized();
    }
    return std::min((out - in).norm() / 2, 1.0);
}

Overlap s_curve_overlap(const Move& before, const Pace& first, const Move& after, const Pace& second,
                        double length_share, double path_jerk) {
    const double v1 =
        std::min(before.rest_to_rest_mm_s(before.left_mm * length_share, first.accel_mm_s2, path_jerk),
                 first.speed_mm_s);
    const double v2 =
        std::min(after.rest_to_rest_mm_s(after.left_mm * length_share, second.accel_mm_s2, path_jerk),
                 second.speed_mm_s);
    const double seconds = std::min({before.left_mm / v1, after.left_mm / v2,
                                     std::max(s_curve_seconds(v1, first.accel_mm_s2, path_jerk),
                                              s_curve_seconds(v2, second.accel_mm_s2, path_jerk))});
    const double reached_s = std::min(seconds, std::sqrt(seconds / before.jerk_mm_s3));
    const double half_sine = overlap_half_sine(before, after, second.whole_accel_mm_s2);
    const double within_tolerance =
        before.tolerance_mm > 0 && half_sine > 1e-3
            ? std::cbrt(std::pow(12 * before.tolerance_mm / half_sine, 2) * before.jerk_mm_s3)
            : Machine::unlimited;
    return {std::min({v1, first.accel_mm_s2 * reached_s, within_tolerance}),
            std::min({v2, second.accel_mm_s2 * reached_s, within_tolerance}), 2 * std::asin(half_sine)};
}

Pace halved_pace(const Move& move, bool is_halved, double feed_override) {
    const double accel = move.accel_mm_s2 * (1 - max_kink_share) * (is_halved ? 0.5 : 1);
    return {move.speed_mm_s(feed_override), accel * (move.shape.turn_rad > 0 ? tangential_share : 1), accel};
}

/// What LinuxCNC expects of an overlap: it counts half of each move, and takes half of the speed through the
/// corner, because an overlap halves the acceleration.
double overlap_worth_mm_s(const Move& before, bool is_halved, const Move& after, const Limits& limits) {
    const Pace first = halved_pace(before, is_halved, limits.settings.max_feed_override);
    const Pace second =
        halved_pace(after, after.cornering == Cornering::blend, limits.settings.max_feed_override);
    const Overlap overlap = before.jerk_mm_s3 > 0 ? s_curve_overlap(before, first, after, second, 0.5,
                                                                    limits.settings.max_path_jerk_mm_s3)
                                                  : overlap_between(before, first, after, second, 0.5);
    return std::cos(overlap.turn_rad / 2) * (overlap.before_mm_s + overlap.after_mm_s) / 4;
}

Corner by_kink(const Move& before, const Move& after, const Limits& limits) {
    const double scale = limits.settings.max_feed_override;
    const double speed = std::min(before.speed_mm_s(scale), after.speed_mm_s(scale));
    double share = (speed / limits.settings.servo_period_s + after.accel_mm_s2) *
                   limits.accel.load(after.shape.start_direction - before.shape.end_direction);
    if (before.shape.turn_rad > 0 || after.shape.turn_rad > 0) share /= tangential_share;
    if (share < max_kink_share) return {Corner::Kind::kink, speed, share};
    return {Corner::Kind::kink, speed * max_kink_share / share, max_kink_share};
}

}  // namespace

Overlap overlap_between(const Move& before, const Pace& first, const Move& after, const Pace& second,
                        double length_share) {
    const double a1 = first.accel_mm_s2;
    const double a2 = second.accel_mm_s2;
    const double v1 = std::min(std::sqrt(a1 * before.left_mm * length_share), first.speed_mm_s);
    const double v2 = std::min(std::sqrt(a2 * after.left_mm * length_share), second.speed_mm_s);
    const double seconds = std::min({before.left_mm / v1, after.left_mm / v2, std::max(v1 / a1, v2 / a2)});

    const double half_sine = overlap_half_sine(before, after, second.whole_accel_mm_s2);
    const double within_tolerance = before.tolerance_mm > 0 && half_sine > 1e-3
                                        ? 2 * std::sqrt(a1 * before.tolerance_mm / half_sine)
                                        : Machine::unlimited;
    return {std::min({v1, a1 * seconds, within_tolerance}), std::min({v2, a2 * seconds, within_tolerance}),
            2 * std::asin(half_sine)};
}

double s_curve_overlap_mm_s(const Move& before, const Move& after, const Limits& limits) {
    const double jerk = before.jerk_mm_s3;
    const Overlap overlap =
        s_curve_overlap(before, halved_pace(before, true, 1), after, halved_pace(after, true, 1), 1,
                        limits.settings.max_path_jerk_mm_s3);
    // The last phase of a stop from v lasts sqrt(2 v / j), and the next move runs meanwhile. A stop loses
    // sqrt(v / j) on either side, and slowing only to u loses (1 - u / v)^1.5 of that.
    const double saved_s = std::sqrt(2 * overlap.before_mm_s / jerk);
    const double speed = std::min(
        {before.speed_mm_s(), after.speed_mm_s(),
         before.rest_to_rest_mm_s(std::min(before.left_mm, after.left_mm), before.accel_mm_s2, jerk) /
             before.peak_scale});
    const double left = std::max(0.0, 1 - saved_s / s_curve_seconds(speed, before.accel_mm_s2, jerk));
    return speed * (1 - std::cbrt(left * left));
}

Corner corner_between(const Move& before, const Move& after, const Limits& limits) {
    constexpr double reversal = 2 * std::numbers::pi / 180;
    const Vec3& in = before.shape.end_direction;
    const Vec3& out = after.shape.start_direction;
    if (before.rapid != after.rapid) return {.cause = Bottleneck::acceleration};
    if (before.cornering == Cornering::exact_stop) return {.cause = Bottleneck::exact_stop};
    if (before.has_extra_axes || after.has_extra_axes)
        return {.kind = before.cornering == Cornering::blend ? Corner::Kind::overlap : Corner::Kind::stop,
                .cause = Bottleneck::extra_axes};
    if ((in + out).norm() < reversal) return {};
    const Corner kink = by_kink(before, after, limits);
    if (kink.kink_share < max_kink_share) return kink;
    if (before.cornering == Cornering::exact_path)
        return {.kink_share = max_kink_share, .cause = Bottleneck::exact_stop};

    const Vec3 cross = in.cross(out);
    const Turn turn{std::atan2(cross.norm(), in.dot(out)), cross.normalized()};
    const Corner arc = by_arc(before, after, turn, limits);
    if (overlap_worth_mm_s(before, true, after, limits) >= std::max(kink.speed_mm_s, arc.speed_mm_s))
        return {Corner::Kind::overlap};
    if (arc.speed_mm_s > kink.speed_mm_s) return arc;
    // Where the kink has beaten an arc, LinuxCNC chooses once more. By then the first move has its whole
    // acceleration back, so the overlap may win after all.
    if (arc.kind == Corner::Kind::arc &&
        overlap_worth_mm_s(before, before.overlaps, after, limits) >= kink.speed_mm_s)
        return {Corner::Kind::overlap};
    return kink;
}

}  // namespace hodo::feedrate::linuxcnc
