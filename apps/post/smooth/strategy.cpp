#include "apps/post/smooth/strategy.hpp"

#include "core/text/numbers.hpp"

namespace hodo::post {

Strategy strategy_for(gcode::Run run, const Settings& settings) {
    const SmoothOptions& options = settings.options;
    const gcode::Block& cut = run.front();
    const bool may_round =
        cut.path_mode != gcode::PathMode::exact_path && cut.path_mode != gcode::PathMode::exact_stop;
    const bool may_slow = !cut.feed_is_fixed && cut.feed_mm_min > 0;
    const auto own_tolerance = options.tool_tolerance_mm.find(cut.tool);

    Strategy strategy{.placing = {.fit = {.tolerance_mm = own_tolerance == options.tool_tolerance_mm.end()
                                                              ? options.tolerance_mm
                                                              : own_tolerance->second,
                                          .method = options.method,
                                          .corner_angle_deg = options.corner_angle_deg},
                                  .rules = settings.printer.rules_for(run)},
                      .has_spline = options.emit != Emit::thinned,
                      .may_add_blocks = options.emit == Emit::timed || options.emit == Emit::spline ||
                                        options.feed == Feed::plan,
                      .is_timed = options.emit == Emit::timed && may_slow && may_round,
                      .plans_feed = options.feed == Feed::plan && may_slow};
    place::Options& placing = strategy.placing;
    if (options.emit == Emit::lines || options.emit == Emit::thinned) placing.rules.arc_planes = {};
    if (options.emit == Emit::thinned) {
        placing.style = place::Style::thinned;
    } else if (options.emit == Emit::spline) {
        placing.style = place::Style::native;
    } else if (options.goal == Goal::smooth && may_round && !cut.feed_is_fixed) {
        // A blend may need a lower feed, so it is not made where the feed must stay.
        placing.style = place::Style::smooth;
        placing.fit.blend_corners = strategy.may_add_blocks = true;
        // A controller needs about a millisecond for each block.
        constexpr double least_block_s = 0.001;
        placing.least_block_mm = std::max(0.02, cut.feed_mm_min / 60 * least_block_s);
        // LinuxCNC slows down in an arc by itself.
        strategy.slows_in_arcs = settings.job.model.planner != PlannerModel::linuxcnc;
    }

    const double step_mm = placing.rules.grid.step_mm.maxCoeff();
    if (placing.fit.tolerance_mm < 0.999 * step_mm)
        throw Error("the tolerance of " + in_mm(placing.fit.tolerance_mm) + " is finer than the " +
                        in_mm(step_mm) + " that is written for " + std::string(settings.job.controller.name) +
                        "; raise --tolerance, or --decimals if the controller resolves more",
                    cut.line);
    return strategy;
}

}  // namespace hodo::post
