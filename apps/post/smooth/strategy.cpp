#include "apps/post/smooth/strategy.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "core/text/numbers.hpp"
#include "feedrate/interpolate/along_spline.hpp"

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

/// The new path crosses no limit that the input keeps: neither one that the machine file states, nor a zero,
/// which is where the travel of most printers, lasers and plotters ends.
Eigen::AlignedBox3d travel_for(const Eigen::AlignedBox3d& reached, const Machine& machine,
                               double tolerance_mm) {
    constexpr double rounding_mm = place::Limits::rounding_mm;
    Eigen::AlignedBox3d travel = place::Limits{}.travel;
    for (int axis = 0; axis < 3; ++axis) {
        const double least_mm = reached.min()[axis], most_mm = reached.max()[axis];
        const double low_mm = machine.travel_min_mm[axis], high_mm = machine.travel_max_mm[axis];
        // Wherever the work offset lies, a program that spans the whole travel touches both ends.
        const bool spans_travel = most_mm - least_mm > high_mm - low_mm - 2 * tolerance_mm;
        for (const double limit_mm : {0.0, low_mm, spans_travel ? least_mm : low_mm})
            if (limit_mm < least_mm + rounding_mm)
                travel.min()[axis] = std::max(travel.min()[axis], limit_mm);
        for (const double limit_mm : {0.0, high_mm, spans_travel ? most_mm : high_mm})
            if (limit_mm > most_mm - rounding_mm) travel.max()[axis] = std::min(travel.max()[axis], limit_mm);
    }
    return travel;
}

place::Limits limits_for(const Eigen::AlignedBox3d& reached, double tolerance_mm, const Settings& settings) {
    constexpr double usual_steps_per_mm = 80;  // of a printer's belts
    const Machine& machine = settings.job.model.machine;
    const Eigen::Array3d steps_per_mm = machine.steps_per_mm;
    return {
        travel_for(reached, machine, tolerance_mm), settings.options.max_length_mm.value_or(HUGE_VAL),
        settings.job.controller.least_steps / (steps_per_mm > 0).select(steps_per_mm, usual_steps_per_mm)};
}

Feeds feeds_for(gcode::Run run, bool may_split, const Settings& settings) {
    const SmoothOptions& options = settings.options;
    if (options.emit == Emit::timed && may_split) return Feeds::timed;
    if (options.feed == Feed::plan && gcode::may_be_slowed(run)) return Feeds::bends;
    const bool is_quiet = goal_of(options, run.front().tool) == Goal::smooth &&
                          options.feed == Feed::automatic && options.emit != Emit::thinned &&
                          !settings.job.survey.extrudes;
    return is_quiet && may_split ? Feeds::quiet : Feeds::programmed;
}

void aim_at_least_vibration(gcode::Run run, const Settings& settings, Strategy& strategy) {
    place::Options& placing = strategy.placing;
    const feedrate::ControllerModel& model = settings.job.model;
    strategy.fitting.purpose = fair::Purpose::motion;
    strategy.fitting.speed_mm_s = speed_of(run, model.machine);
    strategy.may_add_blocks = placing.may_add_blocks = true;
    placing.least_block_mm = least_block_mm(strategy.fitting.speed_mm_s, model);
    placing.full_speed_turn_rad = feedrate::junction_jump_mm_s(model.machine) / strategy.fitting.speed_mm_s;
    // A controller takes the chords of an arc far faster than the bend allows, and they are coarse.
    if (placing.rules.chording.rule != ArcChording::Rule::exact && settings.options.emit != Emit::arcs)
        placing.rules.arc_planes = {};
}

double corner_angle_for(Goal goal, const SmoothOptions& options) {
    // Short of a right angle, a turn in a dense program is mostly the CAM program's, and not the part's.
    constexpr double eased_corner_angle_deg = 80;
    const bool is_default =
        !options.corner_angle_is_firm && options.corner_angle_deg == SmoothOptions{}.corner_angle_deg;
    return goal == Goal::smooth && is_default ? eased_corner_angle_deg : options.corner_angle_deg;
}

/// A run is a contour if it bends more often sideways on a level than it rises or falls.
fair::Air air_of(gcode::Run run, const Stock& stock, std::span<const ContourSide> contours) {
    constexpr double least_turn_rad = 0.002;
    if (!stock.is_below) return fair::Air::unknown;
    std::vector<std::int64_t> bends;
    std::size_t slopes = 0;
    Vec3 heading = Vec3::Zero();
    for (const gcode::Block* cut : gcode::cuts_of(run)) {
        const Vec3 along = cut->path.tangent_at(0.5);
        const bool is_level = cut->path.from.z() == cut->path.to.z();
        if (is_level && std::abs(heading.cross(along).z()) > least_turn_rad) bends.push_back(cut->line);
        slopes += is_level ? 0 : 1;
        heading = along;
    }
    if (bends.size() < slopes) return fair::Air::above;
    const std::int64_t line = bends.empty() ? run.front().line : bends[bends.size() / 2];
    const Material side = stock_along(stock, contours, line, line).side;
    return side == Material::unknown ? fair::Air::unknown
           : side == Material::left  ? fair::Air::right
                                     : fair::Air::left;
}

void keep_off_material(gcode::Run run, std::span<const ContourSide> contours, const Settings& settings,
                       Strategy& strategy) {
    place::Options& placing = strategy.placing;
    strategy.most_depth_mm = budget::accepted * last_digit_mm(settings.job, run.front().after);
    strategy.fitting.air = air_of(run, strategy.stock, contours);
    if (strategy.fitting.air == fair::Air::unknown) placing.first_way = place::Way::merged;
    // A helix swings to both sides of a pass, and a wall may stand on either.
    placing.rules.helices = false;
    // A controller's chords would need most of the tolerance for their sag.
    if (placing.rules.chording.rule != ArcChording::Rule::exact && settings.options.emit != Emit::arcs)
        placing.rules.arc_planes = {};
    strategy.fitting.clearance_mm =
        placing.rules.grid.step_mm.maxCoeff() / 2 + budget::spline_to_faired * placing.fit.tolerance_mm +
        std::max(placing.least_closeness_mm, budget::most_closeness * placing.fit.tolerance_mm);
}

}  // namespace

SmoothOptions with_goal_settled(SmoothOptions options, const Job& job) {
    if (options.goal == Goal::automatic) options.goal = job.survey.extrudes ? Goal::compact : Goal::finish;
    return options;
}

double tolerance_for(const fair::InputErrors& errors, double cap_mm) {
    // Below the least there is no room for a controller's chords and decimals. Steps make a figure that one
    // can say.
    constexpr double least_mm = 0.005, step_mm = 0.001;
    const double needed_mm = errors.facet_mm > 0 ? errors.needed_mm() : SmoothOptions{}.tolerance_mm;
    return std::min(std::max(std::ceil(needed_mm / step_mm - 1e-6) * step_mm, least_mm), cap_mm);
}

bool guards_time(const Settings& settings) {
    const SmoothOptions& options = settings.options;
    // The generic planner is too rough a guess to give up arcs for, unless time is spent on purpose.
    const bool is_binding = settings.job.model.planner != PlannerModel::generic ||
                            has_goal(options, Goal::smooth) || options.max_slowdown_is_firm ||
                            options.max_slowdown_percent != SmoothOptions{}.max_slowdown_percent;
    return is_binding && options.emit != Emit::thinned && options.emit != Emit::timed &&
           options.feed != Feed::plan;
}

gcode::BatchRules batch_rules_for(const Settings& settings) {
    // Time lost in one place can only be made up within its batch. Passes are neighbours only within a batch,
    // so one that is faired should hold dozens of them.
    constexpr std::size_t least_lines = 2000, lines_to_guard = 6000, lines_to_fair = 16000;
    constexpr double most_bytes = 1 << 21, bytes_to_fair = 1 << 22;
    const SmoothOptions& options = settings.options;
    double finest_mm = options.tolerance_mm;
    for (const auto& entry : options.tool_tolerance_mm) finest_mm = std::min(finest_mm, entry.second);
    const bool fairs =
        has_goal(options, Goal::finish) || has_goal(options, Goal::smooth) || options.steel_safe;
    const fair::Sampling sampling = fair::sampling_for(
        has_goal(options, Goal::smooth) ? fair::Purpose::motion : fair::Purpose::surface, finest_mm);
    const auto points_for = [=, &settings](const gcode::Block& cut) {
        double points = curve::chords_to_fit(cut.path, budget::input_chords_mm(finest_mm));
        if (fairs)
            points +=
                std::min((cut.path.to - cut.path.from).norm() / sampling.spacing_mm, sampling.most_per_chord);
        if (settings.options.emit == Emit::timed)
            points += feedrate::timed_blocks_at_most(cut.path, cut.feed_mm_min, settings.job.model.machine);
        return points;
    };
    return {fairs                   ? lines_to_fair
            : guards_time(settings) ? lines_to_guard
                                    : least_lines,
            fairs ? bytes_to_fair : most_bytes, points_for, settings.unbends_arcs()};
}

gcode::RunRules run_rules_for(const Settings& settings) {
    const SmoothOptions& options = settings.options;
    return settings.printer.run_rules(options.drop_move_comments, has_goal(options, Goal::smooth) ||
                                                                      options.feed == Feed::plan ||
                                                                      options.emit == Emit::timed);
}

Strategy strategy_for(gcode::Run run, const Eigen::AlignedBox3d& reached,
                      std::span<const ContourSide> contours, const Settings& settings) {
    const SmoothOptions& options = settings.options;
    const Machine& machine = settings.job.model.machine;
    const gcode::Block& cut = run.front();
    const Goal goal = goal_of(options, cut.tool);
    const double tolerance_mm = tolerance_of(options, cut.tool);
    const FitOptions fit{tolerance_mm - gcode::slack_of(run), options.method,
                         corner_angle_for(goal, options)};
    const bool is_compact = goal == Goal::compact && !options.steel_safe;
    // Where the machine stops at every block's end, more of them only shake it more.
    const bool may_split = gcode::may_be_slowed(run) && cut.path_mode != gcode::PathMode::exact_path &&
                           cut.path_mode != gcode::PathMode::exact_stop;
    const double speed_mm_s = speed_of(run, machine);
    Strategy strategy{
        .fitting = {{fit},
                    options.emit == Emit::thinned ? curve::Estimate::none
                    : is_compact                  ? curve::Estimate::guide
                                                  : curve::Estimate::faired},
        .placing = {.fit = fit,
                    .rules = settings.printer.rules_for(run),
                    .limits = limits_for(reached, fit.tolerance_mm, settings),
                    .follows_spline = !is_compact && options.emit != Emit::thinned,
                    .native = options.emit == Emit::spline,
                    .may_add_blocks = options.emit == Emit::spline,
                    .free_kink_rad = free_kink_rad(run, settings.job.model),
                    .run_up_mm = speed_mm_s * speed_mm_s / (2 * machine.accel_mm_s2.minCoeff())},
        .feeds = feeds_for(run, may_split, settings),
        .multiaxis_share = is_compact ? budget::block : budget::rotary_finish};
    strategy.may_add_blocks = strategy.placing.native || strategy.feeds == Feeds::timed;
    if (options.emit == Emit::lines || options.emit == Emit::thinned) strategy.placing.rules.arc_planes = {};
    if (goal == Goal::smooth && strategy.placing.follows_spline && may_split)
        aim_at_least_vibration(run, settings, strategy);
    strategy.fitting.longest_move_mm = strategy.placing.limits.longest_mm;
    const auto is_arc = [](const gcode::Block& block) { return block.path.shape == Segment::Shape::arc; };
    strategy.must_earn_its_place = strategy.placing.follows_spline && !gcode::is_multiaxis(run) &&
                                   options.emit != Emit::spline && options.emit != Emit::timed &&
                                   options.feed != Feed::plan &&
                                   !(settings.unbends_arcs() && std::ranges::any_of(run, is_arc));
    // Only blocks that follow a lifted spline stay off the material, so that is how they are made few.
    constexpr double compact_closeness = 0.25, most_lifted_closeness = 0.35;
    const double closeness = !options.steel_safe ? settings.thrift.closeness
                                                 : std::clamp(settings.thrift.closeness,
                                                              goal == Goal::compact ? compact_closeness : 0,
                                                              most_lifted_closeness);
    strategy.placing.least_closeness_mm = closeness * fit.tolerance_mm;
    strategy.must_earn_its_place &= closeness == 0;
    strategy.stock = stock_for(settings.job, cut.after);
    if (options.steel_safe) keep_off_material(run, contours, settings, strategy);
    strategy.fitting.fits_arc_chains = strategy.placing.may_add_blocks;
    if (settings.unbends_arcs())
        strategy.unbent_share = is_compact ? budget::block_end : budget::unbent_for_finish;

    const double step_mm = strategy.placing.rules.grid.step_mm.maxCoeff();
    if (tolerance_mm < 0.999 * step_mm)
        throw Error("the tolerance of " + in_mm(tolerance_mm) + " is finer than the " + in_mm(step_mm) +
                        " that is written for " + std::string(settings.job.controller.name) +
                        "; raise `tolerance`, or `decimals` if the controller resolves more",
                    cut.line);
    return strategy;
}

}  // namespace hodo::post
