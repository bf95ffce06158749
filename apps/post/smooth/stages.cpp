#include "apps/post/smooth/stages.hpp"

#include "apps/post/smooth/guards.hpp"

namespace hodo::post {
namespace {

std::vector<InputRun> runs_of(const InputBatch& batch, const Settings& settings) {
    const gcode::RunRules rules = run_rules_for(settings);
    std::vector<InputRun> runs;
    for (const gcode::Run lines : gcode::find_runs(batch.blocks(), batch.motion_is_restated, rules)) {
        // A turn of a rotary axis starts a new frame.
        Eigen::AlignedBox3d reached;
        for (auto frame = batch.reached.find(lines.front().frame);
             frame != batch.reached.upper_bound(lines.back().frame); ++frame)
            reached.extend(frame->second);
        InputRun& run =
            runs.emplace_back(InputRun{.lines = lines,
                                       .strategy = strategy_for(lines, reached, batch.contours, settings),
                                       .contours = batch.contours});
        std::tie(run.starts_because, run.ends_because) = gcode::breaks_around(lines, batch.blocks(), rules);
        run.moves.reserve(lines.size());
        for (const gcode::Block& block : lines) {
            if (block.kind != gcode::Block::Kind::cut) continue;
            run.cuts.push_back(&block);
            run.moves.push_back(block.path);
        }
    }
    return runs;
}

/// A run in which extra axes move gets its splines with its blocks, since they span more than three axes.
std::vector<curve::RunPath> paths_of(std::span<const InputRun> runs) {
    std::vector<curve::RunPath> paths;
    for (const InputRun& run : runs)
        paths.push_back({gcode::is_multiaxis(run.lines) ? std::span<const Segment>() : run.moves,
                         run.strategy.fitting, run.lines.front().tool, run.lines.front().frame});
    return paths;
}

std::vector<Rewrite> rewrites_of(const FittedBatch& fitted, const Settings& settings, ForEach for_each) {
    std::vector<Rewrite> rewrites(fitted.runs.size());
    for_each(rewrites.size(), [&](std::size_t k) {
        rewrites[k] = Rewrite(fitted.runs[k], fitted.splines[k], settings, for_each);
    });
    return rewrites;
}

FittedBatch with_splines(std::vector<InputRun> runs, ForEach for_each) {
    std::vector<curve::RunSpline> splines = curve::splines_of(paths_of(runs), for_each);
    return {std::move(runs), std::move(splines)};
}

/// Whether the input's errors let the fairing move a pass further than the usual tolerance.
bool moves_far(const FittedBatch& fitted) {
    for (std::size_t k = 0; k < fitted.runs.size(); ++k) {
        const Strategy& strategy = fitted.runs[k].strategy;
        if (strategy.must_earn_its_place &&
            std::min(strategy.fitting.fit.tolerance_mm, fitted.splines[k].errors.needed_mm()) >
                SmoothOptions{}.tolerance_mm)
            return true;
    }
    return false;
}

std::vector<InputRun> with_usual_tolerance(std::vector<InputRun> runs) {
    for (InputRun& run : runs)
        for (FitOptions* fit : {&run.strategy.fitting.fit, &run.strategy.placing.fit})
            if (run.strategy.must_earn_its_place)
                fit->tolerance_mm = std::min(fit->tolerance_mm, SmoothOptions{}.tolerance_mm);
    return runs;
}

}  // namespace

std::map<int, fair::InputErrors> errors_in(const InputBatch& batch, const Settings& settings,
                                           ForEach /*for_each*/) {
    return curve::errors_by_tool(paths_of(runs_of(batch, settings)));
}

FittedBatch fit_batch(const InputBatch& batch, const Settings& settings, ForEach for_each) {
    return with_splines(runs_of(batch, settings), for_each);
}

SmoothedBatch smooth_batch(const InputBatch& batch, const Settings& settings, ForEach for_each) {
    FittedBatch fitted = fit_batch(batch, settings, for_each);
    std::vector<Rewrite> rewrites = rewrites_of(fitted, settings, for_each);
    // Moving far is justified only by a surface that is clearly better for it.
    if (moves_far(fitted) && doubts_surface(rewrites, BatchMotions(batch, fitted.runs))) {
        fitted = with_splines(with_usual_tolerance(runs_of(batch, settings)), for_each);
        rewrites = rewrites_of(fitted, settings, for_each);
    }
    const BatchMotions motions(batch, fitted.runs);
    rewrites = no_worse(std::move(rewrites), motions, settings, for_each);

    std::array<feedrate::CyclePart, 2> cycles;
    const bool is_changed = changes_anything(rewrites);
    for_each(is_changed ? 2 : 1, [&](std::size_t k) {
        const auto measure = [&](std::span<const feedrate::Motion> own) {
            cycles[k] = {own, settings.job.model, settings.options.measure_quality};
        };
        k == 0 ? measure(motions.input()) : measure(motions.output(rewrites).motions);
    });
    if (!is_changed) cycles[1] = cycles[0];
    return {std::move(fitted), std::move(rewrites), std::move(cycles[0]), std::move(cycles[1])};
}

}  // namespace hodo::post
