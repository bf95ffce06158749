#include <doctest/doctest.h>
#include <hodo/error.hpp>
#include <hodo/fit.hpp>

#include <algorithm>
#include <numbers>

#include "tests/support/noisy_paths.hpp"

using namespace hodo;

namespace {

/// Measured on the control points alone, so that it owes nothing to the fitter's own check.
double spline_distance_mm(const Spline& spline, const std::vector<Segment>& path) {
    std::vector<Segment> curves;
    for (const SplinePiece& piece : spline) curves.push_back(Segment::bezier(piece.curve.control_points()));
    constexpr double precision_mm = 1e-4;
    return frechet_bound_mm(curves, path, precision_mm) - precision_mm;
}

long inner_corners(const Spline& spline) {
    return std::ranges::count_if(spline, &SplinePiece::starts_at_corner) - 1;
}

void check_joints(const Spline& spline, bool curvature_too) {
    for (std::size_t k = 1; k < spline.size(); ++k) {
        CAPTURE(k);
        const PhPiece& before = spline[k - 1].curve;
        const PhPiece& after = spline[k].curve;
        CHECK((before.point_at(1) - after.point_at(0)).norm() < 1e-9);
        CHECK(spline[k - 1].source_to <= spline[k].source_from + 1e-9);
        if (spline[k].starts_at_corner) continue;
        CHECK((before.tangent_at(1) - after.tangent_at(0)).norm() < 1e-8);
        const Vec3 bend = after.curvature_vector_at(0);
        if (curvature_too) CHECK((before.curvature_vector_at(1) - bend).norm() < 1e-6 * (1 + bend.norm()));
    }
}

/// Straight for 20 mm, a quarter circle of radius 5, and straight again.
std::vector<Vec3> rounded_corner() {
    std::vector<Vec3> points = test::rounded_samples(
        [](double t) {
            return Vec3(5 * std::sin(t * std::numbers::pi / 2), 5 - 5 * std::cos(t * std::numbers::pi / 2),
                        0);
        },
        24);
    points.insert(points.begin(), Vec3(-20, 0, 0));
    points.emplace_back(5, 25, 0);
    return points;
}

}  // namespace

TEST_CASE("a noisy curve becomes a few degree-9 PH pieces, C2 and within tolerance") {
    for (unsigned seed = 0; seed < 12; ++seed) {
        CAPTURE(seed);
        const auto path = test::lines_through(test::hilly_pass(seed, seed % 2 == 0));
        const Spline spline = fit_spline(path);
        CHECK(spline.size() < path.size() / 15);
        CHECK(inner_corners(spline) == 0);
        CHECK(spline_distance_mm(spline, path) <= 0.01);
        check_joints(spline, true);
        for (const SplinePiece& piece : spline) {
            CHECK(piece.curve.degree() == 9);
            // The polynomial arc length is that of the Bezier curve only if the curve is PH.
            CHECK(piece.curve.length_mm() ==
                  doctest::Approx(Segment::bezier(piece.curve.control_points()).length_mm()).epsilon(1e-7));
        }
    }
}

TEST_CASE("every method fits with pieces of its own degree") {
    const auto path = test::lines_through(test::hilly_pass(3, false));
    const std::array degrees{9, 5, 5, 5, 3, 3, 5};
    for (const Method method : all_methods) {
        CAPTURE(name_of(method).data());
        const Spline spline = fit_spline(path, {.method = method});
        CHECK(inner_corners(spline) == 0);
        CHECK(spline_distance_mm(spline, path) <= 0.01);
        check_joints(spline, is_c2(method));
        for (const SplinePiece& piece : spline)
            CHECK(piece.curve.degree() == degrees[static_cast<int>(method)]);
    }
}

TEST_CASE("the spline of a rough walk is within tolerance, with and without blends") {
    for (unsigned seed = 0; seed < 56; ++seed) {
        CAPTURE(seed);
        const auto path = test::lines_through(test::rough_walk(seed));
        const FitOptions options{.method = seed < 28 ? Method::ph9 : all_methods[seed % 7],
                                 .blend_corners = seed % 4 > 1};
        const Spline spline = fit_spline(path, options);
        CHECK(spline_distance_mm(spline, path) <= 0.01);
        CHECK((spline.front().curve.point_at(0) - path.front().from).norm() < 1e-9);
        CHECK((spline.back().curve.point_at(1) - path.back().to).norm() < 1e-9);
        check_joints(spline, is_c2(options.method));
    }
}

TEST_CASE("straight stretches stay straight, and curvature does not ring beside them") {
    const Spline spline = fit_spline(test::lines_through(rounded_corner()));
    CHECK(inner_corners(spline) == 0);
    CHECK(spline.front().curve.degree() == 1);
    CHECK(spline.front().curve.length_mm() > 18);
    CHECK(spline.front().curve.point_at(1).y() == doctest::Approx(0));
    CHECK(spline.back().curve.degree() == 1);
    check_joints(spline, true);
    for (const SplinePiece& piece : spline) {
        for (int k = 0; k <= 50; ++k) {
            const double curvature =
                piece.curve.tangent_at(k / 50.0).cross(piece.curve.curvature_vector_at(k / 50.0)).z();
            CHECK(curvature > -0.15 / 5);
            CHECK(curvature < 1.25 / 5);
        }
    }
}

TEST_CASE("a true corner is kept, and a gentle one is blended on request") {
    const auto path = test::lines_through({{0, 0, 0}, {10, 0, 0}, {20, 2, 0}, {20, 12, 0}});
    CHECK(inner_corners(fit_spline(path)) == 2);
    const Spline blended = fit_spline(path, {.blend_corners = true});
    REQUIRE(blended.size() == 4);
    CHECK(blended[1].curve.degree() == 9);
    CHECK(blended[3].starts_at_corner);
    CHECK((blended[3].curve.point_at(0) - Vec3(20, 2, 0)).norm() < 1e-12);
    CHECK(spline_distance_mm(blended, path) <= 0.01);
    check_joints(blended, true);
    CHECK(inner_corners(fit_spline(path, {.corner_angle_deg = 90, .blend_corners = true})) == 0);
}

TEST_CASE("repeated points and rounding noise leave a line a line") {
    std::vector<Vec3> points =
        test::rounded_samples([](double t) { return Vec3(3.1 * t, 1.7 * t, -0.3 * t); }, 2000);
    points.insert(points.begin() + 700, 50, points[700]);
    const Spline spline = fit_spline(test::lines_through(points));
    REQUIRE(spline.size() == 1);
    CHECK(spline[0].curve.degree() == 1);
    CHECK(fit_spline(test::lines_through({{1, 1, 1}, {1, 1, 1}})).empty());
}

TEST_CASE("arcs are fitted as well as lines") {
    const std::vector path{
        Segment::line({10, -5, 0}, {10, 0, 0}),
        Segment::arc({10, 0, 0}, {10, 0, -0.5}, Vec3::Zero(), Plane::xy, 4 * std::numbers::pi)};
    const Spline spline = fit_spline(path);
    CHECK(spline.size() < 20);
    CHECK(spline_distance_mm(spline, path) <= 0.01);
}

TEST_CASE("a fit needs a positive tolerance and finite points") {
    CHECK_THROWS_AS(fit_spline(test::lines_through({{0, 0, 0}, {1, 0, 0}}), {.tolerance_mm = 0}), Error);
    CHECK_THROWS_AS(fit_spline(test::lines_through({{0, 0, 0}, {NAN, 0, 0}})), Error);
}
