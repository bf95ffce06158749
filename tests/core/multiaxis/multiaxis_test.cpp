#include <doctest/doctest.h>

#include <numbers>

#include "core/multiaxis/route.hpp"
#include "tests/support/dice.hpp"

using namespace hodo;
using namespace hodo::multiaxis;

namespace {

constexpr double rad_per_deg = std::numbers::pi / 180;

Pose random_pose(test::Dice& dice, double size) {
    Pose pose;
    for (double& value : pose) value = dice.one_in(3) ? 0 : dice.between(-size, size);
    return pose;
}

Pose at_x_and_a(double x_mm, double a_deg) {
    return pose_of({x_mm, 0, 0}, {a_deg});
}

Track track_through(std::vector<Pose> vertices, const std::vector<double>& seconds = {},
                    bool may_wrap = true) {
    return {std::move(vertices), seconds, {ToolNorm(50), possible_feed_rules(1, 0), may_wrap}};
}

bool fits_whole(const Track& track) {
    return track.fits({0, track.vertices().size() - 1, track.vertices().front(), track.vertices().back()},
                      0.01);
}

}  // namespace

TEST_CASE("the tool norm bounds the tool's true movement on a tilting rotary table") {
    test::Dice dice(1);
    const auto on_part = [](const Pose& pose) -> Vec3 {
        return Eigen::AngleAxisd(-pose[5] * rad_per_deg, Vec3::UnitZ()) *
               (Eigen::AngleAxisd(-pose[3] * rad_per_deg, Vec3::UnitX()) * point_of(pose));
    };
    double tightest = 0;
    for (int trial = 0; trial < 2000; ++trial) {
        const Pose pose = random_pose(dice, 90);
        Pose step = random_pose(dice, 0.02);
        step[4] = step[6] = step[7] = step[8] = 0;
        const double bound_mm = ToolNorm(point_of(pose).norm() + 0.1).length_mm(step);
        const double true_mm = (on_part(pose + step) - on_part(pose)).norm();
        CHECK(true_mm <= bound_mm + 1e-12);
        if (step[3] != 0) tightest = std::max(tightest, true_mm / bound_mm);
    }
    CHECK(tightest > 0.95);
}

TEST_CASE("two towers count by the larger of their steps, whatever their letters") {
    CHECK(ToolNorm(100, "XYUV").length_mm(pose_of({3, 4, 0}, {0, 0, 0, 5, 12, 0})) == 13);
    CHECK(ToolNorm(100, "XYAB").length_mm(pose_of({5, 12, 1}, {3, 4})) == 14);
    CHECK(ToolNorm(100).length_mm(pose_of({3, 4, 0}, {0, 0, 0, 5, 12, 0})) == 18);
}

TEST_CASE("the shares within reach of a point are those that sampling finds") {
    test::Dice dice(2);
    int open = 0;
    for (int trial = 0; trial < 300; ++trial) {
        CAPTURE(trial);
        const ToolNorm norm(dice.pick({10, 1500}), dice.pick({"", "XYUV"}));
        const Pose from = random_pose(dice, 1), to = from + random_pose(dice, dice.scale(0.001, 1));
        const Pose point =
            from + dice.between(-0.1, 1.1) * (to - from) + random_pose(dice, dice.scale(0.0001, 0.05));
        const UnitInterval near = norm.within_reach(point, from, to, 0.05);
        open += near.open() ? 1 : 0;
        int wrong = 0;
        for (int k = 0; k <= 500; ++k) {
            const double share = k / 500.0, distance_mm = norm.length_mm(from + share * (to - from) - point);
            if (std::abs(distance_mm - 0.05) > 1e-6 &&
                (distance_mm < 0.05) != (near.low <= share && share <= near.high))
                ++wrong;
        }
        CHECK(wrong == 0);
    }
    CHECK(open > 100);
}

TEST_CASE("a chord must keep the pace of every stretch") {
    const std::vector<Pose> row{at_x_and_a(0, 10), at_x_and_a(10, 20), at_x_and_a(20, 30)};
    CHECK(fits_whole(track_through(row)));
    CHECK(fits_whole(track_through(row, {1, 1.02})));
    CHECK_FALSE(fits_whole(track_through(row, {1, 1.1})));
    CHECK_FALSE(fits_whole(track_through(row, {1.1, 1})));
    // Where X rests, F is in degrees. Merged, the whole turn would take the time of the last micron.
    CHECK_FALSE(fits_whole(track_through({at_x_and_a(0, 10), at_x_and_a(0, 20), at_x_and_a(0.001, 30)})));
    // And the other way round.
    CHECK_FALSE(fits_whole(track_through({at_x_and_a(0, 10), at_x_and_a(0.001, 20), at_x_and_a(0, 30)})));
}

TEST_CASE("a chord makes no half turn, and changes no sign where an axis may wrap") {
    const auto turning = [](double from_deg, double to_deg) {
        return std::vector{at_x_and_a(0, from_deg), at_x_and_a(0, (from_deg + to_deg) / 2),
                           at_x_and_a(0, to_deg)};
    };
    CHECK(fits_whole(track_through(turning(0, 179))));
    CHECK_FALSE(fits_whole(track_through(turning(0, 180))));
    CHECK_FALSE(fits_whole(track_through(turning(-10, 10))));
    CHECK_FALSE(fits_whole(track_through(turning(-10, 0))));
    CHECK(fits_whole(track_through(turning(-10, 10), {}, false)));
}

TEST_CASE("a route round a circle has about the fewest chords, and can give one up") {
    std::vector<Pose> vertices;
    for (int k = 0; k <= 1000; ++k)
        vertices.push_back(
            pose_of({0, 0, 0}, {0, 0, 0, 20 * std::cos(k / 500.0), 20 * std::sin(k / 500.0), 0}));
    const Track track = track_through(vertices);
    Route route = thinned_route(track, 0.01);
    // A chord of 31 moves sags by 20 (1 - cos 0.031) = 0.0096 mm, and one of 32 by more than 0.01.
    CHECK(route.size() - 1 == 33);

    move_onto_splines(route, track, AxisSplines(track, {}), {Pose::Zero(), Pose::Constant(1e-4)}, 0.01);
    CHECK(std::ranges::count(route, true, &BlockEnd::on_spline) > 0);
    restore_moves(route, track, 500, 0.01);
    CHECK(route.size() > 55);
    for (std::size_t k = 1; k < route.size(); ++k)
        CHECK(track.distance_mm({route[k - 1].vertex, route[k].vertex, route[k - 1].pose, route[k].pose}) <=
              0.01);
}
