#include "tests/support/promises.hpp"

#include <hodo/verify.hpp>

#include <cmath>
#include <regex>
#include <sstream>

namespace hodo::test {

Smoothed smooth_trial(const Trial& trial) {
    std::istringstream input(trial.program);
    std::ostringstream output;
    SmoothResult result = smooth(input, output, trial.options);
    return {output.str(), std::move(result)};
}

std::string broken_promise(const Trial& trial, const Smoothed& smoothed) {
    const SmoothOptions& options = trial.options;
    const SmoothResult& result = smoothed.result;
    std::istringstream original(trial.program);
    std::istringstream changed(smoothed.text);
    const VerifyResult verdict =
        verify(original, changed, {options.program, options.tolerance_mm, options.tool_tolerance_mm});
    if (!verdict.passed()) {
        const Difference& first = verdict.differences.front();
        return "verify: line " + std::to_string(first.changed_line) + " for line " +
               std::to_string(first.original_line) + ": " + first.message;
    }
    if (result.output.bytes != std::ssize(smoothed.text)) return "the size is reported wrongly";
    if (result.input.cuts != verdict.original_cuts || result.output.cuts != verdict.changed_cuts)
        return "the blocks are counted wrongly";
    if (!std::isfinite(result.input.seconds + result.output.seconds + result.max_deviation_mm))
        return "a figure is not finite";

    // Binary G-code is packed anew.
    if (!trial.program.starts_with("GCDE") &&
        !std::regex_search(smoothed.text, std::regex("smoothed by", std::regex::icase)) &&
        smoothed.text != trial.program)
        return "it is changed, though no move is";

    // Lines in place of the input's arcs may be more and slower.
    if (options.emit == Emit::lines && std::regex_search(trial.program, std::regex("G0?[23][^0-9]|CG|DR")))
        return "";
    if (options.emit == Emit::timed || options.feed == Feed::plan) return "";
    if (options.goal != Goal::smooth && options.emit != Emit::spline &&
        result.output.cuts > result.input.cuts)
        return "there are more blocks";
    const double allowed_s = result.input.seconds * (1 + options.max_slowdown_percent / 100 + 1e-9) + 1e-6;
    if (result.planner_is_modelled && result.output.seconds > allowed_s)
        return "it is slower: " + std::to_string(result.output.seconds) + " s for " +
               std::to_string(result.input.seconds);
    return "";
}

}  // namespace hodo::test
