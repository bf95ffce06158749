#pragma once

#include "apps/post/smooth/stages.hpp"
#include "core/surface/roughness.hpp"
#include "feedrate/guard/time_guard.hpp"
#include "feedrate/guard/worth.hpp"

// Joins the rewrites of a batch to the models of the machine.
namespace hodo::post {

/// A batch as the planner sees it. The arguments must outlive it.
class BatchMotions {
public:
    BatchMotions(const InputBatch& batch, std::span<const InputRun> runs);

    [[nodiscard]] std::span<const feedrate::Motion> input() const { return input_; }
    [[nodiscard]] feedrate::Replacement output(std::span<const Rewrite> rewrites) const;

    /// The position among the input's motions of a share of a line.
    [[nodiscard]] double source_at(const gcode::Block& block, double share) const;

    const InputBatch& batch;
    std::span<const InputRun> runs;

private:
    std::vector<feedrate::Motion> input_;
    std::vector<std::size_t> counts_;  // of the motions before each line
};

/// Keeps promise 4: the batch is no slower, and where the blocks follow a faired spline it is no rougher,
/// rings no more, and has more bytes only for a real gain. Time that is left goes into lower feeds, where the
/// strategy says so.
std::vector<Rewrite> no_worse(std::vector<Rewrite> rewrites, const BatchMotions& motions,
                              const Settings& settings, ForEach for_each);

/// Whether the batch has neighbouring passes, and its new blocks are not clearly smoother across them.
bool doubts_surface(std::span<const Rewrite> rewrites, const BatchMotions& motions);

/// Compares a batch with its input, stretch by stretch, and lets those give way that lose.
class WorthGuard {
public:
    /// The arguments must outlive it.
    WorthGuard(const BatchMotions& motions, std::span<Rewrite> rewrites, const Settings& settings,
               ForEach for_each);

    /// Tries the next way for the stretches that lose, until none does. Returns whether any was changed.
    bool repair(bool counts_bytes);
    /// Must follow any other change of the rewrites, before the next two are asked.
    void measure();
    /// What the batch loses as a whole.
    [[nodiscard]] feedrate::Loss loss() const;
    /// Puts the input back if the batch loses, or if it gains next to nothing.
    void give_up_unless_worthwhile();

private:
    /// Some consecutive sections, with the lines between them.
    struct Stretch {
        std::size_t first_run = 0;
        double first_source = 0;
        std::size_t first_motion = 0;
        std::size_t signature = 0;  // of the motions whose costs are known
    };

    void keep_depths_alike(std::vector<char>& is_changed);
    bool give_way(std::size_t stretch, feedrate::Loss loss, std::vector<char>& is_changed);

    const BatchMotions& motions_;
    std::span<Rewrite> rewrites_;
    const feedrate::ControllerModel& model_;
    ForEach for_each_;
    bool facets_pay_for_bytes_ = false;
    std::vector<Stretch> stretches_;  // with one more for the end
    std::vector<feedrate::Change> changes_;
    surface::RoughnessGauge gauge_;
    std::vector<std::size_t> stretch_of_cut_;
};

/// Spends the time that the batch may still lose on lower feeds. A run whose new text fails the final check
/// stays as it was, and so does a batch that would come out too slow.
void spend_spare_time(std::span<Rewrite> rewrites, const BatchMotions& motions,
                      const feedrate::TimeGuard& guard, const Settings& settings);

}  // namespace hodo::post
