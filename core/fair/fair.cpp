#include "core/fair/fair.hpp"

#include <numeric>
#include <utility>

#include "core/fair/across.hpp"

namespace hodo::fair {
namespace {

/// The offsets have converged once a round changes them by less than a small share of their own size, or of
/// the tolerance. Rounds are capped too, because a sample can flutter at its bound for ever.
bool has_converged(const Progress& progress, double tolerance_mm) {
    constexpr double share_of_offsets = 0.03, share_of_tolerance = 0.002;
    const double unnoticed_mm = share_of_tolerance * tolerance_mm;
    return progress.steps_mm2 <= std::max(share_of_offsets * share_of_offsets * progress.offsets_mm2,
                                          unnoticed_mm * unnoticed_mm * progress.samples);
}

void fair_alone(AlongPass& pass, int most_rounds, double tolerance_mm) {
    for (int round = 0; round < most_rounds; ++round) {
        pass.factorise({});
        if (has_converged(pass.solve({}, 0, {}), tolerance_mm)) return;
    }
}

/// Each pass is solved against the others' last offsets. Momentum makes up for that, but would upset the last
/// rounds, which settle the bounds.
void fair_together(std::span<AlongPass> passes, AcrossPasses& across, double tolerance_mm, ForEach for_each) {
    constexpr int most_rounds = 10, most_settling_rounds = 3, rounds_to_reweigh = 3;
    constexpr double momentum = 0.5;
    std::vector<Progress> progress(passes.size());
    const auto round_converges = [&](bool reweighs, double own_momentum) {
        for_each(passes.size(), [&](std::size_t k) {
            if (!across.has_neighbours(k)) return;
            if (reweighs) passes[k].factorise(across.pulls_on(k));
            progress[k] = passes[k].solve(across.pulls_on(k), own_momentum, across.offsets_of(k));
        });
        return has_converged(std::accumulate(progress.begin(), progress.end(), Progress{}), tolerance_mm);
    };
    if (round_converges(true, 0)) return;
    for (int round = 1; round < most_rounds; ++round) {
        across.update_pulls(round % rounds_to_reweigh == 0);
        if (round_converges(round % rounds_to_reweigh == 0, momentum)) break;
    }
    for (int round = 0; round < most_settling_rounds; ++round) {
        across.update_pulls(true);
        if (round_converges(true, 0)) break;
    }
}

}  // namespace

Pass::Pass(const fit::Polyline& own_line, const Options& own_options, const InputErrors& own_errors)
    : line(&own_line), options(own_options), errors(own_errors) {
    // For the motion, kinks are eased by as much as the usual tolerance, whatever the input's errors.
    const double least_mm = options.purpose == Purpose::motion ? 0.01 : 0.002;
    working_mm = std::min(std::max(errors.needed_mm(), least_mm), options.fit.tolerance_mm);
}

std::vector<FairedPass> faired(std::span<const Pass> passes, ForEach for_each) {
    // Neighbours are looked for once the passes have roughly their shape.
    constexpr int rounds_before_neighbours = 2, rounds_without_neighbours = 6;
    if (passes.empty()) return {};
    const double tolerance_mm = passes.front().working_mm;
    std::vector<AlongPass> solvers(passes.size());
    for_each(passes.size(), [&](std::size_t k) {
        solvers[k] = AlongPass(passes[k]);
        fair_alone(solvers[k], rounds_before_neighbours, tolerance_mm);
    });
    AcrossPasses across(solvers, passes.front(), for_each);
    fair_together(solvers, across, tolerance_mm, for_each);
    std::vector<FairedPass> results(passes.size());
    for_each(passes.size(), [&](std::size_t k) {
        if (!across.has_neighbours(k)) fair_alone(solvers[k], rounds_without_neighbours, tolerance_mm);
        results[k] = std::exchange(solvers[k], {}).result();
        results[k].has_neighbours = across.has_neighbours(k);
    });
    return results;
}

}  // namespace hodo::fair
