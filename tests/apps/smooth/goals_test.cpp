#include "tests/support/rewritten.hpp"

using namespace hodo;

namespace {

constexpr double dome_radius_mm = 25;

/// A zigzag over a dome, chorded within 0.006 mm. Every pass has its vertices at other places, as in CAM.
std::string dome_raster() {
    std::string text = "G21 G90 G17 G94\n";
    for (int pass = 0; pass < 24; ++pass) {
        const double y = 0.4 * pass;
        const auto along = [=](double t) {
            const double angle = (pass % 2 == 0 ? 1 : -1) * (t - 0.5);
            const double radius_mm = std::sqrt(dome_radius_mm * dome_radius_mm - y * y);
            return Vec3(radius_mm * std::sin(angle), y, radius_mm * std::cos(angle));
        };
        text += "G0" + test::chords_of([&](double) { return along(0); }, 1).substr(2) + "G1 F1500\n" +
                test::chords_of(along, 23 + pass % 5);
    }
    return text + "M2\n";
}

double error_from_dome_um(const std::vector<gcode::Block>& cuts) {
    double squares = 0, length_mm = 0;
    for (const gcode::Block& cut : cuts)
        for (int k = 0; k < 16; ++k) {
            squares +=
                std::pow(cut.path.point_at((k + 0.5) / 16).norm() - dome_radius_mm, 2) * cut.path.length_mm();
            length_mm += cut.path.length_mm();
        }
    return 1000 * std::sqrt(squares / length_mm);
}

/// Long sides and sharp corners, where a machine rings.
std::string zigzag(const std::string& start = "M3 S9000") {
    std::string moves = start + " | G1 F1800";
    for (int k = 1; k <= 12; ++k)
        moves += " | G1 X" + std::to_string(20 * (k % 2)) + " Y" + std::to_string(11 * k);
    return test::after_preamble(moves);
}

SmoothOptions least_vibration(double max_slowdown_percent) {
    SmoothOptions options = test::options_for("grbl");
    options.goal = Goal::smooth;
    options.max_slowdown_percent = max_slowdown_percent;
    return options;
}

bool keeps_feed(const test::Rewritten& smoothed, double feed_mm_min) {
    return std::ranges::all_of(smoothed.cuts,
                               [&](const gcode::Block& cut) { return cut.feed_mm_min == feed_mm_min; });
}

}  // namespace

TEST_CASE("the default goal is finish, but compact for a print") {
    CHECK(test::Rewritten(dome_raster(), test::options_for("generic")).result.goal == Goal::finish);
    const std::string print =
        test::after_preamble("M83") + test::chords_of(test::circle_of(8), 90, 3, " E0.02");
    CHECK(test::Rewritten(print, test::options_for("marlin")).result.goal == Goal::compact);
}

TEST_CASE("finish comes closer to a dome than the CAM program, in every output form") {
    const std::string program = dome_raster();
    const double input_um = error_from_dome_um(test::Program(program).cuts());
    REQUIRE(input_um > 3);
    struct Form {
        std::string controller;
        Emit emit;
        double most_ratio;
    };
    for (const Form& form : {Form{"generic", Emit::automatic, 0.1}, Form{"siemens", Emit::automatic, 0.1},
                             Form{"siemens", Emit::spline, 0.1}, Form{"grbl", Emit::automatic, 0.3},
                             Form{"generic", Emit::lines, 0.5}}) {
        CAPTURE(form.controller);
        CAPTURE(form.emit);
        SmoothOptions options = test::options_for(form.controller);
        options.emit = form.emit;
        const test::Rewritten finished(program, options);
        CHECK(error_from_dome_um(finished.cuts) < form.most_ratio * input_um);
        CHECK(finished.result.output.cuts <= finished.result.input.cuts);
        CHECK(keeps_feed(finished, 1500));
    }
}

TEST_CASE("the smooth goal spends its time on less vibration, and no more than it has") {
    // At this feed the machine takes the square corners of the stairs with a jump in its velocity.
    std::string stairs = "M3 S9000 | G1 F300";
    for (int k = 1; k <= 6; ++k)
        stairs += " | G1 X" + std::to_string(8 * k) + " | G1 Y" + std::to_string(8 * k);
    // What so little time could buy would not be worth the bytes.
    CHECK(test::Rewritten(test::after_preamble(stairs), least_vibration(0.2)).text ==
          test::after_preamble(stairs));
    double last_um = HUGE_VAL;
    for (const double percent : {2.0, 5.0}) {
        CAPTURE(percent);
        const test::Rewritten smoothed(test::after_preamble(stairs), least_vibration(percent));
        const SmoothResult& result = smoothed.result;
        CHECK(result.output.seconds <= (1 + percent / 100) * result.input.seconds);
        CHECK(result.output.vibration_rms_um.value_or(HUGE_VAL) <
              std::min(last_um, result.input.vibration_rms_um.value_or(0)));
        last_um = result.output.vibration_rms_um.value_or(0);
        if (percent == 5) CHECK(last_um < 0.75 * result.input.vibration_rms_um.value_or(0));
    }
}

TEST_CASE("where the ringing comes from braking, lower feeds do not add to it") {
    for (const double percent : {0.2, 1.0, 5.0}) {
        const SmoothResult result = test::Rewritten(zigzag(), least_vibration(percent)).result;
        CHECK(result.output.vibration_rms_um <= result.input.vibration_rms_um);
    }
}

TEST_CASE("a plunge that goes on sideways may be slowed, and a move with its own comment may not") {
    const SmoothOptions options = least_vibration(1000);
    const test::Rewritten plunged(test::after_preamble("M3 S9000 | G0 X9 | G1 Z-3 F300 | G1 X20 F600"),
                                  options);
    CHECK(plunged.cuts.front().feed_mm_min < 300);
    const std::string named = "G1 X9 F300 (first) | G1 Y9 (second) | G1 X0 (third)";
    CHECK(test::Rewritten(test::after_preamble("M3 S9000 | " + named), options).has(test::lines_of(named)));
}

TEST_CASE("the smooth goal rounds a turn of 50 degrees unless the corner angle is firm") {
    const std::string program = test::after_preamble("M3 S9000 | G1 X5 Y1 F200 | G1 X7.45 Y5.47");
    SmoothOptions options = least_vibration(0.2);
    CHECK_FALSE(test::Rewritten(program, options).stops_at({5, 1, 0}));
    options.corner_angle_is_firm = true;
    CHECK(test::Rewritten(program, options).stops_at({5, 1, 0}));
}

TEST_CASE("LinuxCNC gets fewer joints that are nearly tangent than a controller that does not mind them") {
    const auto coil = [](double t) {
        const double radius_mm = 20 + 60 * t + 2 * std::sin(20 * t);
        return Vec3(20 - radius_mm * std::cos(9 * t), radius_mm * std::sin(9 * t), 0);
    };
    const std::string spiral =
        test::after_preamble("G64 P0.01 Q0 | G1 F3000") + test::chords_of(coil, 600, 3);
    const auto dear_joints = [&](const std::string& controller) {
        const std::vector<gcode::Block> cuts = test::Rewritten(spiral, test::options_for(controller)).cuts;
        int count = 0;
        for (std::size_t k = 1; k < cuts.size(); ++k) {
            const double with_the_bend_rad =
                std::copysign(1.0, cuts[k].path.sweep_rad) *
                cuts[k - 1].path.tangent_at(1).cross(cuts[k].path.tangent_at(0)).z();
            count += with_the_bend_rad > 0.0005 ? 1 : 0;
        }
        return count;
    };
    CHECK(2 * dear_joints("linuxcnc") < dear_joints("generic"));
}

TEST_CASE("however much time there is, no place is cut at less than half of its speed") {
    const test::Rewritten smoothed(zigzag(), least_vibration(1000));
    REQUIRE_FALSE(keeps_feed(smoothed, 1800));
    for (const gcode::Block& cut : smoothed.cuts) {
        // Between two corners the controller speeds up and brakes at 500 mm/s^2 or more, from rest at worst.
        for (const double share : {0.0, 0.5, 1.0}) {
            const double sides = cut.path.point_at(share).y() / 11;
            const double from_corner_mm = std::abs(sides - std::round(sides)) * std::hypot(20, 11);
            CHECK(cut.feed_mm_min / 60 >= std::min(30.0, std::sqrt(2 * 500 * from_corner_mm)) / 2);
        }
    }
}

TEST_CASE("the smooth goal leaves F alone wherever a lower one would do harm, and when it is told to") {
    SmoothOptions options = least_vibration(5);
    for (const char* start : {"G95 M3 S1", "G61 M3 S9000", "(plasma torch, pierce height 3.8) | M3"}) {
        CAPTURE(start);
        CHECK(keeps_feed(test::Rewritten(zigzag(start), options), 1800));
    }
    SUBCASE("under constant laser power") {
        options.program.machine =
            parse_machine("$32=1\n$110=5000\n$111=5000\n$112=5000\n$120=500\n$121=500\n$122=500\n");
        CHECK(keeps_feed(test::Rewritten(zigzag("M3 S500"), options), 1800));
    }
    SUBCASE("in a print") {
        options.program.controller = "marlin";
        CHECK(keeps_feed(
            test::Rewritten(test::after_preamble("M83 | G1 X20 E1 F1800 | G1 Y20 E1 | G1 X0 E1 | G1 Y0 E1"),
                            options),
            1800));
    }
    SUBCASE("along Z alone, which may be tapping") {
        CHECK(keeps_feed(
            test::Rewritten(test::after_preamble("M3 S1800 | G1 Z-9 F1800 | M4 | G1 Z0"), options), 1800));
    }
    SUBCASE("with --feed keep") {
        options.feed = Feed::keep;
        CHECK(keeps_feed(test::Rewritten(zigzag(), options), 1800));
    }
}

TEST_CASE("the smooth goal writes lines for Grbl and arcs where they are followed exactly") {
    const std::string program = test::after_preamble("M3 S9000") + test::chords_of(test::circle_of(10), 80);
    SmoothOptions options = least_vibration(0.2);
    const test::Rewritten chorded(program, options);
    CHECK(chorded.arcs() == 0);
    CHECK(chorded.cuts.size() > 160);

    options.program.machine.link.blocks_per_second = 15;
    const test::Rewritten fed(program, options);
    CHECK(static_cast<double>(fed.cuts.size()) <= 15 * fed.result.output.seconds);

    options.program = {.controller = "generic"};
    CHECK(test::Rewritten(program, options).arcs() > 0);
}

TEST_CASE("--emit lines and arcs = false turn the input's own arcs into lines") {
    const std::string program =
        test::after_preamble("G1 X10 | G3 X10 Y0 I0 J6 | G2 X14 Y-4 Z-1 I0 J-4 | G1 Y-9");
    for (const Goal goal : {Goal::finish, Goal::compact, Goal::smooth}) {
        CAPTURE(goal);
        SmoothOptions options = test::options_for("grbl");
        options.goal = goal;
        options.max_slowdown_percent = 0.2;
        options.emit = Emit::lines;
        const test::Rewritten asked(program, options);
        CHECK(asked.arcs() == 0);
        CHECK(asked.result.warnings.empty());
        options.emit = Emit::automatic;
        options.program.machine.dialect["arcs"] = "false";
        CHECK(test::Rewritten(program, options).arcs() == 0);
    }
}

TEST_CASE(
    "an arc that cannot be touched gets a warning under --emit lines, and a refusal under arcs = false") {
    for (const char* moves : {"G41 D1 G1 X10 | G3 X16 Y6 I0 J6 | G40 G1 Y20",
                              "(hodo off) | G3 X6 Y6 I0 J6 | (hodo on)", "G28 | G3 X6 Y6 I0 J6"}) {
        CAPTURE(moves);
        const std::string program = test::after_preamble(moves);
        SmoothOptions options = test::options_for("linuxcnc");
        options.emit = Emit::lines;
        CHECK(test::Rewritten(program, options).warned("cannot be turned into lines") == 5);
        options.emit = Emit::automatic;
        options.program.machine.dialect["arcs"] = "false";
        CHECK_THROWS_WITH_AS(test::Rewritten(program, options), doctest::Contains("arcs = false"), Error);
    }
}
