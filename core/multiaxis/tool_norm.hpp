#pragma once

#include <span>

#include "core/distance/free_space.hpp"
#include "core/multiaxis/pose.hpp"

namespace hodo::multiaxis {

/// Bounds how far the tool moves on the part when the axes move, without knowing the machine.
///
/// The bound is |dXYZ| + |dUVW| + R times the sum of the angles in radians. It holds on any kinematics in
/// which no point of contact is farther than R from a rotary axis. The terms are added, and not squared,
/// because the letters do not tell which way each axis moves the tool. A wire between two towers moves no
/// more than the farther of its ends, so the towers count by the larger of their two steps.
class ToolNorm {
public:
    /// `towers` is empty, or names the two axes of each tower, as in "XYUV".
    explicit ToolNorm(double radius_mm, std::string_view towers = {});

    [[nodiscard]] double length_mm(const Pose& step) const;
    [[nodiscard]] bool is_angle(int axis) const { return term_[axis] >= first_angle_term; }

    /// A quick estimate of the share of the way from `from` to `to` that is nearest to `point`.
    [[nodiscard]] double foot_of(const Pose& point, const Pose& from, const Pose& to) const;
    /// The share itself, to a millionth of the distance.
    [[nodiscard]] double nearest_share(const Pose& point, const Pose& from, const Pose& to) const;
    /// A quick test, which never fails for a point within reach of the segment.
    [[nodiscard]] bool may_reach(const Pose& point, const Pose& from, const Pose& to, double reach_mm) const;
    /// The shares that are within reach of `point`. It errs only by leaving out a millionth of the reach.
    [[nodiscard]] UnitInterval within_reach(const Pose& point, const Pose& from, const Pose& to,
                                            double reach_mm) const;

    /// An upper bound on the Fréchet distance between a polyline and a segment. It is tight unless the
    /// polyline runs backwards.
    [[nodiscard]] double distance_mm(std::span<const Pose> points, const Pose& from, const Pose& to) const;

private:
    /// The terms are the two towers, XYZ, UVW and the three angles.
    static constexpr int first_angle_term = 4;

    /// An interval that holds all the shares within reach.
    [[nodiscard]] UnitInterval bracket(const Pose& point, const Pose& from, const Pose& to,
                                       double reach_mm) const;

    std::array<int, axis_count> term_{2, 2, 2, 4, 5, 6, 3, 3, 3};
    Pose mm_per_unit_ = Pose::Ones();
    /// By how much the Euclidean length of a scaled step can exceed the bound, squared.
    double euclidean_excess_ = 1;
};

}  // namespace hodo::multiaxis
