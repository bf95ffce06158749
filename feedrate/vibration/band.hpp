#pragma once

#include <hodo/path.hpp>

#include <array>
#include <span>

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

    /// What a span of time does to a free swing: the real part of exp(p t) for the pole p, and the imaginary
    /// part over sqrt(1 - zeta^2).
    struct Decay {
        Modes cosine;
        Modes sine;
    };
    /// The decay of the modes and that of their twins.
    using Step = std::array<Decay, 2>;

    /// A span of time in which the tool cuts.
    struct Cut {
        Across across;
        float seconds;
        float from_mm_s;
        float to_mm_s;
    };
    /// What has been measured so far.
    struct Tally {
        double sum_um2_mm = 0;     ///< the integral of the squared ringing along the cut
        double to_come_um2_s = 0;  ///< its integral over all later time, if there were no further jump
        double peak_um2 = 0;
        double steps_um2_mm = 0;  ///< the part of the sum that comes from the motors' steps
    };

    /// `damping_ratio` must be below one half.
    Band(const Modes& hz, double damping_ratio);

    void jump(const AxisMotion& change);
    [[nodiscard]] Step step_of(double seconds) const;
    /// Turns a step into that of twice the time, which is also that of the band an octave higher.
    void square(Step& step) const;
    void advance(const Step& step);
    /// Advances by the step of a cut, and measures it. Peaks within it are looked for above `floor_um2`.
    void measure(const Step& step, const Cut& cut, double floor_um2, Tally& tally);

    /// The mean over the modes of the squared ringing.
    [[nodiscard]] double ringing_um2(const Across& across) const;
    /// The mean of e over the modes, with its steady part.
    [[nodiscard]] Vec3 deflection_um(const AxisMotion& motion) const;

private:
    /// The free part of e, and of e' / w, along one direction: that of the modes, then that of their twins.
    struct Swing {
        std::array<Modes, 2> place_um{Modes::Zero(), Modes::Zero()};
        std::array<Modes, 2> pace_um = place_um;
    };
    using SwingsAcross = std::array<Swing, 2>;

    void advance(const Step& step, std::span<Swing> swings) const;
    [[nodiscard]] SwingsAcross swings_across(const Across& across) const;
    [[nodiscard]] Modes now_um2(const SwingsAcross& swings) const;
    /// A bound on that until the next jump, for the mode where it is highest.
    [[nodiscard]] float most_um2(const SwingsAcross& swings) const;
    [[nodiscard]] Modes to_come_um2_s(const SwingsAcross& swings) const;
    void look_for_peak(SwingsAcross swings, float seconds, double floor_um2, double& peak_um2);

    Modes rad_s_;
    Modes s_per_rad_;
    std::array<float, 2> damping_;
    float gain2_;
    /// The Taylor series of the two parts of each Decay, in w t.
    std::array<std::array<std::array<float, 2>, 2>, 8> series_{};
    float look_s_;
    Step look_;
    std::array<float, 2> last_looked_at_{};  ///< a cut's bound and its seconds
    std::array<Swing, 3> axes_;
};

}  // namespace hodo::feedrate
