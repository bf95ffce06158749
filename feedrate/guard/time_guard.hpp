#pragma once

#include "feedrate/timing.hpp"

namespace hodo::feedrate {

/// A new block, and what is lost at it or beside it.
struct Suspect {
    std::size_t run = 0;
    std::size_t block = 0;
    std::size_t motion = 0;
    bool is_curve = false;
    double price = 0;  ///< the blocks that giving way here would add
    double lost_s = 0;
};

/// The motions that would take the place of some of the input's.
struct Replacement {
    std::vector<Motion> motions;
    /// Where each ends among the input's motions: an index plus a share.
    std::vector<double> source_ends;
    /// It cannot give way, whatever time it takes, as when lines must stand for an arc.
    std::vector<char> is_forced;
    std::vector<Suspect> suspects;  ///< the new blocks among them
};

/// Times motions on the target's planner, before and after, and finds the blocks that lose the most time for
/// what they save. It changes nothing. The motions are timed from rest to rest, so time lost in one batch
/// cannot be made up in another.
class TimeGuard {
public:
    /// The model must outlive it.
    TimeGuard(std::span<const Motion> input, const ControllerModel& model, double max_slowdown_percent);

    /// The blocks that should give way, in the order of the program; nothing once the motions are within the
    /// allowed slowdown. Later rounds name more of them. A block's copies at other depths are named with it.
    std::optional<std::vector<Suspect>> slow_blocks(Replacement output, int round);
    /// The same for whole runs, with one suspect for each.
    [[nodiscard]] std::optional<std::vector<Suspect>> slow_runs(Replacement output, int round) const;
    void start_repairs() { least_excess_s_ = HUGE_VAL, vain_rounds_ = 0; }
    /// How many calls of `slow_blocks` have found that the repairs before them gained next to nothing.
    [[nodiscard]] int vain_rounds() const { return vain_rounds_; }

    /// How much longer the output may still take; negative if it is too slow.
    [[nodiscard]] double spare_s(Replacement output) const { return allowed_s_ - lost_s(output); }

private:
    double lost_s(Replacement& output) const;

    const ControllerModel& model_;
    std::vector<double> input_clock_s_;  // at the start of each motion
    double allowed_s_ = 0;
    double least_excess_s_ = HUGE_VAL;
    int vain_rounds_ = 0;
};

}  // namespace hodo::feedrate
