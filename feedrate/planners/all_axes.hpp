#pragma once

#include "feedrate/timing.hpp"

namespace hodo::feedrate {

/// X, Y and Z, and then the extra axes. A degree counts as a millimetre.
using AllAxes = Eigen::Matrix<double, 3 + extra_axis_count, 1>;

/// `xyz`, with a share of the travel of the motion's extra axes.
AllAxes with_extra_axes(const Vec3& xyz, const Motion& motion, double share = 1);

/// The length of a motion along X, Y and Z; if they rest, along U, V and W; if they rest too, in degrees.
double leading_length(const Motion& motion);

/// The limits of all nine axes, and the controller's rule for F.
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
