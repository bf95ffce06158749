#include <doctest/doctest.h>

#include <iomanip>
#include <numbers>

#include "apps/post/smooth/pipeline.hpp"
#include "tests/support/noisy_paths.hpp"
#include "tests/support/programs.hpp"

using namespace hodo;

namespace {

std::string program_through(const std::vector<Vec3>& points, const std::string& modes = "G1 F1200") {
    std::ostringstream text;
    text << std::fixed << std::setprecision(3) << "G21 G90 G17 G94\n";
    for (const Vec3& point : points) {
        const bool is_first = &point == points.data();
        text << (is_first ? "G0" : "G1") << " X" << point.x() << " Y" << point.y() << " Z" << point.z()
             << '\n';
        if (is_first) text << modes << '\n';
    }
    return text.str() + "M2\n";
}

struct Filtered {
    Filtered(const std::string& program, SmoothOptions options = {}, const post::BlockFilter& filter = {}) {
        if (options.program.controller.empty()) options.program.controller = "generic";
        std::istringstream input(program);
        std::ostringstream output;
        result = post::smooth_through(input, output, options, filter);
        text = output.str();
    }

    [[nodiscard]] std::int64_t left_alone_as(std::string_view words) const {
        for (const LeftAlone& entry : result.left_alone)
            if (entry.reason.find(words) != std::string::npos) return entry.cuts;
        return 0;
    }

    SmoothResult result;
    std::string text;
};

std::vector<Segment> cut_paths(const std::string& program) {
    std::vector<Segment> paths;
    for (const gcode::Block& cut : test::Program(program).cuts()) paths.push_back(cut.path);
    return paths;
}

std::string without_our_comment(std::string text) {
    const std::size_t start = text.rfind('\n', text.find("hodo")) + 1;
    return text.erase(start, text.find('\n', start) + 1 - start);
}

std::vector<Vec3> coarse_quarter_circle() {
    return test::rounded_samples(
        [](double t) {
            return Vec3(40 * std::cos(t * std::numbers::pi / 2), 40 * std::sin(t * std::numbers::pi / 2), 0);
        },
        16);
}

}  // namespace

TEST_CASE("whatever way the fitter's result is corrupted, the original lines come out") {
    const std::string program = program_through(test::hilly_pass(1, true));
    REQUIRE(Filtered(program).result.output.cuts < 40);
    const auto each_new = [](auto corrupt) {
        return post::BlockFilter([=](std::vector<NewBlock>& blocks) {
            for (NewBlock& block : blocks)
                if (!block.kept) corrupt(block);
        });
    };
    const auto one_line_from = [](double source_end) {
        return post::BlockFilter([=](std::vector<NewBlock>& blocks) {
            blocks = {{Segment::line(blocks.front().path.from, blocks.back().path.to), source_end}};
        });
    };
    const std::vector<post::BlockFilter> corruptions{
        each_new([](NewBlock& block) { block.path.to.z() += 0.025; }),
        each_new([](NewBlock& block) { block.path.to.x() = NAN; }),
        one_line_from(400),
        one_line_from(1),
        [](std::vector<NewBlock>& blocks) { blocks.pop_back(); },
    };
    for (const post::BlockFilter& corruption : corruptions) {
        CAPTURE(&corruption - corruptions.data());
        const Filtered corrupted(program, {}, corruption);
        CHECK(without_our_comment(corrupted.text) == program);
        CHECK(corrupted.left_alone_as("final check") > 300);
    }
}

TEST_CASE("one block that turns the wrong way costs only its own stretch") {
    const std::string program = program_through(test::hilly_pass(1, true));
    const Filtered mended(program, {}, [](std::vector<NewBlock>& blocks) {
        const auto block =
            std::ranges::find_if(blocks, [](const NewBlock& any) { return any.source_end > 200.5; });
        if (block->kept) return;
        const Vec3 middle = (block->path.from + block->path.to) / 2;
        block->path = Segment::arc(block->path.from, block->path.to, middle, Plane::zx, std::numbers::pi);
    });
    CHECK(mended.left_alone_as("final check") > 0);
    CHECK(mended.result.output.cuts < 100);
    CHECK(frechet_bound_mm(cut_paths(mended.text), cut_paths(program), 2e-5) <= 0.01);
}

TEST_CASE(
    "one long run gives the same bytes at any thread count, and the deviation reported bounds the true one") {
    const std::string program = program_through(test::rounded_samples(
        [](double t) { return Vec3((5 + 30 * t) * std::cos(120 * t), (5 + 30 * t) * std::sin(120 * t), -1); },
        30000));
    const Filtered alone(program, {.threads = 1});
    CHECK(alone.result.output.cuts < 300);
    CHECK(Filtered(program, {.goal = Goal::compact}).result.output.cuts < 150);
    CHECK(Filtered(program, {.threads = 2}).text == alone.text);
    CHECK(Filtered(program, {.threads = 5}).text == alone.text);
    CHECK(alone.result.max_deviation_mm <= 0.01);
    CHECK(frechet_bound_mm(cut_paths(alone.text), cut_paths(program), 1e-4) - 1e-4 <=
          alone.result.max_deviation_mm);
}

TEST_CASE("blocks that lose time on the target's planner give way, and only those") {
    // LinuxCNC cannot blend a helix into its neighbour with an arc, so at this feed helices brake at each
    // end.
    const std::string program = program_through(test::hilly_pass(5, false, 1500), "G64 P0.01 Q0\nG1 F4800");
    const Filtered unguarded(
        program,
        {.program = {.controller = "linuxcnc"}, .goal = Goal::compact, .max_slowdown_percent = 1000});
    REQUIRE(unguarded.result.output.seconds > 1.01 * unguarded.result.input.seconds);
    const Filtered guarded(program, {.program = {.controller = "linuxcnc"}, .goal = Goal::compact});
    CHECK(guarded.result.output.seconds <= 1.002 * guarded.result.input.seconds);
    CHECK(guarded.result.output.cuts < guarded.result.input.cuts / 3);
}

TEST_CASE("the smooth goal rounds facets, but adds no block and lowers no feed under G61") {
    const Filtered rounded(program_through(coarse_quarter_circle(), "G1 F4800"), {.goal = Goal::smooth});
    CHECK(rounded.result.output.cuts > 16);
    CHECK(rounded.result.output.vibration_rms_um < rounded.result.input.vibration_rms_um);

    const Filtered exact(program_through(coarse_quarter_circle(), "G61\nG1 F4800"), {.goal = Goal::smooth});
    CHECK(exact.result.output.cuts <= 16);
    for (const gcode::Block& cut : test::Program(exact.text).cuts()) CHECK(cut.feed_mm_min == 4800);
}

TEST_CASE("the tolerance that is suggested for coarse facets does help") {
    const std::string program = program_through(coarse_quarter_circle());
    const Filtered tight(program);
    CHECK(tight.result.output.cuts == 16);
    REQUIRE(tight.result.helpful_tolerance_mm == 0.05);
    const Filtered loose(program, {.tolerance_mm = tight.result.helpful_tolerance_mm});
    CHECK(loose.result.output.cuts <= 4);
    CHECK(Filtered(program, {.tolerance_mm = 0.05, .goal = Goal::compact}).result.output.cuts == 1);
    CHECK(loose.result.helpful_tolerance_mm == 0);
    // These are sides of the part, not facets of a curve.
    CHECK(Filtered(test::after_preamble("G1 X25 | X50 Y7 | X75 Y21")).result.helpful_tolerance_mm == 0);
}

TEST_CASE("a wiggle within tolerance is not cut across if that would crowd its filament") {
    std::string moves = "M83";
    for (int k = 1; k <= 20; ++k)
        moves += " | G1 X" + std::to_string(0.04 * k) + " Y" + std::to_string(0.04 * (k % 2)) + " E0.005";
    const Filtered smoothed(test::after_preamble(moves),
                            {.program = {.controller = "marlin"}, .tolerance_mm = 0.05});
    for (const gcode::Block& cut : test::Program(smoothed.text, "marlin").cuts())
        CHECK(cut.extrusion_mm <= 1.12 * 0.005 / std::hypot(0.04, 0.04) * cut.path.length_mm() + 0.001);
}

TEST_CASE("moves of no length go, beside lines and arcs alike") {
    const std::string program =
        test::after_preamble("G1 X0 | X5 | X5 | X5 | G3 X5 Y0 I0 J4 | G1 X5 | Y-3 | Y-3 | Y-3");
    const Filtered smoothed(program);
    CHECK(smoothed.result.output.cuts == 3);
    CHECK(Filtered(test::after_preamble("G1 X0 | X0 | X0 | X0")).result.output.cuts == 1);
    CHECK(frechet_bound_mm(cut_paths(smoothed.text), cut_paths(program), 1e-3) <= 1e-3);
}
