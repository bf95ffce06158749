#pragma once

#include "apps/post/smooth/settings.hpp"

namespace hodo::post {

/// `hodo::smooth`, with a filter between the fitter and the printer.
SmoothResult smooth_through(std::istream& input, std::ostream& output, const SmoothOptions& options,
                            const BlockFilter& filter);

/// The same for a program that has been surveyed.
SmoothResult smooth_job(std::istream& input, std::ostream& output, const SmoothOptions& options, Job job,
                        const BlockFilter& filter = {});

}  // namespace hodo::post
