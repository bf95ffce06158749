#pragma once

#include "core/place/steps.hpp"

// The fewest blocks that keep the whole tolerance: a shortest path over points of the spline and the input's
// vertices.
namespace hodo::place {

// What the search minimises. A block costs 1.

/// An arc takes more bytes than a line, and a helix more again.
constexpr double arc_price = 0.02;
constexpr double helix_price = 0.02;
/// Of an input move that is copied: of two equal routes, the one that changes less wins.
constexpr double kept_block_price = 0.999;

/// Of ending a block at an input vertex, and at a point of the spline that had to be moved to a level.
constexpr double vertex_price = 0.08;
constexpr double off_spline_price = 0.05;
/// Of an end that is a whole tolerance from the input; it grows with the square of the distance.
constexpr double stray_price = 0.05;

/// In order along the track: points of the spline, and every vertex of the polyline.
std::vector<Node> nodes_along(const Track& track, const Spline& spline, const Options& options);

/// Appends cheap steps, where each block costs 1 and each kink has a price. The search is pruned to the few
/// best ways of getting about as far.
void find_fewest(const Track& track, std::span<const Node> nodes, const NodeRange& range,
                 const Options& options, std::vector<Step>& steps);

/// The steps of a range with the input's moves back wherever the new blocks cost no less. The search decides
/// on what a junction is expected to cost, so it may have spent tolerance on a kink that stayed all the same.
std::vector<Step> restore_where_no_worse(const Track& track, std::span<const Node> nodes,
                                         const NodeRange& range, std::span<const Step> found);

}  // namespace hodo::place
