#pragma once

#include <hodo/fit.hpp>

#include <vector>

#include "core/multiaxis/track.hpp"

namespace hodo::multiaxis {

/// PH splines through a track. The moving axes go through the fitter three at a time, with a degree as a
/// millimetre, so the tolerance does not hold at the tool. Their points are only candidates for block ends.
class AxisSplines {
public:
    /// The track must outlive it.
    AxisSplines(const Track& track, const FitOptions& options);

    /// The point of the splines that is nearest to a vertex at the tool.
    [[nodiscard]] Pose point_near(std::size_t vertex) const;
    [[nodiscard]] std::size_t pieces() const;

private:
    struct Group {
        std::vector<int> axes;
        Spline spline;
    };

    const Track& track_;
    std::vector<Group> groups_;
};

}  // namespace hodo::multiaxis
