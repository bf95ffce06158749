// Results tool by tool, the depth of the cut, steel-safe output and a limit on the size.
#include <regex>

#include "apps/post/material.hpp"
#include "tests/support/process.hpp"
#include "tests/support/rewritten.hpp"

using namespace hodo;

namespace {

constexpr double ball_radius_mm = 3;

/// Passes along X over a wave, in chords that sag by about 0.004 mm and end elsewhere in each pass.
std::string wave_passes() {
    std::string text;
    for (int pass = 0; pass < 14; ++pass) {
        const auto point = [&](double t) {
            const double x = 24 * (t + 0.012 * std::sin(pass * 2.1) * std::sin(std::numbers::pi * t));
            return Vec3{x, 0.4 * pass, 1.5 * std::sin(x / 4) - 2 + 0.001 * pass * pass};
        };
        text +=
            std::regex_replace(test::chords_of([&](double) { return point(0); }, 1), std::regex("G1"), "G0") +
            test::chords_of(point, 40) + "G0 Z5\n";
    }
    return text;
}

/// How low a ball that follows the cuts at `y` gets above `x`. The cuts are taken as their controller runs
/// them.
double lowest_of_ball(const std::vector<gcode::Block>& cuts, const ArcChording& chording, double x,
                      double y) {
    double lowest = HUGE_VAL;
    for (const gcode::Block& cut : cuts) {
        if (std::abs(cut.path.to.y() - y) > 0.01) continue;
        std::vector<Vec3> points{cut.path.from};
        if (cut.path.shape != Segment::Shape::arc || !append_target_chords(cut.path, chording, points))
            for (int k = 1, count = cut.path.shape == Segment::Shape::arc ? 200 : 1; k <= count; ++k)
                points.push_back(cut.path.point_at(1.0 * k / count));
        for (std::size_t k = 1; k < points.size(); ++k) {
            const Vec3 from = points[k - 1], step = points[k] - from;
            if (step.x() == 0) continue;
            const double share =
                std::clamp((x - ball_radius_mm * step.z() / step.norm() - from.x()) / step.x(), 0.0, 1.0);
            const Vec3 centre = from + share * step;
            if (const double off = centre.x() - x; std::abs(off) < ball_radius_mm)
                lowest =
                    std::min(lowest, centre.z() - std::sqrt(ball_radius_mm * ball_radius_mm - off * off));
        }
    }
    return lowest;
}

/// The most that the ball of the new program cuts below that of the old, square to the surface.
double simulated_depth_mm(const std::string& original, const test::Rewritten& changed) {
    const std::vector<gcode::Block> before = test::Program(original).cuts();
    const ArcChording& chording = gcode::controller_named(changed.result.controller).chording;
    double deepest = 0;
    for (int pass = 0; pass < 14; ++pass) {
        for (int k = 50; k < 550; ++k) {
            const auto height = [&](const auto& cuts, double x) {
                return lowest_of_ball(cuts, chording, x, 0.4 * pass);
            };
            const double x = 0.04 * k, was = height(before, x),
                         slope = (height(before, x + 0.001) - was) / 0.001;
            deepest = std::max(deepest, (was - height(changed.cuts, x)) / std::hypot(1, slope));
        }
    }
    return deepest;
}

/// A polygon of 120 sides round the origin, anticlockwise.
std::string ring_of(double radius, double z) {
    const auto point = [=](double t) {
        return Vec3{radius * std::cos(2 * std::numbers::pi * t), radius * std::sin(2 * std::numbers::pi * t),
                    z};
    };
    return "G0" + test::chords_of(point, 1).substr(2) + test::chords_of(point, 120) + "G0 Z5\n";
}

/// How far the cuts get inside and outside the polygon of `ring_of`.
std::pair<double, double> reach_from_ring(const test::Rewritten& out, double radius) {
    constexpr double side_rad = std::numbers::pi / 60;
    double inside = 0, outside = 0;
    for (const gcode::Block& cut : out.cuts) {
        for (int k = 0; k <= 600; ++k) {
            const Vec3 point = cut.path.point_at(k / 600.0);
            const double off_middle =
                std::remainder(std::atan2(point.y(), point.x()) - side_rad / 2, side_rad);
            const double offset =
                point.head<2>().norm() * std::cos(off_middle) - radius * std::cos(side_rad / 2);
            inside = std::max(inside, -offset);
            outside = std::max(outside, offset);
        }
    }
    return {inside, outside};
}

VerifyResult verdict_with(const std::string& was, const std::string& is, const VerifyOptions& options) {
    std::istringstream original(was), changed(is);
    return verify(original, changed, options);
}

std::string smoothed_text(const std::string& program, const SmoothOptions& options, SmoothResult& result) {
    std::istringstream input(program);
    std::ostringstream output;
    result = smooth(input, output, options);
    return output.str();
}

std::vector<Material> sides_in(const std::string& lines) {
    post::SideFinder finder;
    for (const gcode::Block& block : test::Program(test::after_preamble(lines)).blocks) finder.add(block);
    std::vector<Material> sides;
    for (const post::ContourSide& contour : finder.take()) sides.push_back(contour.side);
    return sides;
}

}  // namespace

TEST_CASE(
    "the deepest cut is that of a simulated ball, and steel-safe output cuts no deeper than its input") {
    const std::string program = test::after_preamble(wave_passes());
    for (const char* controller : {"generic", "grbl"}) {
        CAPTURE(controller);
        SmoothOptions options = test::options_for(controller);
        const test::Rewritten usual(program, options);
        CHECK(usual.result.deepest_cut_mm > 0.002);
        CHECK(std::abs(usual.result.deepest_cut_mm - simulated_depth_mm(program, usual)) < 0.001);
        CHECK_FALSE(usual.result.deepest_cut_counts_both_sides);
        const VerifyOptions strictly{.program = options.program, .steel_safe = true};
        CHECK(verdict_with(program, usual.text, strictly).differences.at(0).kind == Difference::Kind::depth);

        options.steel_safe = true;
        const test::Rewritten safe(program, options);
        CHECK(safe.result.max_deviation_mm > 0.002);
        CHECK(safe.result.deepest_cut_mm <= 0.0001);
        CHECK(simulated_depth_mm(program, safe) <= 0.0002);
        CHECK(verdict_with(program, safe.text, strictly).passed());
    }
}

TEST_CASE("steel-safe output stays off the material of an outside and of an inside contour") {
    const std::string program = test::after_preamble(ring_of(10, -1));
    for (const Material side : {Material::left, Material::right}) {
        SmoothOptions options = test::options_for("generic");
        options.program.material = side;
        const auto into_material = [&](const test::Rewritten& out) {
            return side == Material::left ? reach_from_ring(out, 10).first : reach_from_ring(out, 10).second;
        };
        const test::Rewritten usual(program, options);
        CHECK(std::abs(usual.result.deepest_cut_mm - into_material(usual)) < 0.001);
        options.steel_safe = true;
        const test::Rewritten safe(program, options);
        CHECK(safe.cuts.size() < 60);
        CHECK(into_material(safe) <= 0.0002);
        CHECK(verdict_with(program, safe.text, {.program = options.program, .steel_safe = true}).passed());
    }
}

TEST_CASE("where the side is unknown both count, and steel-safe merges only moves on one line") {
    const std::string program = test::after_preamble(ring_of(10, -1) + "G1 X11 | X12 | X13");
    SmoothOptions options = test::options_for("generic");
    CHECK(test::Rewritten(program, options).result.deepest_cut_counts_both_sides);
    options.steel_safe = true;
    options.goal = Goal::compact;
    CHECK(test::Rewritten(program, options).cuts.size() == 121);
}

TEST_CASE("the material's side follows from leads, or from three contours of one wall") {
    using Sides = std::vector<Material>;
    CHECK(sides_in(ring_of(10, -1) + ring_of(10.3, -2) + ring_of(10.6, -3)) == Sides(3, Material::left));
    CHECK(sides_in(ring_of(9.4, -3) + ring_of(9.7, -2) + ring_of(10, -1)) == Sides(3, Material::right));
    CHECK(sides_in(ring_of(10, -1) + ring_of(10, -2) + ring_of(10, -3)).empty());
    CHECK(sides_in(ring_of(10, -1) + ring_of(9, -1) + ring_of(10, -2) + ring_of(9, -2)).empty());
    const std::string square = " | G1 X9 | Y9 | X-9 | Y0 | X0 | ";
    CHECK(sides_in("G0 X-2 Y2 | G3 X0 Y0 I2 J0" + square + "G3 X2 Y2 I0 J2 | G0 Z5") ==
          Sides{Material::right});
    CHECK(sides_in("G0 X-2 Y-2 | G2 X0 Y0 I2 J0" + square + "G2 X2 Y-2 I0 J-2 | G0 Z5") ==
          Sides{Material::left});
}

TEST_CASE("each tool has its own goal, tolerance, results and line in the stamp, which verify reads") {
    const std::string work = " M6 | " + wave_passes();
    const std::string program = test::after_preamble("T1" + work + "T2" + work + "T3" + work);
    SmoothOptions options = test::options_for("generic");
    options.tool_tolerance_mm = {{1, 0.05}};
    options.tool_goal = {{1, Goal::compact}, {3, Goal::keep}};
    SmoothResult result;
    const std::string text = smoothed_text(program, options, result);
    REQUIRE(result.tools.size() == 3);
    const ToolResult &rougher = result.tools[0], &finisher = result.tools[1], &kept = result.tools[2];
    CHECK(rougher.goal == Goal::compact);
    CHECK(rougher.max_deviation_mm > 0.01);
    CHECK(rougher.output.cuts < finisher.output.cuts);
    CHECK(finisher.goal == Goal::finish);
    CHECK(finisher.max_deviation_mm <= 0.01);
    CHECK(finisher.output.roughness_um.value_or(9) < finisher.input.roughness_um.value_or(0));
    CHECK(kept.output.cuts == kept.input.cuts);
    CHECK(text.ends_with(wave_passes() + '\n'));
    CHECK(rougher.input.seconds + finisher.input.seconds + kept.input.seconds ==
          doctest::Approx(result.input.seconds).epsilon(0.01));
    CHECK(result.deepest_cut_mm == rougher.deepest_cut_mm);
    CHECK(
        test::contains(text, "tolerance 0.01 mm)\n(smoothed by hodo, tool 1, tolerance 0.05 mm, compact)\n"));

    CHECK_FALSE(verdict_with(program, text, {.program = options.program}).passed());
    const VerifyResult stamped =
        verdict_with(program, text, {.program = options.program, .takes_stamped_tolerances = true});
    CHECK(stamped.passed());
    CHECK(stamped.tolerances_are_stamped);
    CHECK(stamped.tool_tolerance_mm.at(1) == 0.05);
    CHECK_FALSE(
        verdict_with(
            program, text,
            {.program = options.program, .tool_tolerance_mm = {{1, 0.01}}, .takes_stamped_tolerances = true})
            .passed());
}

TEST_CASE("a limit on the size keeps the best surface that fits, or refuses and writes nothing") {
    const std::string program = test::sample_text("mould.nc");
    SmoothOptions options{.program = {.controller = "linuxcnc"}};
    options.max_bytes = std::ssize(program) * 6 / 10;
    const test::Rewritten fitted(program, options);
    CHECK(std::ssize(fitted.text) <= *options.max_bytes);
    CHECK(fitted.result.output.roughness_um.value_or(99) <
          test::Rewritten(program, test::compact_for("linuxcnc")).result.output.roughness_um.value_or(0));

    const std::string small = test::after_preamble(wave_passes());
    options.max_bytes = 2500;
    std::istringstream input(small);
    std::ostringstream output;
    CHECK_THROWS_WITH_AS(smooth(input, output, options), doctest::Contains("would fit with `tolerance = "),
                         Error);
    CHECK(output.str().empty());
}

TEST_CASE("to fit a size, cuts lose only the characters that their controller does not need") {
    const std::string program = test::lines_of(
        "G21 G90 G17 | G0 X0. Y0. Z0. | N10 G01 X10.000 Y0.500 F600. | N20 M8 | N30 G01 X+0.000 Y-0.250");
    const auto squeezed = [&](const char* controller) {
        SmoothOptions options = test::options_for(controller);
        options.max_bytes = std::ssize(program) - 1;
        return test::Rewritten(program, options).text.substr(27);
    };
    CHECK(squeezed("grbl") == "G1X10Y.5F600\nN20 M8\nG1X0Y-.25\n");
    CHECK(squeezed("fanuc") == "G1X10.Y.5F600.\nN20 M8\nG1X0Y-.25\n");
    CHECK(squeezed("marlin") == "G1 X10 Y.5 F600\nN20 M8\nG1 X0 Y-.25\n");
}
