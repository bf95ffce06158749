// Smoothing and verifying moves of rotary and extra axes.
#include <hodo/verify.hpp>

#include <algorithm>
#include <cstdio>

#include "tests/support/process.hpp"
#include "tests/support/rewritten.hpp"

using namespace hodo;
using test::Rewritten;

namespace {

/// Lines made by `format` from the numbers that `values` gives for 1 to `count`.
std::string rotary_rows(const char* format, int count,
                        const std::function<std::array<double, 4>(double)>& values) {
    std::string text;
    for (int k = 1; k <= count; ++k) {
        std::array<char, 120> line{};
        const auto [a, b, c, d] = values(k);
        std::snprintf(line.data(), line.size(), format, a, b, c, d);
        text += std::string(line.data()) + '\n';
    }
    return text;
}

std::string rotary_program(const std::string& body) {
    return "G21 G90 G17 G94\nG0 X0 Y0 Z0 A0 C0 U0 V0\nG1 F600\n" + body + "M2\n";
}

SmoothOptions rotary_options(const std::string& controller = "linuxcnc") {
    SmoothOptions options = test::options_for(controller);
    options.goal = Goal::compact;
    return options;
}

bool has_note(const SmoothResult& result, std::string_view code) {
    return std::ranges::count(result.note_codes, code) == 1;
}

VerifyResult rotary_verdict(const std::string& original, const std::string& changed, double radius_mm = 50) {
    std::istringstream was(rotary_program(test::lines_of(original))),
        is(rotary_program(test::lines_of(changed)));
    return verify(was, is, {.program = {.controller = "linuxcnc", .rotary_radius_mm = radius_mm}});
}

}  // namespace

TEST_CASE("a helix round A becomes blocks of under half a turn, in G90 and in G91") {
    const std::string absolute = rotary_rows("X%.3f A%.3f", 360, [](double k) {
        return std::array{k / 10, 2 * k, 0.0, 0.0};
    });
    const std::string incremental = "G91\n" + rotary_rows("X%.3f A%.3f", 360, [](double) {
                                        return std::array{0.1, 2.0, 0.0, 0.0};
                                    });
    for (const std::string& body : {absolute, incremental}) {
        const Rewritten helix(rotary_program(body), rotary_options());
        CHECK(helix.cuts.size() == 5);
        CHECK(helix.cuts.back().extra_to[0] == doctest::Approx(720).epsilon(1e-12));
        for (const gcode::Block& cut : helix.cuts) CHECK(cut.extra_to[0] - cut.extra_from[0] < 180);
        CHECK(has_note(helix.result, "rotary_feed_reached"));
        CHECK_FALSE(has_note(helix.result, "rotary_radius_assumed"));
    }
}

TEST_CASE("merged moves in inverse time keep their time, and a change of pace keeps its place") {
    const std::string rows = rotary_rows("G1 X%.3f A%.3f F%.1f", 60, [](double k) {
        return std::array{k / 2, k, k <= 20 ? 700.0 : 350.0, 0.0};
    });
    const Rewritten timed(rotary_program("G93\n" + rows + "M8\nG94\nG1 X40 F500\n"), rotary_options());
    CHECK(timed.has("G1 X10. A20. F35.\nX30. A60. F8.75\nM8\nG94\n"));
    CHECK(timed.cuts.size() == 3);
}

TEST_CASE("a move that goes nowhere in inverse time is a dwell, and stays") {
    const std::string dwell = "G1 X0 A0 F60\n", moves = "G1 X0.1 A1 F60\nG1 X0.1 A1 F60\n";
    const Rewritten paused(rotary_program("G20 G0 X1.2345678912\nG91 G93\n" + dwell + moves + dwell + moves),
                           rotary_options());
    CHECK(paused.has(dwell + "G1 X0.2 A2. F30\n" + dwell));
}

TEST_CASE("with two rotary axes the radius decides what merges") {
    const std::string program = rotary_program(rotary_rows("X%.4f A%.4f C%.4f", 200, [](double k) {
        return std::array{k / 10, k / 10, 10 * (1 - std::cos(k / 100)), 0.0};
    }));
    SmoothOptions options = rotary_options();
    const Rewritten assumed(program, options);
    options.program.rotary_radius_mm = 20;
    const Rewritten given(program, options);
    CHECK(2 * given.cuts.size() < assumed.cuts.size());
    CHECK(has_note(assumed.result, "rotary_radius_assumed"));
    CHECK_FALSE(has_note(given.result, "rotary_radius_assumed"));
}

TEST_CASE("each end of a hot wire gets the whole tolerance, in inches too") {
    const std::string program =
        rotary_program("G20 F20\n" + rotary_rows("X%.5f Y%.5f U%.5f V%.5f", 400, [](double k) {
                           return std::array{std::sin(k / 400), 1 - std::cos(k / 400), std::sin(k / 400),
                                             1 - std::cos(k / 400)};
                       }));
    SmoothOptions options = rotary_options();
    const Rewritten added(program, options);
    options.program.towers = "XYUV";
    const Rewritten towers(program, options);
    // Chords of a radian at 25.4 mm that sag by 0.01 mm and by half of that.
    CHECK(towers.cuts.size() == doctest::Approx(18).epsilon(0.1));
    CHECK(added.cuts.size() == doctest::Approx(26).epsilon(0.1));
    CHECK(towers.arcs() == 0);
}

TEST_CASE("letters that may be no axes are never merged") {
    const auto steps = [](double) { return std::array{-0.1, -0.1, 0.0, 0.0}; };
    const std::string lathe =
        "G21 G18 G99\nT0101\nG50 S2000\nG0 X20. Z0.\nG1 F0.2\n" + rotary_rows("U%.2f W%.2f", 20, steps);
    CHECK(Rewritten(lathe, rotary_options("fanuc")).text == lathe);
    const std::string print = "G21\nG90\nM104 S200\nG92 A0\nG1 X0 Y0 Z0.2 F1200\n" +
                              rotary_rows("G1 X%.2f A%.3f", 20, [](double k) {
                                  return std::array{k, k / 30, 0.0, 0.0};
                              });
    CHECK(Rewritten(print, rotary_options("marlin")).text == print);
}

TEST_CASE("the rotary sample is shorter and quicker on LinuxCNC, and no slower on grblHAL") {
    const std::string sample = test::sample_text("rotary.nc");
    const Rewritten linuxcnc(sample, {.program = {.controller = "linuxcnc"}});
    CHECK(3 * linuxcnc.result.output.cuts < linuxcnc.result.input.cuts);
    CHECK(linuxcnc.result.output.seconds < 0.8 * linuxcnc.result.input.seconds);
    const Rewritten grblhal(sample, {.program = {.controller = "grblhal"}});
    CHECK(grblhal.result.output.cuts < grblhal.result.input.cuts);
    CHECK(grblhal.result.output.seconds <= 1.002 * grblhal.result.input.seconds);
}

TEST_CASE("verify measures a rotary move at the tool") {
    // The middle is 0.01 degrees off, which is 0.0087 mm at 50 mm.
    const std::string original = "X10 A0.11 | X20 A0.2", merged = "X20 A0.2";
    const VerifyResult near = rotary_verdict(original, merged);
    CHECK(near.passed());
    CHECK(near.max_deviation_mm == doctest::Approx(0.5 * std::numbers::pi / 180).scale(0).epsilon(0.001));
    const VerifyResult far = rotary_verdict(original, merged, 100);
    REQUIRE_FALSE(far.passed());
    CHECK(far.differences.front().kind == Difference::Kind::path);
    CHECK_FALSE(rotary_verdict("X10 A10 | M8", "X10 A10.005 | M8").passed());
}

TEST_CASE("verify finds rotary moves that are faster, slower in inverse time, or turn the other way") {
    const auto fault = [](const std::string& original, const std::string& changed) {
        const VerifyResult result = rotary_verdict(original, changed);
        return result.passed() ? std::string() : result.differences.front().message;
    };
    const auto says = [](const std::string& message, std::string_view words) {
        return message.find(words) != std::string::npos;
    };
    const std::string even = "G93 | X10 A10 F20 | X20 A20 F20";
    CHECK(fault(even, "G93 | X20 A20 F10") == "");
    CHECK(says(fault(even, "G93 | X20 A20 F10.5"), "faster"));
    CHECK(says(fault(even, "G93 | X20 A20 F9"), "inverse time"));
    CHECK(says(fault("G93 | X10 A10 F30 | X20 A20 F15", "G93 | X20 A20 F10"), "faster"));
    CHECK(says(fault("A10 | X0.001 A20", "X0.001 A20"), "faster"));
    CHECK(says(fault("X1 A5 | X2 | X3", "X1 A5.002 | X3 A5"), "turns A"));
    CHECK(fault("A100 | A200", "A200") != "");
}
