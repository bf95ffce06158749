// The vibration model, against closed forms and against small steps of its differential equations.

#include "feedrate/vibration/meter.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <complex>
#include <numbers>
#include <random>

#include "feedrate/planners/lookahead.hpp"
#include "tests/support/noisy_paths.hpp"

namespace hodo::feedrate {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;

auto within(double share, double value) {
    return doctest::Approx(value).scale(0).epsilon(share);
}

VibrationLevel level_of(const VibrationMeter& meter) {
    return meter.figures().vibration().value_or(VibrationLevel{});
}

/// A square corner at 20 mm/s, long after the start.
VibrationMeter after_a_corner(const Machine::Resonance& resonance, double seconds) {
    VibrationMeter meter({.machine = {.resonance = resonance}});
    meter.add(AxisPhase{{Vec3(20, 0, 0)}, 100, false});
    meter.add(AxisPhase{{Vec3(0, 20, 0)}, seconds, true});
    return meter;
}

TEST_CASE("a step in velocity leaves a damped sine") {
    for (const double zeta : {0.01, 0.05, 0.3}) {
        const double w = two_pi * 30;
        const double damped = w * std::sqrt(1 - zeta * zeta);
        VibrationProbe probe({{30}, zeta});
        probe.follow(std::array{AxisPhase{{Vec3(0, 20, 0)}, 1}});
        for (int k = 0; k < 200; ++k) {
            const double t = 0.0013 * k;
            const Vec3 expected_um(0, -20e3 / damped * std::exp(-zeta * w * t) * std::sin(damped * t), 0);
            CHECK((probe.read_at(t).deflection_um - expected_um).norm() < 0.005);
        }
    }
}

TEST_CASE("the ringing after a corner has the energy of the filtered step") {
    for (const double zeta : {0.02, 0.05, 0.2}) {
        const double w = two_pi * 45;
        const double amplitude_um = 20e3 / w;
        // The integral of the squared impulse response of s^2 / ((s^2 + 2 zeta w s + w^2) (s^2 + w s + w^2)).
        const double integral = amplitude_um * amplitude_um / (4 * zeta * (1 + 2 * zeta) * w);
        CHECK(level_of(after_a_corner({{45}, zeta}, 4)).rms_um == within(1e-4, std::sqrt(integral / 4)));
    }
    // The ringing is the difference of the speeds of the mode and of a twin that is damped by one half.
    const auto speed_share = [](double zeta, double angle) {
        const double damped = std::sqrt(1 - zeta * zeta);
        return std::exp(-zeta * angle) *
               (std::cos(damped * angle) - zeta / damped * std::sin(damped * angle));
    };
    double peak_share = 0;
    for (int k = 0; k < 1000; ++k)
        peak_share =
            std::max(peak_share, std::abs(speed_share(0.05, 0.01 * k) - speed_share(0.5, 0.01 * k)) / 0.9);
    CHECK(level_of(after_a_corner({{45}, 0.05}, 4)).peak_um ==
          within(0.03, peak_share * 20e3 / (two_pi * 45)));
}

TEST_CASE("several modes give the geometric mean, and the broad band lies around 40 Hz") {
    const auto rms_um = [](const std::vector<double>& hz) {
        return level_of(after_a_corner({hz}, 10)).rms_um;
    };
    CHECK(rms_um({25, 64}) == within(1e-4, std::sqrt(rms_um({25}) * rms_um({64}))));
    CHECK(rms_um({}) == within(0.1, rms_um({40})));
    CHECK(modes_in_words({{25, 40.5, 64}}) == "modes at 25, 40.5 and 64 Hz");
    CHECK(modes_in_words({}) == "a broad band of modes from 15 to 104 Hz");
}

TEST_CASE("a steady circle is deflected as the frequency response says, and rings only near the mode") {
    const double w = two_pi * 20;
    const double radius_mm = 0.5;
    for (const double ratio : {0.2, 0.6, 1.0, 2.0}) {
        CAPTURE(ratio);
        const double speed = ratio * w * radius_mm;
        PlannerBlock turn{.length_mm = two_pi * radius_mm,
                          .is_idle = true,
                          .start_direction = Vec3::UnitX(),
                          .turn_rad = two_pi * Vec3::UnitZ()};
        const Ramp ramp{.block = turn,
                        .seconds = turn.length_mm / speed,
                        .entry_mm_s = speed,
                        .peak_mm_s = speed,
                        .exit_mm_s = speed};
        VibrationMeter meter({.machine = {.resonance = {{20}}}});
        VibrationProbe probe({{20}});
        std::vector<AxisPhase> phases;
        for (int k = 0; k < 110; ++k) {
            turn.is_idle = k < 100;
            meter.add(ramp);
            cut_into_axis_phases(ramp, phases);
            probe.follow(phases);
        }
        const std::complex<double> s(0, ratio * w);
        const std::complex<double> deflection_um = 1000 * radius_mm * s * s / (s * s + 0.1 * w * s + w * w);
        CHECK(probe.read_at(109.3 * ramp.seconds).deflection_um.norm() ==
              within(0.003, std::abs(deflection_um)));
        // The real part lies along the radius.
        CHECK(level_of(meter).rms_um ==
              within(0.01, std::abs((deflection_um * s * s / (s * s + w * s + w * w)).real())));
    }
}

TEST_CASE("the closed-form steps agree with small steps of the equations on seeded motion") {
    constexpr double dt = 2e-6;
    constexpr double zeta = 0.05;
    const double w = two_pi * 35;
    for (unsigned seed = 0; seed < 3; ++seed) {
        CAPTURE(seed);
        std::mt19937 random(seed);
        const auto sideways = [&](double size) {
            const double y = static_cast<double>(random() % 2001) / 1000 - 1;
            const double z = static_cast<double>(random() % 2001) / 1000 - 1;
            return Vec3(0, size * y, size * z);
        };
        VibrationMeter meter({.machine = {.resonance = {{35}, zeta}}});
        // The motion along X is so fast that Y and Z stay across the path.
        Vec3 velocity(1e5, 0, 0);
        meter.add(AxisPhase{{velocity}, 100, false});
        meter.add(AxisPhase{{velocity}, 100, false});
        // e and its rate, and the state of the filter, whose second derivative is the ringing.
        std::array<Eigen::Vector2d, 4> state;
        state.fill(Eigen::Vector2d::Zero());
        double sum_um2 = 0;
        double peak_um = 0;
        int count = 0;
        for (int k = 0; k < 12; ++k) {
            const int steps = 100 + static_cast<int>(random() % (k % 3 == 0 ? 20000 : 1500));
            const AxisMotion start{Vec3(1e5, 0, 0) + sideways(3), sideways(300), sideways(2e4)};
            meter.add(AxisPhase{start, steps * dt, true});
            state[1] -= (start.velocity_mm_s - velocity).tail<2>();
            velocity = start.after(steps * dt).velocity_mm_s;
            for (int step = 0; step < steps; ++step, ++count) {
                const Eigen::Vector2d accel = start.after((step + 0.5) * dt).accel_mm_s2.tail<2>();
                const Eigen::Vector2d ringing = state[0] - w * state[3] - w * w * state[2];
                state[1] -= dt * (accel + 2 * zeta * w * state[1] + w * w * state[0]);
                state[0] += dt * state[1];
                state[3] += dt * ringing;
                state[2] += dt * state[3];
                sum_um2 += 1e6 * ringing.squaredNorm();
                peak_um = std::max(peak_um, 1000 * ringing.norm());
            }
        }
        CHECK(level_of(meter).rms_um == within(0.003, std::sqrt(sum_um2 / count)));
        CHECK(level_of(meter).peak_um == within(0.02, peak_um));
    }
}

TEST_CASE("the staircase of steps rings as the steps themselves do, one by one") {
    // X is so fast that Y stays across the path. Its speed sweeps the steps through the band and far above
    // it.
    constexpr double step_mm = 0.025;
    constexpr double jump_s = 1e-3;
    for (const double least_hz : {5.0, 25.0}) {
        CAPTURE(least_hz);
        VibrationMeter steady({.machine = {.steps_per_mm = {0, 1 / step_mm, 0}}}, false);
        VibrationMeter stepped({}, false);
        for (VibrationMeter* meter : {&steady, &stepped})
            meter->add(AxisPhase{{Vec3(1e5, 0, 0)}, 100, false});
        for (double hz = least_hz; hz < 5 * least_hz; hz *= 1 + 0.03 / hz) {
            steady.add(AxisPhase{{Vec3(1e5, step_mm * hz, 0)}, 1 / hz, true});
            stepped.add(AxisPhase{{Vec3(1e5, step_mm / jump_s, 0)}, jump_s, true});
            stepped.add(AxisPhase{{Vec3(1e5, 0, 0)}, 1 / hz - jump_s, true});
        }
        CHECK(level_of(steady).rms_um == within(0.1, level_of(stepped).rms_um));
    }
}

TEST_CASE("the ringing of the motions adds up to that of the whole, band by band") {
    const ControllerModel model{.planner = PlannerModel::grbl,
                                .machine = {.steps_per_mm = Vec3::Constant(80)}};
    std::vector<Motion> motions;
    CycleTimer timer(model, true);
    for (const Segment& path : test::lines_through(test::hilly_pass(3, false, 300)))
        timer.add(motions.emplace_back(Motion{.path = path, .feed_mm_min = 2000}));
    const CycleFigures whole = timer.finish();
    std::array<double, 3> sums{};
    for (const MotionRinging& motion : ringing_per_motion(motions, model)) {
        for (std::size_t band = 0; band < 3; ++band) sums[band] += motion.bands_um2_mm[band];
        CHECK(motion.steps_um2_mm <= motion.marks_um2_mm + 1e-6);
    }
    for (std::size_t band = 0; band < 3; ++band)
        CHECK(sums[band] == within(1e-6, whole.ringing_um2_mm[band]));
}

TEST_CASE("a straight cut does not ring across itself, and a rapid is not measured") {
    Motion move{.path = Segment::line(Vec3::Zero(), {30, 40, 5}), .feed_mm_min = 3000};
    const auto vibration_of = [&] {
        CycleTimer timer({PlannerModel::grbl}, true);
        timer.add(move);
        return timer.finish().vibration();
    };
    CHECK(vibration_of().value_or(VibrationLevel{1, 1}).peak_um < 1e-3);
    move.rapid = true;
    CHECK(!vibration_of());
}

}  // namespace
}  // namespace hodo::feedrate
