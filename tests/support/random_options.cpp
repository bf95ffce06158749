#include <sstream>

#include "gcode/dialect/controller.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/random_program.hpp"

namespace hodo::test {

SmoothOptions random_options(std::uint64_t seed, const std::string& controller) {
    Dice dice(~seed);
    SmoothOptions options{.program = {.controller = controller}, .threads = 1};
    options.tolerance_mm = dice.pick({0.003, 0.005, 0.01, 0.01, 0.01, 0.025, 0.05, 0.1, 0.5});
    if (dice.one_in(6)) options.tool_tolerance_mm[1] = dice.pick({0.004, 0.2});
    if (dice.one_in(2)) options.method = all_methods.at(dice.below(all_methods.size()));
    options.goal = dice.pick({Goal::compact, Goal::compact, Goal::automatic, Goal::smooth});
    options.drop_move_comments = dice.one_in(4);
    options.advise = options.measure_quality = dice.one_in(20);
    if (dice.one_in(5))
        options.emit = dice.pick({Emit::arcs, Emit::arcs, Emit::lines, Emit::lines, Emit::timed});
    if (!controller.empty() && gcode::controller_named(controller).splines.degree > 0 && dice.one_in(4))
        options.emit = Emit::spline;
    if (dice.one_in(8)) options.feed = Feed::plan;
    if (dice.one_in(5)) options.corner_angle_deg = dice.pick({0, 10, 80, 180});
    if (dice.one_in(4)) options.max_slowdown_percent = dice.pick({0, 5, 1000});
    if (dice.one_in(8)) options.decimals = dice.pick({4, 5, 6});
    if (dice.one_in(4)) options.program.machine.accel_mm_s2.setConstant(dice.pick({20, 3000}));
    return options;
}

std::string command_line_of(const SmoothOptions& options) {
    constexpr std::array emits{"auto", "arcs", "lines", "spline", "timed", "thinned"};
    std::ostringstream line;
    line << "--tolerance " << options.tolerance_mm << " --method " << name_of(options.method) << " --goal "
         << name_of(options.goal) << " --emit " << emits.at(static_cast<std::size_t>(options.emit))
         << " --feed " << (options.feed == Feed::plan ? "plan" : "auto") << " --corner-angle "
         << options.corner_angle_deg << " --max-slowdown " << options.max_slowdown_percent << " --accel "
         << options.program.machine.accel_mm_s2.x();
    for (const auto& [tool, tolerance_mm] : options.tool_tolerance_mm)
        line << " --tool-tolerance " << tool << '=' << tolerance_mm;
    if (options.drop_move_comments) line << " --drop-move-comments";
    if (options.program.rotary_radius_mm) line << " --rotary-radius " << *options.program.rotary_radius_mm;
    if (!options.program.towers.empty()) line << " --towers " << options.program.towers;
    if (!options.program.machine.startup_codes.empty())
        line << " --set 'startup_codes=" << options.program.machine.startup_codes << '\'';
    if (options.decimals) line << " --decimals " << *options.decimals;
    if (!options.program.controller.empty()) line << " --controller " << options.program.controller;
    return line.str();
}

}  // namespace hodo::test
