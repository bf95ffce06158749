#pragma once

#include <hodo/fit.hpp>

#include <cmath>
#include "core/budget.hpp"
#include "core/target/block_rules.hpp"

namespace hodo::place {

enum class Style : std::uint8_t {
    compact,  ///< the fewest lines and arcs, then the fewest kinks
    follow,   ///< close to the spline of the curve that CAM meant
    thinned,  ///< lines between input vertices, without a spline
};

struct Options {
    FitOptions fit;
    BlockRules rules;
    Style style = Style::compact;
    /// The controller's own spline blocks are written where they serve.
    bool native = false;
    /// With `follow`, blocks may end between the input's vertices, so there may be more of them.
    bool ends_anywhere = false;
    /// With `ends_anywhere`, a shorter block would be over before the controller has begun it.
    double least_block_mm = 0;
    /// The controller slows down for a joint that turns by more than this, so blocks there may be shorter.
    double full_speed_turn_rad = HUGE_VAL;
    /// If it is not 0, a larger kink beside an arc makes the controller brake, unless it is far larger.
    double free_kink_rad = 0;
};

}  // namespace hodo::place
