#include "core/place/run_plan.hpp"

#include <numbers>

#include "core/distance/flatten.hpp"

namespace hodo::place {
namespace {

bool stays_as_it_is(const Segment& move, const Options& options) {
    return move.shape != Segment::Shape::line &&
           (options.style == Style::thinned ||
            chords_to_fit(move, fit::flattening_error_mm(options.fit.tolerance_mm)) == 0);
}

/// A turn that a looser tolerance would let a curve take in. A far deeper one is more likely the part's own
/// shape.
bool is_coarse_facet(const fit::Turn& turn, const Options& options) {
    constexpr double deepest_mm = 0.2;
    return turn.kind == fit::Turn::Kind::facet &&
           turn.depth_mm() <= std::max(deepest_mm, 3 * options.fit.tolerance_mm) &&
           turn.angle_rad * 180 <= options.fit.corner_angle_deg * std::numbers::pi;
}

bool is_whole(double source) {
    return source == std::floor(source);
}

}  // namespace

int chords_to_fit(const Segment& move, double sagitta_mm) {
    constexpr double most_chords = 150;
    if (move.shape != Segment::Shape::arc || std::abs(move.sweep_rad) > 0.95 * std::numbers::pi ||
        second_derivative_bound_mm(move) > 8 * sagitta_mm * most_chords * most_chords)
        return 0;
    return steps_within(move, sagitta_mm);
}

RunPlan::RunPlan(std::span<const Segment> moves, Options options)
    : moves_(moves), options_(std::move(options)) {
    std::size_t first = 0;
    for (std::size_t move = 0; move < moves.size(); ++move) {
        if (!stays_as_it_is(moves[move], options_)) continue;
        plan_between(first, move);
        parts_.push_back({.end = move + 1});
        first = move + 1;
    }
    plan_between(first, moves.size());
}

void RunPlan::plan_between(std::size_t first, std::size_t end) {
    if (first == end) return;
    const auto moves = moves_.subspan(first, end - first);
    const fit::Polyline line = fit::polyline_of(moves, options_.fit.tolerance_mm);
    std::size_t start = 0;
    for (const fit::Turn& turn : fit::turns_of(line, options_.fit)) {
        if (is_coarse_facet(turn, options_)) facet_depths_mm_.push_back(turn.depth_mm());
        if (turn.kind != fit::Turn::Kind::sharp || turn.vertex == start ||
            !is_whole(line.source[turn.vertex]))
            continue;
        Part part{.offset = first, .end = first + static_cast<std::size_t>(line.source[turn.vertex])};
        if (turn.vertex - start == 1) {
            figures_.pieces += options_.style == Style::thinned ? 0 : 1;
        } else {
            const bool is_last = turn.vertex + 1 == line.points.size();
            const Vec3 entry = start == 0 && first > 0 ? moves_[first - 1].tangent_at(1) : Vec3::Zero();
            const Vec3 exit = is_last && end < moves_.size() ? moves_[end].tangent_at(0) : Vec3::Zero();
            part.plan = std::make_unique<SectionPlan>(fit::section_between(line, start, turn.vertex), moves,
                                                      entry, exit, options_, figures_);
        }
        parts_.push_back(std::move(part));
        start = turn.vertex;
    }
}

/// A line can only be copied if it alone makes up its block, so moves of no length before it need another
/// home.
void RunPlan::append_kept(std::size_t move, std::vector<NewBlock>& blocks) const {
    const double done = blocks.empty() ? 0 : blocks.back().source_end;
    NewBlock block{.path = moves_[move], .source_end = static_cast<double>(move + 1), .kept = true};
    if (done < static_cast<double>(move)) {
        if (block.path.shape == Segment::Shape::line && block.path.from != block.path.to) {
            block.kept = false;
            block.ends_on_spline = true;
        } else if (!blocks.empty() &&
                   (!blocks.back().kept || blocks.back().path.shape == Segment::Shape::line)) {
            blocks.back().source_end = static_cast<double>(move);
            blocks.back().kept = false;
        } else {
            for (auto idle = static_cast<std::size_t>(done); idle < move; ++idle)
                blocks.push_back(
                    {.path = moves_[idle], .source_end = static_cast<double>(idle + 1), .kept = true});
        }
    }
    blocks.push_back(std::move(block));
}

std::vector<NewBlock> RunPlan::blocks() const {
    std::vector<NewBlock> blocks;
    std::vector<NewBlock> section;
    for (const Part& part : parts_) {
        if (!part.plan) {
            append_kept(part.end - 1, blocks);
            continue;
        }
        section.clear();
        part.plan->append_blocks(options_, section);
        for (NewBlock& block : section) {
            block.source_end += static_cast<double>(part.offset);
            if (block.kept)
                append_kept(static_cast<std::size_t>(block.source_end) - 1, blocks);
            else if (block.path.from != block.path.to)
                blocks.push_back(std::move(block));
        }
    }
    // Moves of no length at the very end.
    const auto count = static_cast<double>(moves_.size());
    if (!blocks.empty() && blocks.back().source_end < count &&
        blocks.back().path.shape == Segment::Shape::line)
        blocks.back().kept = false;
    if (!blocks.empty() && !blocks.back().kept) blocks.back().source_end = count;
    if (blocks.empty()) blocks.push_back({.path = moves_.back(), .source_end = count, .kept = true});
    if (blocks.back().source_end < count) append_kept(moves_.size() - 1, blocks);
    return blocks;
}

void RunPlan::revise(double source, Remedy remedy) {
    const auto part = std::ranges::partition_point(
        parts_, [&](const Part& candidate) { return static_cast<double>(candidate.end) < source; });
    if (part == parts_.end() || !part->plan) return;
    const double own_source = source - static_cast<double>(part->offset);
    switch (remedy) {
        case Remedy::retry:
            return part->plan->retry(own_source, options_);
        case Remedy::straighten:
            return part->plan->straighten(own_source, options_);
        case Remedy::give_up:
            return part->plan->give_up(own_source, options_);
    }
}

}  // namespace hodo::place
