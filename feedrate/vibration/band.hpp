#pragma once

#include <hodo/path.hpp>

#include <array>

// A mode is a mass on a damped spring. When its axis moves along x(t), the tool is deflected by e, where
//
//     e'' + 2 zeta w e' + w^2 e = -x''.
//
// In a steady bend e is not zero, but it leaves no ripple. The ringing is what remains of e after the
// high-pass filter s^2 / (s^2 + w s + w^2), whose gain is 1 at the mode and above it. By partial fractions
// that is (e' - f') / ((1 - 2 zeta) w), where f is a twin of the mode with a damping ratio of one half.
//
// While the jerk is constant, the forced parts of e' and f' are equal. So only the free swings are kept. They
// change where the velocity, acceleration or jerk jumps, and between the jumps they decay in closed form.
namespace hodo::feedrate {

/// The velocity, acceleration and jerk of the axes at one moment, or their jumps.
struct AxisMotion {
    Vec3 velocity_mm_s = Vec3::Zero();
    Vec3 accel_mm_s2 = Vec3::Zero();
    Vec3 jerk_mm_s3 = Vec3::Zero();

    /// The same a while later, at constant jerk.
    [[nodiscard]] AxisMotion after(double seconds) const {
        return {velocity_mm_s + seconds * (accel_mm_s2 + seconds / 2 * jerk_mm_s3),
                accel_mm_s2 + seconds * jerk_mm_s3, jerk_mm_s3};
    }
    AxisMotion operator-(const AxisMotion& other) const {
        return {velocity_mm_s - other.velocity_mm_s, accel_mm_s2 - other.accel_mm_s2,
                jerk_mm_s3 - other.jerk_mm_s3};
    }
};

/// Two unit vectors square to the path and to each other.
using Across = std::array<Eigen::Vector3f, 2>;

Across across_of(const Vec3& velocity);

/// Four modes that are computed together. Each of them is on all three axes.
class Band {
public:
    using Modes = Eigen::Array4f;

    /// What each mode does across the path.
    struct Ringing {
        Modes now_um2;        ///< the square of the ringing
        Modes most_um2;       ///< a bound on that until the next jump
        Modes to_come_um2_s;  ///< its integral over all time, if there were no further jump
    };

    /// What a span of time does to a free swing: the real part of exp(p t) for the pole p, and the imaginary
    /// part over sqrt(1 - zeta^2).
    struct Decay {
        Modes cosine;
        Modes sine;
    };
    /// The decay of the modes and that of their twins.
    using Step = std::array<Decay, 2>;

    /// `damping_ratio` must be below one half.
    Band(const Modes& hz, double damping_ratio);

    void jump(const AxisMotion& change);
    [[nodiscard]] Step step_of(double seconds) const;
    void advance(const Step& step);
    void advance(double seconds) { advance(step_of(seconds)); }

    [[nodiscard]] Ringing ringing(const Across& across) const;
    /// The mean of e over the modes, with its steady part.
    [[nodiscard]] Vec3 deflection_um(const AxisMotion& motion) const;
    /// The mean time of the ringing that the next `seconds` hold.
    [[nodiscard]] Modes centroid_s(double seconds) const;
    [[nodiscard]] double shortest_period_s() const;

private:
    /// The free part of e, and of e' / w.
    struct Swings {
        explicit Swings(double damping);
        [[nodiscard]] Decay decay_over(const Modes& angle_rad) const;
        void advance(const Decay& decay);

        float damping_ratio;
        /// The Taylor series of the two parts of a Decay, in w t.
        std::array<std::array<float, 2>, 8> series{};
        std::array<Modes, 3> place_um{Modes::Zero(), Modes::Zero(), Modes::Zero()};
        std::array<Modes, 3> pace_um = place_um;
    };

    Modes rad_s_;
    Modes s_per_rad_;
    Swings own_;
    Swings twin_{0.5};
};

}  // namespace hodo::feedrate
