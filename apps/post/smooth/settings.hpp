#pragma once

#include <hodo/smooth.hpp>

#include "apps/post/job.hpp"

#include "gcode/write/run.hpp"

namespace hodo::post {

/// Sees the blocks for a run before they are printed and checked. It lets a test put the final check to work.
using BlockFilter = std::function<void(std::vector<NewBlock>&)>;

/// What is given up so that the output is smaller.
struct Thrift {
    bool is_terse = false;  ///< as in `gcode::WriterOptions`
    double closeness =
        0;  ///< Blocks that follow the spline may stray from it by this share of the tolerance.
};

/// What every worker needs to know. Nothing in it changes while a program is smoothed.
struct Settings {
    const SmoothOptions& options;
    const Job& job;
    gcode::RunPrinter printer;
    BlockFilter filter;
    Thrift thrift{};

    /// Whether the machine file says that the machine cannot run arcs, not even the input's own.
    [[nodiscard]] bool forbids_arcs() const;
    [[nodiscard]] bool unbends_arcs() const { return options.emit == Emit::lines || forbids_arcs(); }
};

double tolerance_of(const SmoothOptions& options, int tool);
Goal goal_of(const SmoothOptions& options, int tool);
/// Whether the program or any of its tools has this goal.
bool has_goal(const SmoothOptions& options, Goal goal);

/// Throws Error for options that are out of range or that the target cannot serve.
void validate(const SmoothOptions& options, const Job& job);

/// Throws Error outside the supported range.
void validate_tolerance(double tolerance_mm);

}  // namespace hodo::post
