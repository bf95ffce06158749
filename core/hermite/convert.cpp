#include <hodo/convert.hpp>

#include <hodo/error.hpp>
#include <hodo/hermite_family.hpp>
#include <hodo/shape.hpp>

#include <Eigen/SVD>
#include <algorithm>
#include <limits>
#include <numbers>

#include "core/ph/bernstein.hpp"

// Splines along what is known exactly: a curve with its derivatives, a list of points, or a hodograph.
namespace hodo {
namespace {

constexpr int samples_per_span = 64;
/// Leaves room for what lies between the samples.
constexpr double sampled_share_of_tolerance = 0.98;
constexpr double least_span_share = 1e-9;
constexpr std::size_t max_converted_pieces = 1'000'000;

/// One span as a conversion of its own. The error is infinite where there is no regular interpolant.
Conversion convert_span(const AnalyticCurve& curve, double from, double to, Method method) {
    const CurveJet start = curve.jet_at(from);
    const CurveJet end = curve.jet_at(to);
    const double h = to - from;
    const HermiteData data{start.point,
                           end.point,
                           h * start.velocity,
                           h * end.velocity,
                           h * h * start.acceleration,
                           h * h * end.acceleration};
    Conversion span{.knots = {from}};
    if (!try_interpolate(method, data, span.pieces))
        return {.error_mm = std::numeric_limits<double>::infinity()};
    for (const double share : piece_spans(method)) span.knots.push_back(span.knots.back() + share * h);
    span.knots.back() = to;

    const int samples = samples_per_span / static_cast<int>(span.pieces.size()) + 1;
    for (std::size_t k = 0; k < span.pieces.size(); ++k) {
        for (int sample = 1; sample <= samples; ++sample) {
            const double t = static_cast<double>(sample) / samples;
            const Vec3 point = curve.jet_at(std::lerp(span.knots[k], span.knots[k + 1], t)).point;
            const double error = (point - span.pieces[k].point_at(t)).norm();
            if (std::isnan(error)) return {.error_mm = std::numeric_limits<double>::infinity()};
            span.error_mm = std::max(span.error_mm, error);
        }
    }
    return span;
}

void append_span(Conversion& whole, const Conversion& span) {
    if (whole.pieces.size() > max_converted_pieces) throw Error("the curve needs more than a million pieces");
    whole.pieces.insert(whole.pieces.end(), span.pieces.begin(), span.pieces.end());
    whole.knots.insert(whole.knots.end(), span.knots.begin() + 1, span.knots.end());
    whole.error_mm = std::max(whole.error_mm, span.error_mm);
}

void require_domain(const AnalyticCurve& curve) {
    if (!curve.jet_at) throw Error("the curve has no function");
    if (!(curve.from < curve.to && std::isfinite(curve.to - curve.from)))
        throw Error("the curve's parameter must rise over a finite interval");
}

/// The power of the span by which the error falls.
double order_of(Method method) {
    if (method == Method::ph9) return 6;
    return method == Method::double_cubic || method == Method::four_cubics ? 3 : 4;
}

/// Points that turn back to within this angle have no tangent.
constexpr double reversal_rad = 1e-6;

struct PointSpan {
    G2Point from;
    G2Point to;
};

std::vector<Vec3> distinct_points(std::span<const Vec3> given, bool closed) {
    std::vector<Vec3> points(given.begin(), given.end());
    for (const Vec3& point : points)
        if (!point.allFinite()) throw Error("a point holds a number that is not finite");
    const auto same = [](const Vec3& a, const Vec3& b) {
        return (a - b).norm() <= 1e-12 * (a.norm() + b.norm());
    };
    points.erase(std::unique(points.begin(), points.end(), same), points.end());
    if (closed && points.size() > 1 && same(points.front(), points.back())) points.pop_back();
    if (points.size() < 2) throw Error("a spline needs at least two different points");
    return points;
}

/// The circle that has `tangent` at `point` and passes through `other`.
G2Point on_circle(const Vec3& point, const Vec3& tangent, const Vec3& other) {
    const Vec3 chord = other - point;
    return {point, tangent, 2 / chord.squaredNorm() * (chord - chord.dot(tangent) * tangent)};
}

/// The circle through three points. Its tangent is a positive mix of both chords, and so meets the sign
/// conditions (63) of Farouki, Manni, Sampoli and Sestini.
std::optional<G2Point> circle_between(const Vec3& before, const Vec3& point, const Vec3& after) {
    const Vec3 in = (point - before).normalized();
    const Vec3 out = (after - point).normalized();
    if ((in + out).norm() <= reversal_rad) return std::nullopt;
    return on_circle(point, ((after - point).norm() * in + (point - before).norm() * out).normalized(),
                     after);
}

/// An end with no circle of its own continues that of the span's other end, or else the chord.
PointSpan span_between(const Vec3& from, const std::optional<G2Point>& leaving, const Vec3& to,
                       const std::optional<G2Point>& arriving) {
    const Vec3 along = (to - from).normalized();
    const auto mirrored = [&](const std::optional<G2Point>& other) {
        return other ? Vec3(2 * other->tangent.dot(along) * along - other->tangent) : along;
    };
    return {leaving.value_or(on_circle(from, mirrored(arriving), to)),
            arriving.value_or(on_circle(to, mirrored(leaving), from))};
}

std::optional<G2Point> given_end(const Vec3& point, const std::optional<Vec3>& tangent,
                                 const Vec3& neighbour) {
    if (!tangent) return std::nullopt;
    if (!(tangent->allFinite() && tangent->norm() > 0))
        throw Error("an end tangent must be finite and not zero");
    return on_circle(point, tangent->normalized(), neighbour);
}

std::vector<PointSpan> spans_through(std::span<const Vec3> given, const ShapeSplineOptions& options) {
    if (options.closed && (options.start_tangent || options.end_tangent))
        throw Error("a closed spline has no ends to give tangents for");
    const std::vector<Vec3> points = distinct_points(given, options.closed);
    const std::size_t count = points.size();
    std::vector<std::optional<G2Point>> circles(count);
    for (std::size_t j = 0; j < count; ++j)
        circles[j] = circle_between(points[(j + count - 1) % count], points[j], points[(j + 1) % count]);
    if (!options.closed) {
        circles.front() = given_end(points.front(), options.start_tangent, points[1]);
        circles.back() = given_end(points.back(), options.end_tangent, points[count - 2]);
    }
    std::vector<PointSpan> spans(options.closed ? count : count - 1);
    for (std::size_t j = 0; j < spans.size(); ++j)
        spans[j] = span_between(points[j], circles[j], points[(j + 1) % count], circles[(j + 1) % count]);
    return spans;
}

/// Shares of the mean speed by which a piece may miss the hodograph: one that is exact, and one that was
/// typed.
constexpr double exact_residual = 1e-12;
constexpr double allowed_residual = 1e-7;

struct HodographSample {
    double t;
    Vec3 velocity;
};

std::vector<HodographSample> chebyshev_samples(std::span<const Vec3> hodograph) {
    // The identity below has degree 3m, and the hodograph 2m.
    const int count = 2 * static_cast<int>(hodograph.size());
    std::vector<HodographSample> samples(count);
    for (int k = 0; k < count; ++k) {
        const double t = (1 - std::cos(std::numbers::pi * (k + 0.5) / count)) / 2;
        samples[k] = {t, bernstein_at(hodograph.data(), static_cast<int>(hodograph.size()) - 1, t)};
    }
    return samples;
}

/// Farouki and Han factor polynomials and take common divisors, which is fragile in floating point. The
/// identity r' A = |r'| A i is linear in A instead, and its solutions are the A phase(f), up to scale.
std::vector<Quaternion> null_preimage(const std::vector<HodographSample>& samples, int degree) {
    Eigen::MatrixXd equations(4 * samples.size(), 4 * (degree + 1));
    for (int row = 0; row < static_cast<int>(samples.size()); ++row) {
        const double t = samples[row].t;
        const Vec3& v = samples[row].velocity;
        for (int column = 0; column < equations.cols(); ++column) {
            const int k = column / 4;
            Quaternion a = zero_quaternion();
            a.coeffs()[column % 4] = binomial[degree][k] * std::pow(t, k) * std::pow(1 - t, degree - k);
            equations.block<4, 1>(4 * row, column) =
                (Quaternion(0, v.x(), v.y(), v.z()) * a - v.norm() * times_i(a)).coeffs();
        }
    }
    const Eigen::JacobiSVD<Eigen::MatrixXd, Eigen::HouseholderQRPreconditioner> svd(equations,
                                                                                    Eigen::ComputeFullV);
    std::vector<Quaternion> preimage(degree + 1);
    for (int k = 0; k <= degree; ++k)
        preimage[k].coeffs() = svd.matrixV().block<4, 1>(4 * k, equations.cols() - 1);
    return preimage;
}

struct HodographFit {
    PhPiece piece;
    double residual;
};

HodographFit fit_hodograph(const Vec3& start, const std::vector<HodographSample>& samples, int degree) {
    std::vector<Quaternion> preimage = null_preimage(samples, degree);
    const PhPiece unscaled(start, preimage);
    double wanted = 0;
    double got = 0;
    for (const HodographSample& sample : samples) {
        wanted += sample.velocity.norm();
        got += unscaled.speed_at(sample.t);
    }
    for (Quaternion& coefficient : preimage) coefficient = std::sqrt(wanted / got) * coefficient;
    HodographFit fit{PhPiece(start, preimage), 0};
    for (const HodographSample& sample : samples)
        fit.residual += (fit.piece.derivative_at(sample.t) - sample.velocity).norm() / wanted;
    return fit;
}

}  // namespace

Conversion convert_in_equal_spans(const AnalyticCurve& curve, int spans, Method method) {
    require_domain(curve);
    if (spans < 1) throw Error("a conversion takes at least one span");
    Conversion whole{.knots = {curve.from}};
    for (int k = 1; k <= spans; ++k) {
        const double from = whole.knots.back();
        const double to = std::lerp(curve.from, curve.to, static_cast<double>(k) / spans);
        const Conversion span = convert_span(curve, from, to, method);
        if (span.pieces.empty())
            throw Error("no regular piece follows the curve from parameter " + std::to_string(from) + " to " +
                        std::to_string(to) + "; it may stop or be undefined there");
        append_span(whole, span);
    }
    return whole;
}

Conversion convert_to_tolerance(const AnalyticCurve& curve, double tolerance_mm, Method method) {
    require_domain(curve);
    if (!(tolerance_mm > 0 && std::isfinite(tolerance_mm))) throw Error("the tolerance must be above 0");
    const double allowed_mm = sampled_share_of_tolerance * tolerance_mm;
    Conversion whole{.knots = {curve.from}};
    double step = curve.to - curve.from;
    while (whole.knots.back() < curve.to) {
        const double from = whole.knots.back();
        // Dividing what is left evenly avoids a sliver at the end.
        const double to = std::lerp(from, curve.to, 1 / std::ceil((curve.to - from) / step));
        if (to - from < least_span_share * (curve.to - curve.from))
            throw Error("the tolerance cannot be kept near parameter " + std::to_string(from) +
                        "; the curve stops, has a corner or is undefined there");
        const Conversion span = convert_span(curve, from, to, method);
        if (span.error_mm <= allowed_mm) append_span(whole, span);
        const double growth = 0.95 * std::pow(allowed_mm / span.error_mm, 1 / order_of(method));
        step = (to - from) * std::clamp(growth, 0.25, 2.0);
    }
    return whole;
}

std::vector<ShapedQuintic> shaped_spline(std::span<const Vec3> points, const ShapeSplineOptions& options) {
    std::vector<ShapedQuintic> spline;
    for (const PointSpan& span : spans_through(points, options)) {
        // The paper's (61), on knots scaled to [0, 1], would make the shape depend on the unit of length.
        const double chord_mm = (span.to.point - span.from.point).norm();
        spline.push_back(shaped_quintic(hermite_data_between(span.from, span.to, chord_mm), options.shape));
    }
    return spline;
}

std::vector<PhPiece> spline_through(std::span<const Vec3> points, Method method, bool closed) {
    std::vector<PhPiece> pieces;
    if (method == Method::shape) {
        for (const ShapedQuintic& quintic : shaped_spline(points, {.closed = closed}))
            pieces.push_back(quintic.curve);
        return pieces;
    }
    for (const PointSpan& span : spans_through(points, {.closed = closed})) {
        const std::vector<PhPiece> next = interpolate(method, hermite_data_between(span.from, span.to));
        pieces.insert(pieces.end(), next.begin(), next.end());
    }
    return pieces;
}

PhPiece piece_of_hodograph(const Vec3& start, std::span<const Vec3> hodograph) {
    if (hodograph.empty() || hodograph.size() > PhPiece::max_degree)
        throw Error("a hodograph takes 1 to 9 coefficients");
    if (!std::ranges::all_of(hodograph, [](const Vec3& v) { return std::isfinite(v.norm()); }))
        throw Error("the hodograph holds a number that is not finite, or far too large");
    if (std::ranges::all_of(hodograph, [](const Vec3& v) { return v.norm() == 0; }))
        throw Error("the hodograph is zero");
    const std::vector<HodographSample> samples = chebyshev_samples(hodograph);
    // In a higher degree than needed, any multiple of A by a complex polynomial would solve the identity.
    HodographFit best = fit_hodograph(start, samples, 0);
    for (int degree = 1; 2 * degree < static_cast<int>(hodograph.size()) && best.residual > exact_residual;
         ++degree) {
        const HodographFit fit = fit_hodograph(start, samples, degree);
        if (fit.residual < best.residual) best = fit;
    }
    if (!(best.residual <= allowed_residual))
        throw Error("the hodograph's length is not a polynomial, or its components have a common factor");
    return best.piece;
}

}  // namespace hodo
