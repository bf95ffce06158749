#include "apps/post/smooth/stages.hpp"

#include <hodo/curvature.hpp>

#include <algorithm>

#include "apps/post/smooth/final_check.hpp"
#include "apps/post/smooth/time_guard.hpp"
#include "core/fit/section_fit.hpp"
#include "feedrate/feed/bend_feed.hpp"
#include "feedrate/feed/planned_feed.hpp"
#include "feedrate/feed/timed_blocks.hpp"
#include "gcode/source/limits.hpp"

namespace hodo::post {
namespace {

using place::Remedy;

Draft divided(gcode::Run run, const Settings& settings) {
    Draft draft{.strategy = strategy_for(run, settings), .outcome = {.run = run}};
    draft.moves.reserve(run.size());
    for (const gcode::Block& block : run) {
        if (block.kind != gcode::Block::Kind::cut) continue;
        draft.outcome.cuts.push_back(&block);
        draft.moves.push_back(block.path);
    }
    draft.outcome.reasons.resize(draft.moves.size());
    place::Sections sections = place::sections_of(draft.moves, draft.strategy.placing);
    draft.sections = std::move(sections.list);
    draft.outcome.ph_pieces = draft.strategy.has_spline ? sections.single_lines : 0;
    draft.outcome.facet_depths_mm = std::move(sections.facet_depths_mm);
    return draft;
}

Spline spline_of(const place::Section& section, const Strategy& strategy) {
    if (!section.track || !strategy.has_spline) return {};
    return fit::fit_section(section.track->line(), strategy.placing.fit, fit::BlendUse::arcs);
}

void count_pieces(const Spline& spline, const SmoothOptions& options, RunOutcome& outcome) {
    outcome.ph_pieces += std::ssize(spline);
    if (!options.measure_curvature) return;
    for (const SplinePiece& piece : spline)
        outcome.peak_curvature_per_mm =
            std::max(outcome.peak_curvature_per_mm, peak_curvature_per_mm(piece.curve));
}

/// The blocks of the present routes, with their feeds. `round` counts the failed checks.
std::vector<NewBlock> blocks_with_feeds(const Draft& draft, const Machine& machine, int round) {
    const Strategy& strategy = draft.strategy;
    const double feed_mm_min = draft.outcome.run.front().feed_mm_min;
    if (strategy.is_timed) {
        FitOptions fit = strategy.placing.fit;
        fit.blend_corners = true;
        fit.tolerance_mm /= 1 + round;
        return feedrate::timed_blocks(draft.moves, feed_mm_min, machine, fit, strategy.placing.rules.grid);
    }
    std::vector<NewBlock> blocks =
        place::blocks_of(draft.moves, draft.sections, draft.routes, strategy.placing);
    if (strategy.slows_in_arcs) feedrate::limit_feed_in_arcs(blocks, feed_mm_min, machine.accel_mm_s2);
    if (strategy.plans_feed) feedrate::plan_feed(blocks, feed_mm_min, machine, strategy.placing.fit);
    return blocks;
}

bool is_worth_writing(std::span<const NewBlock> blocks, const Draft& draft) {
    const auto is_copy = [](const NewBlock& block) { return block.kept && block.feed_mm_min == 0; };
    if (blocks.size() == draft.moves.size()) return !std::ranges::all_of(blocks, is_copy);
    return !blocks.empty() && (draft.strategy.may_add_blocks || blocks.size() < draft.moves.size());
}

bool is_printable(const NewBlock& block) {
    const auto is_in_range = [](const Vec3& point) {
        return (point.array().abs() <= gcode::max_coordinate_mm).all();
    };
    const Segment& path = block.path;
    return block.kept || (is_in_range(path.to) && is_in_range(path.centre) &&
                          std::ranges::all_of(path.handles, is_in_range));
}

/// Changes the route at one block, and notes the reason at the block's moves.
void revise_block(Draft& draft, std::size_t block, KeptBecause reason, Remedy remedy) {
    const double from = std::max(draft.outcome.source_start(block), 0.0);
    const double to =
        std::min(draft.outcome.blocks[block].source_end, static_cast<double>(draft.moves.size()));
    for (auto move = static_cast<std::size_t>(from); static_cast<double>(move) < to; ++move)
        draft.outcome.reasons[move] = reason;
    place::revise(draft.sections, draft.routes, (from + to) / 2, remedy, draft.strategy.placing);
}

void copy_whole(Draft& draft, KeptBecause reason) {
    draft.outcome.blocks.clear();
    std::ranges::fill(draft.outcome.reasons, reason);
}

/// The repair loop: prints the blocks, reads the text back, checks it, and revises the blocks that fail.
void print_until_passed(Draft& draft, const Settings& settings) {
    // A block is retried once and then given up, but the blocks that replace it may fail in their turn.
    constexpr int most_rounds = 8;
    RunOutcome& outcome = draft.outcome;
    const place::Options& placing = draft.strategy.placing;
    for (int round = 0; round < most_rounds; ++round) {
        outcome.blocks = blocks_with_feeds(draft, settings.job.model.machine, round);
        if (settings.filter) settings.filter(outcome.blocks);
        if (!is_worth_writing(outcome.blocks, draft)) return outcome.blocks.clear();
        if (!std::ranges::all_of(outcome.blocks, is_printable)) break;

        outcome.printed = settings.printer.print(outcome.run, outcome.blocks);
        outcome.read_back = settings.printer.read_back(outcome.run, outcome.printed);
        if (outcome.read_back.size() != outcome.blocks.size() ||
            outcome.blocks.back().source_end != static_cast<double>(draft.moves.size()))
            break;

        const Verdict verdict = check_run(outcome.run.front(), draft.moves, outcome.blocks, outcome.read_back,
                                          placing.rules, placing.fit.tolerance_mm);
        outcome.deviation_mm = verdict.deviation_mm;
        outcome.deviation_line = outcome.cuts[verdict.deviation_move]->line;
        if (verdict.failures.empty()) return;
        for (const std::size_t block : verdict.failures)
            revise_block(draft, block, KeptBecause::failed_check,
                         round < most_rounds / 2 ? Remedy::retry : Remedy::give_up);
    }
    copy_whole(draft, KeptBecause::failed_check);
}

/// Lets the blocks that lose time give way: first one by one, then with their runs, and at last with the
/// whole batch.
void repair_until_no_slower(Batch& batch, const Settings& settings) {
    constexpr int local_rounds = 20;
    constexpr int most_rounds = 24;
    TimeGuard guard(batch, settings);
    for (int round = 0; round < most_rounds; ++round) {
        const std::optional<std::vector<Suspect>> slow = guard.slow_blocks(round);
        if (!slow) return;
        for (auto suspect = slow->begin(); suspect != slow->end(); ++suspect) {
            Draft& draft = batch.drafts[suspect->draft];
            if (round >= local_rounds) {
                copy_whole(draft, KeptBecause::slower);
                continue;
            }
            revise_block(draft, suspect->block, KeptBecause::slower, Remedy::straighten);
            if (suspect + 1 == slow->end() || suspect[1].draft != suspect->draft)
                print_until_passed(draft, settings);
        }
    }
    for (Draft& draft : batch.drafts)
        if (!draft.outcome.blocks.empty()) copy_whole(draft, KeptBecause::slower);
}

}  // namespace

void smooth_batch(Batch& batch, const Settings& settings) {
    for (const gcode::Run run : gcode::find_runs(batch.blocks()))
        batch.drafts.push_back(divided(run, settings));

    std::size_t timed_blocks = 0;
    for (Draft& draft : batch.drafts) {
        for (const place::Section& section : draft.sections) {
            const Spline spline = spline_of(section, draft.strategy);
            count_pieces(spline, settings.options, draft.outcome);
            draft.routes.push_back(section.track ? place::route_along(section, spline, draft.strategy.placing)
                                                 : place::Route{});
        }
        print_until_passed(draft, settings);
        if (draft.strategy.is_timed)
            feedrate::check_timed_count(timed_blocks += draft.outcome.blocks.size(),
                                        draft.outcome.run.front().line);
    }
    if (settings.guards_time()) repair_until_no_slower(batch, settings);
}

}  // namespace hodo::post
