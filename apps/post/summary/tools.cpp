#include "apps/post/summary/tools.hpp"

#include <algorithm>

namespace hodo::post {

ToolTally::Tool& ToolTally::tool_of(const gcode::Block& block) {
    constexpr std::size_t most_gauges = 32;  // Each holds some thousand moves.
    const auto [entry, is_new] = tools_.try_emplace(block.tool);
    if (is_new && settings_.options.measure_quality && settings_.job.survey.has_several_tools &&
        tools_.size() <= most_gauges)
        entry->second.surface.emplace(settings_.job.survey.extrudes);
    return entry->second;
}

void ToolTally::add_lines(Tool& tool, gcode::Run input, gcode::Run output) {
    for (const gcode::Block& block : input) {
        tool.result.input.cuts += block.kind == gcode::Block::Kind::cut ? 1 : 0;
        tool.result.input.bytes += std::ssize(block.text);
        if (tool.surface) tool.surface->add_original(block);
    }
    for (const gcode::Block& block : output) {
        tool.result.output.cuts += block.kind == gcode::Block::Kind::cut ? 1 : 0;
        tool.result.output.bytes += std::ssize(block.text);
        if (tool.surface) tool.surface->add_changed(block);
    }
}

void ToolTally::add_copy(const gcode::Block& block) {
    add_lines(tool_of(block), {&block, 1}, {&block, 1});
}

void ToolTally::add(const Rewrite& rewrite) {
    const NewText& text = rewrite.text();
    Tool& tool = tool_of(rewrite.run().lines.front());
    add_lines(tool, rewrite.run().lines, rewrite.lines());
    tool.result.max_deviation_mm = std::max(tool.result.max_deviation_mm, text.deviation_mm);
    if (text.depth.mm <= tool.result.deepest_cut_mm) return;
    tool.result.deepest_cut_mm = text.depth.mm;
    tool.result.deepest_cut_line = text.depth_line;
    tool.counts_both_sides = text.depth.counts_both_sides;
}

void ToolTally::fill(SmoothResult& result, const feedrate::CycleFigures& input,
                     const feedrate::CycleFigures& output) {
    const SmoothOptions& options = settings_.options;
    std::erase_if(tools_, [](const auto& entry) { return entry.second.result.input.cuts == 0; });
    const auto seconds_in = [](const feedrate::CycleFigures& cycle, int tool) {
        const auto found = cycle.tool_seconds.find(tool);
        return found == cycle.tool_seconds.end() ? 0 : found->second;
    };
    bool counts_both_sides = false;
    for (auto& [number, tool] : tools_) {
        ToolResult& own = tool.result;
        own.tool = number;
        own.tolerance_mm = tolerance_of(options, number);
        own.goal = goal_of(options, number);
        own.input.seconds = seconds_in(input, number);
        own.output.seconds = seconds_in(output, number);
        if (tool.surface) tool.surface->fill(own.input, own.output);
        if (tools_.size() == 1) own.input = result.input, own.output = result.output;
        result.tools.push_back(own);
        counts_both_sides |=
            tool.counts_both_sides &&
            own.deepest_cut_mm > last_digit_mm(settings_.job, {.unit = gcode::LengthUnit::mm});
        if (own.deepest_cut_mm <= result.deepest_cut_mm) continue;
        result.deepest_cut_mm = own.deepest_cut_mm;
        result.deepest_cut_line = own.deepest_cut_line;
    }
    result.deepest_cut_counts_both_sides = counts_both_sides;
}

}  // namespace hodo::post
