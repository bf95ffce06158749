#include "apps/cli/commands/smooth_summary.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "apps/cli/io/console.hpp"
#include "apps/cli/io/platform.hpp"
#include "apps/cli/io/wording.hpp"

namespace hodo::cli {
namespace {

constexpr std::size_t places_in_summary = 3;

template <class Number, class InWords>
std::string before_and_after(Number before, Number after, InWords in_words, std::string_view less) {
    return in_words(before) + " -> " + in_words(after) + " (" +
           change_in_words(static_cast<double>(before), static_cast<double>(after), less) + ")";
}

std::string lines_in_words(std::span<const LeftAlone::Lines> places, std::size_t most) {
    std::vector<std::string> parts;
    for (const LeftAlone::Lines& place : places.first(std::min(most, places.size())))
        parts.push_back(std::to_string(place.first) +
                        (place.last > place.first ? '-' + std::to_string(place.last) : ""));
    if (places.size() > most) parts.emplace_back("...");
    const bool single = places.size() == 1 && places.front().first == places.front().last;
    return (single ? "line " : "lines ") + joined(parts, ", ");
}

void say_left_alone(std::span<const LeftAlone> reasons) {
    for (const LeftAlone& left : reasons) {
        std::string text = counted(left.cuts, "block") + ": " + left.reason;
        if (!left.places.empty()) text += " (" + lines_in_words(left.places, places_in_summary) + ")";
        say_row(&left == reasons.data() ? "Left alone" : "", text);
        if (left.places.size() > places_in_summary)
            say_in_detail("    " + lines_in_words(left.places, left.places.size()));
    }
}

std::string deviation_in_words(const SmoothResult& result, const SmoothOptions& options) {
    const int decimals = result.tolerance_mm < 0.005 ? 6 : 4;
    std::string text = with_decimals(result.max_deviation_mm, decimals) + " mm at most";
    if (result.max_deviation_line > 0) text += ", near line " + std::to_string(result.max_deviation_line);
    text += "; the tolerance is " + tolerance_in_words(result.tolerance_mm);
    for (const auto& [tool, tolerance_mm] : options.tool_tolerance_mm)
        text += ", for T" + std::to_string(tool) + ' ' + in_mm(tolerance_mm);
    return text;
}

std::string goal_in_words(Goal goal) {
    return std::string(name_of(goal)) + (goal == Goal::finish    ? " (the best surface)"
                                         : goal == Goal::compact ? " (the fewest blocks)"
                                                                 : " (the least vibration)");
}

void say_quality(const ProgramFigures& before, const ProgramFigures& after, const Machine& machine) {
    const auto in_um = [](double um) { return with_decimals(um, um < 10 ? 2 : 1) + " um"; };
    const auto in_degrees = [](double degrees) { return grouped(std::llround(degrees)) + " deg"; };
    if (before.roughness_um && after.roughness_um)
        say_row("Roughness", before_and_after(*before.roughness_um, *after.roughness_um, in_um, "less") +
                                 ", across the passes");
    if (before.turning_deg + after.turning_deg >= 1)
        say_row("Turning", before_and_after(before.turning_deg, after.turning_deg, in_degrees, "less") +
                               ", summed over the joints");
    if (before.vibration_rms_um && after.vibration_rms_um)
        say_row(
            "Vibration",
            before_and_after(*before.vibration_rms_um, *after.vibration_rms_um, in_um, "less") +
                (machine.resonance.hz.empty() ? ", RMS in a model with assumed modes" : ", RMS in a model"));
}

/// Repeats what has grown by more than its figure can be trusted to, so that it cannot be overlooked.
void say_what_is_worse(const ProgramFigures& before, const ProgramFigures& after) {
    constexpr double noticed_ratio = 1.02, noticed_time_ratio = 1.005;
    std::vector<std::string> parts;
    const auto mind = [&](const std::string& what, auto old_value, auto new_value, double ratio) {
        const auto from = static_cast<double>(old_value), to = static_cast<double>(new_value);
        if (to > ratio * from) parts.push_back(what + " (" + change_in_words(from, to, "less") + ')');
    };
    constexpr double noticed_um = 0.1, noticed_deg = 20;
    if (before.roughness_um && after.roughness_um > *before.roughness_um + noticed_um)
        mind("roughness", *before.roughness_um, *after.roughness_um, noticed_ratio);
    if (after.turning_deg > before.turning_deg + noticed_deg)
        mind("turning", before.turning_deg, after.turning_deg, noticed_ratio);
    if (before.vibration_rms_um && after.vibration_rms_um)
        mind("vibration in the model", *before.vibration_rms_um, *after.vibration_rms_um, noticed_ratio);
    mind("cycle time", before.seconds, after.seconds, noticed_time_ratio);
    mind("cutting blocks", before.cuts, after.cuts, 1);
    mind("file size", before.bytes, after.bytes, noticed_ratio);
    if (!parts.empty()) say_row("Got worse", joined(parts, ", "));
}

void say_depth(const SmoothResult& result, const SmoothOptions& options) {
    if (result.max_deviation_mm == 0) return;
    std::string text = with_decimals(result.deepest_cut_mm, 4) + " mm deeper than the input";
    if (options.steel_safe) text += " (steel-safe)";
    if (!options.steel_safe && result.deepest_cut_line > 0)
        text += ", near line " + std::to_string(result.deepest_cut_line);
    if (result.deepest_cut_counts_both_sides)
        text += "; both sides count where the material's side is unknown (--material)";
    say_row("Deepest cut", text);
}

void say_tool(const ToolResult& tool) {
    std::string text = std::string(name_of(tool.goal)) + ": " + grouped(tool.input.cuts) + " -> " +
                       grouped(tool.output.cuts) + " blocks, " + time_in_words(tool.input.seconds) + " -> " +
                       time_in_words(tool.output.seconds);
    if (tool.input.roughness_um && tool.output.roughness_um)
        text += ", roughness " + with_decimals(*tool.input.roughness_um, 2) + " -> " +
                with_decimals(*tool.output.roughness_um, 2) + " um";
    if (tool.goal != Goal::keep)
        text += ", deviation " + with_decimals(tool.max_deviation_mm, 4) + " of " + in_mm(tool.tolerance_mm) +
                ", deepest cut " + with_decimals(tool.deepest_cut_mm, 4) + " mm";
    say_row(tool.tool < 0 ? "No tool" : "Tool " + std::to_string(tool.tool), text);
}

void say_advice(const SmoothResult& result) {
    std::string label = "Advice";
    // A script or a slicer has nobody to read this.
    if (!result.controller_is_known && platform::is_terminal(stderr))
        say_row(std::exchange(label, ""),
                "name your controller once and for all with `hodo controllers NAME --remember`; "
                "`hodo controllers` lists the names");
    for (const Advice& advice : result.advice) say_row(std::exchange(label, ""), advice.text);
}

}  // namespace

void say_summary(const SmoothedFile& file, const SmoothOptions& options) {
    const SmoothResult& result = file.result;
    const ProgramFigures& before = result.input;
    const ProgramFigures& after = result.output;
    say(file.input_name + " -> " + file.output_name);
    say_row("Verdict", result.verdict.text);
    say_row("Controller", result.controller + " (" + result.controller_origin + ")");
    say_row("Goal", goal_in_words(result.goal));
    say_row("Deviation", deviation_in_words(result, options));
    say_depth(result, options);
    say_quality(before, after, options.program.machine);
    say_row("Cutting blocks", before_and_after(before.cuts, after.cuts, grouped, "fewer"));
    say_row("File size", before_and_after(before.bytes, after.bytes, size_in_words, "less"));
    say_row("Cycle time", before_and_after(before.seconds, after.seconds, time_in_words, "less") +
                              (result.planner_is_modelled ? "" : ", on a generic model") +
                              (result.time_caveat.empty() ? "" : ", " + result.time_caveat));
    say_what_is_worse(before, after);
    if (result.tools.size() > 1) std::ranges::for_each(result.tools, say_tool);
    say_row("Spline",
            counted(result.ph_pieces, "PH piece") + " (" + std::string(name_of(options.method)) + ")");
    say_in_detail("    " + with_decimals(100 * result.ends_on_spline, 0) +
                  "% of the new blocks' inner ends lie on it");
    say_left_alone(result.left_alone);
    for (const std::string& note : result.notes) say_row("Note", note);
    say_advice(result);
}

}  // namespace hodo::cli
