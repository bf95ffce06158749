#pragma once

#include <hodo/fit.hpp>

#include "core/budget.hpp"
#include "core/target/block_rules.hpp"

namespace hodo::place {

enum class Style : std::uint8_t {
    compact,  ///< the fewest lines and arcs, then the fewest kinks
    smooth,   ///< tangent arcs along a spline with blended corners
    native,   ///< the controller's own spline blocks where they serve, else as `compact`
    thinned,  ///< lines between input vertices, without a spline
};

struct Options {
    FitOptions fit;
    BlockRules rules;
    Style style = Style::compact;
    /// With `smooth`, a shorter block would be over before the controller has begun it.
    double least_block_mm = 0;
};

}  // namespace hodo::place
