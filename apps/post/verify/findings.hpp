#pragma once

#include <hodo/verify.hpp>

#include "core/text/numbers.hpp"
#include "gcode/block.hpp"

namespace hodo::post {

/// What one block of a changed program stands for in the original.
struct BlockMatch {
    std::int64_t first_line = 0;
    std::int64_t last_line = 0;
    double deviation_mm = 0;  ///< an upper bound, also beyond the tolerance; 0 for a kept line
};

using MatchListener = std::function<void(const gcode::Block& changed, const BlockMatch& match)>;

/// `verify`, which also tells `listener` of each move and command of `changed` in order, as far as the two
/// can be compared. It is not told of comments, blank lines and lines that only restate a mode.
VerifyResult verify_with_matches(std::istream& original, std::istream& changed, const VerifyOptions& options,
                                 const MatchListener& listener);

/// Counts the difference, and lists it if it is among the first.
inline void note_difference(VerifyResult& result, Difference difference) {
    constexpr std::int64_t max_listed = 100;
    if (result.difference_count++ < max_listed) result.differences.push_back(std::move(difference));
}

}  // namespace hodo::post
