#include <doctest/doctest.h>

#include <numbers>

#include "core/target/as_run.hpp"
#include "tests/core/placed.hpp"

#include "tests/support/noisy_paths.hpp"

using namespace hodo;

namespace {

using test::is_within_tolerance;
using test::paths_in;
using test::Placed;

std::vector<NewBlock> placed(const std::vector<Segment>& moves, const place::Options& options = {}) {
    return Placed(moves, options).blocks();
}

double sharpest_junction_deg(const std::vector<NewBlock>& blocks) {
    double sharpest = 0;
    for (std::size_t k = 1; k < blocks.size(); ++k)
        sharpest = std::max(
            sharpest, fit::angle_between(blocks[k - 1].path.tangent_at(1), blocks[k].path.tangent_at(0)));
    return sharpest * 180 / std::numbers::pi;
}

std::vector<Segment> polygon_helix(double radius_mm, double turns, double rise_mm, int sides) {
    return test::lines_through(test::rounded_samples(
        [&](double t) {
            const double angle = 2 * std::numbers::pi * turns * t;
            return Vec3(radius_mm * std::cos(angle), radius_mm * std::sin(angle), rise_mm * t);
        },
        sides));
}

}  // namespace

TEST_CASE("blocks along a raster pass are few, within tolerance, and end on the spline") {
    for (unsigned seed = 0; seed < 8; ++seed) {
        CAPTURE(seed);
        const auto moves = test::lines_through(test::hilly_pass(seed, true));
        const std::vector<NewBlock> blocks = placed(moves);
        CHECK(blocks.size() < moves.size() / 12);
        CHECK(is_within_tolerance(paths_in(blocks), moves));
        CHECK(sharpest_junction_deg(blocks) < 3);

        std::vector<Vec3> on_spline;
        for (const SplinePiece& piece : fit_spline(moves))
            for (int k = 0, n = static_cast<int>(piece.curve.length_mm() * 5000); k <= n; ++k)
                on_spline.push_back(piece.curve.point_at(static_cast<double>(k) / n));
        std::size_t claimed = 0;
        for (const NewBlock& block : blocks) {
            CHECK(block.path.to.y() == 0);
            if (!block.ends_on_spline) continue;
            ++claimed;
            CHECK(std::ranges::any_of(
                on_spline, [&](const Vec3& point) { return (point - block.path.to).norm() < 2.5e-4; }));
        }
        CHECK(4 * claimed >= 3 * blocks.size());
    }
}

TEST_CASE("a helix in lines becomes helical arcs of at most half a turn") {
    const auto moves = polygon_helix(8, 3, -4.5, 360);
    const std::vector<NewBlock> blocks = placed(moves);
    CHECK(blocks.size() <= 7);
    CHECK(is_within_tolerance(paths_in(blocks), moves));
    for (const NewBlock& block : blocks) CHECK(std::abs(block.path.sweep_rad) <= std::numbers::pi + 1e-9);

    for (const NewBlock& block : placed(moves, {.rules = {.helices = false}})) {
        const int normal = axes_of(block.path.plane).normal;
        CHECK((block.path.shape == Segment::Shape::line || block.path.from[normal] == block.path.to[normal]));
    }
}

TEST_CASE("a long floor stays level although one arc would fit it together with the rise beside it") {
    const auto moves = test::lines_through(test::rounded_samples(
        [](double t) { return Vec3(30 * t, 0, 0.2 * std::pow(std::max(30 * t - 22, 0.0) / 8, 3)); }, 150));
    const std::vector<NewBlock> blocks = placed(moves);
    CHECK(blocks.front().path.shape == Segment::Shape::line);
    CHECK(blocks.front().path.to.x() > 20);
    CHECK(std::abs(blocks.front().path.to.z()) < 0.0015);
}

TEST_CASE("a chain of short arcs is merged") {
    std::vector<Segment> moves;
    moves.reserve(40);
    const auto at = [](int k) { return Vec3(20 * std::cos(k * 0.05), 20 * std::sin(k * 0.05), 0); };
    for (int k = 0; k < 40; ++k)
        moves.push_back(Segment::arc(at(k), at(k + 1), Vec3::Zero(), Plane::xy, 0.05));
    const std::vector<NewBlock> blocks = placed(moves);
    CHECK(blocks.size() == 1);
    CHECK(is_within_tolerance(paths_in(blocks), moves));
}

TEST_CASE("the chords that the target makes of our arcs keep the tolerance too") {
    for (const auto rule :
         {ArcChording::Rule::by_sagitta, ArcChording::Rule::by_length_range, ArcChording::Rule::by_length}) {
        const place::Options options{.rules = {.chording = {.rule = rule}}};
        const auto moves = test::lines_through(test::hilly_pass(5, true));
        std::vector<Vec3> as_run{moves.front().from};
        for (const NewBlock& block : placed(moves, options))
            if (block.path.shape != Segment::Shape::arc ||
                !append_target_chords(block.path, options.rules.chording, as_run))
                as_run.push_back(block.path.to);
        CHECK(is_within_tolerance(test::lines_through(as_run), moves));
    }
}

TEST_CASE("a pass cut backwards or shifted gets the same blocks") {
    for (unsigned seed = 0; seed < 6; ++seed) {
        CAPTURE(seed);
        std::vector<Vec3> points = test::hilly_pass(seed, seed % 2 == 0);
        const std::vector<NewBlock> forwards = placed(test::lines_through(points));
        const Vec3 shift(12.5, 0.25, -1);
        std::ranges::reverse(points);
        for (Vec3& point : points) point += shift;
        const std::vector<NewBlock> backwards = placed(test::lines_through(points));
        REQUIRE(backwards.size() == forwards.size());
        for (std::size_t k = 0; k < forwards.size(); ++k)
            CHECK((backwards.rbegin()[k].path.point_at(0.5) - shift - forwards[k].path.point_at(0.5)).norm() <
                  2e-4);
    }
}

TEST_CASE("a long chain of wide arcs is joined where they lie on one helix, and can be given up") {
    std::vector<Segment> moves;
    moves.reserve(30);
    const auto at = [](int k) { return Vec3(10 * std::cos(k), 10 * std::sin(k), -0.1 * std::min(k, 20)); };
    for (int k = 0; k < 30; ++k) moves.push_back(Segment::arc(at(k), at(k + 1), Vec3::Zero(), Plane::xy, 1));
    for (const bool follows_spline : {false, true}) {
        Placed plan(moves, {.follows_spline = follows_spline});
        // Three radians to an arc, and none across the foot of the ramp.
        CHECK(plan.blocks().size() == 7 + 4);
        CHECK(is_within_tolerance(paths_in(plan.blocks()), moves));
        plan.placement.revise(4.5, place::Remedy::retry);
        CHECK(plan.blocks().size() == 7 + 4 + 2);
        CHECK(is_within_tolerance(paths_in(plan.blocks()), moves));
    }
    CHECK(placed(moves, {.rules = {.helices = false}}).size() == 20 + 4);
}

TEST_CASE("giving up a block keeps the input's moves there and changes little else") {
    const auto moves = test::lines_through(test::hilly_pass(1, true));
    Placed plan(moves, {});
    const std::vector<NewBlock> before = plan.blocks();
    plan.placement.revise(200.5, place::Remedy::give_up);
    const std::vector<NewBlock> after = plan.blocks();
    CHECK(std::ranges::any_of(after,
                              [](const NewBlock& block) { return block.kept && block.source_end == 201; }));
    CHECK(after.size() < before.size() + 60);
    CHECK(after.front().path.to == before.front().path.to);
    CHECK(is_within_tolerance(paths_in(after), moves));
}

TEST_CASE("blocks of a rough walk are connected, in order and no more than its moves") {
    for (unsigned seed = 0; seed < 40; ++seed) {
        CAPTURE(seed);
        const auto moves = test::lines_through(test::rough_walk(seed));
        const std::vector<NewBlock> blocks = placed(moves);
        CHECK(blocks.size() <= moves.size());
        NewBlock last{Segment::line(moves.front().from, moves.front().from)};
        for (const NewBlock& block : blocks) {
            CHECK(block.path.from == last.path.to);
            CHECK(block.source_end >= last.source_end);
            last = block;
        }
        CHECK(last.path.to == moves.back().to);
        CHECK(last.source_end == static_cast<double>(moves.size()));
    }
}

TEST_CASE("PH quintics go out as they are where the target has polynomials of degree 5") {
    const auto moves = test::lines_through(test::hilly_pass(2, false));
    const place::Options options{
        .fit = {.method = Method::triarc}, .rules = {.splines = {5}}, .native = true};
    const std::vector<NewBlock> blocks = placed(moves, options);
    CHECK(is_within_tolerance(paths_in(blocks), moves));
    const Spline spline = fit_spline(moves, options.fit);
    REQUIRE(blocks.size() == spline.size());
    for (std::size_t k = 0; k < blocks.size(); ++k)
        CHECK((blocks[k].path.point_at(0.4) - spline[k].curve.point_at(0.4)).norm() < 1e-4);
}
