#include <doctest/doctest.h>
#include <hodo/convert.hpp>
#include <hodo/curvature.hpp>
#include <hodo/error.hpp>

#include <algorithm>
#include <numbers>
#include <random>

namespace hodo {
namespace {

/// By search along the pieces, without the fit's own parameters.
double farthest_point_mm(const std::vector<Vec3>& points, const Conversion& fit) {
    std::vector<Vec3> dense;
    for (const PhPiece& piece : fit.pieces)
        for (int k = 0; k <= 200; ++k) dense.push_back(piece.point_at(k / 200.0));
    double farthest_mm = 0;
    for (const Vec3& point : points) {
        double nearest_mm = (point - dense[0]).norm();
        for (std::size_t k = 1; k < dense.size(); ++k) {
            const Vec3 edge = dense[k] - dense[k - 1], offset = point - dense[k - 1];
            const double share = std::clamp(offset.dot(edge) / (edge.squaredNorm() + 1e-300), 0.0, 1.0);
            nearest_mm = std::min(nearest_mm, (offset - share * edge).norm());
        }
        farthest_mm = std::max(farthest_mm, nearest_mm);
    }
    return farthest_mm;
}

std::vector<Vec3> circle_of(int spans, double noise_mm) {
    std::mt19937 random(3);
    std::uniform_real_distribution<double> noise(-noise_mm, noise_mm);
    std::vector<Vec3> points;
    for (int k = 0; k < spans; ++k) {
        const double angle = 2 * std::numbers::pi * k / spans, radius = 20 + noise(random);
        points.emplace_back(radius * std::cos(angle), radius * std::sin(angle), 0);
    }
    points.push_back(points.front());
    return points;
}

}  // namespace

TEST_CASE("a fit finds the circle behind sparse points, and behind noisy ones") {
    for (const std::vector<Vec3>& points : {circle_of(12, 0), circle_of(600, 0.01)}) {
        const Conversion fit = fit_points(points, 0.05);
        CHECK(fit.pieces.size() < 20);
        for (const PhPiece& piece : fit.pieces)
            CHECK(peak_curvature_per_mm(piece) == doctest::Approx(0.05).scale(0).epsilon(0.25));
        CHECK((fit.pieces.front().tangent_at(0) - fit.pieces.back().tangent_at(1)).norm() < 1e-4);
    }
}

TEST_CASE("every point is within the tolerance of its fit, by any method") {
    std::mt19937 random(11);
    std::normal_distribution<double> normal;
    for (int trial = 0; trial < 21; ++trial) {
        CAPTURE(trial);
        // Steps of very unequal length, with repeats, corners and turns straight back.
        std::vector<Vec3> points{Vec3::Zero()};
        Vec3 heading = Vec3::UnitX();
        for (int k = 1; k <= 1 + 2 * trial; ++k) {
            const Vec3 swerve(normal(random), normal(random), trial % 2 * normal(random));
            heading = k % 13 == 0 ? Vec3(-heading) : (heading + (k % 7 == 0 ? 2 : 0.1) * swerve).normalized();
            points.emplace_back(points.back() +
                                (k % 11 == 0 ? 0 : std::exp(2 * normal(random) - 1)) * heading);
        }
        const Conversion fit = fit_points(points, 0.05, all_methods[trial % all_methods.size()]);
        CHECK(fit.error_mm <= 0.05);
        CHECK(farthest_point_mm(points, fit) <= fit.error_mm + 1e-3);
        CHECK((fit.pieces.front().point_at(0) - points.front()).norm() < 1e-9);
        CHECK((fit.pieces.back().point_at(1) - points.back()).norm() < 1e-9);
    }
}

TEST_CASE("a fit does not step over one bump among many points in line") {
    std::vector<Vec3> points;
    for (int k = 0; k <= 3000; ++k) points.emplace_back(k * 0.1, k == 1234 ? 0.1 : 0, 0);
    CHECK(farthest_point_mm({points[1234]}, fit_points(points, 0.02)) <= 0.02);
    CHECK_THROWS_AS(fit_points(std::vector<Vec3>(3, Vec3::Ones()), 0.02), Error);
}

}  // namespace hodo
