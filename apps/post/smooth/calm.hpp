#pragma once

#include "apps/post/smooth/time_guard.hpp"

namespace hodo::post {

/// Spends the time that the batch may still lose on lower feeds, in the runs whose strategy allows that. A
/// run whose new text fails the final check stays as it was, and so does a batch that would come out too
/// slow.
void spend_spare_time(Batch& batch, TimeGuard& guard, const Settings& settings);

}  // namespace hodo::post
