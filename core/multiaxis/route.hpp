#pragma once

#include <hodo/fit.hpp>

#include <vector>

#include "core/multiaxis/track.hpp"

// Places straight blocks along a run in which rotary or extra axes move.
//
// A breadth-first search over the input's vertices finds few blocks. It follows only the farthest few ends
// that each number of blocks reaches, so it takes nearly linear time and may miss the very fewest. An end
// between two new blocks then moves onto the PH splines if both still fit and the path turns no more.
namespace hodo::multiaxis {

/// PH splines through a track. The moving axes go through the fitter three at a time, with a degree as a
/// millimetre, so the tolerance does not hold at the tool. Their points are only candidates for block ends.
class AxisSplines {
public:
    /// The track must outlive it.
    AxisSplines(const Track& track, const FitOptions& options);

    /// The point of the splines that is nearest to a vertex at the tool.
    [[nodiscard]] Pose point_near(std::size_t vertex) const;
    [[nodiscard]] std::size_t pieces() const;

private:
    struct Group {
        std::vector<int> axes;
        Spline spline;
    };

    const Track& track_;
    std::vector<Group> groups_;
};

struct BlockEnd {
    std::size_t vertex = 0;  ///< the one that it stands for
    Pose pose;
    bool on_spline = false;
};

/// The start of the track and the end of each block. A block between neighbouring vertices is the input's
/// own.
using Route = std::vector<BlockEnd>;

/// The poses that can be printed exactly.
struct PoseGrid {
    Pose origin;
    Pose step;
};

Route thinned_route(const Track& track, double reach_mm);

/// Whether `move_onto_splines` could change anything.
bool has_free_ends(const Route& route);
void move_onto_splines(Route& route, const Track& track, const AxisSplines& splines, const PoseGrid& grid,
                       double reach_mm);

/// Puts the input's moves back in place of the block that holds this move.
void restore_moves(Route& route, const Track& track, std::size_t move, double reach_mm);

}  // namespace hodo::multiaxis
