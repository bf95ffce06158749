// What `simulate` says beside the total: the extra axes, why time is lost, and the vibration.

#include <doctest/doctest.h>
#include <hodo/simulate.hpp>
#include <hodo/smooth.hpp>

#include <cmath>
#include <numbers>
#include <sstream>
#include "tests/support/programs.hpp"

namespace hodo {
namespace {

const std::string at_origin = "G21 G90 G17 G94\nG0 X0 Y0 Z0 A0 C0\n";
const std::string plain_start = "G21 G90 G17 G94\nG0 X0 Y0 Z0\n";

SimulateOptions on_machine(const std::string& controller,
                           const std::vector<std::pair<std::string, std::string>>& settings = {}) {
    SimulateOptions options{.program = {.controller = controller}};
    for (const auto& [key, value] : settings) set_machine_value(options.program.machine, key, value);
    return options;
}

SimulateResult timed(const std::string& text, const SimulateOptions& options) {
    std::istringstream program(text);
    return simulate(program, options);
}

auto within(double share, double value) {
    return doctest::Approx(value).scale(0).epsilon(share);
}

using test::repeated;

TEST_CASE("F is measured along the axes that the controller counts") {
    const std::string helix = at_origin + "G1 X30 A40 F60\n";
    for (const char* name : {"grblhal", "fluidnc", "generic", "mach"})
        CHECK_MESSAGE(timed(helix, on_machine(name)).seconds == within(0.001, 50), name);
    for (const char* name : {"linuxcnc", "marlin", "klipper", "smoothieware", "siemens"})
        CHECK_MESSAGE(timed(helix, on_machine(name)).seconds == within(0.001, 30), name);
    CHECK(timed(helix, on_machine("grblhal", {{"rotary.feed", "linear"}})).seconds == within(0.001, 30));
    CHECK(timed(helix, on_machine("mach", {{"rotary.feed_radius_mm", "20"}})).seconds ==
          within(0.001, std::hypot(30, 20 * 40 * std::numbers::pi / 180)));
    // U and V lead where X, Y and Z rest.
    CHECK(timed(at_origin + "G0 U0 V0\nG1 U3 V4 A100 F60\n", on_machine("linuxcnc")).seconds ==
          within(0.01, 5));
}

TEST_CASE("a turn in an inch program is in degrees a minute, but not on the Grbl family") {
    const std::string turn = at_origin + "G20\nG1 A90 F10\n";
    CHECK(timed(turn, on_machine("linuxcnc")).seconds == within(0.001, 540));
    CHECK(timed(turn, on_machine("generic")).seconds == within(0.001, 540));
    CHECK(timed(turn, on_machine("grblhal")).seconds == within(0.001, 540 / 25.4));
}

TEST_CASE("every planner keeps the time of G93, and the limits of an extra axis") {
    for (const char* name : {"generic", "grblhal", "linuxcnc"}) {
        for (const Planner planner : {Planner::controller, Planner::stop, Planner::ph}) {
            CAPTURE(name);
            SimulateOptions options =
                on_machine(name, {{"axis_a.max_rate_rpm", "5"}, {"axis_a.accel_deg_s2", "60"}});
            options.planner = planner;
            const SimulateResult slow =
                timed(at_origin + "G93\nG1 X1 A5 F3\nG1 A10 C3 F2\nG2 X3 I1 A20 F1\n", options);
            CHECK(slow.seconds == within(0.002, 110));
            CHECK(slow.time.cutting_mm == within(0.001, 1 + std::numbers::pi));
            CHECK(slow.caveat.empty());
            // 30 degrees a second, and half a second to reach that; the jerk adds 0.05 s.
            CHECK(timed(at_origin + "G61\nG0 X1 A150\n", options).time.rapids_s ==
                  within(1e-6, planner == Planner::controller ? 5.5 : 5.55));
        }
    }
}

TEST_CASE("short rotary moves flow on the Grbl family, and LinuxCNC brakes in each") {
    const std::string row = at_origin + "G91 G1 F6000\n" + repeated("X0.1 A0.5\n", 400);
    // A takes 0.98 of the length, and the look-ahead is ample.
    const double length = 400 * std::hypot(0.1, 0.5);
    CHECK(timed(row, on_machine("grblhal")).seconds ==
          within(1e-6, length / 100 + 100 / (1000 * length / 200)));
    // With half of the acceleration, each move takes 2 sqrt(0.5 / 500) s, and half of that overlaps the next.
    const SimulateResult linuxcnc = timed(row, on_machine("linuxcnc"));
    CHECK(linuxcnc.seconds == within(1e-6, 401 * std::sqrt(0.001)));
    CHECK(linuxcnc.causes.at(0).code == "extra_axes");
}

TEST_CASE("a cut under G96 and G95 is timed by its radius") {
    // 100 m/min at a radius of 20 mm, and 0.2 mm a turn.
    const SimulateResult result =
        timed("G21 G90 G18 G8\nG96 S100 M3\nG95\nG0 X20 Z0\nG1 Z-50 F0.2\n", on_machine("linuxcnc"));
    CHECK(result.time.cutting_s == within(0.002, 250 * 60 * 40 * std::numbers::pi / 100000));
    CHECK(result.caveat.find("G96") != std::string::npos);
}

TEST_CASE("the largest cause of lost time is named, and the causes add up") {
    struct Case {
        std::string moves;
        SimulateOptions options;
        double programmed_s;
        std::string code;
        std::string words;
    };
    const std::string steps = repeated("X0.05\n", 2000);
    const std::vector<Case> cases{
        {repeated("X5 Y0.5\nX5 Y-0.5\n", 20), on_machine("grbl", {{"junction_deviation_mm", "0"}}),
         40 * std::hypot(5, 0.5) / 50, "corners", "corners"},
        {repeated("M3\nX5\nM5\nX5\n", 20), on_machine("grbl"), 4, "commands", "M5 (20 times)"},
        {repeated("X20 F600\nX20 F3000\n", 20), on_machine("grbl"), 48, "acceleration", "changes of feed"},
        {"X100\n", on_machine("grbl", {{"max_rate_mm_min", "1000"}}), 2, "top_speed", "top speed"},
        {steps, on_machine("grbl"), 2, "look_ahead", "look-ahead"},
        {steps, on_machine("grblhal", {{"blocks_per_second", "100"}}), 2, "link", "link"},
        {repeated("X0.01\n", 2000), on_machine("linuxcnc"), 0.4, "servo_period", "servo period"},
        {"G61.1\n" + repeated("X5\n", 40), on_machine("linuxcnc"), 4, "exact_stop", "G61"},
        {"G2 X0 Y0 I1 P20\n", on_machine("generic"), 0.8 * std::numbers::pi, "bends", "arcs"}};
    for (const Case& each : cases) {
        CAPTURE(each.code);
        const SimulateResult result = timed(plain_start + "G91 G1 F3000\n" + each.moves, each.options);
        REQUIRE(!result.causes.empty());
        CHECK(result.causes[0].code == each.code);
        CHECK(result.causes[0].reason.find(each.words) != std::string::npos);
        double lost_s = 0;
        for (const LostTime& cause : result.causes) lost_s += cause.seconds;
        CHECK(lost_s == within(1e-4, result.seconds - each.programmed_s));
    }
}

TEST_CASE("a total says what it leaves out or guesses") {
    const std::string cut = plain_start + "G1 X10 F600\n";
    CHECK(timed(cut + "G4 P2\nM2\n", on_machine("grbl")).caveat.empty());
    CHECK(timed(cut + "T2 M6\n", on_machine("linuxcnc")).caveat.find("tool changes") != std::string::npos);
    CHECK(timed(cut + "M98 P1234\n", on_machine("fanuc")).caveat.find("macros") != std::string::npos);
    CHECK(timed(plain_start + "G1 X10\n", on_machine("grbl")).caveat.find("unknown feed") !=
          std::string::npos);
    const SimulateResult guessed = timed(cut + "G4 P150\nG4 P150\n", {});
    CHECK(guessed.caveat.find("G4 P") != std::string::npos);
    REQUIRE(guessed.warnings.size() == 1);
    CHECK(guessed.warnings[0].code == "dwell_unit_guessed");
    CHECK(guessed.warnings[0].count == 2);
}

TEST_CASE("Marlin ignores Klipper's limits") {
    CHECK(timed("G21\nG90\nG92 X0 Y0 Z0\nSET_VELOCITY_LIMIT ACCEL=50 VELOCITY=5\nG1 X100 F3000\n",
                on_machine("marlin"))
              .seconds == within(1e-9, 2.1));
}

TEST_CASE("no controller's peak acceleration passes the limits, in bends either") {
    const std::string bends =
        plain_start +
        "G1 F5000\nG2 X0 Y0 I1 J1\nG1 X5 Y1\nG3 X5 Y1 Z-9 I-2 J2\nG1 X9 Y1.2\nX13 Y3\nG2 X53 Y3 I20\n";
    for (const char* name : {"generic", "grbl", "linuxcnc", "marlin", "klipper"}) {
        const Vec3 peak =
            timed(bends, on_machine(name, {{"limits.accel_mm_s2", "500,400,100"}})).peak_accel_mm_s2;
        CHECK_MESSAGE(peak.cwiseQuotient(Vec3(500, 400, 100)).maxCoeff() == within(1e-9, 1), name);
    }
}

TEST_CASE("the vibration is worst after a corner, and its profile has the same RMS and peak") {
    const std::string text =
        plain_start + "G91 G1 F1800\n" + repeated("X1\n", 20) + repeated("X1 Y0.2\n", 20);
    for (const char* name : {"grbl", "linuxcnc"}) {
        for (const Planner planner : {Planner::controller, Planner::ph}) {
            CAPTURE(name);
            SimulateOptions options = on_machine(name, {{"resonance.hz", "40"}});
            options.planner = planner;
            options.period_s = 0.0002;
            double sum = 0;
            double weight = 0;
            double peak_um = 0;
            options.on_sample = [&](const MotionSample& sample) {
                sum += sample.feed_mm_min * sample.vibration_um * sample.vibration_um;
                weight += sample.feed_mm_min;
                peak_um = std::max(peak_um, sample.vibration_um);
            };
            const Vibration vibration = timed(text, options).vibration.value_or(Vibration{});
            CHECK(vibration.modes == "a mode at 40 Hz");
            CHECK(vibration.rms_um == within(0.03, std::sqrt(sum / weight)));
            CHECK(vibration.peak_um == within(0.03, peak_um));
            REQUIRE(!vibration.worst.empty());
            CHECK(vibration.worst[0].peak_um == vibration.peak_um);
            CHECK(std::abs(vibration.worst[0].line - 24) <= 1);
        }
    }
    CHECK(!timed(plain_start + "G0 X5\n", {}).vibration);
}

TEST_CASE("coarse steps add vibration, and smooth gives the figure that simulate does") {
    const std::string text = plain_start + "G91 G1 F1800\n" + repeated("X0.31 Y0.107\n", 200);
    const auto rms_um = [&](const SimulateOptions& options) {
        return timed(text, options).vibration.value_or(Vibration{}).rms_um;
    };
    const SimulateOptions coarse = on_machine("grbl", {{"steps_per_mm", "80"}});
    CHECK(rms_um(on_machine("grbl")) < 0.01);
    CHECK(rms_um(coarse) > 1);
    const Vibration vibration = timed(text, coarse).vibration.value_or(Vibration{});
    REQUIRE(vibration.bands.size() == 3);
    CHECK(vibration.bands[1].hz == 40);
    CHECK(vibration.rms_um == within(1e-9, std::cbrt(vibration.bands[0].rms_um * vibration.bands[1].rms_um *
                                                     vibration.bands[2].rms_um)));

    std::istringstream input(text);
    std::ostringstream output;
    const SmoothResult result = smooth(input, output, {.program = coarse.program, .goal = Goal::compact});
    CHECK(result.input.vibration_rms_um.value_or(0) == within(1e-9, rms_um(coarse)));
    CHECK(result.output.vibration_rms_um.value_or(99) < rms_um(coarse));
}

}  // namespace
}  // namespace hodo
