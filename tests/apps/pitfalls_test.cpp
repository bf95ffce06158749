// Faults that users of arc fitters report. Every result here also passes `verify`.
#include <regex>

#include "tests/support/rewritten.hpp"

using namespace hodo;

namespace {

constexpr std::array mill_controllers{"generic", "grbl", "grblhal", "fluidnc", "linuxcnc", "mach", "siemens"};

test::Rewritten smoothed_lines(const std::string& lines, const std::string& controller,
                               double tolerance_mm = 0.01, int decimals = -1) {
    SmoothOptions options = test::options_for(controller, tolerance_mm);
    if (decimals >= 0) options.decimals = decimals;
    return {test::after_preamble(lines), options};
}

double length_cut(const test::Rewritten& output) {
    return output.total([](const gcode::Block& cut) { return cut.path.length_mm(); });
}

/// From the origin to X5 Y5, clockwise; one or two arcs can take its place.
std::string quarter_circle() {
    std::string text = test::chords_of(test::circle_of(5, 0.25), 24);
    return text.substr(0, text.size() - 1);
}

}  // namespace

TEST_CASE("P1: a tiny arc does not become a full circle") {
    for (const std::string controller : mill_controllers) {
        const std::string lines = "G1 X10 | G3 X10.0004 Y0 I0 J5 | G1 X20";
        CHECK(length_cut(smoothed_lines(lines, controller, 0.01, 3)) == doctest::Approx(20));
        SmoothOptions options = test::options_for(controller);
        options.decimals = 3;
        options.goal = Goal::compact;
        const test::Rewritten output(test::after_preamble(lines), options);
        CHECK(length_cut(output) == doctest::Approx(20));
        // A Siemens resolves no more than 0.001, so there the input itself is in doubt, and is copied.
        CHECK(output.arcs() == (controller == "siemens" ? 1 : 0));
    }
}

TEST_CASE("P2: a nearly straight run does not become a huge arc") {
    for (const std::string controller : mill_controllers) {
        CHECK(smoothed_lines("G1 X0.01 Y0 | X0.02 Y0.00000001 | X0.03 Y0", controller).arcs() == 0);
        CHECK(smoothed_lines("G1 X100 Y0.001 | X200 Y0", controller).arcs() == 0);
    }
}

TEST_CASE("P3: a full circle or helix is read as a whole turn, and a fitted one is split") {
    for (const std::string controller : mill_controllers) {
        CAPTURE(controller);
        const test::Rewritten helix = smoothed_lines(
            "G91.1 | G0 X1500.123 Y1700.456 | G2 X1500.123 Y1700.456 Z-1 I-0.31 J0.17", controller);
        CHECK(length_cut(helix) ==
              doctest::Approx(std::hypot(2 * std::numbers::pi * std::hypot(0.31, 0.17), 1)).epsilon(0.02));

        const test::Rewritten circle =
            smoothed_lines(test::chords_of(test::circle_of(5), 72), controller, 0.02);
        CHECK(circle.arcs() >= 2);
        CHECK(circle.cuts.size() < 10);
        for (const gcode::Block& cut : circle.cuts)
            CHECK(std::abs(cut.path.sweep_rad) <= std::numbers::pi + 1e-3);
    }
}

TEST_CASE("P4: an arc whose radii differ is reported, and none of ours is one") {
    const test::Rewritten grbl = smoothed_lines("G2 X4.01 Y0 I2 J0 | M2", "grbl");
    CHECK(grbl.warned("which grbl refuses") == 4);
    CHECK(grbl.has("\nG2 X4.01 Y0 I2 J0\n"));
    CHECK(smoothed_lines("G2 X4.01 Y0 I2 J0 | M2", "linuxcnc").result.warnings.empty());

    const auto spiral = [](double t) { return test::circle_of(0.03 + 0.05 * t, 6)(t); };
    SmoothOptions four_decimals = test::compact_for("grbl", 0.02);
    four_decimals.decimals = 4;
    const test::Rewritten inch(test::after_preamble("G20 F20 | " + test::chords_of(spiral, 500, 5)),
                               four_decimals);
    CHECK(inch.arcs() >= 12);
    for (const gcode::Block& cut : inch.cuts)
        if (cut.path.shape == Segment::Shape::arc)
            CHECK(std::abs(cut.path.radius_to_mm(cut.path.from) - cut.path.radius_to_mm(cut.path.to)) <=
                  0.0025 + 1e-9);
}

TEST_CASE("P5: repeated points give no degenerate arc and no non-number") {
    for (const std::string controller : mill_controllers) {
        const test::Rewritten output = smoothed_lines("G1 X5 | X5 | X5.001 | X5.001 Y0.001 | X9", controller);
        CHECK(output.arcs() == 0);
        CHECK(output.cuts.size() <= 2);
        CHECK(output.cuts.back().path.to == Vec3(9, 0.001, 0));
    }
}

TEST_CASE("P6: no arc is written that the controller's chords would flatten") {
    SmoothOptions options = test::options_for("klipper", 0.05);
    options.program.machine.dialect["arcs"] = "true";
    const std::string bump =
        test::after_preamble("G1 X0.08 Y0.3 | X0.3 Y0.52 | X0.6 Y0.6 | X0.9 Y0.52 | X1.12 Y0.3 | X1.2 Y0");
    CHECK(test::Rewritten(bump, options).arcs() == 0);
    CHECK(test::Rewritten(bump, options).cuts.size() >= 4);
}

TEST_CASE("P7: a square and a reversal survive") {
    for (const std::string controller : mill_controllers) {
        const test::Rewritten square = smoothed_lines("G1 X10 | Y10 | X0 | Y0", controller);
        CHECK(square.arcs() == 0);
        CHECK(length_cut(square) == doctest::Approx(40));
        CHECK(length_cut(smoothed_lines("G1 X10 | X4 | X12", controller)) == doctest::Approx(24));
    }
}

TEST_CASE("P8: facets deeper than the tolerance are kept and reported") {
    const test::Rewritten output = smoothed_lines(test::chords_of(test::circle_of(40, 0.25), 16), "generic");
    CHECK(output.cuts.size() == 16);
    CHECK(output.result.helpful_tolerance_mm > 0.02);
    CHECK(output.result.helpful_tolerance_mm <= 0.1);
}

TEST_CASE("P9: arcs in G18 turn the right way, and the plane is restored") {
    const auto passes = [](const test::Rewritten& output, const Vec3& point) {
        for (const gcode::Block& cut : output.cuts)
            for (int k = 0; k <= 1000; ++k)
                if (test::is_near(cut.path.point_at(k / 1000.0), point, 0.05)) return true;
        return false;
    };
    const auto dip = [](double t) {
        const Vec3 flat = test::circle_of(10, 0.5)(t);
        return Vec3{flat.x(), 0, -flat.y()};
    };
    const std::string lines = test::chords_of(dip, 90) + "M8 | G2 X30 I5";
    for (const std::string controller : mill_controllers) {
        if (controller == "siemens") continue;  // It gets CIP, and no other plane.
        CHECK(passes(smoothed_lines("G18 G2 X20 I10 | G17 G2 X30 I5", controller), {10, 0, -10}));
        const test::Rewritten fitted = smoothed_lines(lines, controller);
        CHECK(fitted.has("G18 G2"));
        CHECK(fitted.has("\nG17\nG1\nM8\n"));
        CHECK(passes(fitted, {10, 0, -10}));
        CHECK(passes(fitted, {25, 5, 0}));
    }
    SmoothOptions klipper = test::options_for("klipper", 0.05);
    klipper.emit = Emit::arcs;
    CHECK_FALSE(test::Rewritten(test::after_preamble(lines), klipper).has("G18"));
}

TEST_CASE("P10: a step in Z is no helix, and helices go only where they are allowed") {
    const test::Rewritten step = smoothed_lines(
        "G1 X0.38 Y1.91 Z0 | X1.46 Y3.54 Z0 | X3.09 Y4.62 Z-0.5 | X5 Y5 Z-0.5", "generic", 0.1);
    CHECK(step.cuts.size() > 1);
    const std::string ramp = test::chords_of(test::circle_of(5, 2, -2), 200);
    CHECK(smoothed_lines(ramp, "generic").arcs() >= 4);
    for (const std::string controller : {"fanuc", "marlin"})
        for (const gcode::Block& cut : smoothed_lines(ramp, controller, 0.02).cuts)
            if (cut.path.shape == Segment::Shape::arc)
                CHECK((cut.path.to - cut.path.from)[axes_of(cut.path.plane).normal] == 0);
}

TEST_CASE("P11: each stretch keeps its feed and its power") {
    const test::Rewritten feeds(
        test::after_preamble("G0 X1 F9000 | G1 X2 Y0.1 F900 | X3 Y0.3 | X4 Y0.6 F300 | X5 Y1"),
        test::compact_for("grbl", 0.1));
    REQUIRE(feeds.cuts.size() == 2);
    CHECK(feeds.cuts[0].path.to == Vec3(3, 0.3, 0));
    CHECK(feeds.cuts[0].feed_mm_min == 900);
    CHECK(feeds.cuts[1].feed_mm_min == 300);
    const test::Rewritten powers =
        smoothed_lines("M4 | G1 X1 S200 | X2 | X3 S0 | X4 | X5 S200 | X6 S200", "grbl");
    CHECK(powers.has("\nG1 X2. S200\nG1 X4. S0\nG1 X6. S200\n"));
}

TEST_CASE("P12: an untouched line gets its motion mode back") {
    for (const std::string controller : mill_controllers) {
        const test::Rewritten output = smoothed_lines(quarter_circle() + " | M8 | X9", controller);
        CHECK(output.arcs() > 0);
        CHECK(output.text.ends_with("\nG1\nM8\nX9\n"));
    }
}

TEST_CASE("P13: the filament is kept, and a wipe is never merged with printing") {
    const auto filament = [](const test::Rewritten& output) {
        return output.total([](const gcode::Block& cut) { return cut.extrusion_mm; });
    };
    const std::string moves = "G1 X1 Y0.1 E0.05 | G1 X2 Y0.3 E0.05 | G1 X3 Y0.6 E-0.4";
    for (const std::string controller : {"marlin", "klipper"}) {
        const test::Rewritten relative = smoothed_lines("M83 | " + moves, controller, 0.1);
        CHECK(relative.cuts.size() == 2);
        CHECK(filament(relative) == doctest::Approx(-0.3));
        CHECK(relative.text.ends_with("\nG1 X3 Y0.6 E-0.4\n"));

        const test::Rewritten absolute = smoothed_lines(
            "M82 | G92 E5 | G1 X1 E5.05 | G1 X2 E5.1 | G92 E0 | G1 X3 E0.05 | G1 X4 E0.1 | G1 X5 E-0.3",
            controller);
        CHECK(absolute.text.ends_with("\nG1 X2. E5.1\nG92 E0\nG1 X4. E0.1\nG1 X5 E-0.3\n"));
    }
    CHECK(smoothed_lines("M83 | G90 | " + moves, "klipper", 0.1).cuts.size() == 2);
    CHECK(smoothed_lines("M83 | G90 | " + moves, "marlin", 0.1).text.ends_with(test::lines_of(moves)));
}

TEST_CASE("P14: retracts in machine coordinates are copied, and no Z is invented after them") {
    for (const std::string controller : mill_controllers) {
        const std::string lines = "G1 X5 Z-1 | G53 G0 Z-2 | G1 X6 | G91 G28 Z0 | G90 G1 X7";
        CHECK(smoothed_lines(lines, controller).text.ends_with(test::lines_of(lines)));
        const std::string flat = std::regex_replace(quarter_circle(), std::regex(" Z[0-9.]+"), "");
        const test::Rewritten output = smoothed_lines("G53 G0 Z-2 | " + flat, controller);
        CHECK(output.arcs() > 0);
        CHECK(output.text.rfind('Z') == output.text.find("Z-2"));
    }
}

TEST_CASE("P15: the program does not start at the origin") {
    const test::Rewritten output(test::lines_of("G21 G90 | G1 X10 Y10 F600 | X11 Y10.1 | X12 Y10.2 | Z-1"),
                                 test::options_for("generic"));
    CHECK(output.text.ends_with("\nG1 X10 Y10 F600\nG1 X12. Y10.2\nZ-1\n"));
}

TEST_CASE("P16: incremental moves do not drift") {
    std::string straight = "G91", curved = "G91";
    for (int k = 0; k < 1000; ++k) {
        straight += "\nG1 X0.0004 Y0.1";
        curved += "\nG1 X" + std::string(k % 100 < 50 ? "0.0104" : "-0.0096") + " Y0.1";
    }
    for (const std::string& lines : {straight, curved}) {
        const test::Rewritten output = smoothed_lines(lines, "grbl", 0.01, 3);
        CHECK(output.cuts.size() < 50);
        CHECK(test::is_near(output.cuts.back().path.to, {0.4, 100, 0}));
    }
}

TEST_CASE("P17: numbers are fixed, with a point, in any locale") {
    struct DecimalComma : std::numpunct<char> {
        [[nodiscard]] char do_decimal_point() const override { return ','; }
    };
    const std::locale before = std::locale::global(std::locale(std::locale::classic(), new DecimalComma));
    for (const std::string controller : {"grbl", "fanuc", "haas"}) {
        const test::Rewritten output = smoothed_lines(
            "G1 X0.0000004 Y1.5 | X5. Y0.75 | X10. Y-0.0000001 | X10. Y5. | X10. Y10. | M30", controller);
        CHECK(output.has("X10. Y-0.0000001\n"));
        CHECK(output.has("Y10.\n"));
        CHECK(output.cuts.size() == 3);
    }
    std::locale::global(before);
}

TEST_CASE("P18: codes that the target lacks are named, and none is added") {
    const test::Rewritten output = smoothed_lines("G64 P0.01 | G2 X0 Y0 Z-2 I5 P2", "grbl");
    CHECK(output.warned("G64 is not supported by grbl") == 4);
    CHECK(output.warned("P word on an arc is not supported by grbl") == 5);
    CHECK(output.text.ends_with("\nG64 P0.01\nG2 X0 Y0 Z-2 I5 P2\n"));

    SmoothOptions options = test::options_for("klipper", 0.05);
    options.goal = Goal::compact;
    const test::Rewritten klipper(test::lines_of("G0 X0 Y0 Z0 | G1 F600 | " + quarter_circle()), options);
    CHECK(klipper.cuts.size() < 24);
    CHECK_FALSE(std::regex_search(klipper.text, std::regex("\n(?!G[01] |$)")));
}
