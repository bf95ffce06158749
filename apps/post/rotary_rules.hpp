#pragma once

#include "apps/post/job.hpp"
#include "core/multiaxis/feed_rule.hpp"
#include "core/multiaxis/tool_norm.hpp"

// How smoothing and verifying both measure a move on all its axes.
namespace hodo::post {

inline multiaxis::Pose start_pose_of(const gcode::Block& block) {
    return multiaxis::pose_of(block.path.from, block.extra_from);
}

inline multiaxis::Pose end_pose_of(const gcode::Block& block) {
    return multiaxis::pose_of(block.path.to, block.extra_to);
}

inline multiaxis::ToolNorm tool_norm_of(const Job& job) {
    return multiaxis::ToolNorm(job.rotary_radius_mm, job.controller.towers);
}

inline std::vector<multiaxis::FeedRule> feed_rules_of(const Job& job, const gcode::Modes& modes) {
    return multiaxis::possible_feed_rules(modes.mm_per_unit(), job.model.machine.rotary_feed_radius_mm);
}

}  // namespace hodo::post
