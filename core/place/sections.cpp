#include "core/place/sections.hpp"

#include <numbers>

#include "core/distance/flatten.hpp"

namespace hodo::place {
namespace {

bool stays_as_it_is(const Segment& move, const Options& options) {
    return move.shape != Segment::Shape::line &&
           (options.style == Style::thinned ||
            chords_to_fit(move, budget::input_chords_mm(options.fit.tolerance_mm)) == 0);
}

/// A turn that a looser tolerance would let a curve take in. A far deeper one is more likely the part's own
/// shape.
bool is_coarse_facet(const fit::Turn& turn, const Options& options) {
    constexpr double deepest_mm = 0.2;
    return turn.kind == fit::Turn::Kind::facet &&
           turn.depth_mm() <= std::max(deepest_mm, 3 * options.fit.tolerance_mm) &&
           turn.angle_rad * 180 <= options.fit.corner_angle_deg * std::numbers::pi;
}

void divide_at_corners(std::span<const Segment> run, std::size_t first, std::size_t end,
                       const Options& options, Sections& sections) {
    if (first == end) return;
    const auto moves = run.subspan(first, end - first);
    fit::Polyline line = fit::polyline_of(moves, options.fit.tolerance_mm);
    std::vector<fit::Turn> turns = fit::turns_of(line, options.fit);
    for (const fit::Turn& turn : turns)
        if (is_coarse_facet(turn, options)) sections.facet_depths_mm.push_back(turn.depth_mm());
    if (options.style == Style::follow && turns.size() > 1) {
        sections.list.push_back({.offset = first,
                                 .end = first + static_cast<std::size_t>(line.source.back()),
                                 .track = Track({std::move(line)}, moves),
                                 .turns = std::move(turns)});
        return;
    }
    std::size_t start = 0;
    for (const fit::Turn& turn : turns) {
        const double source = line.source[turn.vertex];
        if (turn.kind != fit::Turn::Kind::sharp || turn.vertex == start || source != std::floor(source))
            continue;
        Section& section = sections.list.emplace_back();
        section.offset = first;
        section.end = first + static_cast<std::size_t>(source);
        if (turn.vertex - start == 1) {
            ++sections.single_lines;
        } else {
            section.track.emplace(fit::section_between(line, start, turn.vertex), moves);
            if (start == 0 && first > 0) section.entry = run[first - 1].tangent_at(1);
            if (turn.vertex + 1 == line.points.size() && end < run.size())
                section.exit = run[end].tangent_at(0);
        }
        start = turn.vertex;
    }
}

}  // namespace

int chords_to_fit(const Segment& move, double sagitta_mm) {
    constexpr double most_chords = 150;
    if (move.shape != Segment::Shape::arc || std::abs(move.sweep_rad) > 0.95 * std::numbers::pi ||
        second_derivative_bound_mm(move) > 8 * sagitta_mm * most_chords * most_chords)
        return 0;
    return steps_within(move, sagitta_mm);
}

Sections sections_of(std::span<const Segment> moves, const Options& options) {
    Sections sections;
    std::size_t first = 0;
    for (std::size_t move = 0; move < moves.size(); ++move) {
        if (!stays_as_it_is(moves[move], options)) continue;
        divide_at_corners(moves, first, move, options, sections);
        sections.list.push_back({.end = move + 1});
        first = move + 1;
    }
    divide_at_corners(moves, first, moves.size(), options, sections);
    return sections;
}

}  // namespace hodo::place
