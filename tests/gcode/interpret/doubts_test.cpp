// What the reader makes of words that may mean several things, and of words that only look dangerous.
#include <doctest/doctest.h>

#include "tests/support/programs.hpp"

using namespace hodo;
using gcode::Obstacle;

namespace {

struct Case {
    std::string controller;
    std::string lines;
    Obstacle obstacle;
};

/// Each program's last line must be a cut with the obstacle given.
void check_last_cuts(const std::vector<Case>& cases, const std::string& start) {
    for (const Case& each : cases) {
        CAPTURE(each.controller);
        CAPTURE(each.lines);
        const gcode::Block block = test::Program(test::lines_of(start + each.lines), each.controller).last();
        CHECK(block.kind == gcode::Block::Kind::cut);
        CHECK(gcode::code_of(block.obstacle) == gcode::code_of(each.obstacle));
    }
}

const std::string mill = "G21 G90 G17 G94 | G0 X0 Y0 Z0 | G1 F600 | ";

gcode::Controller row_with(std::string_view name, std::string_view key, std::string_view value) {
    gcode::Controller row = gcode::controller_named(name);
    gcode::override_setting(row, key, value);
    return row;
}

}  // namespace

TEST_CASE("a harmless word costs no move after it") {
    for (const std::string line :
         {"FNORM", "FFWON SOFT", "G642 COMPCAD", "DYNFINISH UPATH", "CTOL=0.01", "ORIWKS ORIAXES",
          "FGROUP(X,Y,Z)", "MSG(\"G91 for the next\")", "STOPRE", "G601 CFTCP", "G2 X2 CR=1 TURN=0 | G1"})
        check_last_cuts({{"siemens", line + " | X5", Obstacle::none}}, mill);
    for (const std::string line :
         {"M117 Finishing", "M117 call G91 X5, if done", "M300 S30", "M280 P0 S90", "M106 S255", "M400",
          "G5.1 Q1", "G05 P10000", "G08 P1", "G62", "M41", "G40 G69 G15 G50"})
        check_last_cuts({{"generic", line + " | X5", Obstacle::none}}, mill);
    check_last_cuts({{"generic", "M17 | G0 X0 Y0 | G1 X5", Obstacle::none},
                     {"generic", "PEN_UP | G0 X0 Y0 | G1 X5", Obstacle::none},
                     {"generic", "G56 Z5 HA | G0 X0 Y0 | G1 X5", Obstacle::none},
                     {"generic", "G51 E0.01 | X5", Obstacle::none},
                     {"generic", "M0 Ready | G0 X0 Y0 | G1 X5", Obstacle::none},
                     {"generic", "G1 Z#DEPTH | G0 X0 Y0 | G1 X5", Obstacle::none},
                     {"haas", "G187 P3 E.001 | G1 X1. Y1. | X5.", Obstacle::none},
                     {"prusa", "M83 | P0 S1 L1 D0 | T1 S1 L0 D0 | G1 X0 Y0 | G1 X5 E1", Obstacle::none}},
                    mill);
    check_last_cuts({{"generic", "BRACKET | G21 | G0 X0 Y0 | G1 X5 F90", Obstacle::none}}, "");
}

TEST_CASE("what is truly unknown, or may shift the origin, makes the reader careful") {
    check_last_cuts({{"generic", "M77 | G1 X5", Obstacle::unknown_position},
                     {"generic", "APPROACH | G1 X1 | X5", Obstacle::unknown_modes},
                     {"generic", "G91 | PEN_UP | G1 X5", Obstacle::unknown_modes},
                     {"generic", "G15 H2 | X5", Obstacle::unknown_position},
                     {"generic", "G56 H1 | X1 | G56 H2 | X5", Obstacle::unknown_position},
                     {"generic", "G0 X1 E2 | G1 X1 | Y1 | Y2 | X3 | Z-1", Obstacle::unknown_position},
                     {"siemens", "G18 X3", Obstacle::other_words},
                     {"siemens", "G18 | X3", Obstacle::unknown_position},
                     {"siemens", "G17 X3", Obstacle::none},
                     {"linuxcnc", "G43 H1 Z5 | X5", Obstacle::unknown_position},
                     {"smoothieware", "G91.1 | G1 X5", Obstacle::unknown_modes},
                     {"siemens", "FLIN | X1 | X5", Obstacle::feed_ramp},
                     {"siemens", "FLIN | X1 | FNORM | X5", Obstacle::none},
                     {"siemens", "FGROUP(X,Y) | X5", Obstacle::feed_ramp},
                     {"siemens", "X1 F=FPO(1,2,3) | X5", Obstacle::feed_ramp}},
                    mill);
    check_last_cuts({{"siemens", "SETUP | G710 | G1 X1 | X5", Obstacle::unknown_modes}}, "");
}

TEST_CASE("a mode is in doubt after a call or jump only if one of them may carry it") {
    const std::string call = "o1 call | G1 X1 F9 | X5";
    check_last_cuts(
        {{"linuxcnc", "o1 sub | G91 G0 Z1 | G90 | o1 endsub | " + call, Obstacle::none},
         {"linuxcnc", "o1 sub | G91 G0 Z1 | o1 endsub | G90 | " + call, Obstacle::unknown_modes},
         {"linuxcnc", "o1 sub | G91 G0 Z1 | /G90 | o1 endsub | G90 | " + call, Obstacle::unknown_modes},
         {"linuxcnc", "o1 sub | G91 | o1 return | G90 | o1 endsub | G90 | " + call, Obstacle::unknown_modes},
         {"linuxcnc", "o1 sub | G41 D1 | G40 | o1 endsub | G1 X9 | " + call, Obstacle::none},
         {"linuxcnc", "o1 sub | G41 D1 | o1 endsub | G40 | G1 X9 | " + call, Obstacle::cutter_compensation},
         {"linuxcnc", "o1 sub | G93 | G94 | o1 endsub | " + call, Obstacle::none},
         {"fanuc", "GOTO 7 | G91 | N7 G1 X1. F9. | X5.", Obstacle::unknown_modes},
         {"fanuc", "G66 P9 | X1. | G67 | G90 G1 X2. F9. | X5.", Obstacle::none},
         {"fanuc", "G66 P9 | GOTO 7 | G67 | N7 G90 G1 X2. F9. | X5.", Obstacle::subprogram},
         {"siemens", "MCALL CYCLE81(1,0,1,-5) | X1 | MCALL | G1 X2 | X5", Obstacle::none},
         {"siemens", "MCALL POCKETS | X1 | MCALL | G1 X2 | X5", Obstacle::unknown_modes},
         {"siemens", "SCALE | RNDM=0 | MCALL | L6 | G90 G1 X2 | X5", Obstacle::none}},
        mill);
}

TEST_CASE("a call to another file hides G90, unless the user vouches for it") {
    const std::string text = test::lines_of(mill + "o<touch> call | G1 X1 F9 | X5");
    CHECK(test::Program(text, "linuxcnc").warned("calls_keep_modes") == 5);
    const test::Program vouched(text, row_with("linuxcnc", "calls_keep_modes", "true"));
    CHECK(vouched.last().is_fittable());
    CHECK(vouched.last().after.plane == Plane::xy);
}

TEST_CASE("a program number after a colon, and a message with parentheses, draw no warning") {
    const test::Program colon(test::lines_of("% | :0491(LID) | G21 G0 X0 | M30"));
    CHECK(colon.warnings.empty());
    CHECK(colon.blocks[1].wording.heads_program);
    CHECK(test::Program(test::lines_of("G71 | MSG (\"Pass (1)\")"), "siemens").warnings.empty());
}

TEST_CASE("axis words without a motion code are named") {
    CHECK(test::Program(test::lines_of("G21 G90 | X1 Y1 | X2 Y3")).warned("no motion code") == 2);
}

TEST_CASE("a move of an extra axis is copied for the doubt that it raises") {
    check_last_cuts({{"linuxcnc", "X1 A179", Obstacle::other_axes},
                     {"linuxcnc", "X1 A190", Obstacle::half_turn},
                     {"linuxcnc", "X1 A-1", Obstacle::angle_sign},
                     {"linuxcnc", "X1 A-0", Obstacle::angle_sign},
                     {"grblhal", "X1 A-1", Obstacle::other_axes},
                     {"linuxcnc", "G2 X2 I1 A20", Obstacle::multiaxis_arc},
                     {"siemens", "X1 A=DC(20)", Obstacle::run_time_value},
                     {"siemens", "TRAORI | G0 X0 A10 | G1 X1 A20", Obstacle::great_circle},
                     {"siemens", "TRAORI | ORIAXES | G0 X0 A10 | G1 X1 A20", Obstacle::other_axes},
                     {"siemens", "TRAORI | G0 X0 | G1 X1 A3=0 B3=0.6 C3=0.8", Obstacle::tool_vector},
                     {"fanuc", "G43.4 H1 | G0 X0 A10. | G1 X1. A20.", Obstacle::turn_under_tip},
                     {"fanuc", "G43.4 H1 P1 | G0 X0 A10. | G1 X1. A20.", Obstacle::great_circle},
                     {"fanuc", "G43.5 H1 | G0 X0 | G1 X1. I0 J.6 K.8", Obstacle::tool_vector},
                     {"generic", "M104 S200 | G1 X1 A11", Obstacle::extruder_axis},
                     {"mach", "(generated by Slic3r) | G1 X1 A11", Obstacle::extruder_axis}},
                    mill + "G0 A10. | G1 | ");
    check_last_cuts({{"fanuc", "U-2. W-1.", Obstacle::lathe_increment},
                     {"haas", "W-1.", Obstacle::lathe_increment},
                     {"haas", "X44. A30.", Obstacle::angle_word},
                     {"fanuc", "A150. | X44. Z-9.", Obstacle::angle_word},
                     {"linuxcnc", "G0 W0 | G1 W-1.", Obstacle::other_axes}},
                    "G21 G18 G97 S500 | G0 X40. Z2. | G1 F0.2 | ");
}

TEST_CASE("an axis that carries a tower is a length, whatever its letter") {
    gcode::Controller row = gcode::controller_named("generic");
    row.towers = "XYZA";
    const gcode::Block block =
        test::Program(test::lines_of("G20 | G0 X0 Y0 Z0 A1 | G1 X1 A-9 F9"), row).last();
    CHECK(block.obstacle == Obstacle::other_axes);
    CHECK(block.extra_to[0] == doctest::Approx(-9 * 25.4));
}

TEST_CASE("start-up codes set the modes that a program leaves unsaid, and the last of a kind counts") {
    const auto last = [](const std::string& codes, const std::string& lines) {
        gcode::Controller row = gcode::controller_named("linuxcnc");
        row.startup_codes = codes;
        return test::Program(test::lines_of(lines), row).last();
    };
    CHECK(last("G21\nG20", "G0 X0 Y0 | G1 X2 F9").path.to.x() == doctest::Approx(50.8));
    CHECK(last("G20", "G21 | G0 X0 Y0 | G1 X2 F9").path.to.x() == 2);
    CHECK(last("G21 G7 G18", "G0 X0 Z0 | G1 X8 F9").path.to.x() == 4);
    CHECK(last("G21 G91", "G1 X2 Y0 F9 | X2").path.to.x() == 4);
    CHECK(last("G21 G90.1", "G0 X5 Y0 | G1 X6 F9").after.centres == gcode::Distance::absolute);
}

TEST_CASE("a lathe stays one under G17, and X is in doubt where its arcs contradict its codes") {
    const std::string drilled = test::lines_of("G21 G17 T0101 | G0 X0 Z2. | G18 | G0 X20. | G1 X24. F.1");
    CHECK(test::Program(drilled, "haas").last().after.x_mode == gcode::XMode::in_doubt);
    CHECK(test::Program(drilled, row_with("haas", "lathe_x", "diameter")).last().path.to.x() == 12);
    const std::string with_y = test::lines_of("G21 G17 | G0 X20. Y1. Z2. | G1 X24. F9.");
    CHECK(test::Program(with_y, row_with("haas", "lathe_x", "diameter")).last().path.to.x() == 12);
    const test::Program contradicted(
        test::lines_of("G21 G18 G7 | G0 X20 Z0 | G3 X25 Z-5 I0 K-5 F9 | G1 X26"));
    CHECK_FALSE(contradicted.last().after.takes_curves());
    CHECK(contradicted.warned("do not agree") == 3);
}

TEST_CASE("the last two digits of a lathe's T choose the offset") {
    const auto tool = [](const std::string& change, const std::string& move = "G96 S90 | G1 X2. Z1. F.1") {
        return test::Program(test::lines_of("G21 | " + change + " | " + move), "fanuc").last().tool;
    };
    CHECK(tool("T0101") == 1);
    CHECK(tool("T1232") == 12);
    CHECK(tool("M6 T0303") == 3);
    CHECK(tool("T120 M6") == 120);
    CHECK(tool("T4 T5 M6", "G1 X2. Y1. F90.") == 4);
    CHECK(tool("T101 M6", "G1 X2. Y1. F90.") == 101);
}

TEST_CASE("a fence counts in any comment of its line, and a remark does not lift it") {
    check_last_cuts({{"generic", "(hodo off) (seal) | X1", Obstacle::fenced},
                     {"generic", "M8 (seal) ; hodo off | X1", Obstacle::fenced},
                     {"generic", "(HODO OFF: the bore) | X1", Obstacle::fenced},
                     {"generic", "(hodo off) | (checked with hodo on Monday) | X1", Obstacle::fenced},
                     {"generic", "(hodo off) | (done) (hodo on) | X1", Obstacle::none}},
                    mill);
}

TEST_CASE("the feed of a torch, a jet or a wire is never lowered") {
    const auto is_fixed = [](const std::string& lines, std::string_view setting = "auto") {
        const std::string text = test::lines_of("G21 | G0 X0 Y0 | " + lines + " | G1 X1 F600");
        return test::Program(text, row_with("generic", "jet_or_wire", setting)).last().feed_is_fixed;
    };
    CHECK(is_fixed("G0 Z1 (pierce height)"));
    CHECK(is_fixed("G0 Z1 | F#<_hal[plasmac.cut-feed-rate]>"));
    CHECK(is_fixed("G0 Z1 | M3 | M5 | M3 | M5 | M3"));
    CHECK(is_fixed("G0 X0 Y0 U0 V0"));
    CHECK(is_fixed("M80"));
    CHECK(is_fixed("G0 Z1", "true"));
    CHECK_FALSE(is_fixed("G0 Z1 (pierce height)", "false"));
    CHECK_FALSE(is_fixed("G0 Z1"));
    CHECK_FALSE(is_fixed("G0 Z1 M8 | M3 S9000 | M5 | M3 | M5 | M3"));
}
