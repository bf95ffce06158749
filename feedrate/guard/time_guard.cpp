#include "feedrate/guard/time_guard.hpp"

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

namespace hodo::feedrate {
namespace {

/// A line that loses time beside a curve is mostly braking for it.
void blame_curves(std::span<Suspect> suspects) {
    for (std::size_t k = 0; k < suspects.size(); ++k) {
        if (suspects[k].is_curve) continue;
        Suspect* worst = nullptr;
        for (std::size_t near = k > 0 ? k - 1 : 0; near < std::min(k + 2, suspects.size()); ++near) {
            Suspect& other = suspects[near];
            if (other.is_curve && other.run == suspects[k].run &&
                (worst == nullptr || other.lost_s > worst->lost_s))
                worst = &other;
        }
        if (worst != nullptr) worst->lost_s += std::exchange(suspects[k].lost_s, 0);
    }
}

/// The suspects that win back `wanted_s` at the price of the fewest blocks, in the order of the program. A
/// wall would show a line if one depth of its contour gave way and the next did not, so those go together.
std::vector<Suspect> worst_of(std::vector<Suspect> suspects, double wanted_s,
                              std::span<const Motion> motions) {
    const auto outline_of = [&](const Suspect& suspect) {
        const Segment& path = motions[suspect.motion].path;
        return std::array{path.from.x(), path.from.y(), path.to.x(), path.to.y(),
                          path.to.z() - path.from.z()};
    };
    std::vector<Suspect> ranked = suspects;
    std::ranges::stable_sort(ranked, std::greater{},
                             [](const Suspect& suspect) { return suspect.lost_s / suspect.price; });
    std::set<std::array<double, 5>> chosen;
    for (const Suspect& next : ranked) {
        // Giving way leaves kinks of its own, so blocks that lose far less than the worst wait for a later
        // round.
        constexpr double least_share_of_worst = 0.05;
        if (wanted_s <= 0 || next.lost_s / next.price <=
                                 std::max(least_share_of_worst * ranked[0].lost_s / ranked[0].price, 0.0))
            break;
        chosen.insert(outline_of(next));
        wanted_s -= next.lost_s;
    }
    std::erase_if(suspects, [&](const Suspect& suspect) { return !chosen.contains(outline_of(suspect)); });
    return suspects;
}

}  // namespace

TimeGuard::TimeGuard(std::span<const Motion> input, const ControllerModel& model, double max_slowdown_percent)
    : model_(model), input_clock_s_(seconds_per_motion(input, model)) {
    input_clock_s_.insert(input_clock_s_.begin(), 0);
    std::partial_sum(input_clock_s_.begin(), input_clock_s_.end(), input_clock_s_.begin());
    input_clock_s_.push_back(input_clock_s_.back());
    // Part of the allowance is held back: a fixed part for the junctions between batches, which are timed as
    // stops, and a share for the difference between our model and the controller's own planner.
    constexpr double for_junctions_percent = 0.04, share_for_model = 0.04, most_held_back = 0.25;
    const double held_back_percent = std::min(most_held_back * max_slowdown_percent,
                                              share_for_model * max_slowdown_percent + for_junctions_percent);
    allowed_s_ = (max_slowdown_percent - held_back_percent) / 100 * input_clock_s_.back() + 1e-9;
}

std::optional<std::vector<Suspect>> TimeGuard::slow_blocks(Replacement output, int round) {
    // Start gently, since one repair often speeds its neighbours up too, and insist more with each round.
    constexpr double first_share = 0.55, growth = 1.25, margin = 0.1, vain_share = 0.9;
    const double excess_s = lost_s(output) - allowed_s_;
    if (excess_s <= 0) return std::nullopt;
    if (excess_s > vain_share * least_excess_s_) ++vain_rounds_;
    least_excess_s_ = std::min(least_excess_s_, excess_s);
    blame_curves(output.suspects);
    return worst_of(std::move(output.suspects),
                    excess_s * first_share * std::pow(growth, round) + margin * allowed_s_, output.motions);
}

std::optional<std::vector<Suspect>> TimeGuard::slow_runs(Replacement output, int round) const {
    const double excess_s = lost_s(output) - allowed_s_;
    if (excess_s <= 0) return std::nullopt;
    std::vector<Suspect> runs;
    for (const Suspect& block : output.suspects) {
        if (runs.empty() || runs.back().run != block.run)
            runs.push_back({.run = block.run, .motion = block.motion});
        runs.back().price += block.price;
        runs.back().lost_s += block.lost_s;
    }
    return worst_of(std::move(runs), std::ldexp(excess_s, round), output.motions);
}

/// Returns how much longer the output takes than the input, and books that to its suspects.
double TimeGuard::lost_s(Replacement& output) const {
    const std::vector<double> seconds = seconds_per_motion(output.motions, model_);
    std::vector<Suspect>& suspects = output.suspects;
    double total_s = 0, clock_s = 0;
    std::size_t next = 0;  // the first suspect at or after the motion
    for (std::size_t k = 0; k < seconds.size(); ++k) {
        const auto source = static_cast<std::size_t>(output.source_ends[k]);
        const double end_s = std::lerp(input_clock_s_[source], input_clock_s_[source + 1],
                                       output.source_ends[k] - static_cast<double>(source));
        const double due_s = end_s - std::exchange(clock_s, end_s);
        if (output.is_forced[k] != 0) continue;
        total_s += seconds[k] - due_s;
        if (suspects.empty()) continue;
        // A copied move can only have been slowed by a new block near it.
        while (next + 1 < suspects.size() && suspects[next].motion < k) ++next;
        const bool earlier_is_nearer = next > 0 && suspects[next - 1].motion + suspects[next].motion > 2 * k;
        suspects[earlier_is_nearer ? next - 1 : next].lost_s += seconds[k] - due_s;
    }
    return total_s;
}

}  // namespace hodo::feedrate
