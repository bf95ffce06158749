// What is written must mean the same on the controller that runs it.
#include <hodo/verify.hpp>

#include "apps/post/smooth/pipeline.hpp"
#include "core/distance/frechet.hpp"
#include "tests/support/rewritten.hpp"

using namespace hodo;
using test::compact_for;
using test::repeated;
using test::Rewritten;

namespace {

/// Half a circle from the origin that stands upright in X and Z.
std::string upright_half_circle() {
    return test::chords_of(
        [](double t) { return Vec3(10 * (1 - std::cos(3 * t)), 0, -10 * std::sin(3 * t)); }, 120);
}

VerifyResult verified(const std::string& original, const std::string& changed,
                      const std::string& controller) {
    std::istringstream was(original), is(changed);
    return verify(was, is, {.program = {.controller = controller}});
}

}  // namespace

TEST_CASE("Siemens gets CIP for an arc outside its plane, and never a plane word") {
    const std::string cuts = "G0 X0 Y0 Z0\nG1 F600\n" + upright_half_circle() + "M8\nX30\nM30\n";
    for (const std::string modes : {"G17 G71 G90\n", "G71 G90\n"}) {
        const Rewritten upright(modes + cuts, compact_for("siemens"));
        CAPTURE(upright.text);
        CHECK(upright.cuts.size() <= 3);
        CHECK(upright.has("CIP X"));
        CHECK(upright.has(" J1=0. K1=-"));
        CHECK(upright.has("\nG1\nM8\n"));
        CHECK_FALSE(upright.has("G18"));
        CHECK(upright.has("G17") == modes.starts_with("G17"));
    }
    const Rewritten level(
        "G17 G71 G90\nG0 X0 Y0 Z0\nG1 F600\n" + test::chords_of(test::circle_of(10, 0.4), 100),
        compact_for("siemens"));
    CHECK(level.has("G2 X"));
    CHECK_FALSE(level.has("CIP"));
}

TEST_CASE("CIP counts both points from the start under G91, and needs all three axes known") {
    std::string steps;
    for (int k = 0; k < 60; ++k) steps += "X0.1Z" + std::to_string(0.001 * k) + '\n';
    const Rewritten known("G17G71G90\nG0X5Y6Z7\nG91\nG1F600\n" + steps, compact_for("siemens"));
    CHECK(known.has("CIP X"));
    CHECK(known.has(" J1=0. K1="));
    CHECK(Rewritten("G17G71G90\nG0X5Z7\nG91\nG1F600\n" + steps, compact_for("siemens")).arcs() == 0);
}

TEST_CASE("verify refuses a change of plane on Siemens, and compensation that starts under a new arc") {
    const std::string start = "G71 G90\nG0 X0 Y0 Z0\nG1 F600\n";
    CHECK_FALSE(verified(start + "G1 X1\nG1 X2\n", start + "G17\nG1 X2\n", "siemens").passed());
    CHECK(verified(start + "G1 X1\nG1 X2\n", start + "G1 X2\n", "siemens").passed());

    const std::string lines = test::after_preamble(test::chords_of(test::circle_of(5, 0.5), 200) + "G41 D1");
    CHECK(verified(lines, test::after_preamble("G2 X10 I5 | G1 | G41 D1"), "generic").passed());
    CHECK_FALSE(verified(lines, test::after_preamble("G2 X10 I5 | G41 D1"), "generic").passed());
}

TEST_CASE("where the plane is never changed, the program's own plane words stay at their places") {
    const std::string start = "G21 G90\nG0 X0 Y0 Z0\n",
                      cuts = "G17 G1 X1 F100\nG1 X2\nG18 G1 X3\nG1 X4\nG18 G1 X5\n";
    const Rewritten row(start + cuts, compact_for("reprapfirmware"));
    CHECK(row.text.ends_with("G17\nG1 X2. F100\nG18\nG1 X5.\n"));
    CHECK_FALSE(verified(start + cuts, start + "G17 G1 X5 F100\n", "reprapfirmware").passed());
    CHECK_FALSE(verified(start + cuts, start + "G17 G1 X4 F100\nG18 G1 X5\n", "reprapfirmware").passed());
    CHECK(Rewritten(start + cuts, compact_for("siemens")).has("G18"));
    CHECK(Rewritten(start + "G18 G1 X0 F100\nG1 X0\nM8\n", compact_for("reprapfirmware")).has("G18"));
}

TEST_CASE("a bend that climbs very gently gets a flat arc where helices are not allowed") {
    const auto bend = [](double rise_mm) {
        return "G21 G90 G17\nG0 X0. Y-5. Z0.\nG1 Y0. F600.\n" +
               test::chords_of(test::circle_of(4, 0.25, rise_mm), 16) + "G1 X9. Z0.1\n";
    };
    const Rewritten gentle(bend(0.0043), compact_for("fanuc"));
    CHECK(std::ranges::any_of(gentle.cuts, [](const gcode::Block& cut) {
        return cut.path.shape == Segment::Shape::arc && std::abs(cut.path.sweep_rad) > 1.5;
    }));
    CHECK(gentle.cuts.size() <= 4);
    for (const gcode::Block& cut : Rewritten(bend(0.5), compact_for("fanuc")).cuts)
        if (cut.path.shape == Segment::Shape::arc)
            CHECK(cut.path.from[axes_of(cut.path.plane).normal] ==
                  cut.path.to[axes_of(cut.path.plane).normal]);
}

TEST_CASE("a profile at constant surface speed gets arcs, and keeps its feed per turn") {
    const std::string profile =
        test::chords_of([](double t) { return Vec3(30 + 16 * std::sin(t), 0, 8 * (std::cos(t) - 1)); }, 40);
    const Rewritten turned("G21 G18 G7 G90 G95\nG96 D2000 S150 M3\nG0 X30 Y0 Z0\nF0.08\n" + profile + "M2\n",
                           compact_for("linuxcnc"));
    CHECK(turned.cuts.size() == 1);
    CHECK(turned.arcs() == 1);
    CHECK(turned.cuts.front().after.feed_word == 0.08);
}

TEST_CASE("a block that fails the final check costs its own span only") {
    std::istringstream input(test::after_preamble("X1 | X2 | X3 | Y1 | Y2 | Y3 | X4 | X5 | X6"));
    std::ostringstream output;
    const auto spoil = [](std::vector<NewBlock>& blocks) {
        for (NewBlock& block : blocks)
            if (!block.kept && block.path.from.x() == 3 && block.path.to.x() == 3)
                block.path = Segment::arc(block.path.from, block.path.to,
                                          (block.path.from + block.path.to) / 2, Plane::xy, std::numbers::pi);
    };
    post::smooth_through(input, output, compact_for("grbl"), spoil);
    CAPTURE(output.str());
    const std::vector<gcode::Block> cuts = test::Program(output.str()).cuts();
    REQUIRE(cuts.size() == 5);
    CHECK(cuts[0].path.to == Vec3(3, 0, 0));
    CHECK(cuts[2].path.to == Vec3(3, 2, 0));
    CHECK(cuts[4].path.from == Vec3(3, 3, 0));
}

TEST_CASE("new arcs keep the tolerance as every version of the firmware runs them") {
    for (const std::string controller :
         {"grbl", "marlin", "prusa", "smoothieware", "reprapfirmware", "tinyg"}) {
        std::int64_t arcs = 0;
        for (const double radius_mm : {0.1, 0.3, 1.0, 3.0, 12.0, 40.0}) {
            CAPTURE(controller);
            CAPTURE(radius_mm);
            SmoothOptions options = compact_for(controller, 0.025);
            options.emit = Emit::arcs;
            const std::string program =
                "G21\nG90\nG0 X0 Y0 Z0\nG1 F600\n" + test::chords_of(test::circle_of(radius_mm, 0.9), 400);
            const Rewritten circle(program, options);
            arcs += circle.arcs();
            std::vector<Vec3> input{Vec3::Zero()};
            for (const gcode::Block& cut : test::Program(program).cuts()) input.push_back(cut.path.to);

            const ArcChording chording = gcode::controller_named(controller).chording.at_feed(600);
            std::vector<ArcChording> versions = chording.other_versions;
            versions.push_back(chording);
            for (const ArcChording& version : versions) {
                std::vector<Vec3> run{Vec3::Zero()};
                for (const gcode::Block& cut : circle.cuts)
                    if (cut.path.shape != Segment::Shape::arc ||
                        !append_target_chords(cut.path, version, run))
                        run.push_back(cut.path.to);
                CHECK_FALSE(frechet_stuck_at(input, run, 0.025).has_value());
            }
        }
        CHECK(arcs > 0);
    }
}

TEST_CASE("verify counts the coarsest chords that a firmware of that name may run") {
    const std::string start = "G21\nG90\nG0 X0 Y0 Z0\nG1 F600\n";
    const std::string lines = start + test::chords_of(test::circle_of(3, 0.5), 200),
                      arc = start + "G2 X6 Y0 I3 J0\n";
    CHECK(verified(lines, arc, "grbl").passed());
    // Ten chords of the MK3S sag by 3 (1 - cos 9 degrees) = 0.037 mm, and twelve of Marlin 2.0 by 0.026 mm.
    CHECK(verified(lines, arc, "prusa").max_deviation_mm >= 0.036);
    CHECK(verified(lines, arc, "marlin").max_deviation_mm >= 0.025);
}

TEST_CASE("a program in which no move changes comes out byte for byte") {
    for (const std::string program :
         {"%\r\nO12\r\nG0 X0 Y0\r\nG1 X5 F100\r\nY5\r\nG2 X15 I5\r\nM30\r\n%", "\xEF\xBB\xBFG21\nG0 X1"})
        CHECK(Rewritten(program, compact_for("generic")).text == program);
}

TEST_CASE("the comment goes to the top, or before the first change where that comes late") {
    const std::string start = "G21 G90\nG0 X0 Y0 Z0\n", row = "G1 X1 F100\nX2\nX3\n";
    CHECK(Rewritten(start + row, compact_for("generic")).text.starts_with("(smoothed by hodo"));
    const std::string late = start + repeated("(" + std::string(200, '-') + ")\n", 6000);
    CHECK(Rewritten(late + row, compact_for("generic")).text.starts_with(late + "(smoothed by hodo"));
}

TEST_CASE("verify compares more comments than it holds at once") {
    const std::string comments = repeated("(a)\n", 20000), start = test::after_preamble("X1");
    CHECK(verified(start + comments + "(b)\nX2\n", start + comments + comments + "(b)\nX2\n", "generic")
              .passed());
    const VerifyResult lost =
        verified(start + comments + "(b)\nX2\n", start + comments + "X2\n(b)\n", "generic");
    REQUIRE(lost.difference_count == 1);
    CHECK(lost.differences.front().original_line == 20005);
}

TEST_CASE("feeds that nearly agree merge at the lowest, and the next line gets its own back") {
    const Rewritten merged(test::after_preamble("X1 F800.4 | X2 F800 | X3 F800.3 | Y5 | M8"),
                           compact_for("grbl"));
    CHECK(merged.has("G1 X3. F800.\nF800.3\nY5\nM8\n"));
}

TEST_CASE("a feed that is a variable or is not stated gets no number") {
    for (const std::string feed : {"F#<_cut>\n", ""}) {
        const std::string start = "G21 G90\nG0 X0 Y0 Z0\n" + feed;
        const Rewritten row(start + "G1 X1\nX2\nX3\n", compact_for("linuxcnc"));
        CHECK(row.text.ends_with(feed + "G1 X3.\n"));
        CHECK_FALSE(verified(start + "G1 X1\nX2\nX3\n", start + "G1 X3 F100\n", "linuxcnc").passed());
    }
}

TEST_CASE("dropping move comments spares messages, fences and the moves that stay") {
    SmoothOptions options = compact_for("linuxcnc");
    const std::string program = test::after_preamble(
        "X1 (a) | X2 (b) | Y3 (corner) | X3 (MSG,here) | X4 (PROBEOPEN log) | X5 (hodo off) | X6 (c) | X7 "
        "(d)");
    CHECK(Rewritten(program, options).text == program);
    options.drop_move_comments = true;
    CHECK(Rewritten(program, options).text.ends_with("G1 X2.\n" + program.substr(program.find("Y3"))));
}
