#include "apps/post/smooth/settings.hpp"

#include <algorithm>
#include <array>

#include "core/text/numbers.hpp"

namespace hodo::post {
namespace {

constexpr double least_tolerance_mm = 1e-5;
constexpr double most_tolerance_mm = 10;

}  // namespace

bool Settings::forbids_arcs() const {
    // A controller's own row may lack arcs only for want of evidence, which the input's arcs would give.
    return !job.controller.arcs && job.model.machine.dialect.contains("arcs");
}

double tolerance_of(const SmoothOptions& options, int tool) {
    const auto own = options.tool_tolerance_mm.find(tool);
    return own == options.tool_tolerance_mm.end() ? options.tolerance_mm : own->second;
}

Goal goal_of(const SmoothOptions& options, int tool) {
    const auto own = options.tool_goal.find(tool);
    return own == options.tool_goal.end() || own->second == Goal::automatic ? options.goal : own->second;
}

bool has_goal(const SmoothOptions& options, Goal goal) {
    return options.goal == goal ||
           std::ranges::any_of(options.tool_goal, [&](const auto& own) { return own.second == goal; });
}

void validate_tolerance(double tolerance_mm) {
    if (!(tolerance_mm >= least_tolerance_mm && tolerance_mm <= most_tolerance_mm))
        throw Error("the tolerance must be between " + in_mm(least_tolerance_mm) + " and " +
                    in_mm(most_tolerance_mm));
}

void validate(const SmoothOptions& options, const Job& job) {
    check_machine(options.program.machine);
    validate_tolerance(options.tolerance_mm);
    for (const auto& entry : options.tool_tolerance_mm) validate_tolerance(entry.second);
    if (!(options.corner_angle_deg >= 0 && options.corner_angle_deg <= 180))
        throw Error("the corner angle must be between 0 and 180 degrees");
    if (!(options.max_slowdown_percent >= 0)) throw Error("the allowed slowdown cannot be negative");
    if (options.decimals && (*options.decimals < 0 || *options.decimals > 7))
        throw Error("the number of decimals must be between 0 and 7");
    if (options.max_length_mm && !(*options.max_length_mm >= 2 * options.tolerance_mm))
        throw Error("the longest move must be at least twice the tolerance");
    if (options.goal == Goal::keep)
        throw Error("only one tool can have the goal keep; give it with `tool-goal`");
    if (options.max_bytes && *options.max_bytes <= 0) throw Error("the size to fit must be above 0");
    if (options.threads < 0) throw Error("the number of threads cannot be negative");
    if (options.emit == Emit::spline && job.controller.splines.degree == 0)
        throw Error(std::string(job.controller.name) +
                    " has no spline blocks; use `emit = arcs`, or name a controller that has them");
}

}  // namespace hodo::post

std::string_view hodo::name_of(Goal goal) {
    constexpr std::array names{"compact", "smooth", "finish", "auto", "keep"};
    return names.at(static_cast<std::size_t>(goal));
}
