#include "apps/post/smooth/guards.hpp"

#include <algorithm>

#include "core/distance/flatten.hpp"

namespace hodo::post {
namespace {

using feedrate::Suspect;

/// The blocks that giving way would add: lines for a curve, and the input's moves for a line.
double price_of(const Rewrite& rewrite, std::size_t block) {
    const NewBlock& own = rewrite.text().blocks[block];
    double blocks = own.source_end - rewrite.text().source_start(block);
    if (own.path.shape != Segment::Shape::line)
        blocks =
            std::min<double>(blocks, steps_within(own.path, rewrite.run().strategy.placing.fit.tolerance_mm));
    return std::max(blocks - 1, 0.0) + 0.5;
}

void give_way(std::span<Rewrite> rewrites, std::span<const Suspect> suspects, ForEach for_each) {
    std::vector<std::vector<std::size_t>> blocks(rewrites.size());
    for (const Suspect& suspect : suspects) blocks[suspect.run].push_back(suspect.block);
    for_each(rewrites.size(), [&](std::size_t k) {
        if (!blocks[k].empty()) rewrites[k].give_way(blocks[k], KeptBecause::slower);
    });
}

/// Lets the blocks that lose time give way: first one by one, then with their runs, and at last with the
/// whole batch. Returns whether any had to.
bool repair_until_no_slower(std::span<Rewrite> rewrites, const BatchMotions& motions,
                            feedrate::TimeGuard& guard, ForEach for_each) {
    constexpr int block_rounds = 20, run_rounds = 8, most_vain_rounds = 2;
    // Where the planner merges lines, repairs of single blocks can fail again and again. Short runs are then
    // cheaper to give up whole.
    guard.start_repairs();
    const bool has_short_runs = std::ranges::all_of(
        motions.runs, [&](const InputRun& run) { return 4 * run.lines.size() < motions.batch.size; });
    for (int round = 0; round < block_rounds; ++round) {
        const std::optional<std::vector<Suspect>> slow = guard.slow_blocks(motions.output(rewrites), round);
        if (!slow) return round > 0;
        if (has_short_runs && guard.vain_rounds() >= most_vain_rounds) break;
        give_way(rewrites, *slow, for_each);
    }
    for (int round = 0; round < run_rounds; ++round) {
        const std::optional<std::vector<Suspect>> slow = guard.slow_runs(motions.output(rewrites), round);
        if (!slow) return true;
        for_each(slow->size(),
                 [&](std::size_t k) { rewrites[(*slow)[k].run].give_way(KeptBecause::slower); });
    }
    for (Rewrite& rewrite : rewrites)
        if (!rewrite.text().blocks.empty()) rewrite.give_up(KeptBecause::slower);
    return true;
}

}  // namespace

BatchMotions::BatchMotions(const InputBatch& own_batch, std::span<const InputRun> own_runs)
    : batch(own_batch), runs(own_runs), counts_{0} {
    MotionTracker tracker = batch.tracker;
    input_.reserve(batch.size);
    for (const gcode::Block& block : batch.blocks()) {
        tracker.append_motions(block, input_);
        counts_.push_back(input_.size());
    }
}

double BatchMotions::source_at(const gcode::Block& block, double share) const {
    const auto index = static_cast<std::size_t>(&block - batch.storage.data());
    return std::lerp(static_cast<double>(counts_[index]), static_cast<double>(counts_[index + 1]), share);
}

feedrate::Replacement BatchMotions::output(std::span<const Rewrite> rewrites) const {
    feedrate::Replacement output;
    output.motions.reserve(input_.size());
    MotionTracker tracker = batch.tracker;
    const auto add = [&](const gcode::Block& block, double source_end, bool is_forced) {
        tracker.append_motions(block, output.motions);
        output.source_ends.resize(output.motions.size(), source_end);
        output.is_forced.resize(output.motions.size(), static_cast<char>(is_forced));
    };
    const auto add_copy = [&](const gcode::Block& block) { add(block, source_at(block, 1), false); };
    visit_batch(batch, runs, add_copy, [&](std::size_t index) {
        const InputRun& run = runs[index];
        const NewText& text = rewrites[index].text();
        const auto move_at = [&](double source) {
            return std::min(static_cast<std::size_t>(source), run.cuts.size() - 1);
        };
        if (text.blocks.empty()) std::ranges::for_each(run.lines, add_copy);
        for (std::size_t k = 0; k < text.blocks.size(); ++k) {
            const NewBlock& block = text.blocks[k];
            const std::size_t last = move_at(block.source_end), motion = output.motions.size();
            const bool is_forced = run.strategy.unbent_share > 0 &&
                                   run.moves[move_at(text.source_start(k))].shape == Segment::Shape::arc;
            add(text.read_back[k], source_at(*run.cuts[last], block.source_end - static_cast<double>(last)),
                is_forced);
            if (!is_forced && !block.kept && output.motions.size() > motion)
                output.suspects.push_back({index, k, motion, block.path.shape != Segment::Shape::line,
                                           price_of(rewrites[index], k)});
        }
    });
    return output;
}

std::vector<Rewrite> no_worse(std::vector<Rewrite> rewrites, const BatchMotions& motions,
                              const Settings& settings, ForEach for_each) {
    const auto any_run = [&](const auto& holds) {
        return std::ranges::any_of(motions.runs, holds, &InputRun::strategy);
    };
    const bool lowers_feeds =
        any_run([](const Strategy& strategy) { return strategy.feeds == Feeds::quiet; });
    if (!lowers_feeds && !changes_anything(rewrites)) return rewrites;
    std::optional<feedrate::TimeGuard> time;
    if (guards_time(settings))
        time.emplace(motions.input(), settings.job.model, settings.options.max_slowdown_percent);
    const auto repair_time = [&] {
        return time && repair_until_no_slower(rewrites, motions, *time, for_each);
    };
    repair_time();
    if (!any_run([](const Strategy& strategy) { return strategy.must_earn_its_place; })) return rewrites;

    WorthGuard worth(motions, rewrites, settings, for_each);
    const auto repair_worth = [&](bool counts_bytes) {
        if (worth.repair(counts_bytes) && repair_time()) worth.measure();
    };
    repair_worth(!lowers_feeds);  // lower feeds may yet pay for the bytes
    if (lowers_feeds && time) {
        spend_spare_time(rewrites, motions, *time, settings);
        worth.measure();
        if (worth.loss() != feedrate::Loss::none) {
            for_each(rewrites.size(), [&](std::size_t k) { rewrites[k].print(); });
            repair_worth(true);
        }
    }
    worth.give_up_unless_worthwhile();
    return rewrites;
}

}  // namespace hodo::post
