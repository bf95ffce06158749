#pragma once

#include <map>
#include <optional>

#include "apps/post/smooth/rewrite.hpp"
#include "apps/post/summary/surface.hpp"
#include "feedrate/timing.hpp"

namespace hodo::post {

/// Gathers the results of each tool, and the deepest cut of all. The settings must outlive it.
class ToolTally {
public:
    explicit ToolTally(const Settings& settings) : settings_(settings) {}

    /// Takes a line outside the runs.
    void add_copy(const gcode::Block& block);
    void add(const Rewrite& rewrite);
    /// The whole program's figures must be in `result` already.
    void fill(SmoothResult& result, const feedrate::CycleFigures& input,
              const feedrate::CycleFigures& output);

private:
    struct Tool {
        ToolResult result;
        std::optional<SurfaceGauge> surface;  ///< only where the program has several tools
        bool counts_both_sides = false;
    };

    Tool& tool_of(const gcode::Block& block);
    static void add_lines(Tool& tool, gcode::Run input, gcode::Run output);

    const Settings& settings_;
    std::map<int, Tool> tools_;
};

}  // namespace hodo::post
