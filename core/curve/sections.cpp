#include "core/curve/sections.hpp"

#include <algorithm>
#include <numbers>

#include "core/distance/flatten.hpp"

namespace hodo::curve {
namespace {

/// How many of the first moves are their own curve.
std::size_t own_curve_count(std::span<const Segment> moves, const Options& options) {
    constexpr std::ptrdiff_t least_arcs_in_chain = 12;
    constexpr double least_sag_tolerances = 5;
    const Segment& move = moves.front();
    if (options.longest_move_mm < HUGE_VAL && move.length_mm() > options.longest_move_mm) return 1;
    if (move.shape == Segment::Shape::line) return 0;
    if (options.estimate == Estimate::none) return 1;
    const auto is_wide_arc = [&](const Segment& arc) {
        return arc.shape == Segment::Shape::arc &&
               second_derivative_bound_mm(arc) > 8 * least_sag_tolerances * options.fit.tolerance_mm;
    };
    const std::ptrdiff_t chain =
        options.fits_arc_chains ? 0 : std::ranges::find_if_not(moves, is_wide_arc) - moves.begin();
    if (chain >= least_arcs_in_chain) return static_cast<std::size_t>(chain);
    return chords_to_fit(move, budget::input_chords_mm(options.fit.tolerance_mm)) == 0 ? 1 : 0;
}

/// The fairing may move a corner along with its neighbours, so it is given long sections. They end at a
/// plunge, so that the passes of a contour come out alike at every depth, and now and then, so that they can
/// be worked on side by side.
bool ends_faired_section(const fit::Polyline& line, std::size_t start, std::size_t vertex) {
    constexpr std::size_t ample_points = 400;
    const auto is_upright = [&](std::size_t edge) {
        return line.points[edge].head<2>() == line.points[edge + 1].head<2>();
    };
    const auto is_level = [&](std::size_t edge) {
        return line.points[edge].z() == line.points[edge + 1].z();
    };
    return vertex + 1 == line.points.size() || vertex - start >= ample_points ||
           (is_upright(vertex - 1) && is_level(vertex)) || (is_level(vertex - 1) && is_upright(vertex));
}

void divide_at_corners(std::span<const Segment> run, std::size_t first, std::size_t end,
                       const Options& options, std::vector<Section>& sections) {
    if (first == end) return;
    const auto moves = run.subspan(first, end - first);
    const fit::Polyline line = fit::polyline_of(moves, options.fit.tolerance_mm);
    const std::vector<fit::Turn> turns = fit::turns_of(line, options.fit);
    const bool is_faired = options.estimate == Estimate::faired;
    for (auto start = turns.begin(), turn = start + 1; turn != turns.end(); ++turn) {
        const double source = line.source[turn->vertex];
        if (turn->kind != fit::Turn::Kind::sharp || source != std::floor(source) ||
            (is_faired && !ends_faired_section(line, start->vertex, turn->vertex)))
            continue;
        Section& section =
            sections.emplace_back(Section{.first = first, .end = first + static_cast<std::size_t>(source)});
        if (turn->vertex - start->vertex == 1) {
            section.first = section.end - 1;
        } else {
            section.track.emplace(fit::section_between(line, start->vertex, turn->vertex, !is_faired), moves);
            if (start->vertex == 0 && first > 0) section.entry = run[first - 1].tangent_at(1);
            if (turn + 1 == turns.end() && end < run.size()) section.exit = run[end].tangent_at(0);
        }
        start = turn;
    }
}

}  // namespace

Track::Track(fit::Section section, std::span<const Segment> moves)
    : section_(std::move(section)), moves_(moves) {
    const std::vector<Vec3>& points = line().points;
    length_mm_.resize(points.size());
    Vec3 travel = Vec3::Zero();
    for (std::size_t k = 1; k < points.size(); ++k) {
        const Vec3 step = points[k] - points[k - 1];
        length_mm_[k] = length_mm_[k - 1] + step.norm();
        travel += step.cwiseAbs();
    }
    for (int axis = 0; axis < 3; ++axis) constant_[axis] = travel[axis] == 0;
}

double Track::length_at(double place) const {
    const std::size_t edge = line().edge_at(place);
    return length_mm_[edge] + (place - static_cast<double>(edge)) * (length_mm_[edge + 1] - length_mm_[edge]);
}

double Track::middle_of(double from, double to) const {
    const double wanted_mm = (length_at(from) + length_at(to)) / 2;
    std::size_t edge = line().edge_at(from);
    for (std::size_t count = line().edge_at(to) - edge + 1; count > 1;) {
        const std::size_t half = count / 2;
        edge += length_mm_[edge + half] <= wanted_mm ? half : 0;
        count -= half;
    }
    return static_cast<double>(edge) +
           (wanted_mm - length_mm_[edge]) / (length_mm_[edge + 1] - length_mm_[edge]);
}

std::size_t Track::next_input_vertex(std::size_t vertex) const {
    do ++vertex;
    while (vertex + 1 < length_mm_.size() && !is_input_vertex(vertex));
    return vertex;
}

std::size_t Track::move_of(std::size_t edge) const {
    return static_cast<std::size_t>(std::ceil(std::max(line().source[edge], line().source[edge + 1]))) - 1;
}

Vec3 Track::move_direction(std::size_t edge, bool at_end) const {
    const Segment& move = moves_[move_of(edge)];
    if (move.shape == Segment::Shape::line) return direction_of(edge);
    const Vec3 direction = move.tangent_at(at_end != reversed() ? 1 : 0);
    return reversed() ? Vec3(-direction) : direction;
}

int chords_to_fit(const Segment& move, double sagitta_mm) {
    constexpr double most_chords = 150;
    if (move.shape != Segment::Shape::arc || std::abs(move.sweep_rad) > 0.95 * std::numbers::pi ||
        second_derivative_bound_mm(move) > 8 * sagitta_mm * most_chords * most_chords)
        return 0;
    return steps_within(move, sagitta_mm);
}

std::vector<Section> sections_of(std::span<const Segment> moves, const Options& options) {
    std::vector<Section> sections;
    std::size_t first = 0;
    for (std::size_t move = 0; move < moves.size();) {
        const std::size_t count = own_curve_count(moves.subspan(move), options);
        if (count > 0) {
            divide_at_corners(moves, first, move, options, sections);
            sections.push_back({.first = move, .end = move + count});
            first = move + count;
        }
        move += std::max<std::size_t>(count, 1);
    }
    divide_at_corners(moves, first, moves.size(), options, sections);
    return sections;
}

}  // namespace hodo::curve
