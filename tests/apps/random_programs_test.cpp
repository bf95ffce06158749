#include <doctest/doctest.h>

#include "tests/support/hostile_reader.hpp"
#include "tests/support/process.hpp"
#include "tests/support/promises.hpp"
#include "tests/support/rs274.hpp"

using namespace hodo;

namespace {

void check_with_rs274(const test::Trial& trial) {
    const std::string& startup_codes = trial.options.program.machine.startup_codes;
    const std::optional<std::string> before = test::canonical_commands(trial.program, startup_codes);
    const std::optional<std::string> after =
        test::canonical_commands(test::smooth_trial(trial).text, startup_codes);
    REQUIRE(before);
    REQUIRE(after);
    CHECK(test::canonical_difference(*before, *after, trial.options.tolerance_mm) == "");
}

}  // namespace

TEST_CASE("random programs keep every promise, and give the same bytes on more threads") {
    std::int64_t cuts_in = 0;
    std::int64_t cuts_out = 0;
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
        CAPTURE(seed);
        test::Trial trial = test::random_trial(seed);
        const test::Smoothed smoothed = test::smooth_trial(trial);
        CHECK(test::broken_promise(trial, smoothed) == "");
        if (trial.options.emit != Emit::timed) {
            cuts_in += smoothed.result.input.cuts;
            cuts_out += smoothed.result.output.cuts;
        }
        trial.options.threads = 3;
        if (seed % 5 == 0) CHECK(test::smooth_trial(trial).text == smoothed.text);
    }
    // Copying would keep the promises too.
    CHECK(4 * cuts_out < 3 * cuts_in);
}

TEST_CASE("programs with unknown codes, saved modes, lasers and taps hold under the hostile reading") {
    int changed = 0;
    for (std::uint64_t seed = 0; seed < 200; ++seed) {
        CAPTURE(seed);
        const test::Trial trial = test::hostile_trial(seed);
        const test::Smoothed smoothed = test::smooth_trial(trial);
        CHECK(test::hostile_difference(trial, smoothed.text) == "");
        CHECK(test::broken_promise(trial, smoothed) == "");
        changed += static_cast<int>(smoothed.text != trial.program);
    }
    CHECK(changed > 100);
}

TEST_CASE("the hostile reading notices what a trusting rewrite gets wrong") {
    const auto difference = [](const std::string& was, const std::string& is, bool is_laser = false) {
        const std::string start = "G21 G90\nG0 X0 Y0 Z0\nG1 X1 F600\n";
        return test::hostile_difference({start + was + "M2\n", {}, is_laser, is_laser}, start + is + "M2\n");
    };
    CHECK(difference("X2\nX3\n", "X3\n") == "");
    for (const std::string& back : {std::string("M121"), test::macro_that_sets(false, false, 0)}) {
        const std::string top = "M120\nG91\n" + back + "\nG1 X1 F600\n";
        CHECK(difference(top + "X2\nX3\n", top + "X5\n").starts_with("the tool is elsewhere"));
    }
    CHECK(difference("G0 X2 F4500\nG1 X3\n", "G0 X2 F4500\nG1 X3 F4500\n").starts_with("the feed"));
    CHECK(difference("X2 S9\nY2 S9\n", "X2 S9\nY2\n", true).starts_with("the feed or power"));
    CHECK(difference("X2 S9\n", "X2 S9 F500\n", true).starts_with("the feed"));
    CHECK(difference("Z-5\nM4\nZ0\n", "Z-4\nZ-5\nM4\nZ0\n").starts_with("a tap"));
}

TEST_CASE("LinuxCNC's interpreter reads the same job in random programs and their smoothed forms" *
          doctest::skip(!test::has_rs274())) {
    for (std::uint64_t seed = 0; seed < 15; ++seed) {
        CAPTURE(seed);
        test::Trial trial = test::random_trial(seed, true);
        trial.options.tool_tolerance_mm.clear();
        check_with_rs274(trial);
    }
}

TEST_CASE("LinuxCNC's interpreter reads the same job in the samples and their smoothed forms" *
          doctest::skip(!test::has_rs274())) {
    for (const std::string name : {"finish3d.nc", "pocket.nc", "engraving.nc", "rib-inch.nc", "rotary.nc"}) {
        CAPTURE(name);
        check_with_rs274({test::sample_text(name), {.program = {.controller = "linuxcnc"}}});
    }
}

TEST_CASE("the comparison by rs274 notices a moved path, a higher feed and a lost command" *
          doctest::skip(!test::has_rs274())) {
    const auto commands = [](const std::string& body) {
        return test::canonical_commands("G21 G0 X0 Y0 Z0\n" + body + "\nM2\n").value_or("");
    };
    const std::string original = commands("G2 X10 I5 F100\nM8");
    CHECK(test::canonical_difference(original, commands("G2 X5 Y5 I5 F90\nG2 X10 Y0 J-5\nM8"), 0.01) == "");
    for (const char* changed : {"G2 X10 I5 J0.02 F100\nM8", "G3 X10 I5 F100\nM8", "G2 X10 I5 F101\nM8",
                                "G2 X10 I5 A0.5 F100\nM8", "G2 X10 I5 F100"})
        CHECK(test::canonical_difference(original, commands(changed), 0.01) != "");
}
