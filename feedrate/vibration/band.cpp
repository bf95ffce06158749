#include "feedrate/vibration/band.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

namespace hodo::feedrate {
namespace {

constexpr double um_per_mm = 1000;

Band::Modes along(const std::array<Band::Modes, 3>& axes, const Eigen::Vector3f& direction) {
    return axes[0] * direction.x() + axes[1] * direction.y() + axes[2] * direction.z();
}

}  // namespace

Across across_of(const Vec3& velocity) {
    const Vec3 tangent = velocity.squaredNorm() > 1e-24 ? velocity.normalized() : Vec3::UnitX();
    const Vec3 side = tangent.unitOrthogonal();
    return {side.cast<float>(), tangent.cross(side).cast<float>()};
}

Band::Band(const Modes& hz, double damping_ratio)
    : rad_s_(2 * std::numbers::pi_v<float> * hz), s_per_rad_(1 / rad_s_), own_(damping_ratio) {}

void Band::jump(const AxisMotion& change) {
    // The forced part of e is (2 zeta j / w - a) / w^2, and the free part makes up for its jumps.
    const Modes compliance = s_per_rad_.square();
    for (int axis = 0; axis < 3; ++axis) {
        const Modes by_accel = static_cast<float>(um_per_mm * change.accel_mm_s2[axis]) * compliance;
        const Modes by_jerk =
            static_cast<float>(um_per_mm * change.jerk_mm_s3[axis]) * compliance * s_per_rad_;
        const Modes by_velocity = static_cast<float>(um_per_mm * change.velocity_mm_s[axis]) * s_per_rad_;
        for (Swings* swings : {&own_, &twin_}) {
            swings->place_um[axis] += by_accel - 2 * swings->damping_ratio * by_jerk;
            swings->pace_um[axis] += by_jerk - by_velocity;
        }
    }
}

Band::Swings::Swings(double damping) : damping_ratio(static_cast<float>(damping)) {
    const std::complex<double> pole(-damping, std::sqrt(1 - damping * damping));
    std::complex<double> term = 1;
    for (std::size_t k = 0; k < series.size(); ++k) {
        series[k] = {static_cast<float>(term.real()), static_cast<float>(term.imag() / pole.imag())};
        term *= pole / static_cast<double>(k + 1);
    }
}

// The series of a small part of the angle, squared again and again. That is several times quicker than exp,
// sin and cos, and gives the same bits on every platform.
Band::Decay Band::Swings::decay_over(const Modes& angle_rad) const {
    constexpr float most_series_rad = 0.5F;
    // Next to nothing is left by then, and less would lead to subnormal numbers, which are slow.
    constexpr float most_decay = 15;
    Modes angle = angle_rad.min(most_decay / damping_ratio);
    int squarings = 0;
    float part = 1;
    for (const float widest = angle.maxCoeff(); part * widest > most_series_rad; part /= 2) ++squarings;
    angle *= part;
    Modes cosine = Modes::Constant(series.back()[0]);
    Modes sine = Modes::Constant(series.back()[1]);
    for (auto term = series.rbegin() + 1; term != series.rend(); ++term) {
        cosine = cosine * angle + (*term)[0];
        sine = sine * angle + (*term)[1];
    }
    const float damped2 = 1 - damping_ratio * damping_ratio;
    for (; squarings > 0; --squarings) {
        const Modes doubled = 2 * sine * cosine;
        cosine = cosine * cosine - damped2 * sine * sine;
        sine = doubled;
    }
    return {cosine, sine};
}

void Band::Swings::advance(const Decay& decay) {
    constexpr float least_um = 1e-9F;  // keeps an axis at rest clear of subnormal numbers
    const Modes place_kept = decay.cosine + damping_ratio * decay.sine;
    const Modes pace_kept = decay.cosine - damping_ratio * decay.sine;
    for (int axis = 0; axis < 3; ++axis) {
        const Modes place = place_um[axis];
        const Modes pace = pace_um[axis];
        place_um[axis] = place_kept * place + decay.sine * pace;
        pace_um[axis] = pace_kept * pace - decay.sine * place + least_um;
    }
}

Band::Step Band::step_of(double seconds) const {
    const Modes angle_rad = static_cast<float>(std::min(seconds, 1e6)) * rad_s_;
    return {own_.decay_over(angle_rad), twin_.decay_over(angle_rad)};
}

void Band::advance(const Step& step) {
    own_.advance(step[0]);
    twin_.advance(step[1]);
}

Band::Ringing Band::ringing(const Across& across) const {
    Modes own = Modes::Zero();
    Modes twin = Modes::Zero();
    Modes shared = Modes::Zero();
    Modes now = Modes::Zero();
    for (const Eigen::Vector3f& direction : across) {
        const Modes p1 = along(own_.place_um, direction);
        const Modes q1 = along(own_.pace_um, direction);
        const Modes p2 = along(twin_.place_um, direction);
        const Modes q2 = along(twin_.pace_um, direction);
        own += p1 * p1 + q1 * q1;
        twin += p2 * p2 + q2 * q2;
        shared += p1 * p2 + q1 * q2;
        now += (q1 - q2).square();
    }
    // The damper takes energy: (p1 p2 + q1 q2)' = -2 (zeta1 + zeta2) w q1 q2, for any two swings of one w.
    const float zeta1 = own_.damping_ratio;
    const float zeta2 = twin_.damping_ratio;
    const float gain2 = 1 / ((1 - 2 * zeta1) * (1 - 2 * zeta1));
    return {gain2 * now, gain2 * (own + twin + 2 * (own * twin).sqrt()),
            gain2 * s_per_rad_ *
                (own * (0.25F / zeta1) + twin * (0.25F / zeta2) - shared * (1 / (zeta1 + zeta2)))};
}

Vec3 Band::deflection_um(const AxisMotion& motion) const {
    const Vec3 free(own_.place_um[0].mean(), own_.place_um[1].mean(), own_.place_um[2].mean());
    return free + um_per_mm * (2.0 * own_.damping_ratio * s_per_rad_.cube().mean() * motion.jerk_mm_s3 -
                               double{s_per_rad_.square().mean()} * motion.accel_mm_s2);
}

Band::Modes Band::centroid_s(double seconds) const {
    // Within 4% of the centroid of exp(-2 zeta w t): half of a short time, and 1 / (2 zeta w) of a long one.
    const auto span_s = static_cast<float>(std::min(seconds, 1e6));
    return 0.5F * span_s / (1 + (own_.damping_ratio * span_s * rad_s_).square()).sqrt();
}

double Band::shortest_period_s() const {
    return 2 * std::numbers::pi * s_per_rad_.minCoeff();
}

}  // namespace hodo::feedrate
