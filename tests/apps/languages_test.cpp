// Klartext, OpenSBP and binary G-code, through the whole pipeline.
#include <hodo/simulate.hpp>

#include <regex>
#include <utility>

#include "gcode/source/binary.hpp"
#include "tests/support/process.hpp"
#include "tests/support/rewritten.hpp"

using namespace hodo;

namespace {

/// Numbers the lines from 0, in steps, between BEGIN PGM and END PGM.
std::string klartext(const std::string& lines, const std::string& unit = "MM", int step = 1) {
    std::istringstream text(test::lines_of("BEGIN PGM T " + unit +
                                           " | TOOL CALL 1 Z | L X+0 Y+0 Z+0 R0 FMAX | " + lines +
                                           " | END PGM T " + unit));
    std::string numbered;
    int number = 0;
    for (std::string line; std::getline(text, line);)
        if (!line.empty()) numbered += std::to_string(step * number++) + ' ' + line + '\n';
    return numbered;
}

std::string changed(const std::string& text, const char* pattern, const std::string& replacement) {
    return std::regex_replace(text, std::regex(pattern), replacement);
}

std::string klartext_circle(double turns, const std::string& tail = "") {
    return changed(changed(test::chords_of(test::circle_of(10, turns), 120, 4, tail), "G1", "L"),
                   "([XYZ])(?=\\d)", "$1+");
}

std::string opensbp_circle(double radius) {
    return changed(changed(test::chords_of(test::circle_of(radius), 240, 6), "G1", "M3"), " [XYZ]", ",");
}

bool has_match(const test::Rewritten& out, const char* pattern) {
    return std::regex_search(out.text, std::regex(pattern));
}

gcode::Obstacle last_obstacle(const std::string& lines) {
    return test::Program(klartext(lines), "heidenhain").cuts().back().obstacle;
}

bool verifies(const std::string& was, const std::string& is) {
    std::istringstream original(was), other(is);
    return verify(original, other).passed();
}

}  // namespace

TEST_CASE("the samples in each language are smoothed, verified and timed under every goal") {
    for (const std::string name : {"cam.H", "cam.sbp", "cam.bgcode"}) {
        for (const Goal goal : {Goal::compact, Goal::finish, Goal::smooth}) {
            CAPTURE(name);
            SmoothOptions options = test::options_for("", name == "cam.bgcode" ? 0.05 : 0.01);
            options.goal = goal;
            const test::Rewritten out(test::sample_text(name), options);
            CHECK(out.result.controller == (name == "cam.H"     ? "heidenhain"
                                            : name == "cam.sbp" ? "shopbot"
                                                                : "prusa"));
            CHECK(out.result.warnings.empty());
            CHECK(out.result.output.bytes == std::ssize(out.text));
            if (goal == Goal::compact) CHECK(2 * out.result.output.cuts < out.result.input.cuts);
            std::istringstream text(out.text);
            CHECK(simulate(text, {}).seconds == doctest::Approx(out.result.output.seconds).epsilon(0.01));
        }
    }
}

TEST_CASE("a controller of another language is refused by name") {
    CHECK_THROWS_WITH_AS(test::Rewritten(test::sample_text("cam.H"), test::options_for("grbl")),
                         doctest::Contains("heidenhain"), Error);
    CHECK_THROWS_WITH_AS(test::Rewritten(test::after_preamble("X1"), test::options_for("shopbot")),
                         doctest::Contains("in G-code"), Error);
    CHECK(test::Rewritten(test::sample_text("cam.sbp"), test::options_for("generic")).result.controller ==
          "shopbot");
}

TEST_CASE("Klartext's words mean what the manual says") {
    const auto last_cut = [](const std::string& lines, const char* unit = "MM") {
        return test::Program(klartext(lines, unit), "heidenhain").cuts().back();
    };
    CHECK(last_cut("L X+1,5 Y-.5 F100 | L IX+1").path.to == Vec3(2.5, -0.5, 0));
    CHECK(last_cut("L X+1 F100", "INCH").feed_mm_min == doctest::Approx(254));
    CHECK(last_cut("L X+1 F100 | L Z+9 F MAX | L M128 F900 | L X+0 Y+0 Z+0 R F M").feed_mm_min == 100);
    CHECK(last_cut("L X+1 F100 | L X+2 FQ2 | L X+3").feed_is_fixed);
    CHECK(last_cut("CC X+5 Y+0 | C X+10 Y+0 DR- F100").path.point_at(0.5).y() == doctest::Approx(5));
    CHECK(last_cut("CR X+5 Y+5 R-5 DR+ F100").path.sweep_rad == doctest::Approx(1.5 * std::numbers::pi));
}

TEST_CASE("Klartext moves are copied wherever more than their ends decides the path") {
    using enum gcode::Obstacle;
    const std::string again = " | L X+0 Y+0 Z+0 F9 | L X+1";
    CHECK(last_obstacle("M8" + again) == none);
    CHECK(last_obstacle("L X+1 RL F9 | L X+2 | L X+3 R0") == cutter_compensation);
    CHECK(last_obstacle("L X+1 RL F9 | L X+3 R0 | L X+4") == none);
    CHECK(last_obstacle("L X+1 F9 | M8 | RND R1") == joined);
    CHECK(last_obstacle("L X+1 F9 | CHF 1 | L Y+1") == joined);
    CHECK(last_obstacle("L X+Q1 F9 | L X+2") == unknown_position);
    CHECK(last_obstacle("L X+1 B+5 F9") == foreign_axes);
    CHECK(last_obstacle("CYCL DEF 11.1 SCL 2" + again) == transformed);
    CHECK(last_obstacle("CYCL DEF 11.1 SCL 2 | CYCL DEF 11.1 SCL 1" + again) == none);
    CHECK(last_obstacle("M89" + again) == subprogram);
    CHECK(last_obstacle("CC Y+5 Z+0 | C Y+10 Z+0 DR+ F9") == doubtful_arc);
    for (const char* loses :
         {"L Z-1 FMAX M91", "LBL 1", "CYCL DEF 7.1 X+5", "PLANE RESET STAY", "/L X+5", "M140 MB MAX"})
        CHECK(last_obstacle(loses + std::string(" | L X+1 F9")) == unknown_position);
}

TEST_CASE("new Klartext keeps the file's numbering, marks, signs, M90 and line ends") {
    const std::string program =
        klartext("L F600 | " + klartext_circle(1, " M90") + "CYCL DEF 247 DATUM ~ | L Z+5 FMAX");
    const test::Rewritten out(
        changed(changed(changed(program, "\\.(?=\\d{4})", ","), "~\n", "~\n  Q339=+1\n"), "\n", "\r\n"),
        test::compact_for(""));
    CHECK(out.cuts.size() < 5);
    CHECK_FALSE(has_match(out, "[XYZR][-+]?\\d*\\.|[XYZ]\\d|[^\r]\n"));
    for (const gcode::Block& cut : out.cuts) CHECK(cut.after.passes_corner);
    int expected = 0;
    for (const gcode::Block& block : test::Program(out.text, "heidenhain").blocks)
        CHECK(std::stoi(block.text) == expected++);

    const test::Rewritten sparse(klartext("L F600 | " + klartext_circle(1), "MM", 10), test::compact_for(""));
    CHECK(sparse.has("\n1240 END PGM"));
    int before = -1;
    for (const gcode::Block& block : test::Program(sparse.text, "heidenhain").blocks)
        CHECK(std::exchange(before, std::stoi(block.text)) < std::stoi(block.text));
}

TEST_CASE("no new CC is written while a later block needs the old one") {
    const std::string circle = "L F600 | " + klartext_circle(1);
    CHECK(has_match(test::Rewritten(klartext("CC X+3 Y+4 | " + circle), test::compact_for("")), "CC[^]*CC"));
    const test::Rewritten out(klartext("CC X+3 Y+4 | " + circle + "LP PR+5 PA+90"), test::compact_for(""));
    CHECK_FALSE(has_match(out, "CC[^]*CC"));
}

TEST_CASE("arcs in Klartext lie in the tool's plane, and not under M109") {
    const std::string upright =
        changed(changed(changed(klartext_circle(0.3), "Y", "#"), " Z", " Y"), "#", "Z");
    CHECK(test::Rewritten(klartext("L F600 | " + upright), test::compact_for("")).arcs() == 0);
    CHECK(test::Rewritten(changed(klartext("L F600 | " + upright), "1 Z", "1 Y"), test::compact_for(""))
              .arcs() > 0);
    CHECK(test::Rewritten(klartext("L F600 M109 | " + klartext_circle(1)), test::compact_for("")).arcs() ==
          0);
}

TEST_CASE("cycle 32's tolerance is in the summary") {
    const test::Rewritten out(klartext("CYCL DEF 32.1 T0,05 | L X+1 F9"), test::compact_for(""));
    CHECK(std::ranges::any_of(out.result.notes,
                              [](const std::string& note) { return test::contains(note, "up to 0.05 mm"); }));
}

TEST_CASE("verify overlooks Klartext's numbers, but not a lost M90 or another centre") {
    CHECK(verifies(klartext("L X+1 F9 | L X+2 | ;note | M8"), klartext("L X+2 F9 | ;note | M8", "MM", 10)));
    CHECK(verifies(klartext("CC X+5 Y+0 | C X+5 Y+5 DR- F9 | C X+9 Y+3 DR-"),
                   klartext("CR X+9 Y+3 R+5 DR- F9")));
    CHECK_FALSE(verifies(klartext("CC X+5 Y+0 | LP PR+1 PA+9"), klartext("CC X+6 Y+0 | LP PR+1 PA+9")));
    CHECK_FALSE(verifies(klartext("L X+1 F9 M90"), klartext("L X+1 F9")));
    CHECK_FALSE(verifies(klartext("CC X+5 Y+0 | C X+10 Y+0 DR- F9 M8"),
                         klartext("CC X+5 Y+1 | C X+10 Y+0 DR- F9 M8")));
}

TEST_CASE("a ShopBot program gets arcs only in a known unit under SA, and keeps its moves in Z alone") {
    const std::string start = "MS,2,0.5\nJ3,0,0,0.2\nMZ,0.1\nM3,0,0,0\n";
    const test::Rewritten out("IF %(25)=1 THEN GOTO UNIT_ERROR\n" + start + opensbp_circle(0.5),
                              test::compact_for(""));
    CHECK(out.has(start));
    CHECK(has_match(out, "CG, ,[-\\d.]+,[-\\d.]+,[-\\d.]+,[-\\d.]+,T,1\n"));
    CHECK(out.cuts.front().feed_mm_min == doctest::Approx(0.5 * 60 * 25.4));
    CHECK(out.cuts.back().feed_mm_min == doctest::Approx(2 * 60 * 25.4));

    const test::Rewritten unstated(start + opensbp_circle(0.5), test::compact_for(""));
    CHECK(unstated.arcs() == 0);
    CHECK(unstated.warned("units") > 0);
    CHECK(
        test::Rewritten("'UNITS:MM\nJ3,0,0,0\nSR\n" + test::repeated("M2,1,0.5\n", 9), test::compact_for(""))
            .has("M2,9,4.5\n"));
    const std::string armed = "SU,0\nON INPUT(1,1) GOTO hit\n" + start + opensbp_circle(0.5);
    CHECK(test::Rewritten(armed, test::compact_for("")).text == armed);
}

TEST_CASE("binary G-code keeps its packing and its other blocks, and smooths as its text does") {
    const std::string sample = test::sample_text("cam.bgcode");
    gcode::BinaryEnvelope envelope = *test::Program(sample).survey.layout.envelope;
    envelope.compression = 3;
    envelope.encoding = 2;
    std::string text, file = envelope.head;
    for (const gcode::Block& block : test::Program(sample).blocks) text += block.text;
    for (int k = 0; k < 3; ++k)
        gcode::append_binary_block(envelope, test::repeated("; a long remark\n", 3000) + text, file);
    const test::Rewritten out(file, test::compact_for("", 0.05));
    CHECK(*test::Program(out.text).survey.layout.envelope == envelope);
    CHECK(out.cuts.size() == 3 * test::Rewritten(sample, test::compact_for("", 0.05)).cuts.size());
    CHECK_FALSE(verifies(sample, "GCDE" + sample.substr(4, 6) + sample.substr(envelope.head.size())));
}
