#include "core/fair/fair.hpp"

#include <hodo/hermite.hpp>

#include <utility>

#include "core/fit/piece_check.hpp"
#include "core/fit/quintic.hpp"

namespace hodo::fair {
namespace {

class SplineBuilder {
public:
    SplineBuilder(const FairedPass& faired, const Pass& pass, double working_mm)
        : points_(faired.points),
          line_(*pass.line),
          options_(pass.options.fit),
          check_(line_, options_.tolerance_mm),
          working_mm_(working_mm),
          reach_mm_(budget::spline_to_faired * working_mm),
          edges_(points_.size()) {
        for (std::size_t k = 0; k + 1 < points_.size(); ++k) {
            const Vec3 step = points_[k + 1].point - points_[k].point;
            Edge& edge = edges_[k];
            edge.length_mm = std::max(step.norm(), 1e-12);
            edge.direction = step / edge.length_mm;
            edges_[k + 1].start_mm = edge.start_mm + edge.length_mm;
            if (k > 0) edge.turn_rad = (edge.direction - edges_[k - 1].direction).norm();
        }
    }

    FairedSpline build() {
        spline_.reserve(points_.size() / 2 + 1);
        for (std::size_t first = 0, last = 1; last < points_.size(); ++last) {
            if (last + 1 < points_.size() && !ends_stretch(last)) continue;
            add_stretch(std::exchange(first, last), last);
        }
        return {std::move(spline_), std::move(designs_)};
    }

private:
    struct Edge {
        Vec3 direction = Vec3::Zero();
        double start_mm = 0;
        double length_mm = 0;
        double turn_rad = 0;  // at its start
    };

    [[nodiscard]] bool ends_stretch(std::size_t point) const {
        if (points_[point].is_corner || points_[point].starts_straight || points_[point - 1].starts_straight)
            return true;
        // A smooth curve through a crease would swing out on both sides of it.
        const Edge& own = edges_[point];
        const double swing_mm = own.turn_rad * std::max(own.length_mm, edges_[point - 1].length_mm) / 12;
        constexpr double least_crease_ratio = 3;
        const bool is_crease = own.turn_rad > least_crease_ratio * std::max(edges_[point - 1].turn_rad,
                                                                            edges_[point + 1].turn_rad);
        return swing_mm > (is_crease ? 0.1 : 0.5) * working_mm_ || own.turn_rad > 1;
    }

    /// From the circle through an inner point and its neighbours.
    [[nodiscard]] G2Point inner_knot(std::size_t point) const {
        const Edge& before = edges_[point - 1];
        const Edge& after = edges_[point];
        Vec3 tangent = after.length_mm * before.direction + before.length_mm * after.direction;
        Vec3 bend = (after.direction - before.direction) * (2 / (before.length_mm + after.length_mm));
        for (int axis = 0; axis < 3; ++axis)
            if (((points_[point - 1].level_axes | points_[point].level_axes) >> axis & 1U) != 0)
                tangent[axis] = bend[axis] = 0;
        tangent.normalize();
        return {points_[point].point, tangent, bend - bend.dot(tangent) * tangent};
    }

    /// The end of a stretch continues that circle, or joins a straight line smoothly if it nearly does so.
    [[nodiscard]] std::pair<G2Point, bool> end_knot(std::size_t point, bool is_start) const {
        const Edge& edge = edges_[is_start ? point : point - 1];
        G2Point knot{points_[point].point, edge.direction};
        if (last_ - first_ > 1) {
            const G2Point inner = inner_knot(is_start ? point + 1 : point - 1);
            const auto mirrored = [&](const Vec3& v) {
                return Vec3(v - 2 * v.dot(edge.direction) * edge.direction);
            };
            knot.tangent = -mirrored(inner.tangent);
            knot.curvature = mirrored(inner.curvature);
        }
        const std::size_t beyond = is_start ? point - 1 : point;
        const bool joins = !points_[point].is_corner && points_[beyond].starts_straight &&
                           (knot.tangent - edges_[beyond].direction).norm() * edge.length_mm / 7 < reach_mm_;
        return {joins ? G2Point{knot.point, edges_[beyond].direction} : knot, joins};
    }

    [[nodiscard]] double share_at(std::size_t from, std::size_t to, std::size_t point) const {
        return (edges_[point].start_mm - edges_[from].start_mm) /
               (edges_[to].start_mm - edges_[from].start_mm);
    }

    [[nodiscard]] bool is_close(const Vec3& on_curve, std::size_t point, double reach_mm) const {
        return (on_curve - points_[point].point).cross(edges_[point].direction).squaredNorm() <=
               reach_mm * reach_mm;
    }

    void add_stretch(std::size_t first, std::size_t last) {
        first_ = first;
        last_ = last;
        if (points_[first].starts_straight) return add_line(first, last);
        auto [from_knot, start_joins] = end_knot(first, true);
        const auto [last_knot, end_joins] = end_knot(last, false);
        if (last - first == 1 && !start_joins && !end_joins) {
            at_corner_ = true;
            return add_line(first, last);
        }
        at_corner_ = !start_joins;
        const auto knot_at = [&, &end = last_knot](std::size_t point) {
            return point == last ? end : inner_knot(point);
        };
        span_ = 2;  // so that equal stretches get equal pieces, whatever came before
        for (std::size_t from = first, level_end = first; from < last;) {
            while (level_end < last &&
                   (level_end <= from || points_[level_end].level_axes == points_[from].level_axes))
                ++level_end;
            const auto data_to = [&, &start = from_knot](std::size_t to) {
                return hermite_data_between(start, knot_at(to));
            };
            const auto fits = [&](std::size_t to) {
                const HermiteData data = data_to(to);
                // A scheme strays from the quintic on a span that turns by more than about 50 degrees.
                if (data.v0.dot(data.v1) < 0.65 * data.v0.squaredNorm()) return false;
                const fit::Quintic quintic(data);
                for (std::size_t k = from + 1; k < to; ++k)
                    if (!is_close(quintic.point_at(share_at(from, to, k)), k, reach_mm_)) return false;
                return true;
            };
            std::size_t to = furthest_that_fits(from + 1, level_end, from + span_, fits);
            while (!add_span(from, to, data_to(to))) to = (from + to) / 2;
            span_ = std::max<std::size_t>(to - from, 2);
            from = to;
            from_knot = knot_at(to);
        }
        at_corner_ = at_corner_ || !end_joins;
    }

    void add_piece(const SplinePiece& piece, std::size_t start_of_span) {
        const FairedPoint& start = points_[start_of_span];
        spline_.push_back(piece);
        designs_.push_back(
            {start.level_axes, start.is_corner && piece.source_from == start.place, start.starts_straight});
    }

    /// Whether a curve through these points is within tolerance for certain, which spares the proof.
    [[nodiscard]] bool is_plainly_close(std::size_t from, std::size_t to) const {
        const double room_mm = (1 - 2 * budget::spline_to_faired) * options_.tolerance_mm - line_.error_mm;
        for (std::size_t k = from; k < to; ++k) {
            const double bulge_mm =
                edges_[k].length_mm * std::max(edges_[k].turn_rad, edges_[k + 1].turn_rad) / 4;
            if (std::max(points_[k].moved_mm, points_[k + 1].moved_mm) + bulge_mm > room_mm ||
                std::floor(points_[k].place) + 1 < points_[k + 1].place)
                return false;
        }
        return true;
    }

    /// One line if that is within tolerance, and else lines through the input's own vertices.
    void add_line(std::size_t from, std::size_t to) {
        const FairedPoint &start = points_[from], &end = points_[to];
        SplinePiece piece{PhPiece::line(start.point, end.point), start.place, end.place, at_corner_};
        const bool is_one = std::floor(start.place) + 1 >= end.place || check_.passes(piece);
        for (Vec3 point = start.point; piece.source_from < end.place; piece.source_from = piece.source_to) {
            piece.source_to = is_one ? end.place : std::min(std::floor(piece.source_from) + 1, end.place);
            const Vec3 next = piece.source_to == end.place ? end.point : line_.point_at(piece.source_to);
            piece.curve = PhPiece::line(point, next);
            if (next != std::exchange(point, next)) add_piece(piece, from);
            piece.starts_at_corner = true;
        }
        at_corner_ = true;
    }

    /// False if a shorter span should be tried.
    bool add_span(std::size_t from, std::size_t to, const HermiteData& data) {
        const std::size_t count = spline_.size();
        if (add_curves(from, to, data) &&
            (is_plainly_close(from, to) ||
             std::ranges::all_of(std::span(spline_).subspan(count),
                                 [&](const SplinePiece& piece) { return check_.passes(piece); }))) {
            at_corner_ = false;
            return true;
        }
        spline_.erase(spline_.begin() + static_cast<std::ptrdiff_t>(count), spline_.end());
        designs_.resize(count);
        if (to > from + 1) return false;
        at_corner_ = true;
        add_line(from, to);
        return true;
    }

    bool add_curves(std::size_t from, std::size_t to, const HermiteData& data) {
        curves_.clear();
        if (!try_interpolate(options_.method, data, curves_)) return false;
        double length_mm = 0;
        for (const PhPiece& curve : curves_) length_mm += curve.length_mm();
        for (std::size_t k = from + 1; k < to; k += 1 + (to - from) / 4)
            if (!is_close(point_along(share_at(from, to, k) * length_mm), k, 1.5 * reach_mm_)) return false;
        double done_mm = 0;
        double place = points_[from].place;
        std::size_t edge = from;
        for (const PhPiece& curve : curves_) {
            done_mm += curve.length_mm();
            const double along_mm =
                std::lerp(edges_[from].start_mm, edges_[to].start_mm, done_mm / length_mm);
            while (edge + 1 < to && edges_[edge + 1].start_mm < along_mm) ++edge;
            const double end_place =
                &curve == &curves_.back()
                    ? points_[to].place
                    : std::lerp(points_[edge].place, points_[edge + 1].place,
                                (along_mm - edges_[edge].start_mm) / edges_[edge].length_mm);
            add_piece(
                {curve, std::exchange(place, end_place), end_place, at_corner_ && &curve == curves_.data()},
                from);
        }
        return true;
    }

    [[nodiscard]] Vec3 point_along(double along_mm) const {
        const PhPiece* curve = curves_.data();
        for (; curve != &curves_.back() && along_mm > curve->length_mm(); ++curve)
            along_mm -= curve->length_mm();
        return curve->point_at(curve->parameter_at(along_mm));
    }

    const std::vector<FairedPoint>& points_;
    const fit::Polyline& line_;
    const FitOptions& options_;
    fit::PieceCheck check_;
    double working_mm_;
    double reach_mm_;
    std::vector<Edge> edges_;  // with one of no length at the end
    std::size_t first_ = 0;    // of the present stretch
    std::size_t last_ = 0;
    std::size_t span_ = 2;
    bool at_corner_ = true;
    std::vector<PhPiece> curves_;
    Spline spline_;
    std::vector<PieceDesign> designs_;
};

}  // namespace

FairedSpline spline_through(const FairedPass& faired, const Pass& pass) {
    constexpr double usual_tolerance_mm = 0.01, share_of_spread = 0.35;
    constexpr double finest_mm = 0.002, streaks = 8;
    constexpr double straddled = 2;  // chords that straddle the curve stray half as far as the input's
    const InputErrors& errors = pass.errors;
    const bool eases = pass.options.purpose == Purpose::motion;
    // Blocks must not add streaks to a surface that has none. A contour need not be held so closely.
    const bool is_surface = !eases && faired.has_neighbours && errors.streak_mm < HUGE_VAL;
    const double working_mm =
        std::min(is_surface ? std::min(pass.working_mm, std::max(finest_mm, streaks * errors.streak_mm))
                            : std::max(pass.working_mm, usual_tolerance_mm),
                 pass.options.fit.tolerance_mm);
    FairedSpline spline = SplineBuilder(faired, pass, working_mm).build();
    spline.closeness_mm =
        eases ? budget::eased_closeness * working_mm
              : std::clamp(share_of_spread * faired.spread_mm, budget::least_closeness * working_mm,
                           budget::most_closeness * working_mm);
    if (is_surface) spline.most_chord_sag_mm = straddled * (errors.facet_mm + errors.vertex_mm);
    return spline;
}

}  // namespace hodo::fair
