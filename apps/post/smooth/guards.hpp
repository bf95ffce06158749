#pragma once

#include "apps/post/smooth/stages.hpp"
#include "feedrate/guard/time_guard.hpp"

// Joins the rewrites of a batch to the models of the machine.
namespace hodo::post {

/// A batch as the planner sees it. The arguments must outlive it.
class BatchMotions {
public:
    BatchMotions(const InputBatch& batch, std::span<const InputRun> runs);

    [[nodiscard]] std::span<const feedrate::Motion> input() const { return input_; }
    [[nodiscard]] feedrate::Replacement output(std::span<const Rewrite> rewrites) const;

    const InputBatch& batch;
    std::span<const InputRun> runs;

private:
    /// The position among the input's motions of a share of a line.
    [[nodiscard]] double source_at(const gcode::Block& block, double share) const;

    std::vector<feedrate::Motion> input_;
    std::vector<std::size_t> counts_;  // of the motions before each line
};

/// Lets the blocks that lose time give way: first one by one, then with their runs, and at last with the
/// whole batch. The time that is then left goes into lower feeds, where the strategy says so.
std::vector<Rewrite> no_slower(std::vector<Rewrite> rewrites, const BatchMotions& motions,
                               const Settings& settings, ForEach for_each);

/// Spends the time that the batch may still lose on lower feeds. A run whose new text fails the final check
/// stays as it was, and so does a batch that would come out too slow.
std::vector<Rewrite> with_quiet_feeds(std::vector<Rewrite> rewrites, const BatchMotions& motions,
                                      const feedrate::TimeGuard& guard, const Settings& settings);

}  // namespace hodo::post
