#pragma once

#include <hodo/verify.hpp>

#include <algorithm>
#include <cmath>
#include "core/text/numbers.hpp"
#include "core/text/text.hpp"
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

/// The start of a line, in quotes and safe to print.
inline std::string quoted_line(std::string_view text) {
    return '`' + printable(text.substr(0, text.find_first_of("\r\n")), 60) + '`';
}

/// Whether two points are one, to finer than controllers resolve.
inline bool is_same_place(const Vec3& a, const Vec3& b) {
    return (a - b).lpNorm<Eigen::Infinity>() < 0.99e-4;
}

inline bool is_same_place(const ExtraAxes& a, const ExtraAxes& b) {
    return std::ranges::equal(a, b, [](double x, double y) { return std::abs(x - y) < 0.99e-4; });
}

/// Counts the difference, and lists it if it is among the first.
inline void note_difference(VerifyResult& result, Difference&& difference) {
    constexpr std::int64_t max_listed = 100;
    if (result.difference_count++ < max_listed) result.differences.push_back(std::move(difference));
}

}  // namespace hodo::post
