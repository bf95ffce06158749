#pragma once

#include "core/place/search.hpp"

namespace hodo::place {

/// Whether an input move ends at this node.
bool is_input_node(const Track& track, const Node& node);

/// Whether one move of the input runs from one node to the other, and neither has been moved.
bool is_input_move(const Track& track, const Node& from, const Node& to);

/// Appends the input's own moves between two such nodes.
void append_input_moves(const Track& track, std::span<const Node> nodes, std::size_t first, std::size_t last,
                        std::vector<Step>& route);

/// The route of a range with the input's moves back wherever the new blocks cost no less. The search decides
/// on what a junction is expected to cost, so it may have spent tolerance on a kink that stayed all the same.
std::vector<Step> restore_where_no_worse(const Track& track, std::span<const Node> nodes,
                                         const NodeRange& range, std::span<const Step> route);

}  // namespace hodo::place
