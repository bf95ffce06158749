#include <hodo/compare.hpp>

#include "core/surface/roughness.hpp"
#include "tests/support/rewritten.hpp"

using namespace hodo;
using doctest::Approx;

namespace {

/// Passes along X, 0.5 mm apart, on a slope that is a cubic across them. Every second one is lifted.
std::vector<Segment> striped_slope(double lift_mm, int passes = 30, int moves = 40) {
    std::vector<Segment> cuts;
    for (int pass = 0; pass < passes; ++pass) {
        const double y = 0.5 * pass, z = 1e-3 * y + 1e-9 * y * y * y + lift_mm * (pass % 2);
        for (int k = 0; k < moves; ++k) cuts.push_back(Segment::line({1.0 * k, y, z}, {k + 1.0, y, z}));
    }
    return cuts;
}

std::optional<surface::Roughness> roughness_of(const std::vector<Segment>& original,
                                               const std::vector<Segment>& changed,
                                               bool alternates_tools = false) {
    surface::RoughnessGauge gauge;
    for (const Segment& cut : original)
        gauge.add_original(cut, alternates_tools ? static_cast<int>(2 * cut.from.y()) % 2 : 1);
    for (const Segment& cut : changed) gauge.add_changed(cut);
    return gauge.finish();
}

/// Circles round a cone of 45 degrees, each as two arcs or as chords. Every second one is widened.
std::vector<Segment> waterlines(double widening_mm, int chords) {
    std::vector<Segment> cuts;
    for (int pass = 0; pass < 20; ++pass) {
        const double z = -0.3 * pass, radius = 10 - z + widening_mm * (pass % 2);
        const int count = chords > 0 ? chords : 2;
        const auto at = [&](int k) {
            const double angle = 2 * std::numbers::pi * (k + 0.5 * pass) / count;
            return Vec3{radius * std::cos(angle), radius * std::sin(angle), z};
        };
        for (int k = 0; k < count; ++k)
            cuts.push_back(chords > 0
                               ? Segment::line(at(k), at(k + 1))
                               : Segment::arc(at(k), at(k + 1), {0, 0, z}, Plane::xy, std::numbers::pi));
    }
    return cuts;
}

ProgramComparison compared(const std::string& first, const std::string& second) {
    std::istringstream a(first), b(second);
    return compare_programs({"a", a}, {"b", b}, {.program = {"generic"}});
}

}  // namespace

// Between two neighbours at h and two at 0, the cubic stands at 4h/3.
TEST_CASE(
    "passes that alternate by a height are rough by four thirds of it, and a smooth slope is not rough") {
    const auto roughness = roughness_of(striped_slope(0.006), striped_slope(0));
    REQUIRE(roughness);
    CHECK(roughness->original_um == Approx(8).epsilon(0.01));
    CHECK(roughness->changed_um.value() < 0.001);
}

TEST_CASE("roughness is measured along the surface's normal, and on arcs as they are") {
    const auto roughness = roughness_of(waterlines(0, 0), waterlines(0.006, 0));
    REQUIRE(roughness);
    CHECK(roughness->original_um < 0.001);
    CHECK(roughness->changed_um.value() == Approx(8 / std::numbers::sqrt2).epsilon(0.02));

    // Chords of half the length sag a quarter as deep.
    const auto chorded = roughness_of(waterlines(0, 80), waterlines(0, 160));
    CHECK(chorded.value().changed_um.value() / chorded->original_um == Approx(0.25).epsilon(0.4).scale(0));
}

TEST_CASE("a program of many windows gives the same roughness as a short one") {
    const auto roughness = roughness_of(striped_slope(0.003, 600, 300), striped_slope(0.0015, 600, 300));
    CHECK(roughness.value().original_um == Approx(4).epsilon(0.02));
    CHECK(roughness->changed_um.value() == Approx(2).epsilon(0.02));
}

TEST_CASE("there is no roughness without neighbouring passes of one tool, nor on level ground") {
    CHECK_FALSE(roughness_of(striped_slope(0.006, 4), striped_slope(0, 4)));
    CHECK_FALSE(roughness_of(striped_slope(0.006), striped_slope(0), true));
    std::vector<Segment> level = striped_slope(0);
    for (Segment& cut : level) cut.from.z() = cut.to.z() = 0;
    CHECK_FALSE(roughness_of(level, level));
    CHECK_FALSE(roughness_of(striped_slope(0.006), waterlines(0, 0)).value().changed_um);
}

TEST_CASE("turning sums the joints of a polygon, counts a corner as 30 degrees, and stops at a rapid") {
    const auto turning_of = [](const std::string& moves) {
        const std::string program = test::after_preamble(moves);
        return compared(program, program).rows[1].figures.turning_deg;
    };
    CHECK(turning_of(test::chords_of(test::circle_of(10), 72, 6)) == Approx(71 * 5).epsilon(1e-4));
    CHECK(turning_of("G1 X10 | Y10 | X0") == Approx(60));
    CHECK(turning_of("G1 X10 | G3 X10 Y10 J5 | G1 X0") < 1e-6);
    CHECK(turning_of("G1 X10 | G0 Z1 | G1 Y10") == 0);
}

TEST_CASE("smooth reports the figures that compare finds in its output, and they change no byte") {
    std::string program = test::after_preamble("");
    for (int pass = 0; pass < 12; ++pass) {
        const auto along = [&](double t) {
            return Vec3{20 * t, 0.4 * pass, 3 * std::sin(3 * t) + 0.05 * pass};
        };
        program += "G0 Z9\nG0 X0 Y" + std::to_string(0.4 * pass) + "\n" + test::chords_of(along, 30 + pass);
    }
    SmoothOptions options = test::options_for("generic");
    const test::Rewritten output(program, options);
    const ProgramComparison comparison = compared(program, output.text);
    for (const int k : {0, 1}) {
        const ProgramFigures &told = k == 0 ? output.result.input : output.result.output,
                             found = comparison.rows[k].figures;
        CHECK(told.roughness_um.value() == Approx(found.roughness_um.value()));
        CHECK(told.turning_deg == Approx(found.turning_deg));
        CHECK(told.vibration_rms_um.value() == Approx(found.vibration_rms_um.value()));
    }
    options.measure_quality = options.advise = false;
    CHECK(test::Rewritten(program, options).text == output.text);
}
