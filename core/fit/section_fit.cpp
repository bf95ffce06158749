#include "core/fit/section_fit.hpp"

#include <hodo/error.hpp>

#include <utility>

#include "core/fit/corner_rounding.hpp"
#include "core/fit/guide.hpp"
#include "core/fit/piece_check.hpp"

namespace hodo::fit {
namespace {

class SectionFitter {
public:
    SectionFitter(const Polyline& line, const FitOptions& options)
        : line_(line),
          options_(options),
          guide_reach_mm_(budget::guide * options.tolerance_mm - line.error_mm),
          turns_(turns_of(line, options)),
          guide_(samples_),
          check_(line, options.tolerance_mm) {}

    Spline fit() {
        const std::vector<Stretch> outline = outline_of(line_, turns_, options_.tolerance_mm);
        spline_.reserve(2 * outline.size());
        for (const Stretch& stretch : outline) {
            at_corner_ = at_corner_ || stretch.starts_at_corner;
            if (stretch.straight)
                add_straight(stretch);
            else
                add_curve(stretch);
        }
        return std::move(spline_);
    }

private:
    bool add_if_close(std::span<const PhPiece> curves, double from, double to) {
        const std::size_t first = spline_.size();
        if (!check_.append_if_close(curves, from, to, spline_)) return false;
        spline_[first].starts_at_corner = std::exchange(at_corner_, false);
        return true;
    }

    void add_straight(const Stretch& stretch) {
        if (stretch.start == stretch.end) return;  // a loop too small to be seen at this tolerance
        const PhPiece straight = PhPiece::line(stretch.start, stretch.end);
        if (!add_if_close({&straight, 1}, stretch.from, stretch.to))
            add_lines(stretch.start, stretch.from, stretch.end, stretch.to);
    }

    void add_curve(const Stretch& stretch) {
        const std::vector<double> joints = samples_.assign(line_, turns_, stretch, options_.tolerance_mm);
        std::vector<Knot> knots = choose_knots(guide_, samples_, stretch, joints, guide_reach_mm_);
        for (Knot& knot : knots) pull_within_reach(knot);
        for (std::size_t k = 0; k + 1 < knots.size(); ++k) add_span(knots[k], knots[k + 1]);
    }

    /// Every knot must be close, whatever became of its spans, for `add_lines` to be within tolerance.
    void pull_within_reach(Knot& knot) const {
        const Vec3 on_path = line_.point_at(place_of(knot)) - samples_.origin();
        const Vec3 offset = knot.state.col(0) - on_path;
        const double distance_mm = offset.norm();
        if (distance_mm <= guide_reach_mm_) return;
        knot.state.col(0) =
            std::isfinite(distance_mm) ? on_path + guide_reach_mm_ / distance_mm * offset : on_path;
    }

    [[nodiscard]] double place_of(const Knot& knot) const {
        return samples_.place_at(line_, knot.s, knot.edge);
    }

    void add_span(const Knot& from, const Knot& to) {
        const HermiteData data = guide_.hermite_data(from, to);
        curves_.clear();
        if (try_interpolate(options_.method, data, curves_) &&
            add_if_close(curves_, place_of(from), place_of(to)))
            return;
        if (!(to.s - from.s > options_.tolerance_mm / 2) || !data.a0.allFinite() || !data.a1.allFinite())
            return add_lines(data.p0, place_of(from), data.p1, place_of(to));
        std::array halves{from, guide_.knot_between(from, to, 0.5), to};
        guide_.load_span(halves[0], halves[1]);
        guide_.load_span(halves[1], halves[2]);
        guide_.solve(halves, Hold::everything, Hold::everything);
        pull_within_reach(halves[1]);
        add_span(from, halves[1]);
        add_span(halves[1], to);
    }

    /// The last resort: through the polyline's own vertices, with a corner at each.
    void add_lines(Vec3 start, double from, const Vec3& end, double to) {
        do {
            const double place = std::min(std::floor(from) + 1, to);
            const Vec3 point = place == to ? end : line_.point_at(place);
            if (point != start) spline_.push_back({PhPiece::line(start, point), from, place, true});
            start = point;
            from = place;
        } while (from < to);
        at_corner_ = true;
    }

    const Polyline& line_;
    const FitOptions& options_;
    double guide_reach_mm_;
    std::vector<Turn> turns_;
    DataPoints samples_;
    Guide guide_;
    PieceCheck check_;
    std::vector<PhPiece> curves_;
    Spline spline_;
    bool at_corner_ = true;
};

PhPiece backwards(const PhPiece& piece) {
    // j i conj(j) = -i, so A(1 - t) j has the opposite hodograph.
    std::array<Quaternion, PhPiece::max_degree / 2 + 1> preimage;
    std::ranges::transform(
        piece.preimage().rbegin(), piece.preimage().rend(), preimage.begin(),
        [](const Quaternion& coefficient) { return coefficient * Quaternion(0, 0, 1, 0); });
    return {piece.control_points().back(), std::span(preimage).first(piece.preimage().size())};
}

}  // namespace

Spline fit_section(const Polyline& line, const FitOptions& options) {
    if (line.points.size() == 2) return {{PhPiece::line(line.points[0], line.points[1]), 0, 1, true}};
    Spline spline = SectionFitter(line, options).fit();
    return options.blend_corners ? round_corners(spline, line, options) : spline;
}

void append_along_path(const Section& section, const Spline& pieces, double first_move, Spline& spline) {
    for (std::size_t k = 0; k < pieces.size(); ++k) {
        const std::size_t index = section.reversed ? pieces.size() - 1 - k : k;
        const SplinePiece& piece = pieces[index];
        const double from = first_move + section.line.source_at(piece.source_from);
        const double to = first_move + section.line.source_at(piece.source_to);
        if (section.reversed)
            spline.push_back(
                {backwards(piece.curve), to, from, k == 0 || pieces[index + 1].starts_at_corner});
        else
            spline.push_back({piece.curve, from, to, piece.starts_at_corner});
    }
}

}  // namespace hodo::fit

hodo::Spline hodo::fit_spline(std::span<const Segment> path, const FitOptions& options) {
    if (!(options.tolerance_mm > 0) || !std::isfinite(options.tolerance_mm))
        throw Error("the tolerance must be a positive length");
    if (std::ranges::any_of(
            path, [](const Segment& part) { return !part.from.allFinite() || !part.to.allFinite(); }))
        throw Error("the path has a coordinate that is not a number");
    Spline spline;
    if (path.empty()) return spline;
    const fit::Polyline line = fit::polyline_of(path, options.tolerance_mm);
    std::size_t first = 0;
    for (const fit::Turn& turn : fit::turns_of(line, options)) {
        if (turn.kind != fit::Turn::Kind::sharp || turn.vertex == first) continue;
        const fit::Section section = fit::section_between(line, first, turn.vertex);
        fit::append_along_path(section, fit::fit_section(section.line, options), 0, spline);
        first = turn.vertex;
    }
    return spline;
}
