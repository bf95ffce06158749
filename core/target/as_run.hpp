#pragma once

#include <optional>

#include "core/target/block_rules.hpp"

namespace hodo {

/// Appends the ends of the chords that the target runs for an arc: on the circle through its start, with a
/// last one that jumps to its end. Returns false, appending nothing, where the target follows the arc itself.
bool append_target_chords(const Segment& arc, const ArcChording& chording, std::vector<Vec3>& points);

/// How far the target's own subdivision of a spline block strays from it; nothing where it cannot run the
/// block.
std::optional<double> subdivision_error_mm(const Segment& curve, const SplineRules& rules);

}  // namespace hodo
