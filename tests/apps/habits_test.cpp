// What is written for controllers that depart from ISO.
#include <regex>

#include "tests/support/rewritten.hpp"

using namespace hodo;

namespace {

bool matches(const test::Rewritten& out, const char* pattern) {
    return std::regex_search(out.text, std::regex(pattern));
}

std::string steps_of(const std::string& words, int count) {
    std::string text;
    for (int k = 1; k <= count; ++k) text += words + std::to_string(k) + ".\n";
    return text;
}

}  // namespace

TEST_CASE("where S or G93 may last for one move, each new block states it") {
    for (const char* controller : {"reprapfirmware", ""}) {
        const test::Rewritten out(
            test::after_preamble(test::chords_of(test::circle_of(9, 0.9), 90, 4, " S200")),
            test::compact_for(controller));
        CHECK(out.cuts.size() < 60);
        for (const gcode::Block& cut : out.cuts) CHECK(cut.wording.states_power);
    }
    for (const char* controller : {"tinyg", ""}) {
        const test::Rewritten out(test::after_preamble("G0 A0 | " + steps_of("G93 G1 F600 A", 30)),
                                  test::compact_for(controller));
        CHECK(out.cuts.size() < 5);
        for (const gcode::Block& cut : out.cuts) CHECK(cut.text.starts_with("G93"));
    }
}

TEST_CASE("on a Snapmaker no new arc sets F, and none is written beside a B axis") {
    const std::string curve = test::chords_of(test::circle_of(30, 0.4), 60, 3, " F300");
    const test::Rewritten out(test::after_preamble(curve), test::compact_for("snapmaker", 0.025));
    CHECK(out.arcs() > 0);
    CHECK_FALSE(matches(out, "G[23] .*F"));
    CHECK(test::Rewritten(test::after_preamble("G0 B90 | " + curve), test::compact_for("snapmaker", 0.025))
              .arcs() == 0);
}

TEST_CASE("turns under G43.4 are merged only where the tip is known to turn with the table") {
    const std::string program =
        test::lines_of("G21 G90 G17 G94 | G43.4 H1 | G0 X50. Y0. Z0. C0. | G1 F600.") + steps_of("C", 30);
    SmoothOptions options = test::compact_for("fanuc");
    CHECK(test::Rewritten(program, options).text == program);
    options.program.machine.dialect["tip_turns_with_table"] = "true";
    CHECK(test::Rewritten(program, options).cuts.size() < 5);
}

TEST_CASE("an old Prusa firmware's chords count unless the program or the machine shows a newer one") {
    const auto arcs = [](const std::string& header, const std::string& startup_codes = "") {
        SmoothOptions options = test::compact_for("prusa", 0.05);
        options.program.machine.startup_codes = startup_codes;
        return test::Rewritten(
                   header + test::after_preamble(test::chords_of(test::circle_of(1.5, 0.5), 24, 3)), options)
            .arcs();
    };
    CHECK(arcs("M115 U3.9.3\n") == 0);
    CHECK(arcs("M115 U3.14.0\n") > 0);
    CHECK(arcs("M115 U3.14.0\n", "M214 P3 S2") == 0);
}

TEST_CASE("a program that hodo has smoothed is copied, with a warning, unless the user asks again") {
    const std::string once = test::Rewritten(test::after_preamble(test::chords_of(test::circle_of(9), 400)),
                                             test::compact_for("grbl"))
                                 .text;
    SmoothOptions options = test::compact_for("grbl", 0.5);
    options.emit = Emit::lines;
    const test::Rewritten twice(once, options);
    CHECK(twice.text == once);
    CHECK(twice.warned("smoothed this program before") > 0);
    options.program.machine.dialect["smooth_again"] = "true";
    CHECK(test::Rewritten(once, options).arcs() == 0);
}

TEST_CASE("verify fails a slowed tap or laser, and a feed that is stated where it was in doubt") {
    const auto passes = [](const char* was, const char* is) {
        std::istringstream original(test::after_preamble(was)), changed(test::after_preamble(is));
        return verify(original, changed).passed();
    };
    CHECK(passes("M3 S9000 | Z-5 | X5", "M3 S9000 | Z-5 F500 | X5"));
    CHECK_FALSE(passes("M3 S9000 | Z-5 | Z0", "M3 S9000 | Z-5 F500 | Z0"));
    CHECK_FALSE(passes("M4 S900 | X5", "M4 S900 | X5 F500"));
    CHECK_FALSE(passes("G0 X1 F4500 | G1 X5", "G0 X1 F4500 | G1 X5 F4500"));
    CHECK_FALSE(passes("M120 | G91 | M121 | G1 X1 | X2 | X3", "M120 | G91 | M121 | G1 X6"));
}

TEST_CASE("an arc of a micron goes where the tolerance has room for every reading of it") {
    std::string plunge;
    for (int k = 1; k <= 9; ++k) plunge += "G1 X0 Z-" + std::to_string(k) + " | G2 X0.001 I0.001 J0 | ";
    CHECK(test::Rewritten(test::after_preamble(plunge + "G0 Z5"), test::compact_for("fluidnc")).cuts.size() ==
          1);
    CHECK(
        test::Rewritten(test::after_preamble(plunge + "G0 Z5"), test::compact_for("fluidnc", 0.002)).arcs() ==
        9);
}
