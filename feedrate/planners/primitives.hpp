#pragma once

#include <cmath>
#include <vector>

#include "feedrate/trajectory.hpp"

// What the models of the controllers' planners share: the shapes of blocks, and the limits of the axes.
namespace hodo::feedrate {

/// In a tight bend, this share of the acceleration goes to turning, and the other is kept for changing speed.
/// They are LinuxCNC's, and their squares add up to 1.
inline constexpr double normal_share = 0.8660254037844386;
inline constexpr double tangential_share = 0.5;

/// A line, or a stretch of constant curvature, for a planner that follows curves.
struct Primitive {
    double source_from = 0;
    double source_to = 0;
    double length_mm = 0;
    Vec3 start_direction = Vec3::Zero();
    Vec3 end_direction = Vec3::Zero();
    Vec3 axis_shares = Vec3::Zero();  ///< the most that each axis takes of the speed
    double turn_rad = 0;              ///< 0 on a line
    double radius_mm = 0;
    Vec3 turn_axis = Vec3::Zero();  ///< by the right hand

    /// The speed at which the turn takes all of `accel_mm_s2`.
    [[nodiscard]] double bend_speed_mm_s(double accel_mm_s2) const {
        // On a helix only part of the length goes round.
        return std::sqrt(accel_mm_s2 / radius_mm) * length_mm / turn_rad;
    }
    /// The share of `accel_mm_s2` that the turn leaves for changing speed.
    [[nodiscard]] double share_left(double accel_mm_s2, double speed_mm_s) const {
        const double turning_share = std::pow(speed_mm_s / bend_speed_mm_s(accel_mm_s2), 2);
        return std::sqrt(1 - turning_share * turning_share);
    }
    /// The direction after this share of the length.
    [[nodiscard]] Vec3 direction_at(double share) const {
        return turn_rad == 0 ? start_direction
                             : Eigen::AngleAxisd(share * turn_rad, turn_axis) * start_direction;
    }
};

inline Primitive line_primitive(const Vec3& from, const Vec3& to, double source_from, double source_to) {
    const double length_mm = (to - from).norm();
    const Vec3 direction = (to - from) * (1 / std::max(length_mm, least_move_mm));
    return {source_from, source_to, length_mm, direction, direction, direction};
}

/// Overwrites `primitives` with those of an arc, or of a spline in as many arcs as LinuxCNC makes of it.
void curve_primitives(const Segment& curve, double source, std::vector<Primitive>& primitives);

/// Cuts moves into straight blocks, as the Grbl family and the printers do.
class Chorder {
public:
    explicit Chorder(const ControllerModel& model) : chording_(model.chording) {}

    /// Calls `take(from, to, source_from, source_to)` for each chord.
    void for_each_chord(const Segment& path, double source, const auto& take) {
        if (path.shape == Segment::Shape::line) return take(path.from, path.to, source, source + 1);
        cut(path);
        const auto count = static_cast<double>(points_.size() - 1);
        for (std::size_t k = 1; k < points_.size(); ++k)
            take(points_[k - 1], points_[k], source + static_cast<double>(k - 1) / count,
                 source + static_cast<double>(k) / count);
    }

private:
    void cut(const Segment& curve);

    ArcChording chording_;
    std::vector<Vec3> points_;
};

/// The squared speed of Grbl's junction deviation rule, from the cosine of the turn. `load` gives the largest
/// share of any axis's acceleration that the change of the unit direction takes.
double deviation_speed2(double cosine, double deviation_mm, const auto& load) {
    constexpr double straight = 0.999999;
    if (cosine > straight) return Machine::unlimited;
    if (cosine < -straight) return 0;
    // With s the cosine of half the turn: a d s / (1 - s), where a is the limit along the change of
    // direction.
    const double s = std::sqrt((1 + cosine) / 2);
    return std::sqrt(2 - 2 * cosine) * deviation_mm * s / ((1 - s) * load());
}

/// The same between two unit directions.
inline double junction_speed2(const Vec3& before, const Vec3& after, const AxisLimit& accel,
                              double deviation_mm) {
    return deviation_speed2(before.dot(after), deviation_mm, [&] { return accel.load(after - before); });
}

/// Rounds positions to whole motor steps, along the axes whose steps are known.
class StepGrid {
public:
    explicit StepGrid(const Vec3& steps_per_mm)
        : steps_per_mm_(steps_per_mm), step_mm_(steps_per_mm.cwiseMax(1e-9).cwiseInverse()) {}

    [[nodiscard]] Vec3 step_between(const Vec3& from, const Vec3& to) const {
        Vec3 step = to - from;
        for (int axis = 0; axis < 3; ++axis)
            if (const double per_mm = steps_per_mm_[axis]; per_mm > 0)
                step[axis] = (std::rint(to[axis] * per_mm) - std::rint(from[axis] * per_mm)) * step_mm_[axis];
        return step;
    }

private:
    Vec3 steps_per_mm_;
    Vec3 step_mm_;
};

/// X, Y and Z, and then the extra axes. A degree counts as a millimetre.
using AllAxes = Eigen::Matrix<double, 3 + extra_axis_count, 1>;

/// `xyz`, with a share of the travel of the motion's extra axes.
AllAxes with_extra_axes(const Vec3& xyz, const Motion& motion, double share = 1);

/// The length of a motion along X, Y and Z; if they rest, along U, V and W; if they rest too, in degrees.
double leading_length(const Motion& motion);

/// The limits of all nine axes, and the controller's rule for F. Under G93 a move lasts 1/F minutes. Under
/// G94 LinuxCNC and most firmware measure F along the leading axes, after the NIST interpreter. The Grbl
/// family and Fanuc measure it along all axes together.
class AllAxisRules {
public:
    explicit AllAxisRules(const ControllerModel& model);

    /// The limits of a move in which each axis travels by its share of the length.
    [[nodiscard]] double speed_along(const AllAxes& shares) const { return along(shares, inverse_speed_); }
    [[nodiscard]] double accel_along(const AllAxes& shares) const { return along(shares, inverse_accel_); }

    /// The speed over `length` at which the motion takes the time that F asks for; unlimited without an F.
    [[nodiscard]] double feed_over(double length, const Motion& motion) const;

    /// The squared speed of Grbl's junction deviation rule, between two unit directions.
    [[nodiscard]] double junction_speed2(const AllAxes& before, const AllAxes& after) const;

private:
    static double along(const AllAxes& shares, const AllAxes& inverse) {
        return 1 / shares.cwiseAbs().cwiseProduct(inverse).maxCoeff();
    }

    AllAxes inverse_speed_;
    AllAxes inverse_accel_;
    double deviation_mm_;
    bool feed_counts_all_axes_;
    double mm_per_degree_;  ///< 0 where a degree counts as one unit of the program
};

}  // namespace hodo::feedrate
