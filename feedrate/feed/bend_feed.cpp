#include "feedrate/feed/bend_feed.hpp"

#include <algorithm>
#include <cmath>

namespace hodo::feedrate {

void limit_feed_in_arcs(std::span<NewBlock> blocks, double feed_mm_min, const Vec3& accel_mm_s2) {
    for (NewBlock& block : blocks) {
        const Segment& arc = block.path;
        if (block.kept || arc.shape != Segment::Shape::arc) continue;
        const PlaneAxes axes = axes_of(arc.plane);
        const double radius_mm = arc.radius_to_mm(arc.from);
        const double flat_speed_mm_s =
            std::sqrt(std::min(accel_mm_s2[axes.first], accel_mm_s2[axes.second]) * radius_mm);
        const double limit_mm_min =
            60 * flat_speed_mm_s * arc.length_mm() / (radius_mm * std::abs(arc.sweep_rad));
        if (limit_mm_min >= feed_mm_min) continue;
        // In twentieths of the programmed feed, so that neighbours often share one F word.
        const double step_mm_min = feed_mm_min / 20;
        block.feed_mm_min = limit_mm_min > 4 * step_mm_min
                                ? std::floor(limit_mm_min / step_mm_min) * step_mm_min
                                : limit_mm_min;
    }
}

}  // namespace hodo::feedrate
