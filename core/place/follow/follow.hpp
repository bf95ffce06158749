#pragma once

#include "core/place/steps.hpp"

// Blocks that stay close to a faired spline.
namespace hodo::place {

/// The spline at each node, before rounding.
struct Stations {
    std::vector<Vec3> points;
    std::vector<double> along_mm;  ///< the spline's arc length
    double closeness_mm = 0;       ///< how far a block should stray from the points at most
    double most_chord_sag_mm = HUGE_VAL;
};

/// Walks the spline by its arc length. There is a node abreast of each vertex of the track, and as many
/// between them, at equal distances, as the bend needs.
std::pair<std::vector<Node>, Stations> stations_along(const Track& track, const fair::FairedSpline& spline,
                                                      const Options& options);

/// Appends the blocks for a range of the nodes.
///
/// Each is the longest line, arc or helix that stays close to the spline and within tolerance of the input,
/// so all have about the same error. A block ends anywhere on the spline. Unless `Options::may_add_blocks`,
/// it passes at least one vertex of the input, so there are never more blocks than moves; where that is too
/// far, it is just the closest there is.
void follow(const Track& track, std::span<Node> nodes, const Stations& stations, const NodeRange& range,
            const Options& options, std::vector<Step>& steps);

/// Solves for the joints between those blocks, which moves their nodes by a micron or so.
///
/// A line between two points of a curve lies wholly on its inside, and so do the chords that a small
/// controller runs for an arc. Moving the joints outward, by least squares, leaves two fifths of that error.
/// Where the controller brakes at kinks, the arcs are built as one arc spline: each passes through its
/// middle, and the joints lie where the tangents agree. Corners and the ends of straight lines stay.
void solve_joints(const Track& track, std::span<Node> nodes, const Stations& stations, const NodeRange& range,
                  const Options& options, std::span<Step> steps);

}  // namespace hodo::place
