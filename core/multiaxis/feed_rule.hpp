#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "core/multiaxis/pose.hpp"

namespace hodo::multiaxis {

/// What a new block must keep of the programmed time of every stretch. A chord is a little shorter than the
/// moves that it replaces.
inline constexpr double least_time_share = 0.98;
/// What it may take of their total, which leaves room for rounding an inverse-time F.
inline constexpr double most_time_share = 1.005;

/// One way in which a controller may measure the length that F applies to.
struct FeedRule {
    /// Otherwise F is along X, Y and Z; where those rest, along U, V and W; and where those rest too, in
    /// degrees.
    bool counts_all_axes = false;
    double mm_per_degree = 1;

    [[nodiscard]] double length_mm(const Pose& step) const {
        const double xyz = step.head<3>().squaredNorm(), uvw = step.tail<3>().squaredNorm();
        const double abc = mm_per_degree * mm_per_degree * step.segment<3>(3).squaredNorm();
        if (counts_all_axes) return std::sqrt(xyz + uvw + abc);
        constexpr double at_rest = 1e-18;
        return std::sqrt(xyz > at_rest ? xyz : uvw > at_rest ? uvw : abc);
    }
};

/// The rules that must all be honoured, since a program does not show which of them its controller follows. A
/// degree counts as a millimetre or as one unit of the program, or as its arc at `feed_radius_mm` if that is
/// set.
inline std::vector<FeedRule> possible_feed_rules(double mm_per_unit, double feed_radius_mm) {
    std::vector<FeedRule> rules{{false, mm_per_unit}, {true, 1}};
    if (mm_per_unit != 1) rules.push_back({true, mm_per_unit});
    if (feed_radius_mm > 0) rules.push_back({true, feed_radius_mm * std::numbers::pi / 180});
    return rules;
}

}  // namespace hodo::multiaxis
