#include <doctest/doctest.h>
#include <hodo/simulate.hpp>

#include <fstream>
#include <iomanip>
#include <numbers>
#include <sstream>

#include "core/distance/frechet.hpp"
#include "tests/support/noisy_paths.hpp"

namespace hodo {
namespace {

const std::string from_the_origin = "G21 G90 G17 G94\nG0 X0 Y0 Z0\nG1 F600\n";

SimulateResult simulated(const std::string& text, const SimulateOptions& options) {
    std::istringstream program(text);
    return simulate(program, options);
}

SimulateOptions on_controller(const std::string& name, Planner planner = Planner::controller) {
    return {.program = {.controller = name}, .planner = planner};
}

std::string program_through(const std::vector<Vec3>& points,
                            const std::function<double(std::size_t)>& feed_of) {
    std::ostringstream text;
    text << std::fixed << std::setprecision(4) << "G21 G90 G17 G94\n";
    for (std::size_t k = 0; k < points.size(); ++k) {
        const Vec3 point = points[k] - points[0];
        text << "G1 X" << point.x() << " Y" << point.y() << " Z" << point.z() << " F" << feed_of(k) << '\n';
    }
    return text.str();
}

/// The largest shares of the limits that finite differences of the positions take.
struct Loads {
    double feed = 0;
    double speed = 0;
    double accel = 0;
    double jerk = 0;
    std::vector<Vec3> points;
    SimulateResult result;
};

Loads check_limits_hold(const std::string& text, SimulateOptions options) {
    Loads loads;
    const Machine machine = options.program.machine;
    const double h = options.period_s;
    std::array<Vec3, 3> last;  // the position and its first two differences
    double last_feed = 0;
    options.on_sample = [&](const MotionSample& sample) {
        if (loads.points.empty()) last = {sample.position_mm, Vec3::Zero(), Vec3::Zero()};
        const Vec3 speed = (sample.position_mm - last[0]) / h;
        const Vec3 accel = (speed - last[1]) / h;
        const auto note = [](double& load, const Vec3& value, const Vec3& limit) {
            load = std::max(load, value.cwiseAbs().cwiseQuotient(limit).maxCoeff());
        };
        note(loads.speed, 60 * speed, machine.max_rate_mm_min);
        note(loads.accel, accel, machine.accel_mm_s2);
        note(loads.jerk, (accel - last[2]) / h, machine.jerk_mm_s3);
        loads.feed = std::max({loads.feed, sample.feed_mm_min / sample.programmed_feed_mm_min,
                               60 * speed.norm() / std::max(last_feed, sample.programmed_feed_mm_min)});
        last = {sample.position_mm, speed, accel};
        last_feed = sample.programmed_feed_mm_min;
        loads.points.push_back(sample.position_mm);
    };
    loads.result = simulated(text, options);
    CHECK(loads.feed <= 1.0001);
    CHECK(loads.speed <= 1.001);
    CHECK(loads.accel <= 1.005);
    CHECK(loads.jerk <= 1.005);
    return loads;
}

TEST_CASE("a straight move takes the closed-form time of an S-curve") {
    // With V = 50, A = 500 and J = 10000, and the last two too short to reach V or A.
    const std::vector<std::pair<std::string, double>> cases{
        {"X100 F3000", 100 / 50.0 + 50 / 500.0 + 500 / 10000.0},
        {"X100 F600", 100 / 10.0 + 2 * std::sqrt(10 / 10000.0)},
        {"X5 F3000", 0.05 + std::sqrt(0.05 * 0.05 + 4 * 5 / 500.0)},
        {"X0.5 F3000", std::cbrt(32 * 0.5 / 10000)},
        {"X60 Y80 F3000", 100 / 50.0 + 50 / 625.0 + 625 / 12500.0}};
    for (const auto& [words, seconds] : cases)
        for (const Planner planner : {Planner::stop, Planner::ph})
            CHECK(simulated(from_the_origin + words, on_controller("generic", planner)).seconds ==
                  doctest::Approx(seconds).epsilon(1e-8));

    std::string in_steps = from_the_origin;
    for (int x = 1; x <= 100; ++x) in_steps += std::string("X") + std::to_string(x) + " F3000\n";
    CHECK(simulated(in_steps, on_controller("generic", Planner::ph)).seconds == doctest::Approx(2.15));
    CHECK(simulated(in_steps, on_controller("generic", Planner::stop)).seconds ==
          doctest::Approx(100 * std::cbrt(32 / 10000.0)));
}

TEST_CASE("the ph profile keeps every limit and the tolerance on seeded paths") {
    for (unsigned seed = 0; seed < 28; ++seed) {
        CAPTURE(seed);
        std::vector<Vec3> points =
            seed % 4 < 2 ? test::rough_walk(seed, 80) : test::hilly_pass(seed, seed % 8 == 2, 200);
        SimulateOptions options = on_controller("generic", Planner::ph);
        options.method = seed < 16 ? Method::ph9 : all_methods[seed % all_methods.size()];
        options.tolerance_mm = seed % 3 == 0 ? 0.05 : 0.01;
        if (seed % 5 < 2)
            options.program.machine = {"", {6000, 4000, 900}, {900, 300, 80}, {30000, 5000, 700}};
        const auto feed_of = [&](std::size_t k) {
            return seed % 3 == 1 ? 600.0 + 1500 * (k / 17 % 4) : 4500;
        };
        const Loads loads = check_limits_hold(program_through(points, feed_of), options);
        CHECK(std::max({loads.accel, loads.jerk}) > 0.9);

        const Vec3 origin = points.front();
        for (Vec3& point : points) point -= origin;
        // The chords between samples sag by A h^2 / 8 at most.
        CHECK(!frechet_stuck_at(points, loads.points, options.tolerance_mm + 2e-4));
    }
}

TEST_CASE("both jerk-limited planners keep every limit on the samples") {
    for (const char* name : {"engraving.nc", "rib-inch.nc", "finish3d.nc"}) {
        CAPTURE(name);
        std::ostringstream text;
        text << std::ifstream(std::string(HODO_SOURCE_DIR "/samples/") + name).rdbuf();
        SimulateOptions options{.planner = Planner::ph, .period_s = 0.002};
        const Loads ph = check_limits_hold(text.str(), options);
        CHECK(ph.result.peak_jerk_mm_s3.value_or(Vec3::Zero()).maxCoeff() ==
              doctest::Approx(10000 * ph.jerk).epsilon(0.02));
        CHECK(ph.result.peak_accel_mm_s2.maxCoeff() == doctest::Approx(500 * ph.accel).epsilon(0.03));
        options.planner = Planner::stop;
        CHECK(ph.result.seconds < check_limits_hold(text.str(), options).result.seconds);
    }
}

TEST_CASE("arcs, helices, spirals and splines keep every limit as written") {
    const std::string curves =
        from_the_origin +
        "G2 X0 Y0 I0.4 F5000\nG3 X0 Y0 Z-3 J2\nG2 X10.01 Y0 I5\nG18 G2 X14.01 I2\nG17\n"
        "G5 X30 Y5 I10 J0 P-10 Q0\nG5 X30.0003 Y5.0003 I0.0003 J0.0003 P0 Q0\nG5 X31 Y5 I4 J0.02 P-4 Q0\nG5 "
        "X32 Y7 I1 J0 P0 Q0\n";
    for (const Planner planner : {Planner::stop, Planner::ph})
        CHECK((check_limits_hold(curves, on_controller("linuxcnc", planner)).points.back() - Vec3(32, 7, -3))
                  .norm() < 1e-9);
}

TEST_CASE("ph stops at corners and at jumps of curvature, and nowhere else") {
    const auto stops_in = [](const std::string& text, Method method) {
        SimulateOptions options = on_controller("linuxcnc", Planner::ph);
        options.method = method;
        int stops = 0;
        bool was_still = true;
        options.on_sample = [&](const MotionSample& sample) {
            stops += sample.feed_mm_min < 0.5 && !was_still ? 1 : 0;
            was_still = sample.feed_mm_min < 0.5;
        };
        simulated(text, options);
        return stops;
    };
    const auto wave =
        test::rounded_samples([](double t) { return Vec3(60 * t, 3 * std::sin(12 * t), 0); }, 300);
    const std::string waves = program_through(wave, [](std::size_t k) { return k < 150 ? 3000 : 1500; });
    CHECK(stops_in(waves, Method::ph9) == 1);
    CHECK(stops_in(waves, Method::triarc) == 1);
    CHECK(stops_in(waves, Method::quintic) > 5);
    CHECK(stops_in(from_the_origin + "X10\nY10\nX0\n", Method::ph9) == 3);
    CHECK(stops_in(from_the_origin + "X10\nX20 Y2\n", Method::ph9) == 1);
    CHECK(stops_in(from_the_origin + "G61\nX10\nX20 Y2\n", Method::ph9) == 2);
}

TEST_CASE("a ramp of the ph profile runs on across pieces") {
    const auto arc =
        test::rounded_samples([](double t) { return Vec3(40 * t, 0.4 * std::sin(20 * t), 0); }, 200);
    SimulateOptions options = on_controller("generic", Planner::ph);
    options.program.machine.accel_mm_s2 = Vec3(20, 500, 500);
    double last_feed = -1;
    bool keeps_rising = true;
    options.on_sample = [&](const MotionSample& sample) {
        if (sample.seconds > 0.01 && sample.position_mm.x() < 10)
            keeps_rising &= sample.feed_mm_min > last_feed + 0.2;
        last_feed = sample.feed_mm_min;
    };
    simulated(program_through(arc, [](std::size_t) { return 5000; }), options);
    CHECK(keeps_rising);
}

TEST_CASE("P21: the time counts acceleration and corners") {
    SimulateOptions options = on_controller("grbl");
    options.program.machine.accel_mm_s2 = Vec3::Constant(10);
    // Four triangles of speed, joined at v^2 = 10 sqrt(2) * 0.01 / (sqrt(2) - 1).
    const double v2 = 0.1 * std::numbers::sqrt2 / (std::numbers::sqrt2 - 1);
    const double seconds = (4 * std::sqrt(10 + v2 / 2) + 4 * std::sqrt(10 + v2) - 6 * std::sqrt(v2)) / 10;
    const SimulateResult result = simulated(from_the_origin + "G1 X1 F3000\nY1\nX2\nY2\n", options);
    CHECK(result.seconds == doctest::Approx(seconds));
    CHECK(result.share_at_feed == 0);
    REQUIRE(result.slowest.size() == 1);
    CHECK(result.slowest[0].first_line == 4);
    CHECK(result.slowest[0].lost_seconds == doctest::Approx(seconds - 0.08));
}

TEST_CASE("P22: an arc is timed by its length, and a dwell in the dialect's unit") {
    for (const auto& [controller, dwell_s] : {std::pair{"grbl", 2.0}, {"linuxcnc", 2.0}, {"marlin", 0.002}}) {
        for (const Planner planner : {Planner::controller, Planner::stop, Planner::ph}) {
            const SimulateResult result =
                simulated(from_the_origin + "G2 X0 Y0 I10\nG4 P2\n", on_controller(controller, planner));
            CHECK(result.time.cutting_mm == doctest::Approx(20 * std::numbers::pi).epsilon(0.001));
            CHECK(result.time.cutting_s > 6.29);
            CHECK(result.time.cutting_s < 6.37);
            CHECK(result.time.dwell_s == doctest::Approx(dwell_s));
        }
    }
}

TEST_CASE("time is split by kind, tool and line, and what cannot be timed is listed") {
    SimulateOptions options = on_controller("linuxcnc");
    std::vector<LineTime> lines;
    options.on_line = [&](const LineTime& line) { lines.push_back(line); };
    const SimulateResult result = simulated(
        "G21 G90 G61.1\nT1 M6\nG0 X0 Y0 Z0\nG1 X100 F3000\nG4 P1.5\nG0 X0\nT7 M6\nG0 X0 Y0 Z0\nG1 Y50\nG38.2 "
        "Z-5\nM2\n",
        options);
    const double rapid_s = 100 / (5000 / 60.0) + 5000 / 60.0 / 500;
    REQUIRE(result.tools.size() == 2);
    CHECK(result.tools[0].tool == 1);
    CHECK(result.tools[0].time.cutting_s == doctest::Approx(2.1));
    CHECK(result.tools[0].time.rapids_s == doctest::Approx(rapid_s));
    CHECK(result.tools[0].time.dwell_s == 1.5);
    CHECK(result.tools[1].time.seconds() == doctest::Approx(1.1));
    CHECK(result.share_at_feed == doctest::Approx(2.8 / 3.2));
    CHECK(result.controller_seconds == doctest::Approx(result.seconds));
    REQUIRE(lines.size() == 4);
    CHECK(lines[3].line == 9);
    CHECK(lines[3].start_s == doctest::Approx(3.6 + rapid_s));
    std::int64_t untimed = 0;
    for (const UntimedLines& kind : result.untimed) untimed += kind.count;
    CHECK(untimed == 5);  // two tool changes, the first move after each, and the probe
}

TEST_CASE("a printer's program may change its limits as it runs") {
    const std::string start = "G21\nG90\nG92 X0 Y0 Z0\n";
    CHECK(simulated(start + "M204 S100\nG1 X100 F3000\n", on_controller("marlin")).seconds ==
          doctest::Approx(2.5));
    CHECK(simulated(start + "M203 X25\nG1 X100 F3000\n", on_controller("marlin")).seconds ==
          doctest::Approx(4.05));
    CHECK(simulated(start + "M204 P200 T250\nM204 P50\nG1 X100 F3000\n", on_controller("klipper")).seconds ==
          doctest::Approx(2.25));
    CHECK(simulated(start + "M220 S50\nG0 X100 F3000\n", on_controller("klipper")).seconds ==
          doctest::Approx(4.05));
    CHECK(simulated(start + "SET_VELOCITY_LIMIT ACCEL=1000\nG1 X100 F3000\n", on_controller("klipper"))
              .seconds == doctest::Approx(2.05));
}

TEST_CASE("starving is reported at the lines that outrun the link") {
    std::string text = from_the_origin + "G1 X100 F3000\n";
    for (int k = 1; k <= 500; ++k) text += std::string("X") + std::to_string(100 + 0.2 * k) + "\n";
    SimulateOptions options = on_controller("grbl");
    const SimulateResult unhindered = simulated(text, options);
    CHECK(unhindered.starved.empty());
    options.program.machine.link.blocks_per_second = 100;
    const SimulateResult starved = simulated(text, options);
    CHECK(starved.starved_seconds == doctest::Approx(starved.seconds - unhindered.seconds));
    CHECK(starved.starved_seconds > 2.5);
    CHECK(starved.starved.at(0).first_line > 4);
}

TEST_CASE("too many samples are refused before the first, and so are limits that cannot be") {
    SimulateOptions options;
    options.on_sample = [](const MotionSample&) { FAIL("a sample was given"); };
    CHECK_THROWS_WITH_AS(simulated(from_the_origin + "G1 X1\nG1 X1000 F0.01\n", options),
                         doctest::Contains("`period`"), Error);
    options.period_s = 0;
    CHECK_THROWS_AS(simulated(from_the_origin, options), Error);
    CHECK_THROWS_WITH_AS(simulated(from_the_origin, {.program = {.machine = {.jerk_mm_s3 = {1, 0, 1}}}}),
                         doctest::Contains("jerk"), Error);
}

}  // namespace
}  // namespace hodo
