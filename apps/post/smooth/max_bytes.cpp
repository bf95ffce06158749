#include "apps/post/smooth/max_bytes.hpp"

#include <algorithm>
#include <cmath>

#include "core/text/numbers.hpp"

namespace hodo::post {
namespace {

/// The range of `Thrift::closeness` that is searched: from what the blocks keep anyway to nearly all.
constexpr double tightest_closeness = 0.05, loosest_closeness = 0.9;

SmoothOptions with_fewest_blocks(SmoothOptions options) {
    options.goal = Goal::compact;
    for (auto& entry : options.tool_goal)
        if (entry.second != Goal::keep) entry.second = Goal::compact;
    return options;
}

[[noreturn]] void refuse_size(SmoothOptions options, std::int64_t least_bytes, const SizeTrial& size_of) {
    const std::int64_t most_bytes = options.max_bytes.value_or(0);
    const std::string fault = "the program does not fit in " + std::to_string(most_bytes) +
                              " bytes, since it takes " + std::to_string(least_bytes) +
                              " at the least within the tolerance; ";
    for (const double tolerance_mm : {0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0}) {
        if (tolerance_mm <= options.tolerance_mm) continue;
        if (options.max_length_mm && *options.max_length_mm < 2 * tolerance_mm) break;
        options.tolerance_mm = tolerance_mm;
        if (size_of(options, {true, loosest_closeness}) <= most_bytes)
            throw Error(fault + "it would fit with `tolerance = " + plain_number(tolerance_mm) + "`");
    }
    throw Error(fault + "no `tolerance` would make it fit, so divide the program");
}

}  // namespace

Squeeze squeeze_to_fit(const SmoothOptions& options, const SizeTrial& size_of) {
    const std::int64_t most_bytes = options.max_bytes.value_or(0);
    const auto fits = [&](const SmoothOptions& tried, const Thrift& thrift) {
        return size_of(tried, thrift) <= most_bytes;
    };
    const std::string limit = "to fit in " + std::to_string(most_bytes) + " bytes, ";
    if (fits(options, {})) return {options, {}, {"size_fits", limit + "nothing had to be given up"}};
    const std::string terse = limit + "needless characters are left out of the cuts";
    if (fits(options, {true})) return {options, {true}, {"size_terse", terse}};

    SmoothOptions following = options;
    if (following.goal == Goal::smooth) following.goal = Goal::finish;
    for (auto& entry : following.tool_goal)
        if (entry.second == Goal::smooth) entry.second = Goal::finish;
    if (fits(following, {true, loosest_closeness})) {
        // Five halvings leave a tenth between the two ends, which is a twentieth in size.
        constexpr int halvings = 5;
        double too_large = tightest_closeness, small_enough = loosest_closeness;
        for (int round = 0; round < halvings; ++round) {
            const double middle = std::sqrt(too_large * small_enough);
            (fits(following, {true, middle}) ? small_enough : too_large) = middle;
        }
        return {following,
                {true, small_enough},
                {"size_loosened", terse + ", and the blocks may stray from the spline by " +
                                      plain_number(100 * small_enough, 0) + "% of the tolerance"}};
    }
    const SmoothOptions fewest = with_fewest_blocks(options);
    const std::int64_t least_bytes = size_of(fewest, {true, loosest_closeness});
    if (least_bytes > most_bytes) refuse_size(fewest, least_bytes, size_of);
    return {
        fewest, {true, loosest_closeness}, {"size_compact", terse + ", and the goal is the fewest blocks"}};
}

}  // namespace hodo::post
