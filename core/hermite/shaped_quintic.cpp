#include <hodo/error.hpp>
#include <hodo/shape.hpp>

#include <numbers>

#include "core/hermite/solver.hpp"
#include "core/ph/quaternion.hpp"
#include "core/ph/scalar_search.hpp"

namespace hodo {
namespace {

constexpr double tightening = 5.0 / 6;
constexpr int scanned_angles = 32;
constexpr int angle_refinements = 40;
/// Rounding alone puts this much noise into a direction.
constexpr double least_dead_band_rad = 1e-12;

using QuinticPreimage = std::array<Quaternion, 3>;

/// phase(atan2(y, x))
Quaternion phase_towards(double x, double y) {
    const double length = std::sqrt(x * x + y * y);
    return length > 0 ? Quaternion(x / length, y / length, 0, 0) : Quaternion(1, 0, 0, 0);
}

/// phase(atan2(y, x) / 2)
Quaternion half_phase_towards(double x, double y) {
    const Quaternion root = star_root({x, y, 0});
    return phase_towards(root.x(), root.y());
}

/// The data of one span, with the bisector of its tangents on +X.
class ShapeProblem {
public:
    ShapeProblem(const HermiteData& data, const ShapeOptions& options)
        : criterion_(options.criterion), dead_band_(std::max(options.dead_band_rad, least_dead_band_rad)) {
        const Vec3 bisector = data.v1.norm() * data.v0.normalized() + data.v1;
        const double to_mean_speed = (data.v0.norm() / data.v1.norm() + 1) / 2;
        data_ = standard_position(scheme_of(Method::shape), data, to_mean_speed * bisector);
        t0_ = data_.v0.normalized();
        t1_ = data_.v1.normalized();
        const Vec3 along = data_.chord.normalized();
        start_binormal_ = t0_.cross(along);
        end_binormal_ = along.cross(t1_);
        twist_ = start_binormal_.dot(t1_);
    }

    [[nodiscard]] ShapedQuintic solve(double tension) const {
        QuinticPreimage preimage = preimage_for(tension, half_turn_for(tension));
        const bool convex = is_convex(preimage);
        const bool torsion_kept = keeps_torsion(preimage);
        for (Quaternion& coefficient : preimage) coefficient = data_.rotation * coefficient;
        return {PhPiece(data_.origin, preimage), tension, convex, torsion_kept};
    }

private:
    /// `half_turn` is phase(beta / 2), for the paper's angle beta.
    [[nodiscard]] QuinticPreimage preimage_for(double tension, const Quaternion& half_turn) const {
        const Scheme& scheme = scheme_of(Method::shape);
        const Quaternion first = tension * (star_root(data_.v0) * half_turn.conjugate());
        const Quaternion last = tension * (star_root(data_.v1) * half_turn);
        const Closure closure = closure_of(scheme, end_coefficients(scheme, data_, first, last), data_.chord);
        // In place of the paper's alpha: the middle coefficient nearest to the mean of the other two.
        const Quaternion sum = first + last;
        const Quaternion turn = phase_towards(closure.radius.dot(sum), times_i(closure.radius).dot(sum));
        return {first, closure.centre + closure.radius * turn, last};
    }

    [[nodiscard]] Quaternion half_turn_for(double tension) const {
        if (criterion_ != ShapeCriterion::cc) return phase(searched_angle(tension) / 2);
        if (std::abs(twist_) <= dead_band_) return Quaternion::Identity();
        // Equations (11) to (31), which reduce to this in standard position.
        const Vec3 w = 3 * data_.chord - tension * tension * (data_.v0 + data_.v1);
        const Vec3 m = (t1_ - t0_) / 2;
        return half_phase_towards(m.squaredNorm() * w.x(), -m.cross(w).x());
    }

    [[nodiscard]] double searched_angle(double tension) const {
        const auto cost = [&](double beta) {
            const QuinticPreimage preimage = preimage_for(tension, phase(beta / 2));
            if (criterion_ == ShapeCriterion::hc) return -PhPiece(Vec3::Zero(), preimage).length_mm();
            return (preimage[1] - 0.5 * (preimage[0] + preimage[2])).squaredNorm();
        };
        constexpr double step = 2 * std::numbers::pi / scanned_angles;
        double best = 0;
        double best_cost = cost(best);
        for (int k = 1; k < scanned_angles; ++k) {
            const double next_cost = cost(k * step);
            if (next_cost >= best_cost) continue;
            best = k * step;
            best_cost = next_cost;
        }
        const double refined = golden_section_minimum(cost, best - step, best + step, angle_refinements);
        // Planar data have their optimum on a scanned angle, and rounding must not move it off the plane.
        return cost(refined) < best_cost - 1e-14 * data_.chord.norm() ? refined : best;
    }

    [[nodiscard]] bool is_convex(const QuinticPreimage& a) const {
        const auto bends_about = [&](const Vec3& leg, const Vec3& next_leg, const Vec3& binormal) {
            return binormal.norm() <= dead_band_ || leg.cross(next_leg).dot(binormal) > 0;
        };
        return bends_about(t0_, star(a[0], a[1]), start_binormal_) &&
               bends_about(star(a[1], a[2]), t1_, end_binormal_);
    }

    [[nodiscard]] bool keeps_torsion(const QuinticPreimage& a) const {
        if (std::abs(twist_) <= dead_band_) return true;
        // Positive multiples of the legs of the control polygon.
        const std::array<Vec3, 5> legs{t0_, star(a[0], a[1]), 2 * star(a[1], a[1]) + star(a[0], a[2]),
                                       star(a[1], a[2]), t1_};
        // Written as [t0, chord, t1], the twist of the data has the sign of the torsion.
        for (int k = 0; k < 3; ++k)
            if (!(twist_ * legs[k].cross(legs[k + 1]).dot(legs[k + 2]) > 0)) return false;
        return true;
    }

    ShapeCriterion criterion_;
    double dead_band_;
    StandardPosition data_;
    Vec3 t0_, t1_;
    Vec3 start_binormal_, end_binormal_;
    double twist_;
};

}  // namespace

const char* shape_defect_of(const HermiteData& data) {
    if (const char* defect = defect_of(scheme_of(Method::shape), data)) return defect;
    if (data.p0 == data.p1) return "the ends coincide, so there is no chord whose shape could be kept";
    return nullptr;
}

ShapedQuintic shaped_quintic(const HermiteData& data, const ShapeOptions& options) {
    if (const char* defect = shape_defect_of(data)) throw Error(defect);
    if (!(options.tension > 0 && options.tension <= 1))
        throw Error("the tension must be above 0 and at most 1");
    const ShapeProblem problem(data, options);
    ShapedQuintic first = problem.solve(options.tension);
    if (first.keeps_shape()) return first;
    double tension = options.tension;
    for (int count = 0; count < options.max_tightenings; ++count) {
        tension *= tightening;
        ShapedQuintic tighter = problem.solve(tension);
        if (tighter.keeps_shape()) return tighter;
    }
    return first;
}

}  // namespace hodo
