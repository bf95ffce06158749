#include "core/target/as_run.hpp"

#include <algorithm>
#include <cmath>

#include "core/distance/flatten.hpp"

namespace hodo {
namespace {

double turn_in_xy(const Vec3& from, const Vec3& to) {
    return std::atan2(from.cross(to).z(), from.dot(to));
}

/// The XY arc that leaves `from` along `direction` and ends at `to`.
Segment tangent_arc(const Vec3& from, const Vec3& direction, const Vec3& to) {
    const Vec3 chord = to - from;
    const double half_sweep_rad = turn_in_xy(direction, chord);
    if (std::abs(half_sweep_rad) < 1e-7) return Segment::line(from, to);
    const double radius_mm = chord.norm() / (2 * std::sin(half_sweep_rad));
    return Segment::arc(from, to, from + radius_mm * Vec3::UnitZ().cross(direction), Plane::xy,
                        2 * half_sweep_rad);
}

/// LinuxCNC 2.9 runs a cubic as 16 equal parameter steps, each a biarc with equal tangent lengths
/// (emccanon.cc). Its formula divides by zero where a step's two tangents are parallel, so nearly straight
/// steps are refused.
std::optional<double> biarc_error_mm(const Segment& curve) {
    constexpr int steps = 16;
    constexpr double least_turn_rad = 0.001;
    std::vector<Segment> biarcs;
    for (int step = 0; step < steps; ++step) {
        const double t0 = static_cast<double>(step) / steps;
        const double t1 = static_cast<double>(step + 1) / steps;
        const Vec3 start = curve.point_at(t0);
        const Vec3 end = curve.point_at(t1);
        const Vec3 leaves = curve.tangent_at(t0);
        const Vec3 arrives = curve.tangent_at(t1);
        if (std::abs(turn_in_xy(leaves, arrives)) < least_turn_rad) return std::nullopt;
        // The tangent length d solves |chord - d (leaves + arrives)| = 2 d.
        const Vec3 chord = end - start;
        const double along = chord.dot(leaves + arrives);
        const double spread = (leaves - arrives).squaredNorm();
        const double d =
            chord.squaredNorm() / (along + std::sqrt(along * along + spread * chord.squaredNorm()));
        const Vec3 first_corner = start + d * leaves;
        const Vec3 second_corner = end - d * arrives;
        const Vec3 joint = (first_corner + second_corner) / 2;
        biarcs.push_back(tangent_arc(start, leaves, joint));
        biarcs.push_back(tangent_arc(joint, (second_corner - first_corner).normalized(), end));
    }
    return frechet_bound_mm({&curve, 1}, biarcs, 2e-4);
}

/// Marlin and grblHAL choose their parameter steps as they go, but never longer than this.
double adaptive_chord_error_mm(const Segment& curve) {
    constexpr double longest_step = 0.2;
    return longest_step * longest_step * second_derivative_bound_mm(curve) / 8;
}

}  // namespace

std::optional<double> subdivision_error_mm(const Segment& curve, const SplineRules& rules) {
    const auto is_level = [&](const Vec3& point) { return std::abs(point.z() - curve.from.z()) < 1e-9; };
    if (static_cast<int>(curve.handles.size()) + 1 > rules.degree) return std::nullopt;
    if (rules.xy_only && !(is_level(curve.to) && std::ranges::all_of(curve.handles, is_level)))
        return std::nullopt;
    switch (rules.subdivision) {
        case SplineRules::Subdivision::linuxcnc_biarcs:
            return biarc_error_mm(curve);
        case SplineRules::Subdivision::adaptive_chords:
            return adaptive_chord_error_mm(curve);
        case SplineRules::Subdivision::exact:
            break;
    }
    return 0;
}

}  // namespace hodo
