#pragma once

#include <hodo/smooth.hpp>

#include "apps/post/advice/sample.hpp"
#include "apps/post/smooth/settings.hpp"

// Tried advice.
//
// The result and the controller's settings suggest remedies. Each is tried by smoothing a sample of the
// program with the very words that the user would type. It is given only if it serves the goal there, and it
// states all that it changes for better and for worse. A looser tolerance costs accuracy, so it is tried
// last.
namespace hodo::post {

/// How often the sample may be smoothed, the trial with the present options included.
int most_trials_for(const SmoothOptions& options);

/// Fills `advice` and `helpful_tolerance_mm` of a result that is otherwise complete.
void add_advice(SmoothResult& result, const SampleBuilder& sample, const Settings& settings);

}  // namespace hodo::post
