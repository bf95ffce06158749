#pragma once

#include "apps/post/material.hpp"
#include "apps/post/smooth/settings.hpp"
#include "core/curve/sections.hpp"
#include "core/place/options.hpp"
#include "gcode/batch/batch.hpp"

// All that the goal, the output form and the feed option change. No stage looks at those options itself.
namespace hodo::post {

/// Where the feeds of a run's new blocks come from.
enum class Feeds : std::uint8_t {
    programmed,
    bends,  ///< they are lowered where the spline bends too tightly for the machine
    timed,  ///< the blocks are equal time steps of the jerk-limited plan along the spline
    quiet,  ///< time that is to spare goes into lower feeds where the machine would ring
};

/// The treatment of one run.
struct Strategy {
    curve::Options fitting;
    place::Options placing;
    Feeds feeds = Feeds::programmed;
    bool may_add_blocks = false;
    /// Its blocks give way wherever they are rougher, ring more or take more bytes for nothing.
    bool must_earn_its_place = false;
    /// Where the input's arcs must become lines, the share of the tolerance that those may use; else 0.
    double unbent_share = 0;
    /// The share of the tolerance for a block that moves rotary or extra axes.
    double multiaxis_share = 0;
    Stock stock{};
    double most_depth_mm = HUGE_VAL;  ///< by which a block may lie deeper than the input
};

/// Puts the goal that suits the program in place of `Goal::automatic`.
SmoothOptions with_goal_settled(SmoothOptions options, const Job& job);

/// For `SmoothOptions::auto_tolerance_cap_mm`: the tolerance that leaves room to take these errors out.
double tolerance_for(const fair::InputErrors& errors, double cap_mm);

/// Whether the result may be no slower than the slowdown allows. Some output forms set that aside.
bool guards_time(const Settings& settings);

gcode::BatchRules batch_rules_for(const Settings& settings);
gcode::RunRules run_rules_for(const Settings& settings);

/// `reached` holds what the input has been seen to reach in the run's frame. Throws Error where the tolerance
/// is finer than what can be printed.
Strategy strategy_for(gcode::Run run, const Eigen::AlignedBox3d& reached,
                      std::span<const ContourSide> contours, const Settings& settings);

}  // namespace hodo::post
