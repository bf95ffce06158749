// Pieces of every degree against the textbook definitions, evaluated on the control points.

#include <doctest/doctest.h>
#include <hodo/curvature.hpp>
#include <hodo/error.hpp>
#include <hodo/feed_law.hpp>
#include <hodo/frames.hpp>
#include <hodo/rational.hpp>

#include "core/ph/quadrature.hpp"
#include "core/ph/scalar_search.hpp"
#include "tests/core/curves.hpp"

namespace hodo::test {
namespace {

void for_random_pieces(unsigned seed, const std::function<void(const PhPiece&, double)>& property) {
    RandomGeometry random(seed);
    for (int round = 0; round < 60; ++round) {
        CAPTURE(round);
        const PhPiece piece = random.piece(1 + round % 4);
        property(piece, 0.5 + 0.49 * random.number());
    }
}

/// A planar cubic whose preimage passes zero at this distance.
PhPiece almost_stopping(double miss) {
    const std::array preimage{Quaternion(0, -0.7, miss, 0), Quaternion(0, 1, miss, 0)};
    return {Vec3::Zero(), preimage};
}

double twist_of(const RotationMinimizingFrame& frame, double t) {
    return (frame.at(t + 1e-5).normal - frame.at(t - 1e-5).normal).dot(frame.at(t).binormal) / 2e-5;
}

}  // namespace

TEST_CASE("curvature, its rate and torsion agree with the cross-product formulas") {
    for_random_pieces(41, [](const PhPiece& piece, double t) {
        const Vec3 v = bezier_derivative(piece, 1, t);
        const Vec3 area = v.cross(bezier_derivative(piece, 2, t));
        CHECK((piece.point_at(t) - bezier_derivative(piece, 0, t)).norm() < 1e-13);
        CHECK((piece.tangent_at(t) - v.normalized()).norm() < 1e-13);
        CHECK((piece.curvature_vector_at(t) - area.cross(v) / std::pow(v.norm(), 4)).norm() < 1e-12);
        CHECK(torsion_per_mm(piece, t) ==
              doctest::Approx(area.dot(bezier_derivative(piece, 3, t)) / area.squaredNorm()).epsilon(1e-9));
        const Vec3 change = piece.curvature_vector_at(t + 1e-6) - piece.curvature_vector_at(t - 1e-6);
        CHECK((piece.curvature_rate_at(t) - change / (2e-6 * v.norm())).norm() < 1e-6);
        CHECK((frenet_frame(piece, t).value().binormal - area.normalized()).norm() < 1e-11);
    });
}

TEST_CASE("the arc length is the integral of the speed, and parameter_at inverts it") {
    for_random_pieces(42, [](const PhPiece& piece, double t) {
        const double length =
            adaptive_integral([&](double u) { return bezier_derivative(piece, 1, u).norm(); }, 0, t, 0);
        CHECK(std::abs(piece.length_at(t) - length) < 1e-12);
        CHECK(std::abs(piece.parameter_at(length) - t) < 1e-11);
        CHECK(piece.parameter_at(-1) == 0);
        CHECK(piece.parameter_at(1e9) == 1);
    });
    const PhPiece cusp = almost_stopping(0);
    for (int k = 1; k < 100; ++k) {
        const double length = cusp.length_mm() * k / 100;
        CHECK(std::abs(cusp.length_at(cusp.parameter_at(length)) - length) < 1e-12);
    }
}

TEST_CASE("a part of a piece is the same curve, forwards or backwards") {
    for_random_pieces(43, [](const PhPiece& piece, double t) {
        CHECK((piece.part(0.4, t).point_at(0.25) - piece.point_at(std::lerp(0.4, t, 0.25))).norm() < 1e-13);
        CHECK(std::abs(piece.part(0.4, t).length_mm() - std::abs(piece.length_at(t) - piece.length_at(0.4))) <
              1e-13);
    });
}

TEST_CASE("a line is a piece with exact ends and no bend") {
    const Vec3 from(0.1, 0.2, 0.3);
    const Vec3 to(-7.7, 0.2, 0.3);
    const PhPiece line = PhPiece::line(from, to);
    CHECK(line.point_at(1) == to);
    CHECK(line.length_mm() == doctest::Approx(7.8));
    CHECK((line.tangent_at(0.5) + Vec3::UnitX()).norm() < 1e-15);
    CHECK(peak_curvature_per_mm(line) + bending_energy_per_mm(line) + torsion_per_mm(line, 0.5) == 0);
    CHECK(!frenet_frame(line, 0.5));
    CHECK(!PhPiece::line(from, from).is_regular());
    CHECK_THROWS_AS(PhPiece(from, {}), Error);
}

TEST_CASE("a cusp is told from a narrow turn, whose peak is found however narrow it is") {
    CHECK(!almost_stopping(0).is_regular());
    CHECK_THROWS_AS(RotationMinimizingFrame{almost_stopping(0)}, Error);
    CHECK_THROWS_AS(planar_offset(almost_stopping(0), 1), Error);
    for (const double miss : {0.3, 1e-2, 1e-4}) {
        CHECK(almost_stopping(miss).is_regular());
        CHECK(peak_curvature_per_mm(almost_stopping(miss)) ==
              doctest::Approx(2 * 1.7 / std::pow(miss, 3)).epsilon(1e-6));
    }
    for_random_pieces(44, [](const PhPiece& piece, double) {
        double sampled = 0;
        for (int k = 0; k <= 2000; ++k)
            sampled = std::max(sampled, piece.curvature_vector_at(k / 2000.0).norm());
        CHECK(peak_curvature_per_mm(piece) == doctest::Approx(sampled).epsilon(1e-5));
    });
}

TEST_CASE("the roots of a polynomial are found") {
    // (x^2 + 1) (x^2 - 2x + 5), with a leading coefficient that is mere rounding.
    const auto roots = roots_of({5, -2, 6, -2, 1, 1e-17});
    REQUIRE(roots.size() == 4);
    for (const std::complex<double> expected : {std::complex(0.0, 1.0), {0, -1}, {1, 2}, {1, -2}})
        CHECK(
            std::ranges::any_of(roots, [&](const auto& root) { return std::abs(root - expected) < 1e-14; }));
}

TEST_CASE("the rotation-minimizing frame does not turn about the tangent, even with repeated roots") {
    for_random_pieces(45, [](const PhPiece& piece, double t) {
        const RotationMinimizingFrame frame(piece);
        CHECK((frame.at(t).tangent - piece.tangent_at(t)).norm() < 1e-13);
        CHECK(std::abs(twist_of(frame, t)) < 1e-7);
    });
    const Quaternion a(1, 0, 0, 0);
    const Quaternion b(0.5, 0.8, 0.3, -0.4);
    const std::array<Quaternion, 3> square{a * a, a * b, b * b};
    CHECK(std::abs(twist_of(RotationMinimizingFrame(PhPiece(Vec3::Zero(), square)), 0.6)) < 1e-7);
}

TEST_CASE("frames carry on from piece to piece, and fall behind a helix by its total torsion") {
    const Conversion helix = convert_in_equal_spans({steep_helix, 0, 2}, 8);
    const auto frames = rotation_minimizing_frames(helix.pieces, Vec3(-1, 0, 0));
    for (std::size_t k = 1; k < frames.size(); ++k)
        CHECK((frames[k - 1].at(1).normal - frames[k].at(0).normal).norm() < 1e-13);
    const Frame frenet = frenet_frame(helix.pieces.back(), 1).value();
    const Vec3 normal = frames.back().at(1).normal;
    CHECK(std::atan2(normal.dot(frenet.binormal), normal.dot(frenet.normal)) ==
          doctest::Approx(-0.4 * std::sqrt(5)).epsilon(1e-7));
}

TEST_CASE("the indicatrix is the unit tangent, and a pipe is everywhere at its radius in the normal plane") {
    for_random_pieces(46, [](const PhPiece& piece, double t) {
        CHECK((tangent_indicatrix(piece).point_at(t) - piece.tangent_at(t)).norm() < 1e-13);
        const auto patches = pipe_surface(piece, 0.2);
        for (std::size_t k = 0; k < patches.size(); ++k) {
            const Vec3 spoke = patches[k].point_at(t, 0.3) - piece.point_at(t);
            CHECK(std::abs(spoke.norm() - 0.2) < 1e-13);
            CHECK(std::abs(spoke.dot(piece.tangent_at(t))) < 1e-13);
            CHECK((patches[k].point_at(t, 1) - patches[(k + 1) % 4].point_at(t, 0)).norm() < 1e-13);
        }
    });
}

TEST_CASE("an offset lies to the left in any plane, and a spatial curve has none") {
    RandomGeometry random(47);
    const Eigen::Matrix3d tilt = random.rotation();
    const PhPiece piece =
        interpolate(Method::ph9, mapped(random.hermite_data(), tilt * Vec3(1, 1, 0).asDiagonal()))[0];
    const Vec3 expected = piece.point_at(0.3) + 0.5 * tilt.col(2).cross(piece.tangent_at(0.3));
    CHECK((planar_offset(piece, 0.5, tilt.col(2)).point_at(0.3) - expected).norm() < 1e-12);
    CHECK_THROWS_AS(planar_offset(piece, 0.5), Error);
}

TEST_CASE("a hodograph gives its piece back, in the lowest degree; any other is refused") {
    for_random_pieces(48, [](const PhPiece& piece, double) {
        std::vector<Vec3> hodograph(piece.degree());
        for (int k = 0; k < piece.degree(); ++k)
            hodograph[k] = piece.degree() * (piece.control_points()[k + 1] - piece.control_points()[k]);
        CHECK(control_point_gap({piece}, {piece_of_hodograph(piece.point_at(0), hodograph)}) < 1e-10);
        hodograph[1].x() += 0.01;
        CHECK_THROWS_AS(piece_of_hodograph(Vec3::Zero(), hodograph), Error);
    });
    const std::vector<Vec3> steady(5, Vec3(1, 2, 2));
    CHECK(piece_of_hodograph(Vec3::Zero(), steady).degree() == 1);
    CHECK_THROWS_AS(piece_of_hodograph(Vec3::Zero(), std::vector<Vec3>(3, Vec3::Zero())), Error);
}

TEST_CASE("a falling feed stops, and a feed by curvature refuses a bend that is too tight") {
    const PhPiece line = PhPiece::line(Vec3::Zero(), {10, 0, 0});
    CHECK(parameter_at_time(line, {2, FeedLaw::Varies::with_time, -1}, 50) == doctest::Approx(0.2));
    CHECK(parameter_at_time(line, {2, FeedLaw::Varies::with_curvature, 1}, 50) == 1);
    CHECK_THROWS_AS(parameter_at_time(almost_stopping(0.3), {2, FeedLaw::Varies::with_curvature, 1}, 0.1),
                    Error);
}

}  // namespace hodo::test
