#include <doctest/doctest.h>
#include <hodo/controllers.hpp>
#include <hodo/toolpath.hpp>

#include <numbers>

#include "tests/support/programs.hpp"

using namespace hodo;

namespace {

gcode::Block last_block(const std::string& lines, std::string_view controller = "generic") {
    return test::Program(test::after_preamble(lines), controller).last();
}

}  // namespace

TEST_CASE("arcs turn the way that their plane and code say") {
    const double diagonal = 10 - 10 / std::numbers::sqrt2;
    CHECK(test::is_near(last_block("G2 X20 I10").path.point_at(0.5), {10, 10, 0}));
    CHECK(test::is_near(last_block("G18 G2 X20 I10").path.point_at(0.5), {10, 0, -10}));
    CHECK(test::is_near(last_block("G19 G2 Y20 J10").path.point_at(0.5), {0, 10, 10}));
    CHECK(test::is_near(last_block("G2 X10 Y10 R10").path.point_at(0.5), {diagonal, 10 - diagonal, 0}));
    CHECK(last_block("G2 X10 Y10 R-10").path.sweep_rad == doctest::Approx(-1.5 * std::numbers::pi));
    CHECK(test::is_near(last_block("X4 | G90.1 | G3 X8 Z-2 I6 J0").path.point_at(0.5), {6, -2, -1}));
    CHECK(last_block("G3 I5 P3", "linuxcnc").path.sweep_rad == doctest::Approx(6 * std::numbers::pi));
}

TEST_CASE("units, distance modes and feed modes are converted to millimetres") {
    CHECK(test::is_near(last_block("X10 | G20 G91 | X1 F10").path.to, {35.4, 0, 0}));
    CHECK(last_block("G20 | X1 F10").feed_mm_min == doctest::Approx(254));
    CHECK(last_block("G20 | X1").feed_mm_min == 0);
    CHECK(last_block("G95 S500 | X1 F0.2").feed_mm_min == doctest::Approx(100));
    CHECK(last_block("G93 | X3 F20").feed_mm_min == doctest::Approx(60));
    CHECK(last_block("G18 G7 | X10", "linuxcnc").path.to.x() == 5);
}

TEST_CASE("moves are copied while the control changes their meaning, and for the reason given") {
    using gcode::Obstacle;
    const std::vector<std::pair<std::string, Obstacle>> cases{
        {"X1", Obstacle::none},
        {"G90 G21 G17 G1 X1 F600 (note)", Obstacle::none},
        {"G41 D1 | X1", Obstacle::cutter_compensation},
        {"G41 D1 | X1 | G40 | Z1 | X2", Obstacle::cutter_compensation},
        {"G41 D1 | X1 | G40 | X2 | X3", Obstacle::none},
        {"G51 P2 | X1 | X2", Obstacle::transformed},
        {"G68 X0 Y0 R30 | X1 | X2", Obstacle::transformed},
        {"G16 | X1 | X2", Obstacle::transformed},
        {"G43.5 H1 | X1 | X2", Obstacle::tool_vector},
        {"G68 R30 | G69 | X1", Obstacle::unknown_position},
        {"G93 | X1 F5", Obstacle::inverse_time},
        {"G93 | X1 F5 | X2", Obstacle::unknown_feed},
        {"G96 S100 | X1", Obstacle::none},
        {"X1 A5", Obstacle::unknown_position},
        {"G0 A0 | G1 X1 A5", Obstacle::other_axes},
        {"X1 A5 | X2 A5", Obstacle::none},
        {"X1 M8", Obstacle::other_words},
        {"G54 X1 | G54 X2", Obstacle::none},
        {"G54 X1 | G55 | X2", Obstacle::unknown_position},
        {"X1 (MSG, look)", Obstacle::comment},
        {"(hodo off) | X1", Obstacle::fenced},
        {"; HODO OFF | X1 | (hodo on) | X2", Obstacle::none},
        {"X#1", Obstacle::run_time_value},
        {"X[1+2] | Y1", Obstacle::none},
        {"X[1+2] | X1", Obstacle::unknown_position},
        {"/X1", Obstacle::block_delete},
        {"/X1 | X2", Obstacle::unknown_position},
        {"/G91 | X2", Obstacle::unknown_modes},
        {"X2 F#1", Obstacle::run_time_value},
        {"X1 ,R2 | Y1", Obstacle::inserted_corner},
        {"N5 G1 X1*33", Obstacle::checksum},
        {"G28 Z5 | G1 X1", Obstacle::none},
        {"G28 | G1 X1", Obstacle::unknown_position},
        {"G43 H1 | Z1", Obstacle::unknown_position},
        {"G10 L20 P1 X0 | Y1", Obstacle::unknown_position},
        {"T2 M6 | X1", Obstacle::unknown_position},
        {"G81 X1 Z-1 R1 | X2 | G80 | G1 Z1", Obstacle::unknown_position},
        {"G28 | G91 | G1 X1", Obstacle::none},
        {"G28 | G0 X0 | G2 X2 I1", Obstacle::unknown_position},
        {"G3 X0.00001 I0 J5", Obstacle::doubtful_arc},
        {"M98 P9 | G1 X1 F9 | X2", Obstacle::unknown_modes},
        {"M98 P9 | G90 G1 X1 F9 | X2", Obstacle::none},
        {"GOTO 5 | N5 G1 X1 F9", Obstacle::jump_target},
        {"G1 X1 | G91 | o1 while [1] | G1 X1 F9 | X1", Obstacle::unknown_modes},
        {"o1 sub | G1 X1 F9 | X2", Obstacle::subprogram},
        {"o1 sub | o1 endsub | G1 X1 F9 | X2", Obstacle::none},
        {"M30 | G1 X1 F9 | X2", Obstacle::none},
        {"(a (6 mm) end mill) | G1 X1 F9 | X2", Obstacle::none},
        {"G50 X5 | X1", Obstacle::unknown_position},
    };
    for (const auto& entry : cases) {
        CAPTURE(entry.first);
        const gcode::Block block = last_block(entry.first);
        CHECK(block.kind == gcode::Block::Kind::cut);
        CHECK(gcode::describe(block.obstacle) == gcode::describe(entry.second));
    }
}

TEST_CASE("axis words that are no move are not taken for one") {
    for (const std::string lines :
         {"G81 X1 Z-1 R1 | X2", "G38.2 Z-5 | X2", "G4 X2.", "G92 X5", "G52 X5", "G65 P1 X2", "G80 | X1"}) {
        CAPTURE(lines);
        CHECK_FALSE(last_block(lines).path_known);
    }
    CHECK(last_block("G92 X5 | X6").path.length_mm() == 1);
    CHECK(last_block("G0 G80 | X1").kind == gcode::Block::Kind::rapid);
}

TEST_CASE("a subprogram's body is copied, and the modes that it may leave are unknown after its call") {
    const test::Program program(
        test::after_preamble("M98 P7 | G1 X1 F9 | M30 | O7 | G91 G1 X1 F9 | X1 | M99"));
    CHECK(program.blocks[4].obstacle == gcode::Obstacle::unknown_modes);
    CHECK(program.blocks[8].obstacle == gcode::Obstacle::subprogram);
}

TEST_CASE("lines that the target would refuse are named") {
    struct Refusal {
        std::string controller;
        std::string line;
        std::string words;
    };
    for (const Refusal& refusal :
         std::vector<Refusal>{{"grbl", "G1 A5", "the word A is not"},
                              {"grbl", "M6", "M6 is not"},
                              {"grbl", "G1 X#1", "expressions"},
                              {"grbl", "(ready?)", "inside a comment"},
                              {"grbl", "G1 X1." + std::string(80, '0'), "longer than the 79"},
                              {"linuxcnc", "(" + std::string(251, 'a') + ")", "longer than the 252"},
                              {"linuxcnc", "G68", "G68 is not"},
                              {"marlin", "X1", "does not name its G code"},
                              {"marlin", "g1 x1", "upper case"},
                              {"marlin", "G1 X1 (a)", "semicolon"},
                              {"klipper", "G20", "G20 is not"},
                              {"klipper", "G2 X2 R1", "given by R"},
                              {"fanuc", "X1. ;a", "parentheses"}}) {
        CAPTURE(refusal.line);
        CHECK(test::Program(test::after_preamble(refusal.line), refusal.controller).warned(refusal.words) ==
              4);
    }
    CHECK(test::Program(test::after_preamble("G1 X1 (" + std::string(200, 'a') + ")"), "grbl")
              .warnings.empty());
}

TEST_CASE("a dwell is read in the dialect's unit") {
    CHECK(last_block("G4 P2", "grbl").dwell_s == 2);
    CHECK(last_block("G4 P2", "marlin").dwell_s == 0.002);
    CHECK(last_block("G4 S2", "marlin").dwell_s == 2);
    CHECK(last_block("G4 P500", "fanuc").dwell_s == 0.5);
    CHECK(last_block("G4 X1.5", "fanuc").dwell_s == 1.5);
    CHECK(last_block("G4 F3", "siemens").dwell_s == 3);
    CHECK(last_block("G4 F3 | X1", "siemens").feed_mm_min == 600);
}

TEST_CASE("a length without a point is in doubt on a Fanuc until the machine file settles it") {
    const std::string text = test::after_preamble("X10");
    CHECK(test::Program(text, "fanuc").last().obstacle == gcode::Obstacle::no_decimal_point);
    gcode::Controller fanuc = gcode::controller_named("fanuc");
    gcode::override_setting(fanuc, "integers", "increments");
    CHECK(test::Program(text, fanuc).last().path.to.x() == doctest::Approx(0.01));
    gcode::override_setting(fanuc, "integers", "units");
    CHECK(test::Program(text, fanuc).last().path.to.x() == 10);
}

TEST_CASE("a Fanuc lathe's cycles, profiles and U and W steps are not taken for plain moves") {
    const auto lathe = [](const std::string& lines) {
        return test::Program(test::lines_of("G21 G18 G97 S500 | G0 X40. Z2. | G1 F0.2 | " + lines), "fanuc");
    };
    CHECK(lathe("X38. Z0.").last().is_fittable());
    CHECK(lathe("G90 X30. Z-20. | X28.").last().kind == gcode::Block::Kind::opaque);
    CHECK(lathe("G92 X30. Z-20. F1.5 | X29.").last().kind == gcode::Block::Kind::opaque);
    CHECK(lathe("G94 X10. Z-1. | Z-2.").last().kind == gcode::Block::Kind::opaque);
    CHECK(lathe("W-5. | Z-9.").last().obstacle == gcode::Obstacle::unknown_position);
    CHECK(lathe("G50 S2000 | X38.").last().after.power == 500);
    const test::Program profile =
        lathe("G71 P10 Q20 U0.2 W0.1 | N10 G1 X20. F0.1 | Z-5. | Z-9. | N20 X40. | G1 X41. F0.1 | X42.");
    CHECK(profile.blocks[6].obstacle == gcode::Obstacle::subprogram);
    CHECK(profile.last().is_fittable());
}

TEST_CASE("a lathe's own arcs show whether X is a diameter") {
    const std::string start = "G21 G18 | G0 X20. Z0. | ";
    const test::Program unstated(test::lines_of("G21 G97 S500 | G0 X20. Z0. | G3 X30. Z-5. I0. K-5. F0.1"),
                                 "fanuc");
    CHECK(test::is_near(unstated.last().path.centre, {10, 0, -5}));
    CHECK(unstated.last().feed_mm_min == doctest::Approx(50));
    CHECK(test::Program(test::lines_of(start + "G3 X30. Z-5. I0. K-5. F9."), "fanuc").last().after.x_mode ==
          gcode::XMode::diameter);
    CHECK(test::Program(test::lines_of(start + "G3 X25. Z-5. I0. K-5. F9."), "fanuc").last().after.x_mode ==
          gcode::XMode::radius);
    CHECK(test::Program(test::lines_of(start + "G1 X25. F9."), "fanuc").warned("radius or a diameter") == 3);
}

TEST_CASE("Siemens statements hide what they may change") {
    CHECK(last_block("G710 G642 SOFT | MSG(\"x\") | X=5", "siemens").is_fittable());
    CHECK(last_block("G70 | X1 F9", "siemens").path.to.x() == 25.4);
    CHECK(last_block("G2 X4 CR=2 | G1 X5 Y1 | X6", "siemens").is_fittable());
    CHECK(test::is_near(last_block("G2 X4 CR=2", "siemens").path.point_at(0.5), {2, 2, 0}));
    CHECK(last_block("G2 X4 CR=2 TURN=2", "siemens").obstacle == gcode::Obstacle::other_words);
    CHECK(last_block("X=IC(5) | X9", "siemens").obstacle == gcode::Obstacle::unknown_position);
    CHECK(last_block("TRANS X5 | X9", "siemens").obstacle == gcode::Obstacle::unknown_position);
    CHECK(last_block("SCALE X2 | X1 | X2", "siemens").obstacle == gcode::Obstacle::transformed);
    CHECK(last_block("SCALE X2 | SCALE | X1 | X2", "siemens").is_fittable());
    CHECK(last_block("RNDM=2 | X1 | X2", "siemens").obstacle == gcode::Obstacle::inserted_corner);
    CHECK(last_block("RNDM=2 | RNDM=0 | X1 | X2", "siemens").is_fittable());
    CHECK(last_block("TRACYL(20) | X1 | X2", "siemens").obstacle == gcode::Obstacle::transformed);
    CHECK(last_block("MCALL CYCLE81(1,0,1,-5) | G1 X1 F9 | X2", "siemens").obstacle ==
          gcode::Obstacle::subprogram);
}

TEST_CASE("a printer's commands own their words, and E follows the firmware's rules") {
    CHECK(last_block("M201 X500 Y500 | M117 G91 X5, done! | G1 X1", "marlin").path.length_mm() == 1);
    CHECK(last_block("M201 X500 Y400", "marlin").limit_changes.at(1).value == 400);
    CHECK(last_block("SET_VELOCITY_LIMIT SQUARE_CORNER_VELOCITY=8", "klipper").limit_changes.at(0).value ==
          8);
    CHECK(last_block("EXCLUDE_OBJECT_START NAME=a | G1 X1", "klipper").is_fittable());
    CHECK(last_block("PRINT_START BED=60 | G1 X1", "klipper").obstacle == gcode::Obstacle::unknown_position);
    CHECK(last_block("PRINT_START | G1 X1 | G1 X2", "klipper").feed_is_fixed);
    CHECK(last_block("SAVE_GCODE_STATE | G91 | RESTORE_GCODE_STATE | G1 X1", "klipper").obstacle ==
          gcode::Obstacle::unknown_modes);
    CHECK(last_block("G10 | G1 X1", "marlin").is_fittable());
    CHECK(last_block("G0 X1 F9000 | G1 X2", "marlin").feed_mm_min == 9000);
    CHECK(last_block("G1 X1 E5", "marlin").obstacle == gcode::Obstacle::unknown_position);
    CHECK(last_block("G92 E2 | G1 X1 E5", "marlin").extrusion_mm == 3);
    CHECK(last_block("M83 | G92 E2 | G90 | G1 X1 E5", "marlin").extrusion_mm == 3);
    CHECK(last_block("M83 | G92 E2 | G90 | G1 X1 E5", "klipper").extrusion_mm == 5);
    CHECK(last_block("M82 | G92 E2 | G91 | G1 X1 E5", "klipper").extrusion_mm == 5);
    CHECK(last_block("G1 X1 E.2 | G1 X2 E.2 | G1 X3 E.1", "klipper").extrusion_mm == 0.1);
}

TEST_CASE("the feed is fixed under constant laser power alone") {
    CHECK(last_block("(laser) | M3 S200 | X1").feed_is_fixed);
    CHECK(last_block("(laser) | M4 S200 | X1").feed_is_fixed);
    CHECK_FALSE(last_block("M3 S200 | X1").feed_is_fixed);
    CHECK(last_block("M3 S200 | X1 S300").stops_before);
}

TEST_CASE("what the program leaves unsaid is settled by evidence, or read in the safe way") {
    const std::string bare = test::lines_of("G0 X0 Y0 | G1 X1.5 F20");
    CHECK(test::Program(bare).last().after.unit_in_doubt);
    CHECK(test::Program(bare).warned("`units`") == 2);
    CHECK(test::Program(bare, "klipper").last().path.to.x() == 1.5);
    CHECK(test::Program(bare, gcode::controller_named("generic"), {1}).warnings.empty());
    CHECK(test::Program(test::lines_of("G0 X0 Y0 | G1 X900. F20")).last().path.to.x() == 900);
    const test::Program conflict(test::lines_of("G20 | G71 | G0 X0 Y0 | G1 X1 F20"), "mach");
    CHECK(conflict.last().after.unit_in_doubt);
    CHECK(conflict.warned("G71") == 2);

    const std::string absolute = test::after_preamble("X10 Y10 | G2 X14 Y10 I12 J10");
    CHECK(test::Program(absolute).last().path.length_mm() == doctest::Approx(2 * std::numbers::pi));
    CHECK(test::Program(absolute, "grbl").last().obstacle == gcode::Obstacle::refused);
}

TEST_CASE("a controller is detected only by clear signs") {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"G1 X1", ""},
        {"$H | G1 X1", "grbl"},
        {"(grblHAL post) | $H | G1 X1", "grblhal"},
        {"G64 P0.01 | G1 X1", "linuxcnc"},
        {"(for Grbl or Mach3) | G1 X1", ""},
        {"(Verhaas bracket) | G1 X1", ""},
        {"% | O1001 | G1 X1. | M30", "fanuc"},
        {"% | O1001 | G187 P3 | M30", "haas"},
        {"G710 | CYCLE832(0.01,1,1)", "siemens"},
        {"DEF REAL a, b", "siemens"},
        {";FLAVOR:Marlin | G1 X1 E1", "marlin"},
        {";FLAVOR:Marlin | PRINT_START | G1 X1 E1", "klipper"}};
    for (const auto& entry : cases) {
        CAPTURE(entry.first);
        CHECK(test::Program(test::lines_of(entry.first)).survey.detected_controller == entry.second);
    }
}

TEST_CASE("every listed setting can be set to its own value, and a bad one names its key") {
    for (const ControllerInfo& info : list_controllers()) {
        const gcode::Controller& listed = gcode::controller_named(info.name);
        gcode::Controller changed = gcode::controller_named("generic");
        for (const auto& setting : info.dialect)
            gcode::override_setting(changed, setting.first, setting.second);
        CHECK(changed.decimals_mm == listed.decimals_mm);
        CHECK(changed.comments == listed.comments);
        CHECK(changed.arc_planes == listed.arc_planes);
        CHECK(changed.chording.rule == listed.chording.rule);
        CHECK(changed.lathe == listed.lathe);
    }
    gcode::Controller row = gcode::controller_named("GRBL");
    CHECK_THROWS_WITH_AS(gcode::override_setting(row, "decimals_mm", "2.5"), doctest::Contains("decimals_mm"),
                         Error);
    CHECK_THROWS_WITH_AS(gcode::override_setting(row, "helixes", "true"), doctest::Contains("helixes"),
                         Error);
    CHECK_THROWS_WITH_AS(gcode::controller_named("okuma"), doctest::Contains("linuxcnc"), Error);
}

TEST_CASE("read_moves gives the moves whose shape is known") {
    std::istringstream text(test::lines_of("G21 | G0 X0 Y0 | G1 X3 Y4 F90 | X#1 | G0 Z1 | X0 | Y0"));
    std::vector<Move> moves;
    CHECK(read_moves(text, [&](const Move& move) { moves.push_back(move); }).empty());
    REQUIRE(moves.size() == 2);
    CHECK(moves[0].path.length_mm() == 5);
    CHECK(moves[0].feed_mm_min == 90);
    CHECK_FALSE(moves[0].place_is_known);
    CHECK(moves[1].line == 7);
    CHECK(moves[1].rapid);
    CHECK(moves[1].place_is_known);
}
