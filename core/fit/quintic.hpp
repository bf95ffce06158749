#pragma once

#include <hodo/hermite.hpp>

#include <array>

namespace hodo::fit {

/// The ordinary quintic with given Hermite data, over t in [0, 1]. A C2 PH scheme differs from it only at
/// sixth order, and it is far cheaper to build.
class Quintic {
public:
    explicit Quintic(const HermiteData& data) : c_{data.p0, data.v0, data.a0 / 2} {
        // What the first three terms leave of the end's position, velocity and acceleration.
        const Vec3 p = data.p1 - c_[0] - c_[1] - c_[2];
        const Vec3 v = data.v1 - c_[1] - data.a0;
        const Vec3 a = data.a1 / 2 - c_[2];
        c_[3] = 10 * p - 4 * v + a;
        c_[4] = 7 * v - 15 * p - 2 * a;
        c_[5] = 6 * p - 3 * v + a;
    }

    [[nodiscard]] Vec3 point_at(double t) const {
        const double t2 = t * t;
        return c_[0] + t * c_[1] + t2 * (c_[2] + t * c_[3] + t2 * (c_[4] + t * c_[5]));
    }
    [[nodiscard]] Vec3 velocity_at(double t) const {
        return c_[1] + t * (2 * c_[2] + t * (3 * c_[3] + t * (4 * c_[4] + 5 * t * c_[5])));
    }
    [[nodiscard]] Vec3 acceleration_at(double t) const {
        return 2 * c_[2] + t * (6 * c_[3] + t * (12 * c_[4] + 20 * t * c_[5]));
    }

    [[nodiscard]] std::vector<Vec3> control_points() const {
        const Vec3 end = point_at(1);
        const Vec3 leaves = c_[1] / 5, arrives = velocity_at(1) / 5;
        return {c_[0],
                c_[0] + leaves,
                c_[0] + 2 * leaves + c_[2] / 10,
                end - 2 * arrives + acceleration_at(1) / 20,
                end - arrives,
                end};
    }

private:
    std::array<Vec3, 6> c_;  // of the powers of t
};

}  // namespace hodo::fit
