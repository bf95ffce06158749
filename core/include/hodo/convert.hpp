#pragma once

// PH splines from other descriptions of a curve. For a noisy tool path, see fit.hpp.

#include <hodo/hermite.hpp>

#include <functional>

namespace hodo {

/// A point of a curve and its derivatives by the curve's parameter.
struct CurveJet {
    Vec3 point = Vec3::Zero();
    Vec3 velocity = Vec3::Zero();
    Vec3 acceleration = Vec3::Zero();  ///< the C1 schemes ignore it
};

struct AnalyticCurve {
    std::function<CurveJet(double)> jet_at;
    double from = 0;
    double to = 1;
};

struct Conversion {
    std::vector<PhPiece> pieces;
    /// Piece k follows the curve from knots[k] to knots[k + 1].
    std::vector<double> knots;
    /// The largest distance at equal parameters. It is sampled, at 64 places a span: the curve is a black
    /// box.
    double error_mm = 0;
};

/// Šír and Jüttler, section 5.1. Throws Error where a span has no regular interpolant.
Conversion convert_in_equal_spans(const AnalyticCurve& curve, int spans, Method method = Method::ph9);

/// With spans as long as the tolerance allows. Throws Error, naming the parameter, where the curve stops or
/// has a corner.
Conversion convert_to_tolerance(const AnalyticCurve& curve, double tolerance_mm, Method method = Method::ph9);

/// A spline through exact points, with the tangent and curvature at each taken from the circle through it and
/// its neighbours. It is G2 with a C2 method, and G1 otherwise. Repeated points count once, and where the
/// points turn straight back it has a corner. Throws Error for fewer than two distinct points.
std::vector<PhPiece> spline_through(std::span<const Vec3> points, Method method = Method::ph9,
                                    bool closed = false);

/// A fair spline that passes within `tolerance_mm` of every point, in their order, and exactly through the
/// first and the last. The points may be noisy, dense or sparse. If the last repeats the first, the spline
/// closes smoothly. Its knots are lengths along the points' polygon, and `error_mm` bounds the distance of
/// any point from it. Throws Error for fewer than two distinct points.
Conversion fit_points(std::span<const Vec3> points, double tolerance_mm, Method method = Method::ph9);

/// The piece with the derivative whose Bernstein coefficients are given (Farouki and Han, section 6), in the
/// lowest degree that has it. Throws Error unless it is a Pythagorean hodograph without a common factor.
PhPiece piece_of_hodograph(const Vec3& start, std::span<const Vec3> hodograph);

}  // namespace hodo
