#pragma once

#include "core/place/follow/follow.hpp"

namespace hodo::place {

/// The blocks for one section that has a track, as steps between nodes.
struct Layout {
    std::vector<Node> nodes;
    std::vector<Step> steps;
    std::vector<Segment> curves;  ///< of the native steps
    Stations stations;            ///< only where the blocks follow the spline

    [[nodiscard]] std::size_t start_of(std::size_t step) const { return step > 0 ? steps[step - 1].end : 0; }
};

Layout layout_along(const Track& track, const curve::Section& section, const fair::FairedSpline& spline,
                    const Options& options);

/// Appends lines and arcs for a range of the layout's nodes.
void cover(const Track& track, Layout& layout, const NodeRange& range, const Options& options,
           std::vector<Step>& steps);

/// Covers a whole track with the target's own spline blocks where they serve, and with lines and arcs
/// elsewhere. A PH piece of a degree that the target has goes out as it is. The layout must have its nodes.
void lay_out_native(const Track& track, const Spline& spline, const Options& options, Layout& layout);

enum class Remedy : std::uint8_t {
    retry,       ///< place the block again with a narrower tolerance, or give it up if that was tried
    straighten,  ///< put lines in place of a curve, or give the block up if it is a line already
    give_up,     ///< keep the input's moves wherever the block runs
};

/// Revises the block that covers `source`, a position along the track's moves.
void revise(const Track& track, Layout& layout, double source, Remedy remedy, const Options& options);

}  // namespace hodo::place
