// What a controller, a tool or a macro may do otherwise than ISO says.
#include <doctest/doctest.h>

#include "gcode/write/run.hpp"
#include "tests/support/programs.hpp"

using namespace hodo;
using gcode::Obstacle;

namespace {

gcode::Block ending_of(const std::string& lines, std::string_view controller = "generic") {
    return test::Program(test::after_preamble(lines), controller).last();
}

/// One letter for each cut: R where it is retraced.
std::string retraces_in(const std::string& lines) {
    std::string marks;
    for (const gcode::Block& cut : test::Program(test::after_preamble(lines)).cuts())
        marks += cut.is_retraced && cut.feed_is_fixed ? 'R' : '-';
    return marks;
}

}  // namespace

TEST_CASE("after an unknown code, a mode is in doubt only if it has had another value") {
    const std::string moves = " | G1 X1 Y1 Z1 F9 | G1 X2";
    CHECK(ending_of("M1010" + moves).is_fittable());
    for (const std::string earlier : {"G91", "G91 | G90", "G20 | G21", "G95 | G94"}) {
        CAPTURE(earlier);
        for (const char* unknown : {" | M1010", " | G777", " | M120 | M121", " | PEN_UP"})
            CHECK(ending_of((earlier + unknown).append(moves)).obstacle == Obstacle::unknown_modes);
        CHECK(ending_of((earlier + " | M1010 | G21 G90 G94").append(moves)).is_fittable());
    }
    CHECK_FALSE(ending_of("G18 | G17 | M1010").after.plane);
    CHECK(ending_of("M1010 | X1 Y1 Z1 | X2").obstacle == Obstacle::unknown_modes);
    CHECK(ending_of("G91 | G90 | MY_MACRO" + moves, "klipper").obstacle == Obstacle::unknown_modes);
    CHECK(ending_of("G91 | G90 | M120 | M121" + moves, "marlin").is_fittable());

    gcode::Controller trusted = gcode::controller_named("smoothieware");
    trusted.calls_keep_modes = true;
    CHECK(test::Program(test::after_preamble("G91 | G90 | M1010" + moves), trusted).last().is_fittable());
    CHECK_FALSE(
        test::Program(test::after_preamble("M120 | G91 | M121" + moves), trusted).last().is_fittable());
}

TEST_CASE("a line that is retraced is found along any axis, whatever stands between its strokes") {
    CHECK(retraces_in("Y5 | X9 | M4 | X0 | Y9") == "-RR-");
    CHECK(retraces_in("X1 | Z-2 | Z-5 | G4 P1 | Z-1 | Z0 | X3") == "-RRRR-");
    CHECK(retraces_in("X3 Y3 Z-3 | G0 X0 Y0 Z0") == "R");
    CHECK(retraces_in("M3 | Z-5 | M4 | X0.1 Z0 | Y3") == "RR-");
    CHECK(retraces_in("X5 | " + test::repeated("(wait) | ", 3000) + "X0") == "RR");
    CHECK(retraces_in("Z-1 | X9 | Y0.1 | X0 | G0 Z5") == "----");
}

TEST_CASE("a retraced line gets a run of its own only where feeds may be lowered") {
    const test::Program program(test::after_preamble("X1 | Y1 | Z-5 | Z0 | X5 | Y5"));
    CHECK(gcode::find_runs(program.blocks).size() == 1);
    const std::vector<gcode::Run> runs = gcode::find_runs(program.blocks, false, {.isolates_retraced = true});
    REQUIRE(runs.size() == 3);
    CHECK(gcode::may_be_slowed(runs[0]));
    CHECK_FALSE(gcode::may_be_slowed(runs[1]));
    CHECK(gcode::may_be_slowed(runs[2]));
}

TEST_CASE("one sign of a laser, or a doubt about F, fixes the feed") {
    for (const char* sign : {"M4 S800", "M321 | M3 S900", "M452", "M106 S255", "G1 X1 S0.8", "M3 S1",
                             "M3 I S200", "M67 E0 Q5", "M3 S900 | G95", "M3 S900 | (T2 laser module)"}) {
        CAPTURE(sign);
        CHECK(ending_of(sign + std::string(" | G1 X1 Y1 Z1 F600 | X2")).feed_is_fixed);
    }
    CHECK_FALSE(ending_of("M3 S9000 | M106 | G1 X2").feed_is_fixed);
    CHECK(ending_of("G70 | G1 X1 F900", "siemens").feed_is_fixed);
    CHECK_FALSE(ending_of("G700 | G1 X1 F900", "siemens").feed_is_fixed);
}

TEST_CASE("F on rapids and arcs, S, G93 and R mean what the controller's row says") {
    CHECK(ending_of("G0 X1 F4500 | G1 X2", "grbl").feed_mm_min == 4500);
    CHECK(ending_of("G0 X1 F4500 | G1 X2", "smoothieware").feed_mm_min == 600);
    CHECK(ending_of("G0 X1 F4500 | G1 X2", "reprapfirmware").after.feed_in_doubt);
    CHECK(ending_of("G2 X2 I1 F300 | G1 X3", "marlin").feed_mm_min == 300);
    CHECK(ending_of("G2 X2 I1 F300 | G1 X3", "snapmaker").feed_mm_min == 600);
    CHECK(ending_of("G1 X1 S200 | G1 X2", "reprapfirmware").after.power < 0);
    CHECK(ending_of("M452 S1 | G1 X1 S200 | G1 X2", "reprapfirmware").after.power == 200);
    CHECK(ending_of("G93 G1 X1 F9 | G1 X2 F9", "tinyg").obstacle == Obstacle::unknown_modes);
    CHECK(ending_of("G93 G1 X1 F9 | G1 X2 F9", "g2core").obstacle == Obstacle::inverse_time);
    CHECK(ending_of("G0 R0 X0 Y0", "reprapfirmware").after.known_axes == 4);
}

TEST_CASE("cuts share a frame until an offset or a rotary axis changes") {
    const auto is_one_frame = [](const std::string& between) {
        const std::vector<gcode::Block> cuts =
            test::Program(
                test::after_preamble("G54 G0 X0 Y0 Z0 A0 | G1 X1 | " + between + " | G0 X0 Y1 Z0 | G1 X1"))
                .cuts();
        return cuts.front().frame == cuts.back().frame;
    };
    for (const char* same : {"M8", "G54", "G0 Z9 A0"}) CHECK(is_one_frame(same));
    for (const char* other : {"G55", "G52 X1", "G92 X0", "G43 H2", "G0 A90", "G0 B0", "M1010"}) {
        CAPTURE(other);
        CHECK_FALSE(is_one_frame(other));
    }
}

TEST_CASE("start-up codes set any mode, and one that may not have run leaves it in doubt") {
    const auto first_cut = [](const char* codes) {
        gcode::Controller row = gcode::controller_named("linuxcnc");
        row.startup_codes = codes;
        return test::Program(test::lines_of("G0 X0 Y0 Z0 | G1 X400 F600"), row).last();
    };
    CHECK(first_cut("G21 G61.1").path_mode == gcode::PathMode::exact_stop);
    CHECK(first_cut("G21\n/G20").after.unit_in_doubt);
    CHECK_FALSE(first_cut("G21\n/G21").after.unit_in_doubt);
    CHECK(first_cut("G21\n/G91").obstacle == Obstacle::unknown_modes);
}

TEST_CASE("numbers that look like inches raise the doubt on a firmware that starts in millimetres") {
    const auto read = [](const char* move) {
        return test::Program(test::lines_of(std::string("G0 X0 Y0 | ") + move), "grbl");
    };
    CHECK(read("G1 X1.2 F30").last().after.unit_in_doubt);
    CHECK(read("G1 X96 F400").last().path.to.x() == 96);
    CHECK(read("G1 X96 F400").warned("`units`") == 2);
    CHECK(read("G1 X96 F3000").warnings.empty());
}

TEST_CASE("words in a message are text, an open bracket is a fault, and P1 is one turn on Klipper") {
    for (const char* message : {"M117 M99", "M117 50 G91 G20 M99", "M118 O12 G18"}) {
        CAPTURE(message);
        const test::Program program(test::after_preamble(std::string("G1 X1 | ") + message + " | G1 X2"));
        for (const gcode::Block& cut : program.cuts()) CHECK(cut.is_fittable());
    }
    CHECK(test::Program(test::after_preamble("G1 X1 [ F100"), "linuxcnc").warned("bracket") == 4);
    CHECK(test::Program(test::after_preamble("#1=[2+3"), "linuxcnc").warned("bracket") == 4);
    CHECK(test::Program(test::after_preamble("G1 X1,5 [ F100"), "linuxcnc").warned("decimal comma") == 4);
    const gcode::Block lift = ending_of("G3 Z0.4 I1 J0 P1", "klipper");
    CHECK(lift.is_fittable());
    CHECK(lift.path.sweep_rad == doctest::Approx(6.283185));
}
