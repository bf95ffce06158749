// What is written for a controller that is only detected or not known at all, and what a row's settings
// allow.
#include <hodo/controllers.hpp>

#include "tests/support/rewritten.hpp"

using namespace hodo;

namespace {

/// An arc in XY, one in ZX and a helix, each as short lines.
std::string three_curves(const std::string& heading) {
    const auto upright = [](double t) {
        const Vec3 flat = test::circle_of(20, 0.25)(t);
        return Vec3{flat.x(), 0, flat.y()};
    };
    const std::string start = "G0 X0 Y0 Z0\nG1 F600.\n";
    return test::lines_of("G21 G90 G17 | G0 X0 Y0 Z0 | " + heading) + start +
           test::chords_of(test::circle_of(20, 0.25), 90) + start + test::chords_of(upright, 90) + start +
           test::chords_of(test::circle_of(20, 0.25, 3), 90);
}

SmoothOptions loose_for(const std::string& controller) {
    return test::compact_for(controller, 0.03);
}

/// Names the kinds of arc that the three curves have become.
std::string kinds_written(const std::string& heading, const SmoothOptions& options = loose_for("")) {
    const test::Rewritten output(three_curves(heading), options);
    bool flat = false, upright = false, helix = false;
    for (const gcode::Block& cut : output.cuts) {
        if (cut.path.shape != Segment::Shape::arc || cut.path.radius_to_mm(cut.path.from) < 5) continue;
        const int normal = axes_of(cut.path.plane).normal;
        const bool rises = std::abs(cut.path.to[normal] - cut.path.from[normal]) > 1e-6;
        (rises ? helix : cut.path.plane == Plane::xy ? flat : upright) = true;
    }
    return std::string(flat ? "xy" : "") + (upright ? " planes" : "") + (helix ? " helices" : "");
}

Machine stored_row(std::string_view name) {
    const ControllerInfo info = describe_controller(name);
    Machine machine;
    machine.controller = info.name;
    machine.dialect.insert(info.dialect.begin(), info.dialect.end());
    return machine;
}

gcode::Survey survey_of(const std::string& lines) {
    std::istringstream text(test::lines_of(lines));
    return gcode::survey(text);
}

}  // namespace

TEST_CASE("without a controller, planes and helices need a sign, and a forbidding sign wins") {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"M8", "xy"},
        {"G2 X2 Z-1 I1 F90", "xy helices"},
        {"G2 X2 I1 F90 | G18 G2 X4 I1 | G17", "xy planes"},
        {"G43 H1 Z5", "xy planes"},
        {"G91.1", "xy planes helices"},
        {"G64 P0.01", "xy planes helices"},
        {"G43 H1 Z5 | G71", "xy"},
        {"G43 H1 Z5 | T1 D1", "xy"},
        {"G91.1 | M106 S255", ""},
        {"G64 P0.01 | M300 S30", ""},
        {"M400 | G2 X2 I1 F90", "xy"}};
    for (const auto& entry : cases) {
        CAPTURE(entry.first);
        CHECK(kinds_written(entry.first) == entry.second);
    }
    CHECK(kinds_written("% | O12") == "xy");
    CHECK(kinds_written("% | O12 | G43 H1") == "xy planes");
    CHECK(kinds_written("M106", loose_for("generic")) == "xy planes helices");
}

TEST_CASE("a note says what naming the controller would gain") {
    const auto note = [](const std::string& heading) {
        return test::Rewritten(three_curves(heading), loose_for("")).result.notes.at(0);
    };
    CHECK(note("M8").find("other planes or helices") != std::string::npos);
    CHECK(note("M106").find("no arcs") != std::string::npos);
    CHECK(note("M8").find("`controller`") != std::string::npos);
}

TEST_CASE("a Siemens control keeps its plane, even under a machine file that allows all three") {
    SmoothOptions options = loose_for("");
    options.program.machine.controller = "siemens";
    options.program.machine.dialect = {{"arcs", "true"}, {"arcs_zx", "true"}, {"arcs_yz", "true"}};
    const test::Rewritten output(three_curves("G710"), options);
    CHECK(output.has("CIP"));
    CHECK_FALSE(output.has("G18"));
    CHECK_FALSE(output.has("G19"));
}

TEST_CASE("a control's own compressor gets straight moves, unless it takes arcs too") {
    CHECK(kinds_written("COMPON", loose_for("siemens")).empty());
    CHECK(kinds_written("COMPCURV", loose_for("siemens")).empty());
    CHECK(kinds_written("G05.1 Q3", loose_for("fanuc")).empty());
    CHECK(kinds_written("COMPCAD", loose_for("siemens")) == "xy planes");
    CHECK(kinds_written("G05.1 Q1", loose_for("fanuc")) == "xy planes");
}

TEST_CASE("the smaller firmwares get only the planes that they follow") {
    CHECK(kinds_written("M8", loose_for("smoothieware")) == "xy planes helices");
    CHECK(kinds_written("M8", loose_for("reprapfirmware")) == "xy helices");
    CHECK(kinds_written("M8", loose_for("tinyg")) == "xy helices");
}

TEST_CASE("each firmware is known by its signs, and not by those of its likes") {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"M862.3 P \"MK3S\" | M205 X8 | G1 X1 E1", "prusa"},
        {"M214 P2 | G1 X1 E1", "prusa"},
        {";header_type: 3dp | M205 X8 | G1 X1 E1", "snapmaker"},
        {"M566 X600 | M201 X500 | G1 X1 E1", "reprapfirmware"},
        {"M572 D0 S0.05 | G1 X1 E1", "reprapfirmware"},
        {"(for Smoothieware) | G1 X1", "smoothieware"},
        {"(Carvera post) | $H | G1 X1", "carvera"},
        {"{\"xvm\":900} | G1 X1", "tinyg"},
        {"F#<_hal[plasmac.cut-feed-rate]> | G1 X1", "linuxcnc"},
        {"$110=900 | G1 X1", "grbl"},
        {"$xvm=900 | G1 X1", ""},
        {"$HOUSING.MIN% | G1 X1", ""}};
    for (const auto& entry : cases) {
        CAPTURE(entry.first);
        CHECK(survey_of(entry.first).detected_controller == entry.second);
    }
}

TEST_CASE("a Marlin plotter works in millimetres, but a program named after the fish may not") {
    const auto doubts_units = [](const std::string& heading) {
        const std::string text = test::lines_of(heading + " | G0 X0 Y0 | G1 X15 F900");
        return test::Rewritten(text, loose_for("")).warned("read as inches") != 0;
    };
    CHECK_FALSE(doubts_units(";FLAVOR:Marlin | M280 P0 S90"));
    CHECK(doubts_units("(blue marlin)"));
}

TEST_CASE("a stored row writes what its controller does, for the variants too") {
    for (const std::string name : {"marlin", "prusa", "snapmaker", "carvera", "g2core", "siemens"}) {
        CAPTURE(name);
        SmoothOptions stored = loose_for("");
        stored.program.machine = stored_row(name);
        const std::string text = test::after_preamble(test::chords_of(test::circle_of(4), 200));
        CHECK(test::Rewritten(text, stored).text == test::Rewritten(text, loose_for(name)).text);
    }
}

TEST_CASE("a tolerance for a tool that never cuts gets a warning, from smooth and from verify") {
    const std::string text = test::after_preamble("T1 M6 | G0 X0 | T2 M6 | G0 X0 | G1 X5");
    SmoothOptions options = loose_for("generic");
    options.tool_tolerance_mm = {{1, 0.002}, {2, 0.002}};
    const std::vector<Warning> warnings = test::Rewritten(text, options).result.warnings;
    REQUIRE(warnings.size() == 1);
    CHECK(warnings[0].message.starts_with("tool 1 "));
    std::istringstream before(text), after(text);
    const VerifyResult verdict =
        verify(before, after, {.program = options.program, .tool_tolerance_mm = options.tool_tolerance_mm});
    CHECK(verdict.warnings.at(0).code == "tool_never_cuts");
}

TEST_CASE("other machining languages are known by their content, and APT is refused by name") {
    CHECK(survey_of("0 BEGIN PGM LID MM | 1 L X+5 Y+2 R0 FMAX | 2 END PGM LID MM").detected_controller ==
          "heidenhain");
    CHECK(survey_of("JZ,0.5 | J2,1,1 | M3,1,2,-0.1").detected_controller == "shopbot");
    CHECK_THROWS_WITH_AS(survey_of("FEDRAT/300 | GOTO/1,2,3 | GOTO/2,2,3"), doctest::Contains("APT"), Error);
    CHECK(survey_of("G21 | M3,1 | G1 X1 Y1 | X2").has_y);
}
