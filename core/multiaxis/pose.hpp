#pragma once

#include <hodo/path.hpp>

#include "core/target/extra_axes.hpp"

namespace hodo::multiaxis {

inline constexpr int axis_count = 3 + extra_axis_count;
inline constexpr std::string_view axis_letters = "XYZABCUVW";

/// The position of every axis, or a step between two positions. Lengths are millimetres and angles degrees.
using Pose = Eigen::Matrix<double, axis_count, 1>;

inline Pose pose_of(const Vec3& point, const ExtraAxes& extra) {
    Pose pose;
    for (int axis = 0; axis < axis_count; ++axis) pose[axis] = axis < 3 ? point[axis] : extra[axis - 3];
    return pose;
}

inline Vec3 point_of(const Pose& pose) {
    return pose.head<3>();
}

inline ExtraAxes extra_axes_of(const Pose& pose) {
    return {pose[3], pose[4], pose[5], pose[6], pose[7], pose[8]};
}

}  // namespace hodo::multiaxis
