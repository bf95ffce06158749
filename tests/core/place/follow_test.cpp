#include <doctest/doctest.h>
#include <hodo/curvature.hpp>

#include <algorithm>
#include <numbers>

#include "tests/core/placed.hpp"
#include "tests/support/noisy_paths.hpp"

using namespace hodo;

namespace {

place::Options following(double tolerance_mm = 0.01) {
    return {.fit = {.tolerance_mm = tolerance_mm}, .follows_spline = true};
}

/// The share of the blocks' length that lies within `reach_mm` of the spline. Both must advance along X.
double share_near_spline(const std::vector<NewBlock>& blocks, const Spline& spline, double reach_mm) {
    std::vector<Vec3> curve{spline.front().curve.point_at(0)};
    for (const SplinePiece& piece : spline)
        for (int k = 1; k <= 200; ++k) curve.push_back(piece.curve.point_at(k / 200.0));
    double near_mm = 0, all_mm = 0;
    for (const NewBlock& block : blocks)
        for (int k = 0; k < 20; ++k) {
            const Vec3 point = block.path.point_at((k + 0.5) / 20);
            const auto after = std::ranges::lower_bound(curve.begin() + 1, curve.end() - 1, point.x(), {},
                                                        [](const Vec3& on_curve) { return on_curve.x(); });
            const double distance_mm = (point - *after).cross((*after - after[-1]).normalized()).norm();
            all_mm += block.path.length_mm();
            if (distance_mm <= reach_mm) near_mm += block.path.length_mm();
        }
    return near_mm / all_mm;
}

/// The RMS distance of blocks from the circle of this radius round the origin.
double rms_off_circle_mm(const std::vector<Segment>& path, double radius_mm) {
    double squares = 0, length_mm = 0;
    for (const Segment& segment : path)
        for (int k = 0; k < 16; ++k) {
            squares += std::pow(segment.point_at((k + 0.5) / 16).norm() - radius_mm, 2) * segment.length_mm();
            length_mm += segment.length_mm();
        }
    return std::sqrt(squares / length_mm);
}

/// Half a circle as CAM chords it.
std::vector<Segment> chorded_half_circle(double radius_mm, double sag_mm) {
    const int chords = static_cast<int>(std::numbers::pi / std::sqrt(8 * sag_mm / radius_mm)) + 1;
    std::vector<Vec3> points;
    for (int k = 0; k <= chords; ++k) {
        const double angle = std::numbers::pi * k / chords;
        points.emplace_back(radius_mm * std::cos(angle), radius_mm * std::sin(angle), 0);
    }
    return test::lines_through(points);
}

}  // namespace

TEST_CASE("blocks keep within a fifth of the tolerance of the PH spline over nine tenths of their length") {
    for (unsigned seed = 0; seed < 8; ++seed) {
        CAPTURE(seed);
        const auto moves = test::lines_through(test::hilly_pass(seed, seed % 2 == 0, seed < 4 ? 400 : 150));
        const test::Placed placed(moves, following());
        const std::vector<NewBlock> blocks = placed.blocks();
        CHECK(share_near_spline(blocks, placed.spline.pieces(), 0.002) >= 0.9);
        CHECK(blocks.size() < moves.size());
        CHECK(test::is_within_tolerance(test::paths_in(blocks), moves));
    }
}

TEST_CASE("the spline of a rounded pass is C2, and bends little more than the true curve") {
    // z = 2 sin(x / 3) bends by 2 / 9 per mm at most. Rounding alone gives the polygon over twice as much.
    const auto moves = test::lines_through(
        test::rounded_samples([](double t) { return Vec3(40 * t, 0, 2 * std::sin(40 * t / 3)); }, 800));
    const Spline spline = test::Placed(moves, following()).spline.pieces();
    REQUIRE(spline.size() > 3);
    for (std::size_t k = 0; k < spline.size(); ++k) {
        CHECK(peak_curvature_per_mm(spline[k].curve) < 1.15 * 2 / 9);
        if (k == 0) continue;
        CHECK_FALSE(spline[k].starts_at_corner);
        CHECK((spline[k].curve.tangent_at(0) - spline[k - 1].curve.tangent_at(1)).norm() < 1e-7);
        CHECK(std::abs(curvature_per_mm(spline[k].curve, 0) - curvature_per_mm(spline[k - 1].curve, 1)) <
              1e-6);
    }
}

TEST_CASE("the chords of a circle become the circle, at any tolerance") {
    for (const double tolerance_mm : {0.002, 0.01, 0.05}) {
        CAPTURE(tolerance_mm);
        const auto moves = chorded_half_circle(20, tolerance_mm / 2);
        const auto blocks = test::paths_in(test::Placed(moves, following(tolerance_mm)).blocks());
        CHECK(blocks.size() <= 3);
        CHECK(rms_off_circle_mm(blocks, 20) < 0.15 * rms_off_circle_mm(moves, 20));
    }
}

TEST_CASE("lines straddle the curve where arcs are not allowed") {
    // A chord's RMS is sqrt(8 / 15) of its sag, and sqrt(4 / 45) once it is centred: a ratio of 0.41.
    const auto moves = chorded_half_circle(20, 0.005);
    place::Options options = following();
    options.rules.arc_planes = {};
    const auto blocks = test::paths_in(test::Placed(moves, options).blocks());
    CHECK(blocks.size() <= moves.size());
    CHECK(rms_off_circle_mm(blocks, 20) < 0.46 * rms_off_circle_mm(moves, 20));
    CHECK(test::is_within_tolerance(blocks, moves));
}

TEST_CASE("a floor stays level, a wall straight and a corner sharp, and the pass stays in its plane") {
    std::vector<Vec3> points = test::rounded_samples(
        [](double t) { return Vec3(12 * t, 3, -1 + std::pow(std::max(12 * t - 6, 0.0), 2) / 8); }, 40);
    const Vec3 corner = points.back();
    const Vec3 foot = corner + Vec3(4, 0, -7);
    points.push_back(foot);
    const auto moves = test::lines_through(points);
    const std::vector<NewBlock> blocks = test::Placed(moves, following()).blocks();
    CHECK(blocks.front().path.shape == Segment::Shape::line);
    CHECK(blocks.front().path.to == Vec3(6, 3, -1));
    CHECK(blocks.back().path.shape == Segment::Shape::line);
    CHECK((blocks.back().path.from - corner).norm() < 1e-9);
    for (const NewBlock& block : blocks) CHECK(block.path.point_at(0.5).y() == 3);
}

TEST_CASE("blocks that follow a rough walk are connected, within tolerance and no more than its moves") {
    for (unsigned seed = 0; seed < 30; ++seed) {
        CAPTURE(seed);
        const auto moves = test::lines_through(test::rough_walk(seed));
        const std::vector<NewBlock> blocks = test::Placed(moves, following()).blocks();
        CHECK(blocks.size() <= moves.size());
        for (std::size_t k = 1; k < blocks.size(); ++k) CHECK(blocks[k].path.from == blocks[k - 1].path.to);
        CHECK(blocks.back().path.to == moves.back().to);
        CHECK(test::is_within_tolerance(test::paths_in(blocks), moves));
        std::vector<Segment> spline;
        for (const SplinePiece& piece : test::Placed(moves, following()).spline.pieces())
            spline.push_back(Segment::bezier(piece.curve.control_points()));
        CHECK(frechet_bound_mm(spline, moves, 2e-5) <= 0.01002);
    }
}

TEST_CASE("for the least vibration a coarse circle becomes finer lines, none shorter than can be fed") {
    const auto moves = chorded_half_circle(20, 0.008);
    place::Options options = following();
    options.rules.arc_planes = {};
    options.may_add_blocks = true;
    const auto fine = test::paths_in(test::Placed(moves, options, fair::Purpose::motion).blocks());
    CHECK(fine.size() > 2 * moves.size());
    CHECK(rms_off_circle_mm(fine, 20) < 0.15 * rms_off_circle_mm(moves, 20));

    options.least_block_mm = 0.6;
    for (const NewBlock& block : test::Placed(moves, options, fair::Purpose::motion).blocks())
        CHECK(block.path.length_mm() > 0.3 * options.least_block_mm);
    CHECK(test::Placed(moves, options, fair::Purpose::motion).blocks().size() <=
          20 * std::numbers::pi / 0.6 + 1);
}

TEST_CASE("blocks end on the spline between the input's vertices too, and each passes one of them") {
    const auto moves = test::lines_through(test::hilly_pass(2, true, 90));
    const std::vector<NewBlock> blocks = test::Placed(moves, following()).blocks();
    const auto between_vertices = std::ranges::count_if(blocks, [](const NewBlock& block) {
        return block.ends_on_spline && block.source_end != std::floor(block.source_end);
    });
    CHECK(3 * between_vertices > std::ssize(blocks));
    for (std::size_t k = 1; k < blocks.size(); ++k)
        CHECK(std::floor(blocks[k].source_end) > blocks[k - 1].source_end);
}

TEST_CASE("arcs meet tangentially where the controller brakes at kinks") {
    const auto moves = test::lines_through(test::hilly_pass(4, true, 200));
    const auto kinked_joints = [&](double free_kink_rad) {
        place::Options options = following();
        options.free_kink_rad = free_kink_rad;
        const std::vector<Segment> paths = test::paths_in(test::Placed(moves, options).blocks());
        CHECK(test::is_within_tolerance(paths, moves));
        int count = 0;
        for (std::size_t k = 1; k < paths.size(); ++k)
            count += (paths[k].tangent_at(0) - paths[k - 1].tangent_at(1)).norm() > 0.00075 ? 1 : 0;
        return count;
    };
    CHECK(kinked_joints(0) > 5);
    CHECK(kinked_joints(0.00075) <= 1);
}

TEST_CASE("a move that is its own curve has PH pieces too") {
    const std::vector moves{
        Segment::line({40, -9, 0}, {40, 0, 0}),
        Segment::arc({40, 0, 0}, {40, 0, -2}, Vec3::Zero(), Plane::xy, 2 * std::numbers::pi)};
    double length_mm = 0;
    for (const SplinePiece& piece : test::Placed(moves, following()).spline.pieces()) {
        length_mm += piece.curve.length_mm();
        if (piece.source_from >= 1) CHECK(std::abs(piece.curve.point_at(0.7).head<2>().norm() - 40) < 0.001);
    }
    CHECK(std::abs(length_mm - 9 - std::hypot(80 * std::numbers::pi, 2)) < 0.005);
}
