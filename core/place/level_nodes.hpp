#pragma once

#include "core/place/nodes.hpp"

namespace hodo::place {

/// Lets a target that takes no helices get flat arcs where a bend in XY climbs very gently. Wherever such a
/// bend stays within a thin layer, the nodes that blocks aim at are put at one height. The input's vertices
/// stay as they are, so its moves can still be kept.
std::vector<Node> with_level_bends(std::vector<Node> nodes, const Track& track, const Options& options);

}  // namespace hodo::place
