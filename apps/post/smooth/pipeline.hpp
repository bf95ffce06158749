#pragma once

#include <hodo/fit.hpp>

#include "apps/post/smooth/settings.hpp"

namespace hodo::post {

/// `hodo::smooth`, with a filter between the fitter and the printer.
SmoothResult smooth_through(std::istream& input, std::ostream& output, const SmoothOptions& options,
                            const BlockFilter& filter);

/// The same for a program that has been surveyed.
SmoothResult smooth_job(std::istream& input, std::ostream& output, const SmoothOptions& options, Job job,
                        const BlockFilter& filter = {});

/// Shows the program in order: each line outside the runs, and each run with the spline that `smooth` makes
/// of it. A run that moves rotary or extra axes has an empty one.
void visit_splines(std::istream& input, const Job& job, const SmoothOptions& options,
                   const std::function<void(const gcode::Block&)>& on_copy,
                   const std::function<void(gcode::Run, const Spline&)>& on_run);

}  // namespace hodo::post
