#pragma once

#include <algorithm>
#include <numbers>

#include "core/place/options.hpp"

// What the search for blocks minimises. A block costs 1.

namespace hodo::place {

/// An arc takes more bytes than a line, and a helix more again.
constexpr double arc_price = 0.02;
constexpr double helix_price = 0.02;
/// Of an input move that is copied: of two equal routes, the one that changes less wins.
constexpr double kept_block_price = 0.999;

/// Of ending a block at an input vertex, and at a point of the spline that had to be moved to a level.
constexpr double vertex_price = 0.08;
constexpr double off_spline_price = 0.05;
/// Of an end that is a whole tolerance from the input; it grows with the square of the distance.
constexpr double stray_price = 0.05;

/// What a change of direction between two blocks costs.
class KinkPrices {
public:
    /// Up to this angle a junction does not slow a usual machine at any feed: with a junction deviation of
    /// 0.01 mm and 500 mm/s^2 it is taken at over 7000 mm/min.
    static constexpr double unfelt_rad = 2.85 * std::numbers::pi / 180;

    [[nodiscard]] static double of(const Vec3& before, const Vec3& after) {
        const double turn_rad = (after - before).norm();

        return turn_rad > unfelt_rad ? kink_price : turn_rad;
    }

    /// What the next junction is likely to cost a block that ends off the spline's heading.
    [[nodiscard]] static double expected(const Vec3& arrives, const Vec3& heading) {
        const double turn_squared = (heading - arrives).squaredNorm();
        return kink_price * turn_squared / (turn_squared + 4 * unfelt_rad * unfelt_rad);
    }

private:
    static constexpr double kink_price = 0.5;
};

}  // namespace hodo::place
