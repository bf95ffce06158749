#include "apps/post/smooth/stages.hpp"

#include <hodo/curvature.hpp>

#include <algorithm>

#include <tuple>
#include <utility>
#include "apps/post/smooth/calm.hpp"
#include "apps/post/smooth/checked_text.hpp"
#include "apps/post/smooth/time_guard.hpp"
#include "core/fair/target_spline.hpp"
#include "core/fit/section_fit.hpp"
#include "core/place/unbend.hpp"
#include "feedrate/feed/planned_feed.hpp"
#include "feedrate/feed/timed_blocks.hpp"

namespace hodo::post {
namespace {

using place::Remedy;

Draft divided(gcode::Run run, std::span<const gcode::Block> batch, const Settings& settings) {
    const auto later = batch.subspan(static_cast<std::size_t>(run.data() - batch.data()) + run.size());
    Draft draft{.strategy = strategy_for(run, later, settings), .outcome = {.run = run}};
    draft.moves.reserve(run.size());
    for (const gcode::Block& block : run) {
        if (block.kind != gcode::Block::Kind::cut) continue;
        draft.outcome.cuts.push_back(&block);
        draft.moves.push_back(block.path);
    }
    draft.outcome.reasons.resize(draft.moves.size());
    if (gcode::is_multiaxis(run)) {
        draft.rotary.emplace(draft.outcome, draft.strategy.placing.fit, draft.strategy.has_spline, settings);
        return draft;
    }
    place::Sections sections = place::sections_of(draft.moves, draft.strategy.placing);
    draft.sections = std::move(sections.list);
    draft.outcome.ph_pieces = draft.strategy.has_spline ? sections.single_lines : 0;

    return draft;
}

/// Estimates the curves that CAM meant, for the consecutive runs of one tool together.
void add_targets(std::span<Draft> drafts) {
    std::vector<fair::Pass> passes;
    std::vector<fair::Target*> results;
    const auto tool_of = [&](std::size_t draft) { return drafts[draft].outcome.run.front().tool; };
    for (std::size_t k = 0; k < drafts.size(); ++k) {
        Draft& draft = drafts[k];
        draft.targets.resize(draft.sections.size());
        for (std::size_t index = 0; index < draft.sections.size(); ++index) {
            const place::Section& section = draft.sections[index];
            if (!section.track || draft.strategy.placing.style != place::Style::follow) continue;
            passes.push_back({&section.track->line(), section.turns, draft.strategy.placing.fit,
                              draft.strategy.purpose, draft.strategy.speed_mm_s});
            results.push_back(&draft.targets[index]);
        }
        if (k + 1 < drafts.size() && tool_of(k + 1) == tool_of(k)) continue;
        std::vector<fair::Target> targets = fair::estimate_targets(std::exchange(passes, {}));
        for (std::size_t index = 0; index < targets.size(); ++index)
            *results[index] = std::move(targets[index]);
        results.clear();
    }
}

Spline spline_of(const place::Section& section, const fair::Target& target, const Strategy& strategy) {
    if (!section.track || !strategy.has_spline) return {};
    const FitOptions& fit = strategy.placing.fit;
    return target.points.empty() ? fit::fit_section(section.track->line(), fit)
                                 : fair::spline_through(target, fit);
}

void count_pieces(const Spline& spline, const SmoothOptions& options, RunOutcome& outcome) {
    outcome.ph_pieces += std::ssize(spline);
    if (!options.measure_curvature) return;
    for (const SplinePiece& piece : spline)
        outcome.peak_curvature_per_mm =
            std::max(outcome.peak_curvature_per_mm, peak_curvature_per_mm(piece.curve));
}

/// A spline is large, so each is made only while its blocks are placed.
void add_routes(Draft& draft, const SmoothOptions& options) {
    const std::vector<fair::Target> targets = std::move(draft.targets);
    for (std::size_t k = 0; k < draft.sections.size(); ++k) {
        const place::Section& section = draft.sections[k];
        const Spline spline = spline_of(section, targets[k], draft.strategy);
        count_pieces(spline, options, draft.outcome);
        draft.routes.push_back(section.track
                                   ? place::route_along(section, targets[k], spline, draft.strategy.placing)
                                   : place::Route{});
    }
}

/// The blocks of the present routes, with their feeds. `round` counts the failed checks.
std::vector<NewBlock> blocks_with_feeds(const Draft& draft, const Machine& machine, int round) {
    if (draft.rotary) return draft.rotary->blocks();
    const Strategy& strategy = draft.strategy;
    const double feed_mm_min = draft.outcome.run.front().feed_mm_min;
    if (strategy.is_timed && !draft.is_given_up) {
        FitOptions fit = strategy.placing.fit;
        fit.blend_corners = true;
        fit.tolerance_mm /= 1 + round;
        return feedrate::timed_blocks(draft.moves, feed_mm_min, machine, fit, strategy.placing.rules.grid);
    }
    std::vector<NewBlock> blocks =
        draft.is_given_up ? kept_blocks(draft.moves)
                          : place::blocks_of(draft.moves, draft.sections, draft.routes, strategy.placing);
    if (strategy.unbent_share > 0)
        blocks = place::with_lines_for_arcs(blocks, strategy.placing.rules.grid,
                                            strategy.unbent_share * strategy.placing.fit.tolerance_mm);

    if (strategy.plans_feed) {
        // Lines that follow a spline sag by far less than the tolerance, so smaller turns show a true bend.
        FitOptions fit = strategy.placing.fit;
        if (strategy.placing.style == place::Style::follow) fit.tolerance_mm *= budget::most_closeness;
        feedrate::plan_feed(blocks, feed_mm_min, machine, fit);
    }
    return blocks;
}

bool is_worth_writing(std::span<const NewBlock> blocks, const Draft& draft) {
    const auto is_copy = [](const NewBlock& block) { return block.kept && block.feed_mm_min == 0; };
    if (blocks.size() == draft.moves.size()) return !std::ranges::all_of(blocks, is_copy);
    return !blocks.empty() &&
           (draft.strategy.may_add_blocks || draft.unbends_arcs() || blocks.size() < draft.moves.size());
}

/// Changes the route at one block, and notes the reason at the block's moves.
void revise_block(Draft& draft, std::size_t block, KeptBecause reason, Remedy remedy) {
    const double from = std::max(draft.outcome.source_start(block), 0.0);
    const double to =
        std::min(draft.outcome.blocks[block].source_end, static_cast<double>(draft.moves.size()));
    for (auto move = static_cast<std::size_t>(from); static_cast<double>(move) < to; ++move)
        draft.outcome.reasons[move] = reason;
    if (draft.rotary) return draft.rotary->restore((from + to) / 2);
    place::revise(draft.sections, draft.routes, (from + to) / 2, remedy, draft.strategy.placing);
}

/// The repair loop: prints the blocks, reads the text back, checks it, and revises the blocks that fail.
/// False if they never pass.
bool print_until_passed(Draft& draft, const Settings& settings) {
    // A block is retried once and then given up, but the blocks that replace it may fail in their turn.
    constexpr int retrying_rounds = 4;
    const int most_rounds = draft.is_given_up ? 1 : 16;
    RunOutcome& outcome = draft.outcome;
    for (int round = 0; round < most_rounds; ++round) {
        outcome.blocks = blocks_with_feeds(draft, settings.job.model.machine, round);
        if (settings.filter) settings.filter(outcome.blocks);
        if (!is_worth_writing(outcome.blocks, draft)) {
            outcome.blocks.clear();
            return true;
        }
        const std::optional<std::vector<std::size_t>> failures = print_and_check(draft, settings);
        if (!failures) break;
        if (failures->empty()) return true;
        for (const std::size_t block : *failures)
            revise_block(draft, block, KeptBecause::failed_check,
                         round < retrying_rounds ? Remedy::retry : Remedy::give_up);
    }
    outcome.blocks.clear();
    return false;
}

/// Copies a whole run, but for the arcs that must become lines.
void give_up(Draft& draft, KeptBecause reason, const Settings& settings) {
    draft.is_given_up = true;
    draft.outcome.blocks.clear();
    std::ranges::fill(draft.outcome.reasons, reason);
    if (draft.unbends_arcs()) print_until_passed(draft, settings);
}

void print_or_give_up(Draft& draft, const Settings& settings) {
    if (!print_until_passed(draft, settings)) give_up(draft, KeptBecause::failed_check, settings);
}

/// Lets the blocks that lose time give way: first one by one, then with their runs, and at last with the
/// whole batch.
void repair_until_no_slower(Batch& batch, TimeGuard& guard, const Settings& settings) {
    constexpr int block_rounds = 20, run_rounds = 6, most_vain_rounds = 2;
    // Where the planner merges lines, repairs of single blocks can fail again and again. Short runs are then
    // cheaper to give up whole.
    const bool has_short_runs = std::ranges::all_of(
        batch.drafts, [&](const Draft& draft) { return 4 * draft.outcome.run.size() < batch.size; });
    for (int round = 0; round < block_rounds; ++round) {
        const std::optional<std::vector<Suspect>> slow = guard.slow_blocks(round);
        if (!slow) return;
        if (has_short_runs && guard.vain_rounds() >= most_vain_rounds) break;
        for (auto suspect = slow->begin(); suspect != slow->end(); ++suspect) {
            Draft& draft = batch.drafts[suspect->draft];
            revise_block(draft, suspect->block, KeptBecause::slower, Remedy::straighten);
            if (suspect + 1 == slow->end() || suspect[1].draft != suspect->draft)
                print_or_give_up(draft, settings);
        }
    }
    for (int round = 0; round < run_rounds; ++round) {
        const std::optional<std::vector<Suspect>> slow = guard.slow_runs(round);
        if (!slow) return;
        for (const Suspect& run : *slow) give_up(batch.drafts[run.draft], KeptBecause::slower, settings);
    }
    for (Draft& draft : batch.drafts)
        if (!draft.outcome.blocks.empty()) give_up(draft, KeptBecause::slower, settings);
}

}  // namespace

void smooth_batch(Batch& batch, const Settings& settings) {
    const gcode::RunRules rules = settings.printer.run_rules(settings.options.drop_move_comments);
    for (const gcode::Run run : gcode::find_runs(batch.blocks(), batch.motion_is_restated, rules)) {
        RunOutcome& outcome = batch.drafts.emplace_back(divided(run, batch.blocks(), settings)).outcome;
        std::tie(outcome.starts_because, outcome.ends_because) =
            gcode::breaks_around(run, batch.blocks(), rules);
    }

    add_targets(batch.drafts);
    std::size_t timed_blocks = 0;
    for (Draft& draft : batch.drafts) {
        add_routes(draft, settings.options);
        print_or_give_up(draft, settings);
        if (draft.strategy.is_timed)
            feedrate::check_timed_count(timed_blocks += draft.outcome.blocks.size(),
                                        draft.outcome.run.front().line);
    }
    const bool calms =
        std::ranges::any_of(batch.drafts, [](const Draft& draft) { return draft.strategy.calms; });
    if (!settings.guards_time() && !calms) return;
    TimeGuard guard(batch, settings);
    if (settings.guards_time()) repair_until_no_slower(batch, guard, settings);
    if (calms) spend_spare_time(batch, guard, settings);
}

}  // namespace hodo::post
