// The controllers' planners, against times worked out from their published rules.

#include "feedrate/timing.hpp"

#include <doctest/doctest.h>

#include <numbers>
#include <numeric>

#include "tests/support/noisy_paths.hpp"

namespace hodo::feedrate {
namespace {

constexpr std::array every_planner{PlannerModel::generic, PlannerModel::grbl, PlannerModel::marlin,
                                   PlannerModel::klipper, PlannerModel::linuxcnc};

std::vector<Motion> moves_through(const std::vector<Vec3>& points, double feed_mm_min,
                                  Cornering cornering = Cornering::unstated) {
    std::vector<Motion> motions;
    for (const Segment& path : test::lines_through(points))
        motions.push_back({.path = path, .feed_mm_min = feed_mm_min, .bytes = 25, .cornering = cornering});
    return motions;
}

std::vector<Motion> steps_along_x(int count, double step_mm, double feed_mm_min) {
    std::vector<Vec3> points;
    for (int k = 0; k <= count; ++k) points.emplace_back(k * step_mm, 0, 0);
    return moves_through(points, feed_mm_min);
}

Motion full_circle(double radius_mm, double feed_mm_min) {
    return {
        .path = Segment::arc(Vec3::Zero(), Vec3::Zero(), {radius_mm, 0, 0}, Plane::xy, 2 * std::numbers::pi),
        .feed_mm_min = feed_mm_min,
        .cornering = Cornering::exact_stop};
}

double cycle_s(std::span<const Motion> motions, const ControllerModel& model) {
    CycleTimer timer(model);
    for (const Motion& motion : motions) timer.add(motion);
    return timer.finish_seconds();
}

/// Two moves of 50 mm at 50 mm/s and 500 mm/s^2, from rest to rest, with this speed between them.
auto two_moves_s(double corner_mm_s) {
    return doctest::Approx(2.1 + (50 - corner_mm_s) * (50 - corner_mm_s) / (500 * 50)).epsilon(1e-9);
}

const std::vector<Vec3> square_corner{{0, 0, 0}, {50, 0, 0}, {50, 50, 0}};
const double square_corner_ratio = 1 / (std::numbers::sqrt2 - 1);  // s / (1 - s)

TEST_CASE("a long move is a trapezoid on every planner, held to its slowest axis") {
    for (const PlannerModel planner : every_planner) {
        ControllerModel model{planner};
        model.machine.max_rate_mm_min.z() = 600;
        model.machine.accel_mm_s2.z() = 50;
        CHECK(cycle_s(moves_through({{0, 0, 0}, {100, 0, 0}}, 3000, Cornering::exact_stop), model) ==
              doctest::Approx(2.1));
        // Z takes 4/5 of the speed: 12.5 mm/s and 62.5 mm/s^2.
        CHECK(cycle_s(moves_through({{0, 0, 0}, {30, 0, 40}}, 3000, Cornering::exact_stop), model) ==
              doctest::Approx(4.2));
    }
}

TEST_CASE("each planner takes a square corner by its own rule") {
    const std::vector<Motion> motions = moves_through(square_corner, 3000);
    // The change of direction is diagonal, where two axes give sqrt(2) of the acceleration.
    const double by_grbl = std::sqrt(500 * std::numbers::sqrt2 * 0.01 * square_corner_ratio);
    CHECK(cycle_s(motions, {PlannerModel::grbl}) == two_moves_s(by_grbl));
    CHECK(cycle_s(motions, {PlannerModel::generic}) == two_moves_s(by_grbl));
    CHECK(cycle_s(motions, {PlannerModel::klipper}) == two_moves_s(5));
    ControllerModel marlin{PlannerModel::marlin};
    CHECK(cycle_s(motions, marlin) == two_moves_s(std::sqrt(500 * 0.01 * square_corner_ratio)));
    marlin.machine.marlin.speed_jump_mm_s = Vec3(10, 8, 0.3);
    CHECK(cycle_s(motions, marlin) == two_moves_s(8));
}

TEST_CASE("under classic jerk a reversal counts both speeds, but only the larger on a Prusa") {
    const std::vector<Motion> motions = moves_through({{0, 0, 0}, {50, 0, 0}, {0, 0, 0}}, 3000);
    ControllerModel model{PlannerModel::marlin};
    model.machine.marlin.speed_jump_mm_s = Vec3(10, 10, 0.3);
    CHECK(cycle_s(motions, model) == two_moves_s(5));
    model.reverses_through_rest = true;
    CHECK(cycle_s(motions, model) == two_moves_s(10));
}

TEST_CASE("LinuxCNC loses time where long arcs are nearly tangent") {
    // Five arcs of radius 5 and 6 mm, each 6 mm long, with the same kink at every joint.
    const auto chain_s = [](double kink_rad) {
        std::vector<Motion> motions;
        Vec3 place = Vec3::Zero();
        double heading_rad = 0;
        for (int k = 0; k < 5; ++k) {
            const double radius_mm = 5 + k % 2;
            const auto left_of = [&] { return Vec3(-std::sin(heading_rad), std::cos(heading_rad), 0); };
            const Vec3 centre = place + radius_mm * left_of();
            heading_rad += 6 / radius_mm;
            const Vec3 end = centre - radius_mm * left_of();
            motions.push_back({.path = Segment::arc(place, end, centre, Plane::xy, 6 / radius_mm),
                               .feed_mm_min = 1200,
                               .cornering = Cornering::blend,
                               .blend_tolerance_mm = 0.01,
                               .merge_tolerance_mm = 0});
            place = end;
            heading_rad += kink_rad;
        }
        return cycle_s(motions, {PlannerModel::linuxcnc});
    };
    // The times of LinuxCNC 2.9.9's own planner.
    const std::vector<std::pair<double, double>> real_s{{0, 1.621},     {0.002, 1.679}, {0.004, 1.981},
                                                        {0.008, 1.951}, {0.015, 1.729}, {0.03, 1.646},
                                                        {-0.008, 1.621}};
    for (const auto& [kink_rad, seconds] : real_s) {
        CHECK(chain_s(kink_rad) == doctest::Approx(seconds).scale(0).epsilon(0.01));
    }
}

TEST_CASE("LinuxCNC stops under G61 and G61.1, and gains with each looser G64 P") {
    const ControllerModel model{PlannerModel::linuxcnc};
    CHECK(cycle_s(moves_through(square_corner, 3000, Cornering::exact_stop), model) == two_moves_s(0));
    // A tenth of the acceleration stays set aside for the kink.
    CHECK(cycle_s(moves_through(square_corner, 3000, Cornering::exact_path), model) ==
          doctest::Approx(2 + 100 / 450.0));
    const std::vector<Vec3> straight{{0, 0, 0}, {50, 0, 0}, {100, 0, 0}};
    CHECK(cycle_s(moves_through(straight, 3000, Cornering::exact_path), model) == two_moves_s(50));
    CHECK(cycle_s(moves_through(straight, 3000, Cornering::exact_stop), model) == two_moves_s(0));

    double tighter_s = Machine::unlimited;
    for (const double blend_mm : {0.01, 0.1, 1.0}) {
        std::vector<Motion> motions = moves_through(square_corner, 3000, Cornering::blend);
        for (Motion& motion : motions) motion.blend_tolerance_mm = blend_mm;
        CHECK(cycle_s(motions, model) < tighter_s - 0.01);
        tighter_s = cycle_s(motions, model);
    }
}

TEST_CASE("LinuxCNC spends a servo period on each move, unless G64 Q merges them") {
    std::vector<Motion> motions = steps_along_x(5000, 0.01, 3000);
    CHECK(cycle_s(motions, {PlannerModel::linuxcnc}) == doctest::Approx(5000 * 0.00102).epsilon(0.01));
    for (Motion& motion : motions) {
        motion.cornering = Cornering::blend;
        motion.blend_tolerance_mm = 0.01;
    }
    CHECK(cycle_s(motions, {PlannerModel::linuxcnc}) == doctest::Approx(1.1).epsilon(0.02));
}

TEST_CASE("Grbl goes no faster than it can stop within its look-ahead") {
    ControllerModel model{PlannerModel::grbl};
    const std::vector<Motion> motions = steps_along_x(20000, 0.02, 5000);
    for (const int blocks : {15, 100}) {
        model.lookahead_blocks = blocks;
        const double speed_mm_s = std::sqrt(2 * 500 * 0.02 * (blocks - 0.75));
        CHECK(cycle_s(motions, model) == doctest::Approx(400 / speed_mm_s + speed_mm_s / 500).epsilon(0.002));
    }
}

TEST_CASE("a circle is held to its bend where it is followed, and counted in chords where it is cut") {
    const std::array motions{full_circle(1, 5000)};
    const auto trapezoid_s = [](double speed, double accel) {
        return doctest::Approx(2 * std::numbers::pi / speed + speed / accel);
    };
    // Turning takes sqrt(3)/2 of the acceleration, which leaves half of it for the ramps.
    for (const PlannerModel planner : {PlannerModel::generic, PlannerModel::linuxcnc})
        CHECK(cycle_s(motions, {planner}) == trapezoid_s(std::sqrt(250 * std::numbers::sqrt3), 250));
    CycleTimer grbl({.planner = PlannerModel::grbl, .chording = {ArcChording::Rule::by_sagitta}});
    grbl.add(motions[0]);
    CHECK(grbl.finish().planner_blocks == 49);  // pi / sqrt(0.002 * 1.998)
}

TEST_CASE("a spline takes the time of the arc that it imitates") {
    const std::array<Vec3, 4> points{Vec3(0, 0, 0), Vec3(5.523, 0, 0), Vec3(10, 4.477, 0), Vec3(10, 10, 0)};
    for (const PlannerModel planner : every_planner) {
        const std::array spline{Motion{.path = Segment::bezier(points), .feed_mm_min = 300}};
        // On an arc LinuxCNC starts with half of the acceleration, and comes to its last stop with a quarter.
        const double ramps_s = planner == PlannerModel::linuxcnc ? 0.03 : 0.01;
        CHECK(cycle_s(spline, {planner}) == doctest::Approx(std::numbers::pi + ramps_s).epsilon(0.002));
    }
}

TEST_CASE("Klipper cruises for half of a short move, and stops for a retraction") {
    // The top speed is that of half the acceleration: v^2 = 250 * 1.
    const double top = std::sqrt(250.0);
    CHECK(cycle_s(steps_along_x(1, 1, 5000), {PlannerModel::klipper}) ==
          doctest::Approx(1 / top + top / 500));
    CHECK(cycle_s(steps_along_x(10, 0.1, 5000), {PlannerModel::klipper}) ==
          doctest::Approx(1 / top + top / 500));

    std::vector<Motion> motions = steps_along_x(2, 50, 3000);
    const Motion retraction{
        .path = Segment::line({50, 0, 0}, {50, 0, 0}), .feed_mm_min = 600, .extrusion_mm = -2};
    motions.insert(motions.begin() + 1, retraction);
    CHECK(cycle_s(motions, {PlannerModel::klipper}) == doctest::Approx(2.2 + 0.2 + 10 / 3000.0));
}

TEST_CASE("a slow link or block rate sets the pace of short moves, and not of long ones") {
    ControllerModel serial{PlannerModel::grbl};
    serial.machine.link.baud = 9600;
    ControllerModel busy{PlannerModel::grbl};
    busy.machine.link.blocks_per_second = 50;
    CHECK(cycle_s(steps_along_x(2000, 0.1, 3000), serial) ==
          doctest::Approx(2000 * 250 / 9600.0).epsilon(0.01));
    CHECK(cycle_s(steps_along_x(2000, 0.1, 3000), busy) == doctest::Approx(40).epsilon(0.01));
    CHECK(cycle_s(steps_along_x(200, 10, 3000), busy) == doctest::Approx(40.1).epsilon(0.002));
}

TEST_CASE("a sender that waits pays for each line, its answer and the latency") {
    ControllerModel model{PlannerModel::grbl};
    model.machine.link = {.baud = 115200, .wait = true, .latency_ms = 4};
    std::vector<Motion> motions = steps_along_x(3000, 0.1, 3000);
    const double line_s = 0.004 + (25 + 4) * 10 / 115200.0;
    CHECK(cycle_s(motions, model) == doctest::Approx(3000 * line_s).epsilon(0.005));
    for (Motion& motion : motions) motion.lines = 2;
    CHECK(cycle_s(motions, model) == doctest::Approx(3000 * (line_s + 0.004 + 40 / 115200.0)).epsilon(0.005));
    CHECK(cycle_s(steps_along_x(200, 10, 3000), model) == doctest::Approx(40.1).epsilon(0.002));
}

TEST_CASE("LinuxCNC's S-curve planner keeps its jerk, and slows for short blocks and arcs") {
    ControllerModel model{PlannerModel::linuxcnc};
    model.machine.linuxcnc.s_curve = true;
    model.machine.linuxcnc.max_path_jerk_mm_s3 = 10000;
    std::vector<Motion> line = moves_through({{0, 0, 0}, {100, 0, 0}}, 3000, Cornering::exact_stop);
    CHECK(cycle_s(line, model) == doctest::Approx(2 + 50 / 500.0 + 500 / 10000.0));
    line[0].s_curve_scale = 0;
    CHECK(cycle_s(line, model) == doctest::Approx(2.1));
    // An arc is held to sqrt(j R dt).
    const std::array circle{full_circle(10, 3000)};
    CHECK(cycle_s(circle, model) == doctest::Approx(2 * std::numbers::pi + 2 * std::sqrt(10 / 10000.0)));

    // The times of LinuxCNC's own planner, at 5c41560ebb.
    std::vector<Vec3> zigzag;
    for (int k = 0; k <= 40; ++k) zigzag.emplace_back(2 * k, 0.3 * (k % 2), 0);
    const auto like = [](double seconds) { return doctest::Approx(seconds).scale(0).epsilon(0.02); };
    CHECK(cycle_s(steps_along_x(200, 0.15, 3000), model) == like(7.168));
    CHECK(cycle_s(moves_through(zigzag, 3000), model) == like(9.894));
    CHECK(cycle_s(moves_through(square_corner, 3000), model) == like(2.285));
}

TEST_CASE("a bare G64 blends by the INI file's default") {
    ControllerModel model{PlannerModel::linuxcnc};
    std::vector<Motion> motions = moves_through(square_corner, 3000, Cornering::blend);
    const double unbounded_s = cycle_s(motions, model);
    model.machine = parse_machine("[TRAJ]\nLINEAR_UNITS = mm\n[RS274NGC]\nG64_DEFAULT_TOLERANCE = 0.02\n");
    const double by_default_s = cycle_s(motions, model);
    for (Motion& motion : motions) motion.blend_tolerance_mm = 0.02;
    CHECK(by_default_s == doctest::Approx(cycle_s(motions, model)));
    CHECK(by_default_s > unbounded_s + 0.02);
}

TEST_CASE("parts that are measured by themselves add up to the whole") {
    std::vector<Motion> motions;
    for (unsigned seed = 0; motions.size() < 14000; ++seed) {
        std::vector<Vec3> points = test::hilly_pass(seed, seed % 2 == 0, 400);
        if (!motions.empty()) points.insert(points.begin(), motions.back().path.to);
        std::ranges::copy(moves_through(points, 3000, Cornering::blend), std::back_inserter(motions));
    }
    for (Motion& motion : motions) motion.blend_tolerance_mm = 0.01;
    for (Motion& motion : std::span(motions).subspan(5000)) motion.tool = 2;
    for (const PlannerModel planner : every_planner) {
        const ControllerModel model{planner};
        const std::vector<double> seconds = seconds_per_motion(motions, model);
        CycleTimer timer(model, true);
        for (const Motion& motion : motions) timer.add(motion);
        const CycleFigures whole = timer.finish();
        for (const std::size_t size : {700, 3001}) {
            CycleSum sum(model, true);
            for (std::size_t first = 0; first < motions.size(); first += size)
                sum.add(
                    {std::span(motions).subspan(first, std::min(size, motions.size() - first)), model, true});
            const CycleFigures parts = sum.finish();
            const auto like = [](double value, double share) {
                return doctest::Approx(value).scale(0).epsilon(share);
            };
            const VibrationLevel level = whole.vibration().value_or(VibrationLevel{-1, -1});
            CHECK(parts.seconds == like(whole.seconds, 2e-4));
            CHECK(parts.tool_seconds.at(2) == like(std::reduce(seconds.begin() + 5000, seconds.end()), 2e-4));
            CHECK(parts.planner_blocks == like(static_cast<double>(whole.planner_blocks), 1e-3));
            CHECK(parts.vibration().value_or(VibrationLevel{}).rms_um == like(level.rms_um, 2e-3));
            CHECK(parts.vibration().value_or(VibrationLevel{}).peak_um == like(level.peak_um, 0.02));
        }
    }
}

TEST_CASE("the motions' own times are never below length over feed, and add up to the cycle") {
    for (const PlannerModel planner : every_planner) {
        for (unsigned seed = 0; seed < 20; ++seed) {
            CAPTURE(seed);
            std::vector<Motion> motions = moves_through(test::rough_walk(seed), 2400, Cornering(seed % 4));
            motions[40].dwell_s = 3;
            for (Motion& motion : motions) motion.blend_tolerance_mm = 0.01;
            const std::vector<double> seconds = seconds_per_motion(motions, {planner});
            CHECK(std::reduce(seconds.begin(), seconds.end()) ==
                  doctest::Approx(cycle_s(motions, {planner})));
            CHECK(seconds[40] >= 3);
            if (planner == PlannerModel::linuxcnc) continue;  // it cuts corners
            for (std::size_t k = 0; k < motions.size(); ++k)
                CHECK(seconds[k] >= motions[k].path.length_mm() / 40.001);
        }
    }
}

}  // namespace
}  // namespace hodo::feedrate
