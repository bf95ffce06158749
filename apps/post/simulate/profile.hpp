#pragma once

#include <hodo/simulate.hpp>

#include "apps/post/job.hpp"
#include "feedrate/trajectory.hpp"

namespace hodo::post {

/// Reads the program once and runs it on the planner of `options`, whose progress it reports. `on_block` sees
/// each line, with its motions. Returns the tracer, finished, and adds the reader's warnings.
std::unique_ptr<feedrate::Tracer> trace_program(
    std::istream& program, const Job& job, const SimulateOptions& options,
    const feedrate::TrajectorySink& sink,
    const std::function<void(const gcode::Block&, std::span<const feedrate::Motion>)>& on_block,
    std::vector<Warning>& warnings);

/// Calls `options.on_sample` at multiples of the period. Unless it is to give every one, it skips ever more
/// of them in the middle of a wait or of a steady line or arc, so that its time does not grow with theirs.
void sample_profile(std::istream& program, const Job& job, const SimulateOptions& options,
                    bool gives_every_sample = false);

}  // namespace hodo::post
