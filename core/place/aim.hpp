#pragma once

#include "core/place/course.hpp"
#include "core/place/search.hpp"

namespace hodo::place {

/// A line, or the arc with about this bulge, between two nodes; nothing if none is within tolerance.
std::optional<Step> settled(ChordFit& fit, const Node& from, const Node& to, Step step);

/// Moves the joints of a range so that its blocks straddle the spline.
///
/// A line between two points of a curve lies wholly on its inside, and so do the chords that a small
/// controller runs for an arc. Moving the joints outward, by least squares, leaves two fifths of that error.
/// Corners and the ends of straight lines stay, and so does a joint whose blocks would leave the tolerance.
void aim_joints(const Track& track, std::span<Node> nodes, const Course& course, const NodeRange& range,
                const Options& options, std::span<Step> steps);

}  // namespace hodo::place
