#include "apps/post/smooth/time_guard.hpp"

#include <numeric>
#include <utility>

#include "core/distance/flatten.hpp"

namespace hodo::post {
namespace {

/// A new block, and the time lost at it or beside it.
struct Suspect {
    std::size_t rewrite = 0;
    std::size_t block = 0;
    bool is_curve = false;
    double price = 0;  // the blocks that giving way here would add
    double lost_s = 0;
};

Suspect suspect_at(const Rewrite& rewrite, std::size_t index, std::size_t block) {
    const Segment& path = rewrite.blocks()[block].path;
    const bool is_curve = path.shape != Segment::Shape::line;
    double blocks = rewrite.blocks()[block].source_end - rewrite.source_start(block);
    if (is_curve)
        blocks = std::min<double>(blocks, steps_within(path, rewrite.plan().options().fit.tolerance_mm));
    return {index, block, is_curve, std::max(blocks - 1, 0.0) + 0.5};
}

/// A line that loses time beside a curve is mostly braking for it.
void blame_curves(std::span<Suspect> suspects) {
    for (std::size_t k = 0; k < suspects.size(); ++k) {
        if (suspects[k].is_curve) continue;
        Suspect* worst = nullptr;
        for (std::size_t near = k > 0 ? k - 1 : 0; near < std::min(k + 2, suspects.size()); ++near) {
            Suspect& other = suspects[near];
            if (other.is_curve && other.rewrite == suspects[k].rewrite &&
                (worst == nullptr || other.lost_s > worst->lost_s))
                worst = &other;
        }
        if (worst != nullptr) worst->lost_s += std::exchange(suspects[k].lost_s, 0);
    }
}

class BatchTimer {
public:
    BatchTimer(const Batch& batch, const feedrate::ControllerModel& model) : batch_(batch), model_(model) {
        MotionTracker tracker = batch.tracker;
        std::vector<std::size_t> motion_counts{0};
        for (const gcode::Block& block : batch.blocks()) {
            if (auto motion = tracker.motion_of(block)) motions_.push_back(std::move(*motion));
            motion_counts.push_back(motions_.size());
        }
        std::vector<double> elapsed_s = feedrate::seconds_per_motion(motions_, model);
        elapsed_s.insert(elapsed_s.begin(), 0);
        std::partial_sum(elapsed_s.begin(), elapsed_s.end(), elapsed_s.begin());
        for (const std::size_t count : motion_counts) input_clock_s_.push_back(elapsed_s[count]);
    }

    [[nodiscard]] double input_s() const { return input_clock_s_.back(); }

    /// Times the present output, and returns how much longer it takes than the input.
    double measure(std::vector<Suspect>& suspects) {
        list_output(suspects);
        const std::vector<double> seconds = feedrate::seconds_per_motion(motions_, model_);
        double total_lost_s = 0;
        std::size_t next = 0;  // the first suspect at or after the motion
        for (std::size_t k = 0; k < seconds.size(); ++k) {
            const double lost_s = seconds[k] - due_s_[k];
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

private:
    [[nodiscard]] double input_clock_at(const gcode::Block& block, double share) const {
        const auto index = static_cast<std::size_t>(&block - batch_.storage.data());
        return std::lerp(input_clock_s_[index], input_clock_s_[index + 1], share);
    }

    [[nodiscard]] double input_clock_at(const Rewrite& rewrite, double source) const {
        const std::size_t move = std::min(static_cast<std::size_t>(source), rewrite.moves() - 1);
        return input_clock_at(rewrite.cut(move), source - static_cast<double>(move));
    }

    void list_output(std::vector<Suspect>& suspects) {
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
        batch_.visit(add_copy, [&](const Rewrite& rewrite) {
            if (rewrite.blocks().empty()) std::ranges::for_each(rewrite.run(), add_copy);
            for (std::size_t k = 0; k < rewrite.blocks().size(); ++k) {
                const double from = rewrite.source_start(k);
                const double to = rewrite.blocks()[k].source_end;
                if (!rewrite.blocks()[k].kept) {
                    suspects.push_back(suspect_at(rewrite, index, k));
                    suspect_motions_.push_back(motions_.size());
                }
                add(rewrite.read_back()[k], input_clock_at(rewrite, to) - input_clock_at(rewrite, from));
            }
            ++index;
        });
    }

    const Batch& batch_;
    const feedrate::ControllerModel& model_;
    std::vector<double> input_clock_s_;  // at the start of each line
    std::vector<feedrate::Motion> motions_;
    std::vector<double> due_s_;  // what the input takes for each motion of the output
    std::vector<std::size_t> suspect_motions_;
};

/// Leaves the suspects that win back `wanted_s` at the price of the fewest blocks, in the order of the
/// program.
void choose_worst(std::vector<Suspect>& suspects, double wanted_s) {
    std::ranges::stable_sort(suspects, std::greater{},
                             [](const Suspect& suspect) { return suspect.lost_s / suspect.price; });
    auto end = suspects.begin();
    for (; end != suspects.end() && wanted_s > 0 && end->lost_s > 0; ++end) wanted_s -= end->lost_s;
    suspects.erase(end, suspects.end());
    std::ranges::sort(suspects, {},
                      [](const Suspect& suspect) { return std::pair(suspect.rewrite, suspect.block); });
}

void give_way_at(std::span<const Suspect> suspects, Batch& batch, bool whole_runs) {
    std::vector<std::size_t> blocks;
    for (std::size_t k = 0; k < suspects.size(); ++k) {
        blocks.push_back(suspects[k].block);
        if (k + 1 < suspects.size() && suspects[k + 1].rewrite == suspects[k].rewrite) continue;
        Rewrite& rewrite = batch.rewrites[suspects[k].rewrite];
        if (whole_runs)
            rewrite.copy_whole(KeptBecause::slower);
        else
            rewrite.give_way(blocks);
        blocks.clear();
    }
}

}  // namespace

void guard_time(Batch& batch, const Settings& settings) {
    constexpr int local_rounds = 20;
    constexpr int most_rounds = 24;
    BatchTimer timer(batch, settings.job.model);
    // Part of the allowance is held back for the junctions between batches, which are timed as stops.
    const double allowed_s = 0.75 * settings.options.max_slowdown_percent / 100 * timer.input_s() + 1e-9;
    std::vector<Suspect> suspects;
    for (int round = 0; round < most_rounds; ++round) {
        const double excess_s = timer.measure(suspects) - allowed_s;
        if (excess_s <= 0) return;
        // Start gently, since one repair often speeds its neighbours up too, and insist more with each round.
        blame_curves(suspects);
        choose_worst(suspects, excess_s * 0.55 * std::pow(1.25, round) + 0.1 * allowed_s);
        give_way_at(suspects, batch, round >= local_rounds);
    }
    for (Rewrite& rewrite : batch.rewrites)
        if (!rewrite.blocks().empty()) rewrite.copy_whole(KeptBecause::slower);
}

}  // namespace hodo::post
