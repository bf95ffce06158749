#include "core/place/unbend.hpp"

#include <algorithm>

#include "core/distance/flatten.hpp"

namespace hodo::place {

std::vector<NewBlock> with_lines_for_arcs(std::span<const NewBlock> blocks, const Grid& grid,
                                          double reach_mm) {
    const double sagitta_mm = std::max(reach_mm - grid.step_mm.norm() / 2, reach_mm / 8);
    std::vector<NewBlock> lines;
    lines.reserve(blocks.size());
    for (const NewBlock& block : blocks) {
        const Segment& arc = block.path;
        if (!block.kept || arc.shape != Segment::Shape::arc) {
            lines.push_back(block);
            continue;
        }
        const int normal = axes_of(arc.plane).normal;
        const int steps = steps_within(arc, sagitta_mm);
        Vec3 from = arc.from;
        for (int step = 1; step <= steps; ++step) {
            const double share = static_cast<double>(step) / steps;
            Vec3 to = step == steps ? arc.to : grid.nearest(arc.point_at(share));
            if (arc.from[normal] == arc.to[normal]) to[normal] = arc.to[normal];
            if (to == from && step < steps) continue;
            lines.push_back({.path = Segment::line(from, to), .source_end = block.source_end - 1 + share});
            from = to;
        }
    }
    return lines;
}

}  // namespace hodo::place
