// Fits points in two steps: a cubic smoothing spline takes out their noise, and PH pieces then follow that.
#include <hodo/convert.hpp>
#include <hodo/error.hpp>

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <cmath>
#include <vector>

namespace hodo {
namespace {

/// The smoothing takes this share of the tolerance, and the PH pieces the rest.
constexpr double smoothing_share = 0.75;
/// It first reaches over so many points. The condition of its equations grows as the fourth power of this.
constexpr double first_reach_points = 100;
/// Each round holds the points that stray this much more firmly. All the rounds come to plain interpolation.
constexpr double firming = 4;
constexpr int max_firming_rounds = 60;
/// Points that turn back by more than 177 degrees have no smooth curve.
constexpr double reversal_cosine = -0.9986;

using PointRows = Eigen::Matrix<double, Eigen::Dynamic, 3>;

/// Reinsch, "Smoothing by spline functions" (1967), over the length of the polygon, with a weight for each
/// point. An open spline keeps its second derivative over its first and last span, and a closed one is
/// periodic.
class SmoothingSpline {
public:
    SmoothingSpline(std::span<const Vec3> points, double allowed_mm)
        : knots_{0}, is_closed_(points.size() > 3 && points.front() == points.back()) {
        for (std::size_t k = 1; k < points.size(); ++k)
            knots_.push_back(knots_.back() + (points[k] - points[k - 1]).norm());
        const int count = static_cast<int>(points.size()) - (is_closed_ ? 1 : 0);
        PointRows given(count, 3);
        for (int k = 0; k < count; ++k) given.row(k) = points[k];
        places_ = given;
        bends_ = PointRows::Zero(1, 3);
        if (count > 2) smooth(given, allowed_mm);
    }

    [[nodiscard]] const std::vector<double>& knots() const { return knots_; }

    [[nodiscard]] CurveJet jet_at(double u) const {
        const int k =
            static_cast<int>(std::upper_bound(knots_.begin() + 1, knots_.end() - 1, u) - knots_.begin()) - 1;
        const double h = span(k), b = (u - knots_[k]) / h, a = 1 - b;
        const Vec3 p0 = places_.row(k), p1 = places_.row((k + 1) % places_.rows());
        const Vec3 m0 = bends_.row(bend_index(k)), m1 = bends_.row(bend_index(k + 1));
        return {a * p0 + b * p1 + h * h / 6 * ((a * a - 1) * a * m0 + (b * b - 1) * b * m1),
                (p1 - p0) / h + h / 6 * ((1 - 3 * a * a) * m0 + (3 * b * b - 1) * m1), a * m0 + b * m1};
    }

private:
    [[nodiscard]] double span(int k) const { return knots_[k + 1] - knots_[k]; }

    [[nodiscard]] int bend_index(int point) const {
        const int bends = static_cast<int>(bends_.rows());
        return is_closed_ ? (point + bends) % bends : std::clamp(point - 1, 0, bends - 1);
    }

    /// The spline is C2 where R bends = Q' places, and places = given - give Q bends is the fairest such.
    void smooth(const PointRows& given, double allowed_mm) {
        const int count = static_cast<int>(given.rows()), bends = is_closed_ ? count : count - 2;
        bends_.resize(bends, 3);
        std::vector<Eigen::Triplet<double>> q_terms, r_terms;
        for (int j = 0; j < bends; ++j) {
            const int at = is_closed_ ? j : j + 1, before = (at + count - 1) % count;
            const double in = span(before), out = span(at);
            q_terms.insert(q_terms.end(),
                           {{before, j, 1 / in}, {at, j, -1 / in - 1 / out}, {(at + 1) % count, j, 1 / out}});
            r_terms.insert(
                r_terms.end(),
                {{bend_index(at - 1), j, in / 6}, {j, j, (in + out) / 3}, {bend_index(at + 1), j, out / 6}});
        }
        Eigen::SparseMatrix<double> q(count, bends), r(bends, bends);
        q.setFromTriplets(q_terms.begin(), q_terms.end());
        r.setFromTriplets(r_terms.begin(), r_terms.end());
        const Eigen::SparseMatrix<double> q_turned = q.transpose();

        const double mean_span = knots_.back() / count;
        Eigen::VectorXd give =
            Eigen::VectorXd::Constant(count, std::pow(first_reach_points, 4) * std::pow(mean_span, 3));
        give[0] = 0;
        if (!is_closed_) give[count - 1] = 0;
        for (int round = 1;; ++round) {
            if (round == max_firming_rounds) give.setZero();
            const Eigen::SparseMatrix<double> yield = give.asDiagonal() * q, system = r + q_turned * yield;
            const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>, Eigen::Lower,
                                        Eigen::NaturalOrdering<int>>
                solver(system);
            const bool is_solved = solver.info() == Eigen::Success;
            if (is_solved) bends_ = solver.solve(q_turned * given);
            places_ = given - yield * bends_;
            // Where points crowd, rounding can spoil the solution, which shows as a kink.
            const bool is_sound =
                is_solved && (r * bends_ - q_turned * places_).cwiseAbs().maxCoeff() < max_kink_rad;
            bool holds = true;
            for (int k = 0; k < count; ++k) {
                if (is_sound && (places_.row(k) - given.row(k)).norm() <= allowed_mm) continue;
                give[k] /= firming;
                holds = false;
            }
            if (holds || round == max_firming_rounds) return;
        }
    }

    static constexpr double max_kink_rad = 1e-5;

    std::vector<double> knots_;
    bool is_closed_;
    PointRows places_;
    PointRows bends_;  ///< second derivatives
};

/// Follows the spline from one point to another. The conversion only samples its error, so every point is
/// then checked.
void follow_points(const SmoothingSpline& spline, std::span<const Vec3> points, std::size_t first,
                   std::size_t last, double tolerance_mm, Method method, Conversion& whole) {
    const std::vector<double>& knots = spline.knots();
    const Conversion part =
        convert_to_tolerance({[&](double u) { return spline.jet_at(u); }, knots[first], knots[last]},
                             (1 - smoothing_share) * tolerance_mm, method);
    double error_mm = 0;
    for (std::size_t k = first, piece = 0; k <= last; ++k) {
        while (piece + 1 < part.pieces.size() && part.knots[piece + 1] < knots[k]) ++piece;
        const double t = (knots[k] - part.knots[piece]) / (part.knots[piece + 1] - part.knots[piece]);
        const double distance_mm = (part.pieces[piece].point_at(t) - points[k]).norm();
        if (distance_mm > tolerance_mm && first < k && k < last) {
            follow_points(spline, points, first, k, tolerance_mm, method, whole);
            return follow_points(spline, points, k, last, tolerance_mm, method, whole);
        }
        error_mm = std::max(error_mm, distance_mm);
    }
    const double shift = whole.knots.back() - knots[first];
    for (std::size_t k = 1; k < part.knots.size(); ++k) whole.knots.push_back(part.knots[k] + shift);
    whole.pieces.insert(whole.pieces.end(), part.pieces.begin(), part.pieces.end());
    whole.error_mm = std::max(whole.error_mm, error_mm);
}

}  // namespace

Conversion fit_points(std::span<const Vec3> given, double tolerance_mm, Method method) {
    if (!(tolerance_mm > 0 && std::isfinite(tolerance_mm))) throw Error("the tolerance must be above 0");
    // Points that crowd within a tenth of the tolerance count once, at the price of that tenth.
    const double crowding_mm = tolerance_mm / 10;
    double dropped_mm = 0;
    std::vector<Vec3> points;
    for (const Vec3& point : given) {
        if (!point.allFinite()) throw Error("a point holds a number that is not finite");
        const double gap_mm = points.empty() ? tolerance_mm : (point - points.back()).norm();
        if (gap_mm > crowding_mm / 2)
            points.push_back(point);
        else
            dropped_mm = std::max(dropped_mm, gap_mm);
    }
    if (points.size() < 2) throw Error("a spline needs at least two different points");
    const bool closes = points.size() > 3 &&
                        (given.back() - given.front()).norm() <= 1e-9 * (given.front().norm() + tolerance_mm);
    if (const Vec3 end = closes ? given.front() : given.back(); end != points.end()[-2]) points.back() = end;

    Conversion whole{.knots = {0}};
    for (std::size_t first = 0, last = 1; last < points.size(); ++last) {
        if (last + 1 < points.size()) {
            const Vec3 in = points[last] - points[last - 1], out = points[last + 1] - points[last];
            if (in.normalized().dot(out.normalized()) > reversal_cosine) continue;
        }
        const auto stretch = std::span<const Vec3>(points).subspan(first, last - first + 1);
        const double left_mm = tolerance_mm - crowding_mm;
        follow_points(SmoothingSpline(stretch, smoothing_share * left_mm), stretch, 0, last - first, left_mm,
                      method, whole);
        first = last;
    }
    whole.error_mm += 2 * dropped_mm;
    return whole;
}

}  // namespace hodo
