#include "feedrate/vibration/band.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

namespace hodo::feedrate {
namespace {

constexpr double um_per_mm = 1000;
constexpr float looks_per_period = 16;  // finds a peak within 2%

/// p1 p2 + q1 q2 across the path, of the modes (0) or their twins (1).
inline Band::Modes product_um2(const auto& swings, std::size_t a, std::size_t b) {
    return swings[0].place_um[a] * swings[0].place_um[b] + swings[0].pace_um[a] * swings[0].pace_um[b] +
           swings[1].place_um[a] * swings[1].place_um[b] + swings[1].pace_um[a] * swings[1].pace_um[b];
}

bool is_alike(float a, float b) {
    return std::abs(a - b) <= 0.002F * a;
}

}  // namespace

// Duff et al., "Building an Orthonormal Basis, Revisited": it needs no second root and no branch.
Across across_of(const Vec3& velocity) {
    const double speed2 = velocity.squaredNorm();
    if (!(speed2 > 1e-24)) return {Eigen::Vector3f::UnitY(), Eigen::Vector3f::UnitZ()};
    const double scale = 1 / std::sqrt(speed2);
    const auto x = static_cast<float>(scale * velocity.x());
    const auto y = static_cast<float>(scale * velocity.y());
    const auto z = static_cast<float>(scale * velocity.z());
    const float sign = std::copysign(1.0F, z);
    const float a = -1 / (sign + z);
    return {Eigen::Vector3f(1 + sign * x * x * a, sign * x * y * a, -sign * x),
            Eigen::Vector3f(x * y * a, sign + y * y * a, -y)};
}

Band::Band(const Modes& hz, double damping_ratio)
    : rad_s_(2 * std::numbers::pi_v<float> * hz),
      s_per_rad_(1 / rad_s_),
      damping_{static_cast<float>(damping_ratio), 0.5F},
      gain2_(1 / ((1 - 2 * damping_[0]) * (1 - 2 * damping_[0]))),
      look_s_(1 / (looks_per_period * hz.maxCoeff())) {
    for (std::size_t twin = 0; twin < 2; ++twin) {
        const double zeta = damping_[twin];
        const std::complex<double> pole(-zeta, std::sqrt(1 - zeta * zeta));
        std::complex<double> term = 1;
        for (std::size_t k = 0; k < series_.size(); ++k) {
            series_[k][twin] = {static_cast<float>(term.real()),
                                static_cast<float>(term.imag() / pole.imag())};
            term *= pole / static_cast<double>(k + 1);
        }
    }
    look_ = step_of(look_s_);
}

void Band::jump(const AxisMotion& change) {
    // The forced part of e is (2 zeta j / w - a) / w^2, and the free part makes up for its jumps.
    const Modes compliance = s_per_rad_.square();
    for (int axis = 0; axis < 3; ++axis) {
        const Modes by_accel = static_cast<float>(um_per_mm * change.accel_mm_s2[axis]) * compliance;
        const Modes by_jerk =
            static_cast<float>(um_per_mm * change.jerk_mm_s3[axis]) * compliance * s_per_rad_;
        const Modes by_velocity = static_cast<float>(um_per_mm * change.velocity_mm_s[axis]) * s_per_rad_;
        for (std::size_t twin = 0; twin < 2; ++twin) {
            axes_[axis].place_um[twin] += by_accel - 2 * damping_[twin] * by_jerk;
            axes_[axis].pace_um[twin] += by_jerk - by_velocity;
        }
    }
}

// The series of a small part of the angle, squared again and again. That is several times quicker than exp,
// sin and cos, and gives the same bits on every platform.
Band::Step Band::step_of(double seconds) const {
    constexpr float most_series_rad = 0.5F;
    // Next to nothing is left by then, and less would lead to subnormal numbers, which are slow.
    constexpr float most_decay = 12;
    const Modes whole_rad = static_cast<float>(std::min(seconds, 1e6)) * rad_s_;
    const float widest = std::min(whole_rad.maxCoeff(), most_decay / damping_[0]);
    int squarings = 0;
    float part = 1;
    for (; part * widest > most_series_rad; part /= 2) ++squarings;
    Step step;
    for (std::size_t twin = 0; twin < 2; ++twin) {
        const Modes angle = part * whole_rad.min(most_decay / damping_[twin]);
        const Modes angle2 = angle * angle;
        // Estrin's scheme, whose products need not wait for each other.
        const auto sum = [&](std::size_t of) -> Modes {
            const auto pair = [&](std::size_t k) {
                return series_[k][twin][of] + series_[k + 1][twin][of] * angle;
            };
            return pair(0) + angle2 * pair(2) + angle2.square() * (pair(4) + angle2 * pair(6));
        };
        step[twin] = {sum(0), sum(1)};
    }
    for (; squarings > 0; --squarings) square(step);
    return step;
}

void Band::square(Step& step) const {
    for (std::size_t twin = 0; twin < 2; ++twin) {
        const auto [cosine, sine] = step[twin];
        step[twin] = {cosine * cosine - (1 - damping_[twin] * damping_[twin]) * sine * sine,
                      2 * sine * cosine};
    }
}

inline void Band::advance(const Step& step, std::span<Swing> swings) const {
    constexpr float least_um = 1e-9F;  // keeps an axis at rest clear of subnormal numbers
    for (std::size_t twin = 0; twin < 2; ++twin) {
        const Modes sine = step[twin].sine;
        const Modes place_kept = step[twin].cosine + damping_[twin] * sine;
        const Modes pace_kept = step[twin].cosine - damping_[twin] * sine;
        for (Swing& swing : swings) {
            const Modes place = swing.place_um[twin];
            swing.place_um[twin] = place_kept * place + sine * swing.pace_um[twin] + least_um;
            swing.pace_um[twin] = pace_kept * swing.pace_um[twin] - sine * place + least_um;
        }
    }
}

void Band::advance(const Step& step) {
    advance(step, axes_);
}

inline Band::SwingsAcross Band::swings_across(const Across& across) const {
    const auto along = [&](const Eigen::Vector3f& to) {
        const auto sum = [&](auto Swing::*part, std::size_t twin) -> Modes {
            return (axes_[0].*part)[twin] * to.x() + (axes_[1].*part)[twin] * to.y() +
                   (axes_[2].*part)[twin] * to.z();
        };
        return Swing{{sum(&Swing::place_um, 0), sum(&Swing::place_um, 1)},
                     {sum(&Swing::pace_um, 0), sum(&Swing::pace_um, 1)}};
    };
    return {along(across[0]), along(across[1])};
}

inline Band::Modes Band::now_um2(const SwingsAcross& swings) const {
    return gain2_ * ((swings[0].pace_um[0] - swings[0].pace_um[1]).square() +
                     (swings[1].pace_um[0] - swings[1].pace_um[1]).square());
}

inline float Band::most_um2(const SwingsAcross& swings) const {
    return gain2_ * (product_um2(swings, 0, 0).sqrt() + product_um2(swings, 1, 1).sqrt()).square().maxCoeff();
}

inline Band::Modes Band::to_come_um2_s(const SwingsAcross& swings) const {
    // The damper takes energy: (p1 p2 + q1 q2)' = -2 (zeta1 + zeta2) w q1 q2, for any two swings of one w.
    return gain2_ * s_per_rad_ *
           (product_um2(swings, 0, 0) * (0.25F / damping_[0]) +
            product_um2(swings, 1, 1) * (0.25F / damping_[1]) -
            product_um2(swings, 0, 1) * (1 / (damping_[0] + damping_[1])));
}

void Band::look_for_peak(SwingsAcross swings, float seconds, double floor_um2, double& peak_um2) {
    constexpr int most_looks = 48;  // the first swings are the highest
    constexpr int looks_per_bound = 4;
    // The chords of a long arc repeat one jolt, and with it one peak.
    const float bound_um2 = most_um2(swings);
    if (bound_um2 <= std::max(floor_um2, peak_um2) ||
        (peak_um2 > 0 && is_alike(bound_um2, last_looked_at_[0]) && is_alike(seconds, last_looked_at_[1])))
        return;
    last_looked_at_ = {bound_um2, seconds};
    for (int look = 1; look <= most_looks && static_cast<float>(look) * look_s_ < seconds; ++look) {
        advance(look_, swings);
        peak_um2 = std::max<double>(peak_um2, now_um2(swings).maxCoeff());
        if (look % looks_per_bound == 0 && most_um2(swings) <= peak_um2) break;
    }
}

void Band::measure(const Step& step, const Cut& cut, double floor_um2, Tally& tally) {
    SwingsAcross swings = swings_across(cut.across);
    const Modes before_um2_s = to_come_um2_s(swings);
    if (cut.seconds > look_s_ && floor_um2 < HUGE_VAL)
        look_for_peak(swings, cut.seconds, floor_um2, tally.peak_um2);
    advance(step, swings);
    advance(step, axes_);
    const Modes after_um2_s = to_come_um2_s(swings);
    Modes speed_mm_s = Modes::Constant(cut.from_mm_s);
    // At the centroid of exp(-2 zeta w t), within 4%: half of a short time, and 1 / (2 zeta w) of a long one.
    if (cut.to_mm_s != cut.from_mm_s)
        speed_mm_s +=
            0.5F * (cut.to_mm_s - cut.from_mm_s) / (1 + (damping_[0] * cut.seconds * rad_s_).square()).sqrt();
    tally = {tally.sum_um2_mm + (speed_mm_s * (before_um2_s - after_um2_s)).mean(), after_um2_s.mean(),
             std::max<double>(tally.peak_um2, now_um2(swings).maxCoeff()), tally.steps_um2_mm};
}

double Band::ringing_um2(const Across& across) const {
    return now_um2(swings_across(across)).mean();
}

Vec3 Band::deflection_um(const AxisMotion& motion) const {
    const Vec3 free(axes_[0].place_um[0].mean(), axes_[1].place_um[0].mean(), axes_[2].place_um[0].mean());
    return free + um_per_mm * (2.0 * damping_[0] * s_per_rad_.cube().mean() * motion.jerk_mm_s3 -
                               double{s_per_rad_.square().mean()} * motion.accel_mm_s2);
}

}  // namespace hodo::feedrate
