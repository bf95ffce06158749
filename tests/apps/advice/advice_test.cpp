#include <fstream>
#include <sstream>

#include "apps/post/advice/sample.hpp"
#include "tests/support/rewritten.hpp"

using namespace hodo;

namespace {

SmoothOptions fewest_blocks_for(const std::string& controller) {
    SmoothOptions options = test::options_for(controller);
    options.goal = Goal::compact;
    return options;
}

std::string coil(int turns, double rise_mm = 0) {
    return test::chords_of(test::circle_of(8, turns, rise_mm), 80 * turns);
}

/// The words of the best advice. Each piece of advice must gain on the whole program about what it promises.
std::string advice_on(const std::string& program, const SmoothOptions& options) {
    const SmoothResult result = test::Rewritten(program, options).result;
    CHECK(result.advice.size() <= 2);
    for (const Advice& advice : result.advice) {
        CAPTURE(advice.text);
        CHECK(advice.text.find('`' + advice.settings.front().option) != std::string::npos);
        SmoothOptions advised = options;
        advice.apply_to(advised);
        const ProgramFigures &before = result.output, after = test::Rewritten(program, advised).result.output;
        const auto less_percent = [](auto a, auto b) {
            return 100 - 100 * static_cast<double>(b) / static_cast<double>(a);
        };
        CHECK(std::abs(less_percent(before.cuts, after.cuts) - advice.fewer_cuts_percent) < 12);
        CHECK(std::abs(less_percent(before.bytes, after.bytes) - advice.fewer_bytes_percent) < 12);
        if (advice.code != "name_controller" && advice.code != "state_units")
            CHECK(std::abs(less_percent(before.seconds, after.seconds) - advice.less_time_percent) < 5);
    }
    return result.advice.empty() ? "" : result.advice.front().arguments();
}

}  // namespace

TEST_CASE("each remedy is found on a short program and on a sample of a long one, and gains what it says") {
    for (const int turns : {1, 30}) {
        CAPTURE(turns);
        const std::string flat = test::after_preamble(coil(turns)),
                          rising = test::after_preamble(coil(turns, turns));
        SmoothOptions coarse = fewest_blocks_for("grbl");
        coarse.program.machine.dialect["arc_tolerance_mm"] = "0.05";
        CHECK(advice_on(flat, coarse) == "--set arc_tolerance_mm=0.002");
        CHECK(advice_on(rising, fewest_blocks_for("fanuc")) == "--set helices=true");
        CHECK(advice_on(rising, fewest_blocks_for("")).starts_with("--controller "));
        CHECK(advice_on(test::lines_of("G90 G17 | G0 X0 Y0 Z0 | G1 F600") +
                            test::chords_of(test::circle_of(80, turns), 250 * turns),
                        fewest_blocks_for("generic")) == "--units mm");

        std::string commented, stairs;
        for (int k = 1; k <= 80 * turns; ++k) {
            commented += "G1 X" + std::to_string(k) + " (point " + std::to_string(k) + ")\n";
            stairs += "G1 X" + std::to_string(0.5 * k) + " Y" + std::to_string(0.09 * (k % 2)) + "\n";
        }
        CHECK(advice_on(test::after_preamble(commented), fewest_blocks_for("grbl")) ==
              "--drop-move-comments");
        CHECK(advice_on(test::after_preamble(stairs), fewest_blocks_for("grbl")).starts_with("--tolerance "));
    }
}

TEST_CASE("the smooth goal says about what more time would buy") {
    for (const int corners : {40, 900}) {
        CAPTURE(corners);
        std::string zigzag = "G1 Z-1 F1800\n";
        for (int k = 1; k <= corners; ++k)
            zigzag += "G1 X" + std::to_string(15.0 * k) + " Y" + std::to_string(3.0 * (k % 2)) + "\n";
        SmoothOptions options{.program = {"grbl"}, .goal = Goal::smooth};
        const SmoothResult result = test::Rewritten(test::after_preamble(zigzag), options).result;
        REQUIRE(result.advice.size() == 1);
        CHECK(result.advice[0].arguments() == "--max-slowdown 5");
        result.advice[0].apply_to(options);
        const SmoothResult advised = test::Rewritten(test::after_preamble(zigzag), options).result;
        const double share_left =
            advised.output.vibration_rms_um.value() / result.output.vibration_rms_um.value();
        CHECK(std::abs(100 - 100 * share_left - result.advice[0].less_vibration_percent) < 8);
        CHECK(advised.advice.empty());
    }
}

TEST_CASE("the advice on each sample gives what it promises") {
    std::size_t pieces = 0;
    for (const char* name :
         {"engraving.nc", "finish3d.nc", "mould.nc", "pocket.nc", "rib-inch.nc", "rotary.nc", "vase.gcode"}) {
        CAPTURE(name);
        std::ostringstream text;
        text << std::ifstream(std::string(HODO_SOURCE_DIR "/samples/") + name, std::ios::binary).rdbuf();
        for (const double tolerance_mm : {0.01, 0.002})
            pieces += advice_on(text.str(), {.tolerance_mm = tolerance_mm}).empty() ? 0 : 1;
    }
    CHECK(pieces >= 4);
}

TEST_CASE("advice states its price, in the program's unit") {
    std::string stairs;
    for (int k = 1; k <= 80; ++k)
        stairs += "G1 X" + std::to_string(0.02 * k) + " Y" + std::to_string(0.003 * (k % 2)) + "\n";
    const SmoothResult result =
        test::Rewritten(test::lines_of("G20 G90 G17 | G0 X0 Y0 Z0 | G1 F100") + stairs,
                        fewest_blocks_for("grbl"))
            .result;
    REQUIRE(result.advice.size() == 1);
    const Advice& advice = result.advice[0];
    CHECK(advice.arguments() == "--tolerance 0.001in");
    CHECK(advice.less_time_percent > 5);
    for (const char* words : {"allows 0.001 in", "% less time", "% fewer bytes", " in from the input"})
        CHECK_MESSAGE(advice.text.find(words) != std::string::npos, advice.text);
}

TEST_CASE(
    "a torch is advised a tolerance to suit its kerf, and tiny helices become lines where that is quicker") {
    SmoothOptions torch = fewest_blocks_for("grbl");
    torch.program.machine.dialect["jet_or_wire"] = "true";
    std::string ripple;
    for (int k = 1; k <= 200; ++k)
        ripple += "G1 X" + std::to_string(0.2 * k) + " Y" + std::to_string(0.03 * std::sin(0.25 * k)) + "\n";
    CHECK(advice_on(test::after_preamble(ripple), torch) == "--tolerance 0.05");

    const std::string ramp =
        "G91 F1200\n" + test::repeated("G2 X0.1 Z-0.01 I0.05\nG2 X-0.1 Z-0.01 I-0.05\n", 20) + "G0 Z5\n";
    CHECK(advice_on(test::after_preamble(ramp), test::options_for("generic")) == "--emit lines");
}

TEST_CASE("no advice is given that would not help") {
    std::string zigzag;
    for (int k = 1; k <= 100; ++k)
        zigzag += "G1 X" + std::to_string(k) + " Y" + std::to_string(3 * (k % 2)) + " Z" + std::to_string(k) +
                  " (" + std::to_string(k) + ")\n";
    CHECK(advice_on(test::after_preamble(zigzag), fewest_blocks_for("")).empty());
    CHECK(advice_on(test::after_preamble(coil(30)), fewest_blocks_for("grbl")).empty());
}

TEST_CASE("a sample is short, and its moves are read as in the program") {
    // Z, the feed and the motion code are stated only now and then, and the units change halfway.
    std::string text = test::after_preamble("");
    for (int k = 1; k <= 20'000; ++k) {
        if (k == 10'000) text += "G20\n";
        if (k % 700 == 1)
            text += "G0 Z" + std::to_string(k / 700) + "\nG1 F" + std::to_string(100 + k) + "\n";
        text += "X" + std::to_string(0.01 * k) + "\n";
    }
    const test::Program program(text);
    post::SampleBuilder sample(std::ssize(text), 5);
    std::map<std::string, const gcode::Block*> by_text;
    for (const gcode::Block& block : program.blocks) {
        sample.add(block);
        by_text[block.text] = &block;
    }
    CHECK(sample.text().size() < text.size() / 25);
    const std::vector<gcode::Block> cuts = test::Program(sample.text()).cuts();
    const auto alike = std::ranges::count_if(cuts, [&](const gcode::Block& cut) {
        const gcode::Block& original = *by_text.at(cut.text);
        return test::is_near(cut.path.to, original.path.to) && cut.feed_mm_min == original.feed_mm_min;
    });
    CHECK(alike > 400);
    CHECK(alike == std::ssize(cuts));
    CHECK(by_text.at(cuts.back().text)->line > 15'000);
}
