#pragma once

#include "core/place/options.hpp"

namespace hodo::place {

/// Puts lines in place of each kept arc, for a target that takes none. Their sag and the rounding of their
/// ends together stay within `reach_mm`, as far as the grid allows.
std::vector<NewBlock> with_lines_for_arcs(std::span<const NewBlock> blocks, const Grid& grid,
                                          double reach_mm);

}  // namespace hodo::place
