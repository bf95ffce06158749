#pragma once

#include <optional>

#include "core/fit/turns.hpp"

namespace hodo::fit {

/// A part of a polyline that becomes one line, or one C2 curve.
struct Stretch {
    double from = 0;  ///< places on the polyline
    double to = 0;
    Vec3 start = Vec3::Zero();
    Vec3 end = Vec3::Zero();
    bool straight = false;
    bool starts_at_corner = false;
    /// Where a curve meets a straight stretch, that stretch's direction.
    std::optional<Vec3> start_direction;
    std::optional<Vec3> end_direction;
};

/// Divides a polyline at its corners and around its straight stretches.
std::vector<Stretch> outline_of(const Polyline& line, std::span<const Turn> turns, double tolerance_mm);

/// A curved stretch as a piecewise linear function of a parameter `s`, which is arc length along the
/// skeleton. Length along the points themselves would count their noise.
class DataPoints {
public:
    struct Datum {
        double s;
        double place;  ///< on the polyline
        Vec3 point;    ///< counted from `origin()`
        Vec3 slope;    ///< by s, as far as the next sample
    };

    /// Returns the parameters of the skeleton's vertices inside the stretch.
    std::vector<double> assign(const Polyline& line, std::span<const Turn> turns, const Stretch& stretch,
                               double tolerance_mm);

    [[nodiscard]] const Vec3& origin() const { return origin_; }
    [[nodiscard]] std::span<const Datum> all() const { return samples_; }

    /// The sample that starts the edge holding `s`, looked for from sample `first` on.
    [[nodiscard]] std::size_t edge_at(double s, std::size_t first) const;
    [[nodiscard]] Vec3 point_at(double s, std::size_t edge) const {
        return samples_[edge].point + (s - samples_[edge].s) * samples_[edge].slope;
    }
    [[nodiscard]] double place_at(const Polyline& line, double s, std::size_t edge) const;

private:
    void add_arm(const Polyline& line, double to, const Vec3& end, double least_step_mm);

    Vec3 origin_;
    std::vector<Datum> samples_;
};

}  // namespace hodo::fit
