#pragma once

#include "apps/post/smooth/settings.hpp"

namespace hodo::post {

/// What is given up so that a program fits in `SmoothOptions::max_bytes`.
struct Squeeze {
    SmoothOptions options;
    Thrift thrift;
    Note note;
};

/// The size of the output under these choices.
using SizeTrial = std::function<std::int64_t(const SmoothOptions&, const Thrift&)>;

/// The first of these that fits: the program as asked; the same without needless characters; blocks that
/// follow the spline ever less closely; the fewest blocks. Throws Error if none does, naming a tolerance that
/// would.
Squeeze squeeze_to_fit(const SmoothOptions& options, const SizeTrial& size_of);

}  // namespace hodo::post
