#include "core/distance/frechet.hpp"

#include <doctest/doctest.h>

#include <numbers>
#include <utility>

#include "core/target/as_run.hpp"
#include "tests/support/noisy_paths.hpp"

using namespace hodo;

namespace {

/// The definition, on finely divided polylines: the least longest leash over all pairings in order.
double leash_by_definition(const std::vector<Vec3>& a, const std::vector<Vec3>& b, double step_mm) {
    const auto divided = [&](const std::vector<Vec3>& line) {
        std::vector<Vec3> points{line.front()};
        for (const Segment& edge : test::lines_through(line))
            for (int k = 1, n = static_cast<int>(edge.length_mm() / step_mm) + 1; k <= n; ++k)
                points.push_back(edge.point_at(static_cast<double>(k) / n));
        return points;
    };
    const std::vector<Vec3> q = divided(b);
    std::vector<double> row(q.size() + 1, HUGE_VAL);
    double start = 0;
    for (const Vec3& point : divided(a)) {
        double diagonal = std::exchange(start, HUGE_VAL);
        for (std::size_t j = 1; j <= q.size(); ++j)
            diagonal = std::exchange(
                row[j], std::max((point - q[j - 1]).norm(), std::min({diagonal, row[j], row[j - 1]})));
    }
    return row.back();
}

}  // namespace

TEST_CASE("the Fréchet bound agrees with the definition on seeded tangled polylines") {
    std::mt19937 random(7);
    const auto tangle = [&] {
        std::vector<Vec3> points(2 + random() % 4);
        for (Vec3& point : points)
            point = Vec3{random() % 10 / 10.0, random() % 10 / 10.0, random() % 3 / 10.0};
        return points;
    };
    for (int trial = 0; trial < 60; ++trial) {
        CAPTURE(trial);
        const std::vector<Vec3> a = tangle();
        const std::vector<Vec3> b = tangle();
        const double leash_mm = leash_by_definition(a, b, 0.01);
        const double bound_mm = frechet_bound_mm(test::lines_through(a), test::lines_through(b), 1e-6);
        CHECK(bound_mm <= leash_mm + 1e-6);
        CHECK(bound_mm >= leash_mm - 0.01);
        CHECK(matched_distance_mm(a, b) >= bound_mm - 1e-6);
    }
}

TEST_CASE("a dropped reversal counts half its length, though every point lies on the other path") {
    const auto back_and_forth = test::lines_through({{0, 0, 0}, {10, 0, 0}, {4, 0, 0}, {12, 0, 0}});
    const auto straight = test::lines_through({{0, 0, 0}, {12, 0, 0}});
    CHECK(frechet_bound_mm(back_and_forth, straight, 1e-6) == doctest::Approx(3).epsilon(1e-6));
}

TEST_CASE("an arc is its sagitta away from its chord, and the bound is never below that") {
    const Segment arc = Segment::arc({10, 0, 0}, {0, 10, 0}, Vec3::Zero(), Plane::xy, std::numbers::pi / 2);
    const Segment chord = Segment::line(arc.from, arc.to);
    const double sagitta_mm = 10 * (1 - std::sqrt(0.5));
    const double bound_mm = frechet_bound_mm({&arc, 1}, {&chord, 1}, 1e-3);
    CHECK(bound_mm >= sagitta_mm);
    CHECK(bound_mm <= sagitta_mm + 1e-3);
}

TEST_CASE("a point that is not a number is infinitely far") {
    const std::vector<Vec3> good{{0, 0, 0}, {1, 0, 0}};
    const std::vector<Vec3> bad{{0, 0, 0}, {0.5, NAN, 0}, {1, 0, 0}};
    CHECK(std::isinf(matched_distance_mm(good, bad)));
    CHECK(frechet_stuck_at(good, bad, 1).has_value());
}

TEST_CASE("edges that disagree may meet at their ends but not overlap") {
    const std::vector<Vec3> a{{0, 0, 0}, {5, 0, 0}, {10, 0, 0}};
    const EdgesAgree same_index = [](std::size_t i, std::size_t j) { return i == j; };
    CHECK_FALSE(frechet_stuck_at(a, a, 0.01, same_index).has_value());
    const std::vector<Vec3> shifted{{0, 0, 0}, {6, 0, 0}, {10, 0, 0}};
    CHECK(frechet_stuck_at(a, shifted, 0.01, same_index).has_value());
}

TEST_CASE("LinuxCNC's biarcs stray from a cubic as its own routine was measured to") {
    const SplineRules linuxcnc{3, true, SplineRules::Subdivision::linuxcnc_biarcs};
    const auto error_mm = [&](const std::vector<Vec3>& polygon) {
        return subdivision_error_mm(Segment::bezier(polygon), linuxcnc);
    };
    CHECK(error_mm({{0, 0, 0}, {5.523, 0, 0}, {10, 4.477, 0}, {10, 10, 0}}).value_or(1) < 3e-4);
    CHECK(error_mm({{0, 0, 0}, {0, 30, 0}, {100, 70, 0}, {100, 100, 0}}).value_or(1) ==
          doctest::Approx(0.0045).scale(0).epsilon(0.1));
    CHECK_FALSE(error_mm({{0, 0, 0}, {3, 0, 0}, {7, 0, 0}, {10, 0, 0}}).has_value());
    CHECK_FALSE(error_mm({{0, 0, 0}, {5, 0, 0}, {10, 5, 1}, {10, 10, 1}}).has_value());
}
