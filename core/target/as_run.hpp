#pragma once

#include <optional>

#include "core/target/block_rules.hpp"

namespace hodo {

/// How far the target's own subdivision of a spline block strays from it; nothing where it cannot run the
/// block.
std::optional<double> subdivision_error_mm(const Segment& curve, const SplineRules& rules);

}  // namespace hodo
