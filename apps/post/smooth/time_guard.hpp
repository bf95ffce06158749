#pragma once

#include <cmath>
#include "apps/post/smooth/batch.hpp"

namespace hodo::post {

/// A new block, and the time lost at it or beside it.
struct Suspect {
    std::size_t draft = 0;
    std::size_t block = 0;
    bool is_curve = false;
    double price = 0;  ///< the blocks that giving way here would add
    double lost_s = 0;
};

/// Times a batch on the target's planner, before and after, and finds the blocks that lose the most time for
/// what they save. It changes nothing. The batch is timed from rest to rest, so time lost in one batch cannot
/// be made up in another.
class TimeGuard {
public:
    TimeGuard(const Batch& batch, const Settings& settings);

    /// The blocks that should give way, in the order of the program; nothing once the batch is within the
    /// allowed slowdown. Later rounds name more of them.
    std::optional<std::vector<Suspect>> slow_blocks(int round);
    /// The same for whole runs, with one suspect for each.
    std::optional<std::vector<Suspect>> slow_runs(int round);
    /// How many calls of `slow_blocks` have found that the repairs before them gained next to nothing.
    [[nodiscard]] int vain_rounds() const { return vain_rounds_; }
    /// How much longer the present output may still take; negative if it is too slow.
    double spare_s();

private:
    double measure(std::vector<Suspect>& suspects);
    void list_output(std::vector<Suspect>& suspects);
    [[nodiscard]] double input_clock_at(const gcode::Block& block, double share) const;
    [[nodiscard]] double input_clock_at(const RunOutcome& outcome, double source) const;

    double allowed_s_ = 0;
    double least_excess_s_ = HUGE_VAL;
    int vain_rounds_ = 0;
    const Batch& batch_;
    const feedrate::ControllerModel& model_;
    std::vector<double> input_clock_s_;  // at the start of each line
    std::vector<feedrate::Motion> motions_;
    std::vector<double>
        due_s_;  // what the input takes for each motion of the output; infinite if it is exempt
    std::vector<std::size_t> suspect_motions_;
};

}  // namespace hodo::post
