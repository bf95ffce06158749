// What the reader tells of the time that a program takes beyond its plain moves.
#include <doctest/doctest.h>

#include "tests/support/programs.hpp"

using namespace hodo;

namespace {

/// How far the tool goes at a feed when loops and calls are followed; -1 if a line is not understood.
double cut_as_run_mm(const std::string& lines) {
    std::istringstream text(test::after_preamble(lines));
    const gcode::Survey survey = gcode::survey(text);
    gcode::Reader reader(text, survey, gcode::controller_named("generic"), {}, gcode::Order::as_run);
    double length_mm = 0;
    bool is_whole = true;
    for (gcode::Block block; reader.next(block);) {
        is_whole &= block.kind != gcode::Block::Kind::opaque;
        if (block.kind == gcode::Block::Kind::cut && block.feed_mm_min > 0)
            length_mm += block.path.length_mm();
    }
    return is_whole ? length_mm : -1;
}

/// The height after each move of the last line's cycle, with an f where it feeds.
std::string heights_of(const std::string& lines) {
    const gcode::Block block = test::Program(test::after_preamble("G0 Z5 | " + lines), "linuxcnc").last();
    CHECK(block.untimed == block.cycle_moves.empty());
    std::ostringstream heights;
    for (const gcode::CycleMove& move : block.cycle_moves)
        heights << move.to.z() << (move.feed_mm_min > 0 ? "f " : " ");
    return heights.str();
}

}  // namespace

TEST_CASE("loops and calls with a fixed count are followed, and bodies do not run where they stand") {
    CHECK(cut_as_run_mm("G91 | o1 repeat [3] | o2 repeat [2] | X1 | o2 endrepeat | Y1 | o1 endrepeat") == 9);
    CHECK(cut_as_run_mm("o1 repeat [0] | X9 | o1 endrepeat | Y1") == 1);
    CHECK(cut_as_run_mm("o<a> sub | X4 | X0 | o<a> endsub | o<a> call | o<A> call | M2") == 16);
    CHECK(cut_as_run_mm("G91 M98 P10 L3 | M98 P20010 | M30 | O0010 | X2 | M99") == 10);
    CHECK(cut_as_run_mm("M97 P100 L2 | M30 | N100 X4 | X0 | M99") == 16);
    CHECK(cut_as_run_mm("o1 repeat [#1] | X1 | o1 endrepeat") == -1);
    CHECK(cut_as_run_mm("M98 P11 | M30") == -1);
    CHECK(cut_as_run_mm("M98 P10 | M30 | O10 | M98 P10 | M99") == -1);
}

TEST_CASE("a drilling cycle has the moves that LinuxCNC makes of it") {
    CHECK(heights_of("G98 G81 X1 Z-3 R1") == "5 1 -3f 5 ");
    CHECK(heights_of("G99 G81 X1 Z-3 R1 | X2") == "1 -3f 1 ");
    CHECK(heights_of("G99 G83 Z-3 R1 Q3") == "1 -2f 1 -1.746 -3f 1 ");
    CHECK(heights_of("G99 G73 Z-3 R1 Q3") == "1 -2f -1.746 -3f 1 ");
    CHECK(heights_of("G98 G85 Z-3 R1") == "1 -3f 1f 5 ");
    CHECK(heights_of("G91 G99 G81 X1 Z-2 R-4 L2") == "5 1 -1f 1 1 -1f 1 ");
    for (const char* unknown : {"G81 Z-3", "G83 Z-3 R1", "G81 Z#1 R1", "G76 Z-3 R1", "G28 | G81 Z-3 R1"})
        CHECK(heights_of(unknown).empty());
}

TEST_CASE("retractions, lists of powers, LinuxCNC's S and RepRapFirmware's limits are read") {
    const auto last = [](const char* lines, const char* controller) {
        return test::Program(test::after_preamble(lines), controller).last();
    };
    CHECK(last("G10", "klipper").firmware_retraction == gcode::FirmwareRetraction::retract);
    CHECK(last("G11", "klipper").firmware_retraction == gcode::FirmwareRetraction::recover);
    CHECK(last("G10 P0 S200", "marlin").firmware_retraction == gcode::FirmwareRetraction::none);
    const gcode::Block cluster = last("G1 X0.8S0:200:400", "grblhal");
    CHECK(cluster.obstacle == gcode::Obstacle::power_list);
    CHECK(cluster.path.length_mm() == 0.8);
    CHECK(last("M3 S900 | X1 S900", "linuxcnc").stops_before);
    CHECK_FALSE(last("M3 S900 | X1 S900", "grbl").stops_before);
    CHECK(last("M203 X1200", "reprapfirmware").limit_changes.at(0).value == doctest::Approx(20));
    CHECK(last("M203 X20 S1", "reprapfirmware").limit_changes.at(0).value == 20);
    CHECK(last("M566 X600", "reprapfirmware").limit_changes.at(0).value == doctest::Approx(10));
}
