#pragma once

#include "feedrate/interpolate/along_spline.hpp"

namespace hodo::feedrate {

inline void check_timed_count(std::size_t blocks, std::int64_t line) {
    if (blocks > 500'000) throw Error("`emit = timed` would write more than 500000 blocks", line);
}

inline std::vector<NewBlock> timed_blocks(std::span<const Segment> moves, double feed_mm_min,
                                          const Machine& machine, const FitOptions& fit, const Grid& grid) {
    return timed_blocks(moves, fit_spline(moves, {0.93 * fit.tolerance_mm, fit.method, fit.corner_angle_deg}),
                        feed_mm_min, machine, fit, grid);
}

inline void plan_feed(std::span<NewBlock> blocks, double feed_mm_min, const Machine& machine,
                      const FitOptions& fit) {
    std::vector<Segment> paths;
    std::vector<NewBlock> own(blocks.begin(), blocks.end());
    for (NewBlock& block : own) {
        paths.push_back(block.path);
        block.source_end = static_cast<double>(paths.size());
    }
    plan_feed(own, paths,
              fit_spline(paths, {std::max(fit.tolerance_mm, 0.01), fit.method, fit.corner_angle_deg}),
              feed_mm_min, machine);
    for (std::size_t k = 0; k < own.size(); ++k) blocks[k].feed_mm_min = own[k].feed_mm_min;
}

}  // namespace hodo::feedrate
