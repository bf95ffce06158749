#include "apps/post/compare/shape.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/fit/polyline.hpp"

namespace hodo::post {
namespace {

/// How far the direction turns within a move.
double turn_within_rad(const Segment& path) {
    if (path.shape == Segment::Shape::line) return 0;
    if (path.shape == Segment::Shape::arc)
        return std::abs(path.sweep_rad) * std::hypot(path.tangent_at(0)[axes_of(path.plane).first],
                                                     path.tangent_at(0)[axes_of(path.plane).second]);
    constexpr int steps = 8;
    double turn_rad = 0;
    for (int i = 0; i < steps; ++i)
        turn_rad += fit::angle_between(path.tangent_at(1.0 * i / steps), path.tangent_at((i + 1.0) / steps));
    return turn_rad;
}

}  // namespace

void LengthHistogram::add(double length) {
    const double bin = (std::log10(length) - first_decade) * bins_per_decade + 1e-6;
    ++counts[static_cast<std::size_t>(std::clamp(bin, 0.0, static_cast<double>(counts.size() - 1)))];
}

ShapeReader::ShapeReader(std::istream& program, const Job& job)
    : reader_(reader_for(rewound(program), job)), extrudes_(job.survey.extrudes) {
    read_ahead();
}

void ShapeReader::read_ahead() {
    using Kind = gcode::Block::Kind;
    ahead_.reset();
    turn_ahead_rad_ = 0;
    while (!ahead_ && reader_.next(block_)) {
        const bool is_cut = block_.kind == Kind::cut;
        if (is_cut && figures_.cuts++ == 0) mm_per_unit_ = block_.after.mm_per_unit();
        const bool is_drawn = block_.path_known && (is_cut || block_.kind == Kind::rapid);
        if (block_.kind == Kind::rapid || block_.stops_before || block_.untimed || (is_cut && !is_drawn))
            heading_.reset();
        const double length_mm = is_drawn ? block_.path.length_mm() : 0;
        if (!(length_mm > 0) && !(is_drawn && block_.moves_extra_axes())) continue;

        ahead_ = ShapedMove{.path = block_.path,
                            .line = block_.line,
                            .feed_mm_min = block_.feed_mm_min,
                            .is_rapid = !is_cut,
                            .is_travel = extrudes_ && block_.extrusion_mm <= 0,
                            .extra_from = block_.extra_from,
                            .extra_to = block_.extra_to};
        if (!is_cut || !(length_mm > 0)) continue;
        figures_.lengths.add(length_mm / mm_per_unit_);
        const double turn_rad = heading_ ? fit::angle_between(*heading_, block_.path.tangent_at(0)) : 0;
        const double turn_deg = turn_rad * 180 / std::numbers::pi;
        if (turn_deg >= least_kink_deg && turn_deg <= most_kink_deg) ++figures_.kinks;
        if (turn_deg <= most_kink_deg) turn_ahead_rad_ = turn_rad;
        heading_ = block_.path.tangent_at(1);
    }
}

bool ShapeReader::next(ShapedMove& move) {
    if (!ahead_) return false;
    move = std::move(*ahead_);
    const double turn_behind_rad = turn_ahead_rad_;
    read_ahead();
    if (move.is_rapid || !(move.path.length_mm() > 0)) return true;
    move.curvature_per_mm =
        (turn_within_rad(move.path) + (turn_behind_rad + turn_ahead_rad_) / 2) / move.path.length_mm();
    figures_.peak_curvature_per_mm = std::max(figures_.peak_curvature_per_mm, move.curvature_per_mm);
    return true;
}

ShapeFigures measure_shape(std::istream& program, const Job& job) {
    ShapeReader reader(program, job);
    for (ShapedMove move; reader.next(move);) {
    }
    return reader.figures();
}

std::istream& rewound(std::istream& program) {
    program.clear();
    return program.seekg(0);
}

Progress part_of(const Progress& whole, std::size_t part, std::size_t count) {
    if (!whole) return {};
    return [whole, part, count](double share) {
        whole((static_cast<double>(part) + share) / static_cast<double>(count));
    };
}

}  // namespace hodo::post
