// Whole programs for printers, lasers, lathes and each controller's own habits.
#include <regex>

#include "gcode/write/numbers.hpp"
#include "tests/support/process.hpp"
#include "tests/support/rewritten.hpp"
#include "tests/support/rs274.hpp"

using namespace hodo;

TEST_CASE("LinuxCNC's interpreter takes our arcs and G5 for every sample" *
          doctest::skip(!test::has_rs274())) {
    std::int64_t splines = 0;
    for (const std::string name : {"finish3d.nc", "pocket.nc", "engraving.nc", "rib-inch.nc"}) {
        CAPTURE(name);
        const std::string original = test::sample_text(name);
        SmoothOptions options = test::options_for("linuxcnc");
        const test::Rewritten arcs(original, options);
        CHECK(arcs.arcs() > 0);
        const std::optional<std::string> commands = test::canonical_commands(arcs.text);
        REQUIRE(commands);
        CHECK(test::canonical_difference(test::canonical_commands(original).value(), *commands,
                                         options.tolerance_mm) == "");

        options.emit = Emit::spline;
        const test::Rewritten g5(original, options);
        CHECK(test::canonical_commands(g5.text));
        splines += g5.count(Segment::Shape::bezier);
    }
    CHECK(splines > 0);
}

TEST_CASE("no line that we write draws a warning when it is read for the same controller") {
    for (const gcode::Controller& controller : gcode::controllers()) {
        if (controller.language != gcode::Language::iso) continue;
        const std::string name(controller.name);
        CAPTURE(name);
        const auto wave = [](double t) { return Vec3{40 * t, 6 * std::sin(9 * t), 0}; };
        SmoothOptions options = test::options_for(name, 0.03);
        options.goal = Goal::compact;
        const test::Rewritten output("G21\nG0 X0 Y0 Z0\nG1 F600\n" + test::chords_of(wave, 400), options);
        CHECK(output.cuts.size() < 100);
        const test::Program again(output.text, name);
        REQUIRE(again.warnings.size() == 1);
        CHECK(again.warned("smoothed this program before") == 1);
    }
}

TEST_CASE("a print keeps its filament, and gets arcs only where they are known to run") {
    const std::string vase = test::sample_text("vase.gcode");
    const auto filament = [](const std::vector<gcode::Block>& cuts) {
        gcode::Nanos sum = 0;
        for (const gcode::Block& cut : cuts) sum += gcode::nanos_of(cut.extrusion_mm);
        return sum;
    };
    const test::Rewritten marlin(vase, test::options_for("marlin", 0.025));
    CHECK(marlin.arcs() > 0);
    CHECK(filament(marlin.cuts) == filament(test::Program(vase, "marlin").cuts()));

    const std::string ring =
        "M83\nG0 X0 Y0 Z0\nG1 F900\n" + test::chords_of(test::circle_of(20), 300, 3, " E0.014");
    SmoothOptions klipper = test::options_for("klipper", 0.03);
    CHECK(test::Rewritten(ring, klipper).arcs() == 0);
    CHECK(test::Rewritten(ring, test::options_for("", 0.03)).arcs() == 0);
    CHECK(test::Rewritten(";FLAVOR:Marlin\n" + ring, test::options_for("", 0.03)).arcs() == 0);
    klipper.program.machine.dialect["arcs"] = "true";
    CHECK(test::Rewritten(ring, klipper).arcs() > 0);
}

TEST_CASE("a lathe's arcs have X as a diameter and I as a radius") {
    std::string text = "G21 G18 G7 G90 G95 S800\nG0 X20 Z0\nG1 F0.1\n";
    for (int k = 1; k <= 40; ++k) {
        const double angle = k * std::numbers::pi / 80;
        text += "X" + gcode::plain_number(20 + 10 * std::sin(angle)) + " Z" +
                gcode::plain_number(5 * std::cos(angle) - 5) + "\n";
    }
    const test::Rewritten output(text + "M2\n", test::options_for("linuxcnc"));
    REQUIRE(output.cuts.size() == 1);
    CHECK(output.has("G3 X30. Z-5. I"));
    CHECK(test::is_near(output.cuts[0].path.centre, {10, 0, -5}, 0.03));
    if (test::has_rs274()) CHECK(test::canonical_commands(output.text));
}

TEST_CASE("a fenced stretch comes out as it went in") {
    const std::string fenced = "(hodo off)\n" + test::chords_of(test::circle_of(5), 90) + "(hodo on)\n";
    const test::Rewritten output(test::after_preamble(fenced + test::chords_of(test::circle_of(5), 90)),
                                 test::options_for("generic"));
    CHECK(output.has(fenced));
    CHECK(output.arcs() > 0);
    CHECK(output.result.left_alone.at(0).reason == gcode::describe(gcode::Obstacle::fenced));
}

TEST_CASE("without units the result is within tolerance in both") {
    const std::string text = "G0 X0 Y0 Z0\nG1 F30\n" + test::chords_of(test::circle_of(1), 600, 5);
    SmoothOptions options = test::options_for("generic");
    options.goal = Goal::compact;
    const test::Rewritten output(text, options);
    CHECK(output.warned("`units`") == 3);
    CHECK(output.cuts.size() < 300);
    for (const Units units : {Units::mm, Units::inch}) {
        std::istringstream before(text), after(output.text);
        CHECK(verify(before, after, {.program = {.controller = "generic", .units = units}}).passed());
    }
}

TEST_CASE("absolute centres that no G90.1 announces are written the same way") {
    const auto circle = [](double t) { return Vec3(test::circle_of(5, 0.25)(t) + Vec3{14, 10, 0}); };
    const std::string text =
        test::after_preamble("X10 Y10 | M8 | G2 X14 Y10 I12 J10 | M9 | " + test::chords_of(circle, 30));
    std::smatch centre;
    const test::Rewritten output(text, test::options_for("generic"));
    REQUIRE(std::regex_search(output.text, centre, std::regex("X19. Y15. I([0-9.]+) J([0-9.]+)")));
    CHECK(test::is_near({std::stod(centre[1]), std::stod(centre[2]), 0}, {19, 10, 0}, 0.05));
    CHECK(test::Rewritten(text, test::options_for("grbl")).arcs() == 1);
}
