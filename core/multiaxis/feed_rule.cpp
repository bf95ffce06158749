#include "core/multiaxis/feed_rule.hpp"

#include <numbers>

namespace hodo::multiaxis {

std::vector<FeedRule> possible_feed_rules(double mm_per_unit, double feed_radius_mm) {
    std::vector<FeedRule> rules{{false, mm_per_unit}, {true, 1}};
    if (mm_per_unit != 1) rules.push_back({true, mm_per_unit});
    if (feed_radius_mm > 0) rules.push_back({true, feed_radius_mm * std::numbers::pi / 180});
    return rules;
}

}  // namespace hodo::multiaxis
