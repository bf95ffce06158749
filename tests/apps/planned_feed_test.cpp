// --feed plan, --emit timed, and the notes on what the controller does with the output.

#include <doctest/doctest.h>
#include <hodo/smooth.hpp>

#include <iomanip>
#include <numbers>
#include <sstream>

#include "apps/post/job.hpp"
#include "feedrate/interpolate/along_spline.hpp"
#include "tests/support/noisy_paths.hpp"

namespace hodo {
namespace {

const std::string at_the_origin = "G21 G90 G17 G94\nG0 X0 Y0 Z0\n";

struct WrittenCuts {
    SmoothResult result;
    std::string text;
    std::vector<Segment> paths;
    std::vector<double> feeds_mm_min;

    [[nodiscard]] bool notes(std::string_view part) const {
        return std::ranges::any_of(
            result.notes, [&](const std::string& note) { return note.find(part) != std::string::npos; });
    }
};

WrittenCuts cuts_written_for(const std::string& text, const SmoothOptions& options) {
    std::istringstream input(text);
    std::stringstream output;
    WrittenCuts written{smooth(input, output, options), output.str()};
    const post::Job job = post::prepare_job(output, options.program);
    gcode::Reader reader(output, job.survey, job.controller, job.assumptions);
    for (gcode::Block block; reader.next(block);) {
        if (block.kind != gcode::Block::Kind::cut) continue;
        written.paths.push_back(block.path);
        written.feeds_mm_min.push_back(block.feed_mm_min);
    }
    return written;
}

std::string cuts_through(const std::vector<Vec3>& points, int feed_mm_min) {
    std::ostringstream text;
    text << std::fixed << std::setprecision(3);
    for (const Vec3& point : std::span(points).subspan(1))
        text << "G1 X" << point.x() << " Y" << point.y() << " Z" << point.z() << " F" << feed_mm_min << '\n';
    return text.str();
}

/// Out along X, round a half circle of radius 1, and back.
std::vector<Vec3> hairpin_points() {
    std::vector<Vec3> points = test::rounded_samples(
        [](double t) {
            return Vec3(40 + std::sin(std::numbers::pi * t), 1 - std::cos(std::numbers::pi * t), 0);
        },
        30);
    points.insert(points.begin(), Vec3::Zero());
    points.emplace_back(0, 2, 0);
    return points;
}

TEST_CASE("--feed plan lowers F in a tight bend and restores it after") {
    const std::string as_lines = at_the_origin + cuts_through(hairpin_points(), 4000);
    const std::string as_an_arc = at_the_origin + "G1 X40 F4000\nG3 X40 Y2 I0 J1\nG1 X0\n";
    for (const auto& [text, emit] :
         {std::pair{as_lines, Emit::arcs}, {as_lines, Emit::lines}, {as_an_arc, Emit::arcs}}) {
        const WrittenCuts out =
            cuts_written_for(text, {.program = {"grbl"}, .emit = emit, .feed = Feed::plan});
        CAPTURE(out.text);
        CHECK(out.feeds_mm_min.front() == 4000);
        CHECK(out.feeds_mm_min.back() == 4000);
        // The jerk allows 21.5 mm/s on this radius, and the acceleration 22.4.
        const double in_the_bend = out.feeds_mm_min[out.feeds_mm_min.size() / 2] / 60;
        CHECK(in_the_bend < 24);
        CHECK(in_the_bend > 16);
        int changes = 0;
        for (std::size_t k = 1; k < out.feeds_mm_min.size(); ++k)
            changes += out.feeds_mm_min[k] != out.feeds_mm_min[k - 1] ? 1 : 0;
        CHECK(changes == 2);
        CHECK(out.notes("`feed = plan`"));
    }
}

TEST_CASE("--feed plan leaves a bend alone that the machine can take") {
    const WrittenCuts out = cuts_written_for(at_the_origin + cuts_through(hairpin_points(), 900),
                                             {.program = {"grbl"}, .feed = Feed::plan});
    CHECK(std::ranges::min(out.feeds_mm_min) == 900);
}

TEST_CASE("neither option lowers F under constant laser power") {
    SmoothOptions options{.program = {"grbl"}, .feed = Feed::plan};
    options.program.machine.dialect["laser_mode"] = "true";
    for (const Emit emit : {Emit::automatic, Emit::timed}) {
        options.emit = emit;
        const WrittenCuts out =
            cuts_written_for(at_the_origin + "M3 S500\n" + cuts_through(hairpin_points(), 4000), options);
        CHECK(std::ranges::min(out.feeds_mm_min) == 4000);
        CHECK(out.notes("a laser"));
    }
}

TEST_CASE("--emit timed writes equal steps within the tolerance, the block rate and the jerk") {
    for (const double blocks_per_second : {0.0, 40.0}) {
        for (unsigned seed = 0; seed < 4; ++seed) {
            CAPTURE(seed);
            std::vector<Vec3> points = test::hilly_pass(seed, seed % 2 == 0);
            const Vec3 start = points.front();
            for (Vec3& point : points) point -= start;
            SmoothOptions options{.program = {"grbl"}, .emit = Emit::timed, .decimals = 5};
            options.program.machine.link.blocks_per_second = blocks_per_second;
            const WrittenCuts out = cuts_written_for(at_the_origin + cuts_through(points, 3000), options);
            CHECK(frechet_bound_mm(test::lines_through(points), out.paths, 1e-5) <= 0.01001);
            CHECK(out.notes("`emit = timed`"));

            const double step_s = blocks_per_second > 0 ? 1.5 / blocks_per_second : 0.01;
            std::vector<Vec3> velocities;  // of consecutive single steps
            std::size_t single_steps = 0;
            for (std::size_t k = 0; k < out.paths.size(); ++k) {
                const double seconds = 60 * out.paths[k].length_mm() / out.feeds_mm_min[k];
                CHECK(seconds > 0.98 * step_s);
                CHECK(out.feeds_mm_min[k] <= 3000);
                if (seconds > 1.02 * step_s) {
                    velocities.clear();
                    continue;
                }
                ++single_steps;
                velocities.emplace_back(out.paths[k].tangent_at(0) * out.feeds_mm_min[k] / 60);
                if (const std::size_t n = velocities.size(); n >= 3)
                    CHECK((velocities[n - 1] - 2 * velocities[n - 2] + velocities[n - 3])
                              .cwiseAbs()
                              .maxCoeff() < 1.1 * 10000 * step_s * step_s);
            }
            CHECK(single_steps > 0.9 * out.paths.size());
        }
    }
}

TEST_CASE("--emit timed keeps corners and reversals within the tolerance") {
    for (unsigned seed = 0; seed < 12; ++seed) {
        CAPTURE(seed);
        std::vector<Vec3> points = test::rough_walk(seed, 60);
        const Vec3 start = points.front();
        for (Vec3& point : points) point -= start;
        const WrittenCuts out = cuts_written_for(at_the_origin + cuts_through(points, 1800),
                                                 {.program = {"grbl"}, .emit = Emit::timed});
        CHECK(frechet_bound_mm(test::lines_through(points), out.paths, 1e-5) <= 0.01001);
        for (const LeftAlone& left : out.result.left_alone) CHECK(left.code != "failed_check");
    }
}

TEST_CASE("timed blocks follow a move that doubles back on itself") {
    const std::vector<Segment> moves = test::lines_through({{0, 0, 0}, {0.507, 0, 0}, {0, 0, 0}, {3, 0, 0}});
    std::vector<Segment> paths;
    for (const NewBlock& block : feedrate::timed_blocks(moves, fit_spline(moves, {0.009}), 200, {}, {}, {}))
        paths.push_back(block.path);
    REQUIRE(paths.size() > 9);
    CHECK(frechet_bound_mm(moves, paths, 1e-5) <= 0.01);
}

TEST_CASE("--emit timed joins steady steps where the path is all but straight") {
    const std::vector<Vec3> wave =
        test::rounded_samples([](double t) { return Vec3(2000 * t, 0.2 * std::sin(100 * t), 0); }, 1000);
    const WrittenCuts out =
        cuts_written_for(at_the_origin + cuts_through(wave, 200), {.program = {"grbl"}, .emit = Emit::timed});
    CHECK(frechet_bound_mm(test::lines_through(wave), out.paths, 1e-5) <= 0.01001);
    CHECK(out.result.left_alone.empty());
    CHECK(out.result.output.cuts < 4000);  // of 40,000 steps
    CHECK(out.result.output.seconds == doctest::Approx(600).epsilon(0.001));
}

TEST_CASE("timed blocks refuse a run of too many steps") {
    const std::array turns{
        Segment::arc(Vec3::Zero(), Vec3::Zero(), {0.5, 0, 0}, Plane::xy, 2e4 * std::numbers::pi)};
    CHECK_THROWS_WITH_AS(feedrate::timed_blocks(turns, {}, 100, {}, {}, {}),
                         doctest::Contains("more than 500000 blocks"), Error);
}

TEST_CASE("P19: the controller's blending is reported apart from our deviation") {
    const SmoothOptions options{.program = {"linuxcnc"}, .tolerance_mm = 0.02};
    const auto under = [&](const std::string& mode) {
        return cuts_written_for(at_the_origin + mode + "\nG1 X10 F600\nY10\nX0\nM2\n", options);
    };
    CHECK(under("G64 P0.05")
              .notes("up to 0.1 mm to hodo's deviation: G64 P 0.05 mm and Q 0.05 mm (from line 4)"));
    CHECK(under("G64 P0.05").result.max_deviation_mm <= 0.02);
    CHECK(under("G64 P0.05 Q0").notes("up to 0.05 mm"));
    CHECK(under("G64").notes("no bound"));
    CHECK(under("").notes("start-up"));
    CHECK(!under("G61").notes("blending"));
}

TEST_CASE("P20: blocks are counted after the controller's chording, and the gain is put where it is") {
    const std::vector<Vec3> circle = test::rounded_samples(
        [](double t) {
            return Vec3(20 * std::sin(2 * std::numbers::pi * t), 20 - 20 * std::cos(2 * std::numbers::pi * t),
                        0);
        },
        60);
    SmoothOptions options{.tolerance_mm = 0.05, .max_slowdown_percent = 100};
    options.program.machine =
        parse_machine("[printer]\nmax_velocity: 300\nmax_accel: 3000\n[gcode_arcs]\nresolution: 0.1\n");
    const WrittenCuts out =
        cuts_written_for("G21\nG90\nG0 X0 Y0 Z0 F6000\n" + cuts_through(circle, 12000), options);
    CHECK(out.result.output.cuts < 8);  // one of them a line, where the circle touches Y0
    CHECK(out.result.input.planner_blocks == 60);
    CHECK(out.result.output.planner_blocks == doctest::Approx(1250).epsilon(0.03));
    CHECK(out.notes("where it planned 60"));
    CHECK(out.notes("the gain is in what is sent"));
}

}  // namespace
}  // namespace hodo
