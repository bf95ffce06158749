#include "core/target/arc_chording.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <numbers>

#include "core/distance/frechet.hpp"
#include "tests/support/dice.hpp"

using namespace hodo;

namespace {

using ChordRule = ArcChording::Rule;
constexpr double half_turn_rad = std::numbers::pi;

Segment arc_about_origin(double radius_mm, double sweep_rad, double rise_mm = 0) {
    return Segment::arc({radius_mm, 0, 0},
                        {radius_mm * std::cos(sweep_rad), radius_mm * std::sin(sweep_rad), rise_mm},
                        Vec3::Zero(), Plane::xy, sweep_rad);
}

std::vector<Vec3> chord_ends(const Segment& arc, const ArcChording& chording) {
    std::vector<Vec3> points{arc.from};
    append_target_chords(arc, chording, points);
    return points;
}

ArcChording random_chording(test::Dice& dice) {
    return {.rule = dice.pick({ChordRule::by_sagitta, ChordRule::by_length_range, ChordRule::by_length,
                               ChordRule::by_length_or_angle, ChordRule::by_radius,
                               ChordRule::by_sagitta_within_range}),
            .sagitta_mm = dice.pick({0.002, 0.02}),
            .chords_per_turn = dice.pick({20, 24, 72}),
            .exact_every = dice.pick({1, 6, 13, 25}),
            .first_order_sine = dice.one_in(2),
            .clockwise_counts_rest = dice.one_in(2)};
}

}  // namespace

TEST_CASE("each controller's chord count follows its own rule") {
    // pi * 10 / (2 sqrt(0.002 * 19.998)) = 78.5
    CHECK(ArcChording{.rule = ChordRule::by_sagitta}.chords(10, half_turn_rad, 0) == 78);
    CHECK(ArcChording{.rule = ChordRule::by_length_range}.chords(5, half_turn_rad, 0) == 36);
    CHECK(ArcChording{.rule = ChordRule::by_length_range}.chords(0.5, half_turn_rad, 0) == 15);
    CHECK(ArcChording{.rule = ChordRule::by_length}.chords(0.6, half_turn_rad, 0) == 1);
    CHECK(ArcChording{}.chords(10, half_turn_rad, 0) == 0);

    const ArcChording by_angle{
        .rule = ChordRule::by_length_or_angle, .chords_per_turn = 24, .clockwise_counts_rest = true};
    CHECK(by_angle.chords(2, 1, 0) == 4);    // 24 / (2 pi) = 3.8
    CHECK(by_angle.chords(2, -1, 0) == 21);  // 24 - 3.8
    CHECK(by_angle.chords(30.5, 1, 0) == 30);
    const ArcChording by_radius{.rule = ChordRule::by_radius, .min_chord_mm = 0.5, .chords_per_turn = 20};
    CHECK(by_radius.chords(1, 1.2, 0) == 3);
    CHECK(by_radius.chords(2, 1, 0) == 4);
    CHECK(by_radius.chords(10.5, 1, 0) == 11);
    // Chords of sqrt(8 * 4 * 0.02) = 0.8 mm.
    CHECK(ArcChording{.rule = ChordRule::by_sagitta_within_range, .sagitta_mm = 0.02}.chords(4, 1.1, 0) == 6);
}

TEST_CASE("a least time for each chord makes them longer at a higher feed, and one at an unknown feed") {
    const ArcChording timed{.rule = ChordRule::by_sagitta, .sagitta_mm = 0.01, .min_chord_s = 0.01};
    CHECK(timed.at_feed(600).chords(1, 3.1, 0) == 10);
    CHECK(timed.at_feed(6000).chords(1, 3.1, 0) == 3);
    CHECK_FALSE(chord_offsets(timed.at_feed(0), 1, 3.1, 0).has_value());
}

TEST_CASE("vertices drift inward or outward until one is computed exactly") {
    ArcChording chording{.rule = ChordRule::by_length_or_angle, .chords_per_turn = 24, .exact_every = 6};
    const Segment arc = arc_about_origin(2, 3);
    const double fourth = std::pow(3.0 / 12, 4);
    CHECK(chord_ends(arc, chording).at(5).norm() - 2 ==
          doctest::Approx(-10 * fourth / 24).scale(0).epsilon(0.03));
    CHECK(chord_ends(arc, chording).at(6).norm() == doctest::Approx(2).epsilon(1e-12));
    chording.first_order_sine = true;
    CHECK(chord_ends(arc, chording).at(5).norm() - 2 ==
          doctest::Approx(10 * fourth / 8).scale(0).epsilon(0.03));
}

TEST_CASE("the quick offsets hold every chord of every version, in both directions") {
    test::Dice dice(1);
    int bounded = 0;
    for (int trial = 0; trial < 2000; ++trial) {
        CAPTURE(trial);
        ArcChording chording = random_chording(dice);
        chording.other_versions = {random_chording(dice)};
        const double radius_mm = dice.scale(0.05, 30), sweep_rad = dice.between(0.05, half_turn_rad);
        const std::optional<ChordOffsets> offsets = chord_offsets(chording, radius_mm, sweep_rad, 0);
        if (!offsets) continue;
        ++bounded;
        double least_mm = radius_mm, most_mm = radius_mm;
        for (const double sense : {1, -1})
            for (const PathAsRun& path :
                 paths_as_run(arc_about_origin(radius_mm, sense * sweep_rad), chording, 1))
                for (std::size_t k = 1; k < path.points.size(); ++k) {
                    const Vec3 from = path.points[k - 1], chord = path.points[k] - from;
                    const double foot = std::clamp(-from.dot(chord) / chord.squaredNorm(), 0.0, 1.0);
                    least_mm = std::min(least_mm, (from + foot * chord).norm());
                    most_mm = std::max(most_mm, from.norm());
                }
        CHECK(radius_mm - least_mm <= offsets->inward_mm + 1e-12);
        CHECK(most_mm - radius_mm <= offsets->outward_mm + 1e-12);
    }
    CHECK(bounded > 500);
}

TEST_CASE("where the number of chords may be greater, one path stands for them all") {
    test::Dice dice(2);
    for (int trial = 0; trial < 200; ++trial) {
        CAPTURE(trial);
        ArcChording chording = random_chording(dice);
        chording.may_use_more = true;
        const Segment arc =
            arc_about_origin(dice.scale(0.5, 20), dice.between(0.3, half_turn_rad), dice.pick({0.0, 1.0}));
        const PathAsRun middle = paths_as_run(arc, chording, 1e-4).at(0);
        const int chords = chording.chords(arc) + dice.pick({0, 1, 7});
        chording.rule = ChordRule::by_length;
        chording.max_chord_mm = arc.length_mm() / (chords + 0.5);
        CHECK_FALSE(frechet_stuck_at(middle.points, chord_ends(arc, chording), middle.error_mm).has_value());
    }
}
