#pragma once

#include "core/place/placement.hpp"

namespace hodo::test {

/// One run, taken through the geometric stages.
struct Placed {
    Placed(const std::vector<Segment>& moves, place::Options placing,
           fair::Purpose purpose = fair::Purpose::surface)
        : options(std::move(placing)),
          path{moves,
               {{options.fit, purpose},
                options.follows_spline ? curve::Estimate::faired : curve::Estimate::guide}},
          spline(std::move(curve::splines_of({&path, 1}).front())),
          placement(spline, options) {}

    [[nodiscard]] std::vector<NewBlock> blocks() const { return placement.blocks(); }

    place::Options options;
    curve::RunPath path;
    curve::RunSpline spline;
    place::Placement placement;
};

inline std::vector<Segment> paths_in(const std::vector<NewBlock>& blocks) {
    std::vector<Segment> paths;
    paths.reserve(blocks.size());
    for (const NewBlock& block : blocks) paths.push_back(block.path);
    return paths;
}

inline bool is_within_tolerance(const std::vector<Segment>& written, const std::vector<Segment>& moves) {
    return frechet_bound_mm(written, moves, 2e-5) <= 0.01;
}

}  // namespace hodo::test
