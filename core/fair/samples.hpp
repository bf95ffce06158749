#pragma once

#include <algorithm>

#include "core/fair/fair.hpp"

namespace hodo::fair {

/// One value for each of a sample's two directions.
using Pair = Eigen::Array2d;

/// Lengths along the path are given for a tolerance of 0.01 mm. Below that they shrink with its root, as
/// CAM's chords do, but only so far.
inline double length_scale(double tolerance_mm) {
    return std::sqrt(std::clamp(tolerance_mm / 0.01, 0.5, 1.0));
}

/// A point of a pass that may be moved.
struct Sample {
    FairedPoint on_input;
    /// The length of path that it speaks for, times the trust in it.
    double weight_mm = 0;
    bool is_fixed = false;
    /// The curvature may change here at no cost, and the direction too.
    bool is_break = false;
    /// The directions in which it may move, square to the path: in the path's vertical plane, and sideways.
    /// Each is zero where that would bend a level or take a pass out of its plane.
    Vec3 up = Vec3::Zero();
    Vec3 side = Vec3::Zero();
    Pair curvature_per_mm = Pair::Zero();       ///< of the polygon through the samples
    Pair least_mm = Pair::Constant(-HUGE_VAL);  ///< the offsets that the input's errors explain
    Pair most_mm = Pair::Constant(HUGE_VAL);
    double ahead_mm = 0;  ///< the distance to the next

    [[nodiscard]] Vec3 moved_by(const Pair& offset_mm) const {
        return on_input.point + offset_mm[0] * up + offset_mm[1] * side;
    }
};

/// At least two, with the ends of the pass among them.
std::vector<Sample> samples_of(const Pass& pass);

}  // namespace hodo::fair
