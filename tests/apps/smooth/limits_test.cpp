#include "tests/support/rewritten.hpp"

using namespace hodo;

namespace {

/// Three laps of a circle of radius 10, chorded so that its true curve bulges beyond the vertices on all
/// sides.
std::string laps_from(const Vec3& corner, int sides = 90) {
    const double step_rad = 2 * std::numbers::pi / sides;
    const auto circle = [=](double t) {
        const double angle = 2 * std::numbers::pi * t + step_rad / 2;
        const double inner_mm = 10 * std::cos(step_rad / 2);
        return Vec3(corner + Vec3(inner_mm + 10 * std::cos(angle), 10 + 10 * std::sin(angle), 0));
    };
    std::string text = "G21 G90 G17 G94 G64 P0.01\nM3 S9000\nG0" + test::chords_of(circle, 1, 3).substr(2);
    for (const char* depth : {"-1", "-2", "-3"}) {
        std::string lap = test::chords_of(circle, sides, 3);
        for (std::size_t at = 0; (at = lap.find(" Z0.000", at)) != std::string::npos;) lap.erase(at, 7);
        text += std::string("G1 Z") + depth + " F300\nG1 F2400\n" + lap;
    }
    return text + "M2\n";
}

double least_x_mm(const test::Rewritten& output) {
    double least_mm = HUGE_VAL;
    for (const gcode::Block& cut : output.cuts)
        for (int k = 0; k <= 200; ++k) least_mm = std::min(least_mm, cut.path.point_at(k / 200.0).x());
    return least_mm;
}

void under_each_form(const std::string& controller, const std::function<void(SmoothOptions)>& check) {
    for (const Goal goal : {Goal::compact, Goal::finish, Goal::smooth})
        for (const Emit emit : {Emit::automatic, Emit::lines, Emit::timed}) {
            CAPTURE(name_of(goal));
            CAPTURE(static_cast<int>(emit));
            SmoothOptions options = test::options_for(controller);
            options.goal = goal;
            options.emit = emit;
            check(options);
        }
}

}  // namespace

TEST_CASE("the path crosses neither a zero nor a stated limit that the input only touches") {
    under_each_form("generic", [](SmoothOptions options) {
        CHECK(least_x_mm(test::Rewritten(laps_from({0, 0, 0}), options)) >= 0);
        options.program.machine.travel_min_mm.x() = -7;
        CHECK(least_x_mm(test::Rewritten(laps_from({-7, 0, 0}), options)) >= -7);
        options.program.machine.travel_max_mm.x() = -7 + 19.99;
        CHECK(least_x_mm(test::Rewritten(laps_from({30, 0, 0}), options)) >= 30);
    });
}

TEST_CASE("away from any limit the true curve is not flattened, and at one most blocks are still saved") {
    CHECK(least_x_mm(test::Rewritten(laps_from({5, 0, 0}), test::options_for("generic"))) < 5 - 0.004);
    CHECK(test::Rewritten(laps_from({0, 0, 0}), test::compact_for("generic")).cuts.size() < 40);
}

TEST_CASE("no new move is longer than the user allows") {
    const std::string program = laps_from({5, 5, 0}, 400);
    under_each_form("generic", [&](SmoothOptions options) {
        options.max_length_mm = 0.5;
        const test::Rewritten output(program, options);
        for (const gcode::Block& cut : output.cuts)
            if (cut.path.from.z() == cut.path.to.z()) CHECK(cut.path.length_mm() <= 0.5);
        if (options.goal == Goal::compact && options.emit != Emit::timed) CHECK(output.cuts.size() < 500);
    });
}

TEST_CASE("no new block is so short that Marlin would drop it") {
    under_each_form("marlin", [](SmoothOptions options) {
        options.program.machine.steps_per_mm = Vec3(40, 40, 400);
        for (const gcode::Block& cut : test::Rewritten(laps_from({5, 5, 0}), options).cuts)
            CHECK((cut.path.to - cut.path.from).cwiseAbs().maxCoeff() >= 6.0 / 40);
    });
}

TEST_CASE("one contour comes out alike at every depth, also where the time guard steps in") {
    SmoothOptions options = test::options_for("linuxcnc");
    options.max_slowdown_percent = 0;
    std::map<double, std::vector<Vec3>> laps;
    for (const gcode::Block& cut : test::Rewritten(laps_from({5, 5, 0}), options).cuts)
        if (cut.path.from.z() == cut.path.to.z())
            laps[cut.path.to.z()].emplace_back(cut.path.point_at(0.5) - Vec3(0, 0, cut.path.to.z()));
    CHECK(laps[-1] == laps[-2]);
    CHECK(laps[-1] == laps[-3]);
}

TEST_CASE("the allowed slowdown binds on a controller whose planner is not modelled") {
    const std::string wave =
        test::after_preamble("G1 F4000") +
        test::chords_of([](double t) { return Vec3(60 * t, 0.8 * std::sin(60 * t), 0); }, 300, 3);
    for (const Goal goal : {Goal::compact, Goal::finish, Goal::smooth}) {
        SmoothOptions options = test::options_for("haas");
        options.goal = goal;
        const SmoothResult free = test::Rewritten(wave, options).result;
        CHECK(free.output.seconds > 1.02 * free.input.seconds);
        options.max_slowdown_percent = 1;
        CHECK(test::Rewritten(wave, options).result.output.seconds <= 1.01 * free.input.seconds);
    }
}

TEST_CASE("a program of many batches gives the same bytes and the same spline on 1, 2 and 8 threads") {
    std::string program = test::after_preamble("G1 F2000");
    for (int pass = 0; pass < 170; ++pass)
        program += test::chords_of(
            [=](double t) {
                const double x = 30 * (pass % 2 == 0 ? t : 1 - t), y = 0.25 * pass;
                return Vec3(x, y, std::sin(x / 4) * std::cos(y / 5));
            },
            200, 3);
    for (const Goal goal : {Goal::compact, Goal::finish, Goal::smooth}) {
        std::vector<std::pair<std::string, double>> results;
        for (const int threads : {1, 2, 8}) {
            SmoothOptions options{
                .goal = goal, .threads = threads, .measure_quality = false, .advise = false};
            int batches = 0;
            std::int64_t pieces = 0;
            double length_mm = 0;
            options.progress = [&](double) { ++batches; };
            options.on_spline_piece = [&](const PhPiece& piece, std::int64_t) {
                ++pieces, length_mm += piece.length_mm();
            };
            std::istringstream input(program);
            std::ostringstream output;
            const SmoothResult result = smooth(input, output, options);
            CHECK(result.ph_pieces == pieces);
            CHECK(batches >= 3);
            results.emplace_back(output.str(), length_mm);
            CHECK((results.back() == results.front()));
        }
    }
}
