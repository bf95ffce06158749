#include <hodo/hermite_family.hpp>

#include <hodo/curvature.hpp>
#include <hodo/error.hpp>

#include <algorithm>
#include <limits>
#include <numbers>

#include "core/hermite/solver.hpp"
#include "core/ph/quaternion.hpp"
#include "core/ph/scalar_search.hpp"

namespace hodo {
namespace {

/// A shorter piece would be lost in rounding.
constexpr double least_triarc_span = 1e-9;

Scheme scheme_with_knots(Method method, const TriarcKnots& knots) {
    if (method != Method::triarc) return scheme_of(method);
    if (!(knots.first > least_triarc_span && knots.second - knots.first > least_triarc_span &&
          1 - knots.second > least_triarc_span))
        throw Error("a triarc's inner knots must rise strictly between 0 and 1");
    return triarc_scheme(knots.first, knots.second);
}

StandardPosition in_given_axes(const HermiteData& data) {
    return {data.p0, Quaternion::Identity(), data.p1 - data.p0, data.v0, data.v1, data.a0, data.a1};
}

/// The tangential acceleration is scanned outwards, in steps that are this share of the size of the data.
constexpr double acceleration_step_share = 1.0 / 16;
constexpr int acceleration_steps = 640;
constexpr int largest_slope_exponent = 4;

bool all_regular(const std::vector<PhPiece>& pieces) {
    return std::ranges::all_of(pieces, &PhPiece::is_regular);
}

}  // namespace

std::vector<PhPiece> family_member(Method method, const HermiteData& data,
                                   const FamilyParameters& parameters) {
    const Scheme scheme = scheme_with_knots(method, parameters.knots);
    if (const char* defect = defect_of(scheme, data)) throw Error(defect);
    const StandardPosition local = parameters.standard_position
                                       ? standard_position(scheme, data, data.v0 + data.v1)
                                       : in_given_axes(data);
    const PreimageSpline ends = end_coefficients(
        scheme, local, star_root(local.v0) * phase(parameters.angle0_rad),
        star_root(local.v1) * phase(parameters.angle1_rad), parameters.tau0, parameters.tau1);
    std::vector<PhPiece> pieces;
    append_pieces(scheme, local, closed_spline(scheme, ends, local.chord), pieces);
    for (const PhPiece& piece : pieces)
        if (!std::isfinite(piece.length_mm()))
            throw Error("a free parameter is not finite, or far too large");
    return pieces;
}

std::vector<double> piece_spans(Method method, const TriarcKnots& knots) {
    const Scheme scheme = scheme_with_knots(method, knots);
    std::vector<double> spans(scheme.piece_count);
    for (int k = 0; k < scheme.piece_count; ++k) spans[k] = scheme.pieces[k].span;
    return spans;
}

std::array<PlanarSolution, 4> planar_solutions(Method method, const HermiteData& data,
                                               const TriarcKnots& knots) {
    if (const char* defect = defect_of(scheme_of(method), data)) throw Error(defect);
    if (!plane_normal_of(scheme_of(method), data))
        throw Error("the data do not lie in one plane, so they have no planar solutions");
    const auto member = [&](double angle0_rad, double angle1_rad) {
        return family_member(method, data,
                             {.angle0_rad = angle0_rad, .angle1_rad = angle1_rad, .knots = knots});
    };
    constexpr double pi = std::numbers::pi;
    return {{{"++", member(0, 0)}, {"+-", member(pi, pi)}, {"-+", member(0, pi)}, {"--", member(pi, 0)}}};
}

// What follows are Kong, Jeong and Kim's ways to mend a junction: equal curvatures for two quintics, and a
// speed that is not zero.
std::optional<HermiteData> with_g2_joint(const HermiteData& data) {
    const Scheme& scheme = scheme_of(Method::two_quintics);
    if (const char* defect = defect_of(scheme, data)) throw Error(defect);
    const std::optional<Vec3> normal = plane_normal_of(scheme, data);
    if (!normal) throw Error("one free number can match the curvatures only for data that lie in a plane");

    const auto changed = [&](double change) {
        HermiteData result = data;
        result.a0 += change * data.v0.normalized();
        return result;
    };
    const auto curvature_jump = [&](double change) {
        const std::vector<PhPiece> pieces = family_member(Method::two_quintics, changed(change), {});
        const Vec3 left = normal->cross(pieces[1].tangent_at(0));
        return left.dot(pieces[1].curvature_vector_at(0) - pieces[0].curvature_vector_at(1));
    };
    const double size = std::max({(data.p1 - data.p0).norm(), data.v0.norm(), data.v1.norm()});
    // The jump also changes its sign at poles, and where the square root changes its branch.
    const auto solves = [&](double change) {
        return std::abs(curvature_jump(change)) * size < 1e-9 &&
               all_regular(family_member(Method::two_quintics, changed(change), {}));
    };
    if (solves(0)) return data;
    for (int k = 0; k < acceleration_steps; ++k) {
        for (const double step : {acceleration_step_share * size, -acceleration_step_share * size}) {
            if ((curvature_jump(k * step) < 0) == (curvature_jump((k + 1) * step) < 0)) continue;
            const double change = bisect_sign_change(curvature_jump, k * step, (k + 1) * step);
            if (solves(change)) return changed(change);
        }
    }
    return std::nullopt;
}

double SpeedMap::at(double t) const {
    const double bump = t * (1 - t);
    return (t * t + start_slope * bump) / (1 + (start_slope + end_slope - 2) * bump);
}

MappedSpline interpolate_with_slopes(Method method, const HermiteData& data, const SpeedMap& slopes) {
    if (method != Method::double_cubic && method != Method::quintic)
        throw Error("speed reparametrisation is for the methods double-cubic and quintic");
    if (!(slopes.start_slope > 0 && slopes.end_slope > 0))
        throw Error("a speed map's slopes must be above 0");
    HermiteData slower = data;
    slower.v0 /= slopes.start_slope;
    slower.v1 /= slopes.end_slope;
    MappedSpline spline{.pieces = family_member(method, slower, {})};
    spline.maps.resize(spline.pieces.size());
    spline.maps.front().start_slope = slopes.start_slope;
    spline.maps.back().end_slope = slopes.end_slope;
    return spline;
}

MappedSpline interpolate_regularly(Method method, const HermiteData& data) {
    MappedSpline best = interpolate_with_slopes(method, data, {});
    if (all_regular(best.pieces)) return best;
    double least_energy = std::numeric_limits<double>::infinity();
    for (int start = -largest_slope_exponent; start <= largest_slope_exponent; ++start) {
        for (int end = -largest_slope_exponent; end <= largest_slope_exponent; ++end) {
            MappedSpline spline = interpolate_with_slopes(method, data, {std::exp2(start), std::exp2(end)});
            if (!all_regular(spline.pieces)) continue;
            // Energy alone would favour huge loops; times the length it does not depend on size.
            double energy = 0, length = 0;
            for (const PhPiece& piece : spline.pieces) {
                energy += bending_energy_per_mm(piece);
                length += piece.length_mm();
            }
            if (!(energy * length < least_energy)) continue;
            least_energy = energy * length;
            best = std::move(spline);
        }
    }
    if (std::isinf(least_energy))
        throw Error("the curve for these data comes to a stop at every end speed tried");
    return best;
}

}  // namespace hodo
