#include "core/fit/corner_rounding.hpp"

#include <hodo/hermite.hpp>

#include <functional>
#include <numbers>

#include "core/corner_blend.hpp"
#include "core/fit/piece_check.hpp"

namespace hodo::fit {
namespace {

class CornerRounder {
public:
    CornerRounder(const Polyline& line, const FitOptions& options)
        : line_(line), options_(options), check_(line, options.tolerance_mm) {}

    Spline round(const Spline& spline) {
        rounded_.reserve(2 * spline.size());
        for (std::size_t k = 0; k < spline.size(); ++k) {
            if (k == 0 || !spline[k].starts_at_corner ||
                !try_blend(spline[k - 1].curve.length_mm(), spline[k]))
                rounded_.push_back(spline[k]);
        }
        return std::move(rounded_);
    }

private:
    [[nodiscard]] double speed_ratio(double turn_rad) const {
        if (options_.method == Method::ph9) return blend_speed_ratio(BlendRule::ph9_least_jerk, turn_rad);
        if (options_.method == Method::triarc) return blend_speed_ratio(BlendRule::triarc, turn_rad);
        return turn_rad > 1e-6 ? turn_rad / std::tan(turn_rad / 2) : 2;  // the length of a circular fillet
    }

    bool try_blend(double whole_before_mm, const SplinePiece& after) {
        const double turn_rad = angle_between(rounded_.back().curve.tangent_at(1), after.curve.tangent_at(0));
        if (turn_rad > std::min(options_.corner_angle_deg, 170.0) * std::numbers::pi / 180) return false;
        // A circular fillet passes the vertex at setback * tan(turn / 4); the C2 blends pass
        // closer.
        const double reach_mm =
            (is_c2(options_.method) ? 1.28 : 0.94) * (options_.tolerance_mm - line_.error_mm);
        double setback_mm = std::min({reach_mm / std::tan(std::max(turn_rad, 1e-9) / 4), whole_before_mm / 2,
                                      rounded_.back().curve.length_mm(), after.curve.length_mm() / 2});
        // A blend far below the tolerance is a corner in all but name.
        const double least_setback_mm = std::max(setback_mm / 16, options_.tolerance_mm / 10);
        for (; setback_mm >= least_setback_mm; setback_mm *= 0.75)
            if (try_setback(setback_mm, after)) return true;
        return false;
    }

    bool try_setback(double setback_mm, const SplinePiece& after) {
        const SplinePiece& before = rounded_.back();
        const double before_left_mm = before.curve.length_mm() - setback_mm;
        const bool takes_all = before_left_mm < 1e-3 * setback_mm;
        const double t0 = takes_all ? 0 : before.curve.parameter_at(before_left_mm);
        const double t1 = after.curve.parameter_at(setback_mm);
        const Vec3 leaves = before.curve.tangent_at(t0);
        const Vec3 arrives = after.curve.tangent_at(t1);
        const double speed = speed_ratio(angle_between(leaves, arrives)) * setback_mm;
        const HermiteData data{before.curve.point_at(t0),
                               after.curve.point_at(t1),
                               speed * leaves,
                               speed * arrives,
                               speed * speed * before.curve.curvature_vector_at(t0),
                               speed * speed * after.curve.curvature_vector_at(t1)};
        const double from = takes_all ? before.source_from
                                      : line_.nearest_place(data.p0, before.source_from, before.source_to);
        const double to = line_.nearest_place(data.p1, after.source_from, after.source_to);
        curves_.clear();
        blend_.clear();
        if (!try_interpolate(options_.method, data, curves_) ||
            !check_.append_if_close(curves_, from, to, blend_))
            return false;
        const SplinePiece tail{after.curve.part(t1, 1), to, after.source_to};
        if (!check_.passes(tail)) return false;
        if (takes_all) {
            blend_.front().starts_at_corner = before.starts_at_corner;
            rounded_.pop_back();
        } else {
            const SplinePiece head{before.curve.part(0, t0), before.source_from, from,
                                   before.starts_at_corner};
            if (!check_.passes(head)) return false;
            rounded_.back() = head;
        }
        rounded_.insert(rounded_.end(), blend_.begin(), blend_.end());
        rounded_.push_back(tail);
        return true;
    }

    const Polyline& line_;
    const FitOptions& options_;

    PieceCheck check_;
    std::vector<PhPiece> curves_;
    Spline blend_;
    Spline rounded_;
};

}  // namespace

Spline round_corners(const Spline& spline, const Polyline& line, const FitOptions& options) {
    return CornerRounder(line, options).round(spline);
}

Spline blend_corners(Spline pieces, std::span<const Segment> moves, const FitOptions& options) {
    if (std::none_of(pieces.begin() + 1, pieces.end(), std::mem_fn(&SplinePiece::starts_at_corner)))
        return pieces;
    const double first = std::floor(pieces.front().source_from);
    const Polyline line =
        polyline_of(moves.subspan(static_cast<std::size_t>(first),
                                  static_cast<std::size_t>(std::ceil(pieces.back().source_to) - first)),
                    options.tolerance_mm);
    for (SplinePiece& piece : pieces)
        for (double* source : {&piece.source_from, &piece.source_to})
            *source = place_at_source(line, *source - first);
    pieces = round_corners(pieces, line, options);
    for (SplinePiece& piece : pieces)
        for (double* place : {&piece.source_from, &piece.source_to}) *place = first + line.source_at(*place);
    return pieces;
}

double place_at_source(const Polyline& line, double source) {
    const auto next = std::upper_bound(line.source.begin() + 1, line.source.end() - 1, source);
    const double start = std::max(next[-1], std::ceil(*next) - 1);
    return static_cast<double>(next - line.source.begin() - 1) +
           std::clamp((source - start) / (*next - start), 0.0, 1.0);
}

}  // namespace hodo::fit
