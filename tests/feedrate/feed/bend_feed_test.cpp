#include "feedrate/feed/bend_feed.hpp"

#include <doctest/doctest.h>

#include <numbers>

using namespace hodo;

TEST_CASE("the feed is lowered in a fillet that is too tight for it, and nowhere else") {
    const auto quarter = [](double radius_mm) {
        return NewBlock{Segment::arc({radius_mm, 0, 0}, {0, radius_mm, 0}, Vec3::Zero(), Plane::xy,
                                     std::numbers::pi / 2)};
    };
    std::vector blocks{quarter(0.2), quarter(20)};
    feedrate::limit_feed_in_arcs(blocks, 3000, Vec3(500, 800, 10));
    CHECK(blocks[0].feed_mm_min <= 60 * std::sqrt(500 * 0.2) + 1e-6);
    CHECK(blocks[0].feed_mm_min >= 450);
    CHECK(blocks[1].feed_mm_min == 0);
}
