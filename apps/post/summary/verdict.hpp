#pragma once

#include <hodo/smooth.hpp>

namespace hodo::post {

/// One sentence on a result that has its figures and its reasons. `is_noisy` says that vertices were moved by
/// more than their rounding, so that fine detail may have gone with the roughness.
Gain verdict_on(const SmoothResult& result, bool is_changed, bool is_noisy);

}  // namespace hodo::post
