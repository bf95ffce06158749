#include "tests/support/rewritten.hpp"

using namespace hodo;
using test::compact_for;

namespace {

/// Chords of 0.6 mm on a radius of 8: an arc fits them within 0.01 mm, and a line does not.
std::string bend(double rise_mm = 0) {
    return test::chords_of(test::circle_of(8, 0.5, rise_mm), 40);
}

/// A straight row of short moves, with one of two endings in turn.
std::string row_with(const std::string& even, const std::string& odd) {
    std::string moves;
    for (int k = 1; k <= 40; ++k) moves += "G1 X" + std::to_string(k) + (k % 2 == 0 ? even : odd) + "\n";
    return moves;
}

std::string main_reason(const std::string& program, const SmoothOptions& options) {
    const SmoothResult result = test::Rewritten(program, options).result;
    return result.left_alone.empty() ? "" : result.left_alone.front().code;
}

bool notes(const std::string& program, const SmoothOptions& options, const std::string& code) {
    const SmoothResult result = test::Rewritten(program, options).result;
    CHECK(result.notes.size() == result.note_codes.size());
    return std::ranges::count(result.note_codes, code) == 1;
}

}  // namespace

TEST_CASE("what ends a run is the reason for the moves that it leaves alone") {
    const auto reason_of = [](const std::string& moves) {
        return main_reason(test::after_preamble(moves), compact_for("grbl"));
    };
    CHECK(reason_of(row_with(" F600", " F500")) == "feed_changes");
    CHECK(reason_of("M4 S1 | " + row_with(" S200", " S300")) == "power_changes");
    CHECK(reason_of(row_with(" (a)", " (b)")) == "comments_differ");
    CHECK(reason_of(row_with("\nM8", "\nM9")) == "lone_move");
    CHECK(reason_of(row_with(" Y0", " Y1")) == "corners");
    CHECK(reason_of(row_with(" Y0", " Y0.2")) == "nothing_fits");
    CHECK(reason_of("G2 X10 Y0 I5 | G3 X20 Y0 I5 | G2 X30 Y0 I5") == "already_arcs");
    CHECK(reason_of(row_with("", "")).empty());
}

TEST_CASE("a setting is the reason only where an arc would have fitted") {
    const auto reason_under = [](const std::string& key, const std::string& value, const std::string& moves) {
        SmoothOptions options = compact_for("grbl");
        options.program.machine.dialect[key] = value;
        return main_reason(test::after_preamble(moves), options);
    };
    CHECK(reason_under("arcs", "false", bend()) == "arcs_off");
    CHECK(reason_under("arcs_xy", "false", bend()) == "plane_off");
    CHECK(reason_under("helices", "false", bend(2)) == "helices_off");
    CHECK(reason_under("arc_tolerance_mm", "0.05", bend()) == "chords_too_coarse");
    CHECK(reason_under("arcs", "false", test::chords_of(test::circle_of(8), 20)) == "nothing_fits");

    const std::string unitless = test::lines_of("G90 G17 | G0 X0 Y0 Z0 | G1 F600") + bend();
    CHECK(main_reason(unitless, compact_for("generic")) == "units_in_doubt");

    SmoothOptions lines = compact_for("grbl");
    lines.emit = Emit::lines;
    CHECK(main_reason(test::after_preamble(bend()), lines) == "lines_asked");
}

TEST_CASE("a note says when the room for Grbl's chords costs arcs") {
    const std::string program = test::after_preamble(test::chords_of(test::circle_of(8), 300));
    CHECK(notes(program, compact_for("", 0.002), "chords_cost_arcs"));
    CHECK(notes(program, compact_for("grbl", 0.002), "chords_cost_arcs"));
    CHECK_FALSE(notes(program, compact_for("generic", 0.002), "chords_cost_arcs"));
    CHECK_FALSE(notes(program, compact_for(""), "chords_cost_arcs"));
}

TEST_CASE("a note says when the machine's steps hide the gain") {
    SmoothOptions options = test::options_for("grbl");
    options.program.machine.steps_per_mm = {80, 80, 400};
    CHECK(notes(test::after_preamble(bend()), options, "steps_too_coarse"));
    options.program.machine.steps_per_mm = {800, 800, 400};
    CHECK_FALSE(notes(test::after_preamble(bend()), options, "steps_too_coarse"));
}

TEST_CASE("where nothing guards the time, a slower result is explained") {
    SmoothOptions options{.program = {"fanuc"}, .goal = Goal::compact};
    const std::string chords = test::chords_of(test::circle_of(3, 3), 200);
    const SmoothResult fast = test::Rewritten(test::after_preamble("G1 F4800.\n" + chords), options).result;
    REQUIRE(fast.output.seconds > 1.05 * fast.input.seconds);
    const auto note = std::ranges::find(fast.note_codes, "slower_on_generic_model");
    REQUIRE(note != fast.note_codes.end());
    CHECK(fast.notes[note - fast.note_codes.begin()].find("tight arcs") != std::string::npos);
    CHECK_FALSE(notes(test::after_preamble("G1 F300.\n" + chords), options, "slower_on_generic_model"));
}

TEST_CASE("the smooth goal says that it lowered feeds, or why it did not") {
    const auto feed_note = [](const std::string& moves, Feed feed) {
        const SmoothOptions options{
            .program = {"grbl"}, .goal = Goal::smooth, .feed = feed, .max_slowdown_percent = 30};
        const SmoothResult result = test::Rewritten(test::after_preamble(moves), options).result;
        for (std::size_t k = 0; k < result.notes.size(); ++k)
            if (result.note_codes[k].starts_with("feed_")) return result.notes[k];
        return std::string();
    };
    const std::string square = "G1 Z-1 F1800 | X20 | Y20 | X0 | Y0 | X20 | Y20 | X0 | Y0";
    CHECK(feed_note(square, Feed::automatic).starts_with("F is lowered in "));
    CHECK(feed_note(square, Feed::keep).ends_with("`feed = keep` was given"));
    CHECK(feed_note("(plasma torch) | M3 | " + square, Feed::automatic).find("torch") != std::string::npos);
}

TEST_CASE("a note says when lines in place of arcs add vibration") {
    const std::string circles =
        test::after_preamble("G2 X20 Y0 I10 F1200 | X0 Y0 I-10 | X20 Y0 I10 | X0 Y0 I-10");
    SmoothOptions options = compact_for("generic");
    CHECK_FALSE(notes(circles, options, "lines_add_vibration"));
    options.emit = Emit::lines;
    CHECK(notes(circles, options, "lines_add_vibration"));
}

TEST_CASE("the times say what they leave out") {
    const auto caveat_of = [](const std::string& moves) {
        return test::Rewritten(test::after_preamble(moves), compact_for("linuxcnc")).result.time_caveat;
    };
    CHECK(caveat_of("G1 X1").empty());
    CHECK(caveat_of("G1 X1 | T2 M6").find("tool changes") != std::string::npos);
}
