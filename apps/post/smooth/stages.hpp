#pragma once

#include "apps/post/smooth/batch.hpp"

namespace hodo::post {

/// Takes the runs of a batch through every stage from the input's moves to checked text, and leaves them in
/// its drafts.
void smooth_batch(Batch& batch, const Settings& settings);

}  // namespace hodo::post
