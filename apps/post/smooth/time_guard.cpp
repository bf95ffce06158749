#include "apps/post/smooth/time_guard.hpp"

#include <numeric>
#include <utility>

#include "core/distance/flatten.hpp"

namespace hodo::post {
namespace {

Suspect suspect_at(const Draft& draft, std::size_t index, std::size_t block) {
    const RunOutcome& outcome = draft.outcome;
    const Segment& path = outcome.blocks[block].path;
    const bool is_curve = path.shape != Segment::Shape::line;
    double blocks = outcome.blocks[block].source_end - outcome.source_start(block);
    if (is_curve)
        blocks = std::min<double>(blocks, steps_within(path, draft.strategy.placing.fit.tolerance_mm));
    return {index, block, is_curve, std::max(blocks - 1, 0.0) + 0.5};
}

/// A line that loses time beside a curve is mostly braking for it.
void blame_curves(std::span<Suspect> suspects) {
    for (std::size_t k = 0; k < suspects.size(); ++k) {
        if (suspects[k].is_curve) continue;
        Suspect* worst = nullptr;
        for (std::size_t near = k > 0 ? k - 1 : 0; near < std::min(k + 2, suspects.size()); ++near) {
            Suspect& other = suspects[near];
            if (other.is_curve && other.draft == suspects[k].draft &&
                (worst == nullptr || other.lost_s > worst->lost_s))
                worst = &other;
        }
        if (worst != nullptr) worst->lost_s += std::exchange(suspects[k].lost_s, 0);
    }
}

/// Leaves the suspects that win back `wanted_s` at the price of the fewest blocks, in the order of the
/// program.
void choose_worst(std::vector<Suspect>& suspects, double wanted_s) {
    std::ranges::stable_sort(suspects, std::greater{},
                             [](const Suspect& suspect) { return suspect.lost_s / suspect.price; });
    auto end = suspects.begin();
    for (; end != suspects.end() && wanted_s > 0 && end->lost_s > 0; ++end) wanted_s -= end->lost_s;
    suspects.erase(end, suspects.end());
    std::ranges::sort(suspects, {},
                      [](const Suspect& suspect) { return std::pair(suspect.draft, suspect.block); });
}

}  // namespace

TimeGuard::TimeGuard(const Batch& batch, const Settings& settings)
    : batch_(batch), model_(settings.job.model) {
    MotionTracker tracker = batch.tracker;
    std::vector<std::size_t> motion_counts{0};
    for (const gcode::Block& block : batch.blocks()) {
        if (auto motion = tracker.motion_of(block)) motions_.push_back(std::move(*motion));
        motion_counts.push_back(motions_.size());
    }
    std::vector<double> elapsed_s = feedrate::seconds_per_motion(motions_, model_);
    elapsed_s.insert(elapsed_s.begin(), 0);
    std::partial_sum(elapsed_s.begin(), elapsed_s.end(), elapsed_s.begin());
    for (const std::size_t count : motion_counts) input_clock_s_.push_back(elapsed_s[count]);
    // Part of the allowance is held back for the junctions between batches, which are timed as stops.
    const double percent = settings.options.max_slowdown_percent;
    allowed_s_ = std::max(0.75 * percent, 0.96 * percent - 0.04) / 100 * input_clock_s_.back() + 1e-9;
}

std::optional<std::vector<Suspect>> TimeGuard::slow_blocks(int round) {
    std::vector<Suspect> suspects;
    const double excess_s = measure(suspects) - allowed_s_;
    if (excess_s <= 0) return std::nullopt;
    if (excess_s > 0.9 * least_excess_s_) ++vain_rounds_;
    least_excess_s_ = std::min(least_excess_s_, excess_s);
    // Start gently, since one repair often speeds its neighbours up too, and insist more with each round.
    blame_curves(suspects);
    choose_worst(suspects, excess_s * 0.55 * std::pow(1.25, round) + 0.1 * allowed_s_);
    return suspects;
}

std::optional<std::vector<Suspect>> TimeGuard::slow_runs(int round) {
    std::vector<Suspect> blocks;
    const double excess_s = measure(blocks) - allowed_s_;
    if (excess_s <= 0) return std::nullopt;
    std::vector<Suspect> runs;
    for (const Suspect& block : blocks) {
        if (runs.empty() || runs.back().draft != block.draft) runs.push_back({.draft = block.draft});
        runs.back().price += block.price;
        runs.back().lost_s += block.lost_s;
    }
    choose_worst(runs, excess_s * std::pow(2, round));
    return runs;
}

double TimeGuard::spare_s() {
    std::vector<Suspect> suspects;
    return allowed_s_ - measure(suspects);
}

/// Times the present output, and returns how much longer it takes than the input.
double TimeGuard::measure(std::vector<Suspect>& suspects) {
    list_output(suspects);
    const std::vector<double> seconds = feedrate::seconds_per_motion(motions_, model_);
    double total_lost_s = 0;
    std::size_t next = 0;  // the first suspect at or after the motion
    for (std::size_t k = 0; k < seconds.size(); ++k) {
        const double lost_s = std::isinf(due_s_[k]) ? 0 : seconds[k] - due_s_[k];
        total_lost_s += lost_s;
        if (suspects.empty()) continue;
        // A copied move can only have been slowed by a new block near it.
        while (next + 1 < suspects.size() && suspect_motions_[next] < k) ++next;
        const bool earlier_is_nearer =
            next > 0 && suspect_motions_[next - 1] + suspect_motions_[next] > 2 * k;
        suspects[earlier_is_nearer ? next - 1 : next].lost_s += lost_s;
    }
    return total_lost_s;
}

double TimeGuard::input_clock_at(const gcode::Block& block, double share) const {
    const auto index = static_cast<std::size_t>(&block - batch_.storage.data());
    return std::lerp(input_clock_s_[index], input_clock_s_[index + 1], share);
}

double TimeGuard::input_clock_at(const RunOutcome& outcome, double source) const {
    const std::size_t move = std::min(static_cast<std::size_t>(source), outcome.cuts.size() - 1);
    return input_clock_at(*outcome.cuts[move], source - static_cast<double>(move));
}

void TimeGuard::list_output(std::vector<Suspect>& suspects) {
    suspects.clear();
    suspect_motions_.clear();
    motions_.clear();
    due_s_.clear();
    MotionTracker tracker = batch_.tracker;
    const auto add = [&](const gcode::Block& block, double due_s) {
        auto motion = tracker.motion_of(block);
        if (!motion) return;
        motions_.push_back(std::move(*motion));
        due_s_.push_back(due_s);
    };
    const auto add_copy = [&](const gcode::Block& block) {
        add(block, input_clock_at(block, 1) - input_clock_at(block, 0));
    };
    std::size_t index = 0;
    batch_.visit(add_copy, [&](const RunOutcome& outcome) {
        if (outcome.blocks.empty()) std::ranges::for_each(outcome.run, add_copy);
        for (std::size_t k = 0; k < outcome.blocks.size(); ++k) {
            const double from = outcome.source_start(k);
            const double to = outcome.blocks[k].source_end;
            // Lines that must stand for an arc cannot give way, whatever time they take.
            const bool is_forced =
                batch_.drafts[index].strategy.unbent_share > 0 &&
                outcome.cuts[std::min(static_cast<std::size_t>(from), outcome.cuts.size() - 1)]->path.shape ==
                    Segment::Shape::arc;
            if (is_forced) {
                add(outcome.read_back[k], HUGE_VAL);
                continue;
            }
            if (!outcome.blocks[k].kept) {
                suspects.push_back(suspect_at(batch_.drafts[index], index, k));
                suspect_motions_.push_back(motions_.size());
            }
            add(outcome.read_back[k], input_clock_at(outcome, to) - input_clock_at(outcome, from));
        }
        ++index;
    });
}

}  // namespace hodo::post
