#include "apps/post/smooth/strategy.hpp"

#include "core/text/numbers.hpp"

namespace hodo::post {

namespace {

double speed_of(gcode::Run run, const Machine& machine) {
    const double feed_mm_min = run.front().feed_mm_min;
    const double top_mm_min = machine.max_rate_mm_min.maxCoeff();
    return (feed_mm_min > 0 ? std::min(feed_mm_min, top_mm_min) : top_mm_min) / 60;
}

/// A shorter block would starve the controller: its link, its processor or its look-ahead.
double least_block_mm(double speed_mm_s, const feedrate::ControllerModel& model) {
    const Machine& machine = model.machine;
    const double braking_mm = speed_mm_s * speed_mm_s / (2 * machine.accel_mm_s2.maxCoeff());
    // An 8-bit Grbl on its usual link takes about 3 ms for a block. A line has about 30 bytes of 10 bits.
    constexpr double least_block_s = 0.003, bits_per_block = 300, margin = 1.25, shortest_mm = 0.02;
    const Machine::Link& link = machine.link;
    const double block_s = std::max({least_block_s, link.baud > 0 ? margin * bits_per_block / link.baud : 0,
                                     link.blocks_per_second > 0 ? margin / link.blocks_per_second : 0});
    return std::max({shortest_mm, speed_mm_s * block_s,
                     braking_mm / std::max(feedrate::lookahead_blocks_of(model) - 1, 1)});
}

/// LinuxCNC takes a kink beside an arc at full speed if that needs a twentieth of its acceleration for one
/// servo period.
double free_kink_rad(gcode::Run run, const feedrate::ControllerModel& model) {
    if (model.planner != PlannerModel::linuxcnc) return 0;
    const Machine& machine = model.machine;
    return 0.05 * machine.accel_mm_s2.minCoeff() * machine.linuxcnc.servo_period_s / speed_of(run, machine);
}

/// A tap goes in along Z alone, and comes out the same way. A plunge goes on sideways.
bool may_be_tapping(gcode::Run run, std::span<const gcode::Block> later) {
    constexpr std::size_t most_lines_ahead = 12;
    const auto leaves_z_axis = [](const gcode::Block& block) {
        return block.path.from.head<2>() != block.path.to.head<2>() ||
               block.path.shape == Segment::Shape::arc;
    };
    if (std::ranges::any_of(run, leaves_z_axis)) return false;
    for (const std::span<const gcode::Block> blocks :
         {run, later.first(std::min(later.size(), most_lines_ahead))})
        for (const gcode::Block& block : blocks) {
            if (block.kind == gcode::Block::Kind::rapid || block.kind == gcode::Block::Kind::opaque)
                return true;
            if (block.kind != gcode::Block::Kind::cut) continue;
            if (leaves_z_axis(block)) return false;
            if (block.path.to.z() > block.path.from.z()) return true;
        }
    return true;
}

/// Whether only the time suffers from a lower feed.
bool is_harmless_to_slow(gcode::Run run, const Job& job) {
    const gcode::Block& cut = run.front();
    // A comment may count or name its line, so that line is not cut into parts.
    const bool has_own_comment = !cut.trailing_comment().empty() &&
                                 std::ranges::count(run, gcode::Block::Kind::cut, &gcode::Block::kind) == 1;
    return !cut.feed_is_fixed && cut.feed_mm_min > 0 && !cut.after.feed_in_doubt &&
           cut.after.feed_mode == gcode::FeedMode::per_minute && !gcode::is_multiaxis(run) &&
           !job.survey.extrudes && !has_own_comment;
}

void aim_at_least_vibration(gcode::Run run, const Settings& settings, Strategy& strategy) {
    place::Options& placing = strategy.placing;
    strategy.purpose = fair::Purpose::motion;
    strategy.may_add_blocks = placing.ends_anywhere = true;
    const Machine& machine = settings.job.model.machine;
    const double speed_mm_s = speed_of(run, machine);
    strategy.speed_mm_s = speed_mm_s;
    placing.least_block_mm = least_block_mm(speed_mm_s, settings.job.model);
    // Under the rule of junction deviation, the speed at a small turn times its angle is sqrt(8 a d).
    placing.full_speed_turn_rad =
        std::sqrt(8 * machine.accel_mm_s2.maxCoeff() * machine.junction_deviation_mm) / speed_mm_s;

    // A controller takes the chords of an arc far faster than the bend allows, and they are coarse.
    if (placing.rules.chording.rule != ArcChording::Rule::exact && settings.options.emit != Emit::arcs)
        placing.rules.arc_planes = {};
}

}  // namespace

Strategy strategy_for(gcode::Run run, std::span<const gcode::Block> later, const Settings& settings) {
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
    placing.native = options.emit == Emit::spline;
    placing.free_kink_rad = free_kink_rad(run, settings.job.model);
    if (options.emit == Emit::thinned) {
        placing.style = place::Style::thinned;
    } else if (options.goal != Goal::compact && !strategy.is_timed) {
        placing.style = place::Style::follow;
        placing.ends_anywhere = placing.native;
        // Where the machine stops at every block's end, more of them only shake it more.
        if (options.goal == Goal::smooth && may_round) {
            aim_at_least_vibration(run, settings, strategy);
            strategy.calms = options.feed == Feed::automatic && is_harmless_to_slow(run, settings.job) &&
                             !may_be_tapping(run, later);
        }
    }

    if (settings.unbends_arcs())
        strategy.unbent_share = options.goal == Goal::compact ? budget::block_end : budget::unbent_for_finish;

    const double step_mm = placing.rules.grid.step_mm.maxCoeff();
    if (placing.fit.tolerance_mm < 0.999 * step_mm)
        throw Error("the tolerance of " + in_mm(placing.fit.tolerance_mm) + " is finer than the " +
                        in_mm(step_mm) + " that is written for " + std::string(settings.job.controller.name) +
                        "; raise --tolerance, or --decimals if the controller resolves more",
                    cut.line);
    return strategy;
}

}  // namespace hodo::post
