#pragma once

#include "apps/post/smooth/settings.hpp"
#include "core/fair/target.hpp"
#include "core/place/options.hpp"

namespace hodo::post {

/// All that the goal, the output form and the feed option change in the treatment of one run. No stage looks
/// at those options itself.
struct Strategy {
    place::Options placing;
    fair::Purpose purpose = fair::Purpose::surface;  ///< where the blocks follow a target
    double speed_mm_s = 0;                           ///< only for `Purpose::motion`
    bool has_spline = true;
    bool may_add_blocks = false;
    /// The blocks are equal time steps of the jerk-limited plan, and not placed by a search.
    bool is_timed = false;

    bool plans_feed = false;
    /// Time that is to spare goes into lower feeds where the machine would ring.
    bool calms = false;
    /// Where the input's arcs must become lines, the share of the tolerance that those may use; else 0.
    double unbent_share = 0;
};

/// `later` are the lines after the run. Throws Error where the tolerance is finer than what can be printed.
Strategy strategy_for(gcode::Run run, std::span<const gcode::Block> later, const Settings& settings);

}  // namespace hodo::post
