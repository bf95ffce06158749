#include "apps/post/summary/verdict.hpp"

#include <cmath>

#include "core/text/numbers.hpp"

namespace hodo::post {
namespace {

/// Sorts the figures into gains and costs. A change below a few percent, or too small to feel, is neither.
class Balance {
public:
    void weigh(double before, double after, double unnoticed, const std::string& less,
               const std::string& more, double least_share = 0.03) {
        const double change = after - before;
        if (std::abs(change) <= std::max(unnoticed, least_share * before) || before <= 0) return;
        const double percent = 100 * std::abs(change) / before;
        (change < 0 ? gains : costs)
            .push_back(plain_number(percent, percent < 3 ? 1 : 0) + "% " + (change < 0 ? less : more));
    }

    std::vector<std::string> gains, costs;
};

std::string listed(std::vector<std::string> parts) {
    const std::string last = parts.back();
    parts.pop_back();
    return parts.empty() ? last : joined(parts, ", ") + " and " + last;
}

}  // namespace

Gain verdict_on(const SmoothResult& result, bool is_changed, bool is_noisy) {
    const ProgramFigures &before = result.input, &after = result.output;
    if (!is_changed)
        return {Gain::Kind::unchanged,
                "This program is already as good as hodo can make it, so its moves are unchanged: " +
                    (result.left_alone.empty() ? "it has no feed moves"
                                               : "for the most part, " + result.left_alone.front().reason) +
                    '.'};
    constexpr double unnoticed_um = 0.05, stamp_bytes = 64, noticed_time = 0.005;
    Balance balance;
    if (before.roughness_um && after.roughness_um)
        balance.weigh(
            *before.roughness_um, *after.roughness_um, unnoticed_um,
            is_noisy ? "less roughness (with any detail as fine as the program's noise)" : "less roughness",
            "more roughness");
    if (before.vibration_rms_um && after.vibration_rms_um)
        balance.weigh(*before.vibration_rms_um, *after.vibration_rms_um, unnoticed_um, "less vibration",
                      "more vibration");
    // The generic model is too rough a guess to promise time.
    if (result.planner_is_modelled || after.seconds > before.seconds)
        balance.weigh(before.seconds, after.seconds, 0, "less time", "more time", noticed_time);
    balance.weigh(static_cast<double>(before.cuts), static_cast<double>(after.cuts), 0, "fewer blocks",
                  "more blocks");
    balance.weigh(static_cast<double>(before.bytes), static_cast<double>(after.bytes), stamp_bytes,
                  "fewer bytes", "more bytes");
    std::string text =
        !balance.gains.empty() ? "You gain " + listed(balance.gains)
        : result.goal == Goal::compact
            ? "A few moves are merged, with little to gain"
            : "The path follows the CAM program's curves more closely, with no gain in hodo's figures";
    if (!balance.costs.empty()) text += ", at the price of " + listed(balance.costs);
    return {balance.costs.empty() ? Gain::Kind::better : Gain::Kind::trade, text + '.'};
}

}  // namespace hodo::post
