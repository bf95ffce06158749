#include "core/place/sections.hpp"

#include "core/distance/flatten.hpp"
#include "core/place/arc_chain.hpp"

namespace hodo::place {
namespace {

bool stays_as_it_is(const Segment& move, const Options& options) {
    return move.shape != Segment::Shape::line &&
           (options.style == Style::thinned ||
            chords_to_fit(move, budget::input_chords_mm(options.fit.tolerance_mm)) == 0);
}

void divide_at_corners(std::span<const Segment> run, std::size_t first, std::size_t end,
                       const Options& options, Sections& sections) {
    if (first == end) return;
    const auto moves = run.subspan(first, end - first);
    fit::Polyline line = fit::polyline_of(moves, options.fit.tolerance_mm);
    std::vector<fit::Turn> turns = fit::turns_of(line, options.fit);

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
    for (std::size_t move = 0; move < moves.size();) {
        const std::size_t chain_end = move + chain_length(moves.subspan(move), options);
        if (chain_end == move && !stays_as_it_is(moves[move], options)) {
            ++move;
            continue;
        }
        divide_at_corners(moves, first, move, options, sections);
        if (chain_end == move) sections.list.push_back({.offset = move, .end = move + 1});
        for (std::size_t next = move; next < chain_end; next = sections.list.back().end) {
            JoinedArcs joined = join_first_arcs(moves.subspan(next, chain_end - next), options);
            sections.list.push_back(
                {.offset = next, .end = next + joined.count, .joined_arc = std::move(joined.arc)});
        }
        first = move = sections.list.back().end;
    }
    divide_at_corners(moves, first, moves.size(), options, sections);
    return sections;
}

}  // namespace hodo::place
