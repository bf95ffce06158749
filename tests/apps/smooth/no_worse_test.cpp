#include "tests/support/rewritten.hpp"

using namespace hodo;

namespace {

using Height = std::function<double(double x, double y)>;

/// A zigzag along X, 0.3 mm apart, with the longest chords that keep within `cam_mm` of the surface.
std::string raster_over(const Height& height, double cam_mm, int passes = 40, int decimals = 4) {
    std::string text = "G21 G90 G17 G94\nM3 S9000\n";
    for (int pass = 0; pass < passes; ++pass) {
        const double y = 0.3 * pass, step_mm = pass % 2 == 0 ? 0.02 : -0.02;
        const auto at = [&](int k) {
            const double x = (pass % 2 == 0 ? 1 : 25) + k * step_mm;
            return Vec3(x, y + 1, height(x, y));
        };
        const auto line_to = [&](int k) {
            return test::chords_of([&](double) { return at(k); }, 1, decimals);
        };
        const auto fits = [&](int from, int to) {
            const Vec3 direction = (at(to) - at(from)).normalized();
            for (int k = from + 1; k < to; ++k)
                if ((at(k) - at(from)).cross(direction).norm() > cam_mm) return false;
            return true;
        };
        text += "G0" + line_to(0).substr(2) + "G1 F1500\n";
        for (int from = 0, to = 1; from < 1200; from = to++) {
            while (to < 1200 && fits(from, to + 1)) ++to;
            text += line_to(to);
        }
    }
    return text + "M2\n";
}

struct Misfit {
    double rms_um = 0;
    double peak_um = 0;
};

Misfit error_of(const std::vector<gcode::Block>& cuts, const Height& height) {
    Misfit error;
    double length_mm = 0;
    for (const gcode::Block& cut : cuts)
        for (int k = 0; k < 20; ++k) {
            const Vec3 point = cut.path.point_at((k + 0.5) / 20);
            const double um = 1000 * std::abs(point.z() - height(point.x(), point.y() - 1));
            error = {error.rms_um + um * um * cut.path.length_mm(), std::max(error.peak_um, um)};
            length_mm += cut.path.length_mm();
        }
    return {std::sqrt(error.rms_um / length_mm), error.peak_um};
}

double dome(double x, double y) {
    return -((x - 13) * (x - 13) + (y - 6) * (y - 6)) / 90;
}

}  // namespace

TEST_CASE("flat faces, ramps and creases stay where they are, at any tolerance") {
    const Height faces = [](double x, double y) {
        const double u = x + 0.3 * y;
        return std::max({0.0, 0.05 * (u - 6), 0.3 * (u - 15) + 0.2, 0.6 - 0.4 * std::abs(u - 3)});
    };
    const std::string program = raster_over(faces, 0.002);
    const Misfit before = error_of(test::Program(program).cuts(), faces);
    for (const double tolerance_mm : {0.01, 0.05}) {
        const Misfit after =
            error_of(test::Rewritten(program, test::options_for("generic", tolerance_mm)).cuts, faces);
        CHECK(after.rms_um <= 1.05 * before.rms_um);
        CHECK(after.peak_um <= 1.2 * before.peak_um);
    }
}

TEST_CASE(
    "ribs along the passes keep their depth under both goals, even if they are shallower than the "
    "tolerance") {
    const Height ribs = [](double x, double y) {
        return dome(x, y) + 0.004 * std::cos(2 * std::numbers::pi * y / 1.2);
    };
    const std::string program = raster_over(ribs, 0.002);
    for (const Goal goal : {Goal::finish, Goal::smooth}) {
        SmoothOptions options = test::options_for("generic");
        options.goal = goal;
        CHECK(error_of(test::Rewritten(program, options).cuts, ribs).rms_um < 0.6);
    }
}

TEST_CASE("the automatic tolerance takes in coarse facets, and the default one advises it") {
    const std::string program = raster_over(dome, 0.03);
    const test::Rewritten usual(program, test::options_for("generic"));
    CHECK(std::ranges::count(usual.result.note_codes, "facets_deeper") == 1);
    const auto chosen = [&](double cap_mm) {
        SmoothOptions options = test::options_for("generic", 0.1);  // which is what it is verified with
        options.auto_tolerance_cap_mm = cap_mm;
        return test::Rewritten(program, options);
    };
    const test::Rewritten wide = chosen(0.1);
    CHECK(wide.result.tolerance_mm > 0.03);
    CHECK(wide.result.tolerance_mm < 0.06);
    CHECK(wide.result.max_deviation_mm <= wide.result.tolerance_mm);
    CHECK(std::ranges::count(wide.result.note_codes, "tolerance_chosen") == 1);
    CHECK(error_of(wide.cuts, dome).rms_um < 0.5 * error_of(test::Program(program).cuts(), dome).rms_um);
    CHECK(chosen(0.02).result.tolerance_mm == 0.02);
}

TEST_CASE("a dense, exact helix becomes a few arcs") {
    const auto turns = [](double t) { return Vec3(Vec3(5, 20, 0) + test::circle_of(10, 6, -6)(t)); };
    const std::string helix = test::after_preamble("G0 X5 Y20") + test::chords_of(turns, 2200);
    CHECK(test::Rewritten(helix, test::options_for("generic")).cuts.size() < 30);
}

TEST_CASE("a program that cannot gain comes out unchanged, and the verdict says so") {
    // Rounded teeth, which new blocks could only restate with more digits.
    const std::string teeth =
        test::after_preamble("G0 X1 Y1") +
        test::chords_of(
            [](double t) { return Vec3(1 + 100 * t, 1 + 0.4 * std::abs(std::sin(157.08 * t)), 0); }, 100, 2) +
        "G1 X102\nG1 X103\n";
    const test::Rewritten output(teeth, test::options_for("grbl"));
    CHECK(output.text == teeth);
    CHECK(output.result.verdict.kind == Gain::Kind::unchanged);
    CHECK(output.result.verdict.text.starts_with("This program is already as good"));

    const SmoothResult better =
        test::Rewritten(raster_over(dome, 0.005), test::options_for("generic")).result;
    CHECK(better.verdict.kind == Gain::Kind::better);
    CHECK(better.verdict.text.find("less roughness") != std::string::npos);
}

TEST_CASE("whatever the machine, the result is no rougher, rings no more, and grows only for a gain") {
    const Height hills = [](double x, double y) { return std::sin(x / 1.5) * std::cos(y / 3); };
    const std::string program = raster_over(hills, 0.004, 60, 3);
    for (const Goal goal : {Goal::finish, Goal::smooth})
        for (const double steps_per_mm : {40, 200, 10000}) {
            CAPTURE(name_of(goal));
            CAPTURE(steps_per_mm);
            SmoothOptions options{.program = {.controller = "grbl"}, .goal = goal};
            options.program.machine.steps_per_mm.setConstant(steps_per_mm);
            const SmoothResult result = test::Rewritten(program, options).result;
            const double ringing =
                result.output.vibration_rms_um.value_or(0) / result.input.vibration_rms_um.value_or(0);
            const double roughness =
                result.output.roughness_um.value_or(0) / result.input.roughness_um.value_or(0);
            CHECK(ringing <= 1.03);
            CHECK(roughness <= 1.03);
            if (result.output.bytes > result.input.bytes) CHECK(std::min(ringing, roughness) < 0.9);
            if (result.output.cuts > 1.1 * static_cast<double>(result.input.cuts)) CHECK(ringing < 0.98);
        }
}
