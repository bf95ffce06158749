#include "core/fair/target.hpp"

#include "core/fair/across.hpp"

namespace hodo::fair {

std::vector<Target> estimate_targets(std::span<const Pass> passes) {
    // The passes are solved one at a time against the others' last offsets. Momentum makes up for that, but
    // would upset the last rounds, which settle the bound.
    constexpr int lone_rounds = 3;
    constexpr int joint_rounds = 18;
    constexpr int settling_rounds = 4;
    constexpr double momentum = 0.4;
    constexpr int rounds_without_neighbours = 5;
    if (passes.empty()) return {};

    std::vector<AlongPass> solvers;
    solvers.reserve(passes.size());
    const auto fair_alone = [](AlongPass& solver, int rounds) {
        for (int round = 0; round < rounds; ++round) {
            solver.factorise({});
            solver.solve({}, 0);
        }
    };
    for (const Pass& pass : passes) fair_alone(solvers.emplace_back(pass), lone_rounds);

    AcrossPasses across(solvers, passes.front().fit.tolerance_mm);
    for (int round = 0; round < joint_rounds; ++round) {
        const bool settles = round >= joint_rounds - settling_rounds;
        const bool reweighs = round % 2 == 0 || settles;
        if (round > 0) across.update_pulls(reweighs);
        for (std::size_t k = 0; k < solvers.size(); ++k) {
            if (!across.has_neighbours(k)) continue;
            if (reweighs) solvers[k].factorise(across.pulls_on(k));
            solvers[k].solve(across.pulls_on(k), round == 0 || settles ? 0 : momentum);
        }
    }

    std::vector<Target> targets;
    targets.reserve(passes.size());
    for (std::size_t k = 0; k < solvers.size(); ++k) {
        if (!across.has_neighbours(k)) fair_alone(solvers[k], rounds_without_neighbours);
        targets.push_back(solvers[k].target());
    }
    return targets;
}

}  // namespace hodo::fair
