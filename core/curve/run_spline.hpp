#pragma once

#include <map>

#include "core/curve/sections.hpp"

namespace hodo::curve {

/// The part of a run's spline that lies along one section, in the direction of its track.
struct SectionSpline {
    Section section;
    /// Only a faired curve has more than its pieces. Without a track, the pieces' sources count moves.
    fair::FairedSpline curve;
};

/// The one PH spline of a run. Blocks, feeds, times and figures are all taken from it.
struct RunSpline {
    std::span<const Segment> moves;
    std::vector<SectionSpline> parts;
    fair::InputErrors errors;  ///< of its tool's moves, where it is faired

    [[nodiscard]] std::size_t piece_count() const;
    /// All pieces in the order of the path, with positions along the moves as their sources.
    [[nodiscard]] Spline pieces() const;
};

/// One run as the fitter sees it. The moves must outlive its spline.
struct RunPath {
    std::span<const Segment> moves;
    Options options;
    int tool = -1;
    std::int64_t frame = 0;  ///< Passes are neighbours only in one frame.
};

/// The errors of each tool's moves.
std::map<int, fair::InputErrors> errors_by_tool(std::span<const RunPath> runs);

/// A spline for each run.
std::vector<RunSpline> splines_of(std::span<const RunPath> runs, ForEach for_each = one_by_one);

}  // namespace hodo::curve
