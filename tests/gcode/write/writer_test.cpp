// Runs, and what is written in their place.
#include "gcode/write/writer.hpp"

#include <doctest/doctest.h>

#include <numbers>

#include "tests/support/programs.hpp"

using namespace hodo;

namespace {

NewBlock line_block(const Vec3& from, const Vec3& to, double source_end, double feed_mm_min = 0) {
    return {.path = Segment::line(from, to), .source_end = source_end, .feed_mm_min = feed_mm_min};
}

NewBlock half_turn(const Vec3& from, const Vec3& to, Plane plane, double source_end) {
    return {.path = Segment::arc(from, to, (from + to) / 2, plane, -std::numbers::pi),
            .source_end = source_end};
}

/// The program with its first run replaced; "refused" if reading it back fails.
std::string rewritten(const test::Program& program, const std::vector<NewBlock>& blocks) {
    const gcode::Run run = gcode::find_runs(program.blocks).at(0);
    const gcode::RunPrinter printer(program.controller, program.survey, -1);
    const gcode::PrintedRun printed = printer.print(run, blocks);
    const std::vector<gcode::Block> cuts = printer.read_back(run, printed);
    if (cuts.size() != blocks.size() ||
        std::ranges::count(cuts, gcode::Obstacle::refused, &gcode::Block::obstacle) > 0)
        return "refused";
    std::ostringstream out;
    gcode::Writer writer(out, program.controller, program.survey, 0.01);
    for (const gcode::Block& block : program.blocks) {
        if (&block == run.data()) writer.replace(run, printed);
        if (&block < run.data() || &block > &run.back()) writer.copy(block);
    }
    const std::int64_t bytes = writer.finish();
    CHECK(bytes == static_cast<std::int64_t>(out.str().size()));
    return out.str();
}

/// The same for lines after the preamble, in the form in which they are given.
std::string rewritten_lines(const std::string& lines, const std::vector<NewBlock>& blocks,
                            std::string_view controller = "grbl") {
    std::string text = rewritten(test::Program(test::after_preamble(lines), controller), blocks);
    if (text == "refused") return text;
    text = text.substr(text.find("F600\n") + 5);
    text.pop_back();
    for (std::size_t at = text.find('\n'); at != std::string::npos; at = text.find('\n', at))
        text.replace(at, 1, " | ");
    return text;
}

std::vector<std::size_t> run_sizes(const std::string& lines, std::string_view controller = "generic",
                                   gcode::RunRules rules = {}) {
    const test::Program program(test::after_preamble(lines), controller);
    std::vector<std::size_t> sizes;
    for (const gcode::Run run : gcode::find_runs(program.blocks, false, rules)) sizes.push_back(run.size());
    return sizes;
}

BlockRules first_rules(const std::string& text, std::string_view controller) {
    const test::Program program(text, controller);
    return gcode::RunPrinter(program.controller, program.survey, -1)
        .rules_for(gcode::find_runs(program.blocks).back());
}

}  // namespace

TEST_CASE("a run ends where feed, power, comment or flow changes") {
    using Sizes = std::vector<std::size_t>;
    CHECK(run_sizes("X1 |  | X2 F600 | X3 F500 | X4 S9 | X5 S9") == Sizes{3, 1, 2});
    CHECK(run_sizes("PAUSE | G1 X1 | G1 X2 | G1 X3 F600 | G1 X4", "klipper") == Sizes{1, 2});
    CHECK(run_sizes("X1 ;a | X2 ;a | X3 ;b | X4 | (c) | X5") == Sizes{2, 1, 1, 1});
    CHECK(run_sizes("M83 | G1 X1 E.05 | G1 X1.012 E.00061 | G1 X3 E.0994 | G1 X4 E.06 | G1 X5", "marlin") ==
          Sizes{3, 1, 1});
}

TEST_CASE("a run takes feeds within a thousandth of each other, unless a laser burns") {
    using Sizes = std::vector<std::size_t>;
    const std::string cuts = "X1 F1000. | X2 F999.5 | X3 F1000.4 | X4 F1000.6 | X5 F1000.6";
    CHECK(run_sizes(cuts) == Sizes{3, 2});
    CHECK(run_sizes("X1 F1000 | X2 F999.5") == Sizes{1, 1});
    CHECK(run_sizes("X1 F1000 | X2 F999.5", "generic", {.points_may_differ = true}) == Sizes{2});

    gcode::Controller laser = gcode::controller_named("grbl");
    laser.laser_mode = true;
    CHECK(gcode::find_runs(test::Program(test::after_preamble("M3 S100 | " + cuts), laser).blocks).size() ==
          4);
    CHECK(gcode::find_runs(test::Program(test::after_preamble("M4 S100 | " + cuts), laser).blocks).size() ==
          4);
}

TEST_CASE("the reason why a run ends is the thing that changes") {
    using Break = gcode::RunBreak;
    const auto first_break = [](const std::string& lines) {
        const test::Program program(test::after_preamble(lines), "marlin");
        const std::vector<gcode::Run> runs = gcode::find_runs(program.blocks);
        const Break reason = gcode::breaks_around(runs.at(0), program.blocks).second;
        CHECK(gcode::breaks_around(runs.at(1), program.blocks).first == reason);
        return reason;
    };
    CHECK(first_break("G1 X1 |  | G1 X2 F500") == Break::feed);
    CHECK(first_break("G1 X1 F1000.0 | G1 X2 F1000.8 | G1 X3 F1001.6") == Break::feed);
    CHECK(first_break("G1 X1 S10 | G1 X2 S20") == Break::power);
    CHECK(first_break("G1 X1 ;a | G1 X2 ;b") == Break::comment);
    CHECK(first_break("M83 | G1 X1 E.05 | G1 X2 E.08") == Break::flow);
    CHECK(first_break("G1 X1 | M400 | G1 X2 F500") == Break::other);
}

TEST_CASE("a multiaxis run takes in short rests of its extra axes, and leaves long ones to the arcs") {
    using Sizes = std::vector<std::size_t>;
    CHECK(run_sizes("G0 A0 | G1 X1 A1 | X2 | X3 A2 | X4") == Sizes{3, 1});
    CHECK(run_sizes("G0 A0 | G1 A1 | X1 | X2 | X3 | X4 | X5 | X6 | X7 | X8 | X9 | A2") == Sizes{1, 9, 1});
    CHECK(run_sizes("G93 | X1 F10 | X2 F20 | X2 F20 | X3 F30") == Sizes{2, 1});
}

TEST_CASE("an arc stays out of its run where a call may rely on its motion mode") {
    CHECK(run_sizes("X1 | G2 X3 I1 | M8 | M98 P1") == std::vector<std::size_t>{1});
    CHECK(run_sizes("X1 | G2 X3 I1 | M8 | G0 Z1 | M98 P1") == std::vector<std::size_t>{2});
}

TEST_CASE("a copied line gets back the motion mode, plane and feed that it had") {
    const std::vector<NewBlock> arc{half_turn({0, 0, 0}, {2, 0, 0}, Plane::zx, 2)};
    const std::string cuts = "X1 Z-1 | X2 Z0 | ", written = "G18 G2 X2. I1. K0. | ";
    CHECK(rewritten_lines(cuts + "(note) | M8 | N7 X9", arc) == written + "(note) | G17 | G1 | M8 | N7 X9");
    CHECK(rewritten_lines(cuts + "G05.1 Q0 | X9", arc, "generic") == written + "G17 | G1 | G05.1 Q0 | X9");
    CHECK(rewritten_lines(cuts + "G19 G0 Z5", arc) == written + "G19 G0 Z5");
    const std::string restored = written + "G17 | G1 | ";
    for (const std::string hidden : {"G80", "G71 P1 Q2", "G47", "M98 P1", "/X9", "X#1", "G53 Z0", "o1 call"})
        CHECK(rewritten_lines(cuts + hidden, arc) == restored + hidden);
    CHECK(rewritten_lines("X1 Z-1 | X2 Z0", arc) == written + "G17");
    CHECK(rewritten_lines("X2 | M8", {line_block({0, 0, 0}, {1, 0, 0}, 0.5, 123.49),
                                      line_block({1, 0, 0}, {2, 0, 0}, 1, 300)}) ==
          "G1 X1. F123.4 | X2. F300 | F600 | M8");
}

TEST_CASE("reading back marks the one arc that is unsound, and keeps the other blocks") {
    const test::Program program(test::after_preamble("X1 | X1.0002 | X3"), "grbl");
    const gcode::Run run = gcode::find_runs(program.blocks).at(0);
    const gcode::RunPrinter printer(program.controller, program.survey, -1);
    const std::vector<NewBlock> blocks{line_block({0, 0, 0}, {1, 0, 0}, 1),
                                       half_turn({1, 0, 0}, {1.0002, 0, 0}, Plane::xy, 2),
                                       line_block({1.0002, 0, 0}, {3, 0, 0}, 3)};
    const std::vector<gcode::Block> cuts = printer.read_back(run, printer.print(run, blocks));
    REQUIRE(cuts.size() == 3);
    CHECK(cuts[0].is_fittable());
    CHECK(cuts[1].obstacle == gcode::Obstacle::refused);
    CHECK(cuts[2].is_fittable());
}

TEST_CASE("a kept line is copied, with the modes that it needs") {
    NewBlock kept = line_block({2, 0, 0}, {3, 0, 0}, 3);
    kept.kept = true;
    NewBlock slow = half_turn({0, 0, 0}, {2, 0, 0}, Plane::xy, 2);
    slow.feed_mm_min = 100;
    CHECK(rewritten_lines("X1 Y1 | X2 Y0 | x3.000", {slow, kept}) ==
          "G2 X2. I1. J0. F100 | F600 | G1 x3.000");
}

TEST_CASE("new lines keep the numbers, comments, blank lines, power and last digits of the old") {
    const test::Program program(test::after_preamble("N10 X1 S5 ;a |  | N20 X2 ;a | N30 X2.1234567890123 ;a"),
                                "grbl");
    const std::string text = rewritten(
        program,
        {line_block({0, 0, 0}, {0.5, 0, 0}, 0.5), line_block({0.5, 0, 0}, {0.75, 0, 0}, 0.75),
         line_block({0.75, 0, 0}, {1.5, 0, 0}, 1.5), line_block({1.5, 0, 0}, program.last().path.to, 3)});
    CHECK(text.ends_with(
        test::lines_of("N10 G1 X0.5 S5 ;a | X0.75 ;a | N20 X1.5 ;a |  | N30 X2.1234567890123 ;a")));
}

TEST_CASE("filament is shared out by source position, to the exact total") {
    const std::vector<NewBlock> blocks{line_block({0, 0, 0}, {1, 0, 0}, 1.0 / 3),
                                       line_block({1, 0, 0}, {6, 0, 0}, 2)};
    CHECK(rewritten_lines("M83 | G1 X3 E0.1 | G1 X6 E0.1", blocks, "marlin") ==
          "M83 | G1 X1. E0.03333 | G1 X6. E0.16667");
    CHECK(rewritten_lines("G92 E7 | G1 X3 E7.1 | G1 X6 E7.2", blocks, "marlin") ==
          "G92 E7 | G1 X1. E7.03333 | G1 X6. E7.2");
}

TEST_CASE("reading back refuses what the target would refuse or misread") {
    const auto arc_to = [](double x, double centre_x, double centre_y) {
        return std::vector<NewBlock>{
            {.path = Segment::arc({0, 0, 0}, {x, 0, 0}, {centre_x, centre_y, 0}, Plane::xy, -1),
             .source_end = 1}};
    };
    CHECK(rewritten_lines("X4", arc_to(4, 2.001, 0)) != "refused");
    CHECK(rewritten_lines("X4", arc_to(4, 2.002, 0)) == "refused");
    CHECK(rewritten_lines("X0.0002", arc_to(0.0002, 0.0001, -5)) == "refused");
    CHECK(rewritten_lines("X4", {line_block({0, 0, 0}, {4.0001, 0, 0}, 1)}) == "refused");
    CHECK(rewritten_lines("X4", arc_to(4, 2, -3000)) == "refused");
    CHECK(rewritten_lines("G1 X2", {half_turn({0, 0, 0}, {2, 0, 0}, Plane::zx, 1)}, "marlin") == "refused");
    CHECK(rewritten_lines("G28 Z0 | G1 X2", {line_block({0, 0, 0}, {1, 0, 1}, 0.5),
                                             line_block({1, 0, 1}, {2, 0, 0}, 1)}) == "refused");
}

TEST_CASE("the rules allow no arc that needs an unknown axis, a doubtful mode or a missing feature") {
    using Planes = std::array<bool, 3>;
    CHECK(first_rules(test::after_preamble("X1"), "grbl").arc_planes == Planes{true, true, true});
    CHECK(first_rules(test::after_preamble("G28 Z0 | G1 X1"), "grbl").arc_planes ==
          Planes{true, false, false});
    CHECK(first_rules(test::after_preamble("G28 | G91 | G1 X1"), "grbl").arc_planes ==
          Planes{true, true, true});
    CHECK(first_rules(test::after_preamble("G1 X1"), "klipper").arc_planes == Planes{});
    CHECK(first_rules(test::lines_of("G0 X0 Y0 Z0 | G1 X1 F9"), "generic").arc_planes == Planes{});
    CHECK(first_rules(test::lines_of("G21 | G0 X0 Z0 | G1 X1 F9"), "linuxcnc").arc_planes == Planes{});
    CHECK_FALSE(first_rules(test::after_preamble("X1."), "fanuc").helices);
    CHECK(first_rules(test::after_preamble("G2 X2. Z1. I1. | G1 X3."), "fanuc").helices);

    const BlockRules lathe = first_rules(test::lines_of("G21 G18 G7 | G0 X0 Z0 | G1 X1 F9"), "linuxcnc");
    CHECK(lathe.arc_planes == Planes{false, true, false});
    CHECK(test::is_near(lathe.grid.step_mm, {0.00005, 0.0001, 0.0001}, 1e-15));
}

TEST_CASE("Mach is told its centre mode unless the program's own arcs show it") {
    const std::vector<NewBlock> arc{half_turn({0, 0, 0}, {2, 0, 0}, Plane::xy, 2)};
    CHECK(rewritten_lines("X1 Y1 | X2 Y0", arc, "mach") == "G91.1 | G2 X2. I1. J0.");
    CHECK(rewritten_lines("X1 Y1 | X2 Y0 | M8 | G3 X4 I1", arc, "mach") ==
          "G2 X2. I1. J0. | G1 | M8 | G3 X4 I1");
    CHECK(rewritten_lines("X1 Y1 | X2 Y0 | M8 | G3 X4 Y0 I3 J0", arc, "mach") ==
          "G2 X2. I1. J0. | G1 | M8 | G3 X4 Y0 I3 J0");
}

TEST_CASE(
    "hodo's comment goes after the program's heading, in the target's style, and is noticed next time") {
    const std::vector<NewBlock> line{line_block({0, 0, 0}, {2, 0, 0}, 2)};
    const std::string fanuc = rewritten(
        test::Program("\xEF\xBB\xBF%\r\nO12\r\nG21G0X0Y0Z0\r\nG01X1.F9\r\nG01X2.\r\nM30", "fanuc"), line);
    CHECK(fanuc == "\xEF\xBB\xBF%\r\nO12\r\n(SMOOTHED BY HODO " HODO_VERSION
                   ", TOLERANCE 0.01 MM)\r\nG21G0X0Y0Z0\r\nG01X2.F9\r\nM30");
    CHECK(test::Program(fanuc, "fanuc").warned("smoothed this program before") == 3);
    CHECK(rewritten(test::Program(";FLAVOR:Marlin\nG0 X0 Y0 Z0\nG1 X1 F900\nG1 X2", "marlin"), line) ==
          ";FLAVOR:Marlin\n; smoothed by hodo " HODO_VERSION ", tolerance 0.01 mm\nG0 X0 Y0 Z0\nG1 X2. F900");
}

TEST_CASE("each spline form reads back as the curves that were printed") {
    const std::vector<Vec3> first{{0, 0, 0}, {1, 2, 0}, {3, 2.5, 0}, {4, 1, 0}},
        second{{4, 1, 0}, {4.5, 0.25, 0}, {6, -1, 0}, {8, 0, 0}};
    const std::vector<NewBlock> blocks{{.path = Segment::bezier(first), .source_end = 1},
                                       {.path = Segment::bezier(second), .source_end = 2}};
    for (const std::string_view controller : {"linuxcnc", "grblhal", "marlin", "fanuc", "siemens"}) {
        CAPTURE(controller);
        const test::Program output(
            rewritten(test::Program(test::after_preamble("G1 X4. Y1. | G1 X8. Y0. | M8 | X9."), controller),
                      blocks),
            controller);
        const std::vector<gcode::Block> cuts = output.cuts();
        REQUIRE(cuts.size() == 3);
        for (const double t : {0.2, 0.7})
            for (const int k : {0, 1})
                CHECK(test::is_near(cuts[k].path.point_at(t), blocks[k].path.point_at(t)));
        CHECK(cuts[2].is_fittable());
    }
}

TEST_CASE("a NURBS with simple knots is read as its exact spans, and a rational one is copied") {
    // The quadratic B-spline on these knots passes through the middle of its second leg.
    const std::string curve =
        "G06.2 P3 K0. X0. Y0. | K0. X1. Y2. | K0. X3. Y2. R1. | K1. X4. Y0. | K2. | K2. | K2. | G1 X5.";
    const std::vector<gcode::Block> cuts = test::Program(test::after_preamble(curve), "fanuc").cuts();
    REQUIRE(cuts.size() == 3);
    CHECK(test::is_near(cuts[0].path.to, {2, 2, 0}));
    CHECK(test::is_near(cuts[1].path.point_at(0.5), {3, 1.5, 0}));
    CHECK(cuts[2].path.length_mm() == 1);

    std::string rational = curve;
    rational.replace(rational.find("R1."), 3, "R2.");
    CHECK(test::Program(test::after_preamble(rational), "fanuc").cuts().at(0).obstacle ==
          gcode::Obstacle::unknown_position);
}

TEST_CASE("a copy is recognised with a motion word in front, and with nothing else changed") {
    const auto copy_of_x9 = [](const std::string& line) {
        return gcode::is_copy_of(test::Program(test::after_preamble("N5 X9 M8")).last(),
                                 test::Program(test::after_preamble(line)).last());
    };
    CHECK(copy_of_x9("N5 G1 X9 M8"));
    CHECK_FALSE(copy_of_x9("N5 G91 X9 M8"));
    CHECK_FALSE(copy_of_x9("N5 X9 M9"));
}
