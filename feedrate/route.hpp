#pragma once

#include <hodo/ph_curve.hpp>

#include <variant>
#include <vector>

// A trajectory has two halves: the route says where the tool goes, and the phases say when.
namespace hodo::feedrate {

/// A span of time with constant jerk along the path. The speed never turns negative within it.
struct Phase {
    double start_mm = 0;
    double speed_mm_s = 0;
    double accel_mm_s2 = 0;
    double jerk_mm_s3 = 0;
    double seconds = 0;

    [[nodiscard]] double distance_at(double t) const {
        return start_mm + t * (speed_mm_s + t * (accel_mm_s2 / 2 + t * (jerk_mm_s3 * (1.0 / 6))));
    }
    [[nodiscard]] double speed_at(double t) const {
        return speed_mm_s + t * (accel_mm_s2 + t * jerk_mm_s3 / 2);
    }
    [[nodiscard]] double accel_at(double t) const { return accel_mm_s2 + t * jerk_mm_s3; }
    [[nodiscard]] double end_mm() const { return distance_at(seconds); }

    /// The inverse of `distance_at`, kept between `earliest` and the end.
    [[nodiscard]] double time_at(double distance_mm, double earliest = 0) const;

    /// The phase that takes over at the end of this one.
    [[nodiscard]] Phase then(double next_jerk_mm_s3, double next_seconds) const {
        return {end_mm(), speed_at(seconds), accel_at(seconds), next_jerk_mm_s3, next_seconds};
    }
};

/// A path's first three derivatives by arc length.
struct Bend {
    Vec3 tangent = Vec3::Zero();
    Vec3 curvature = Vec3::Zero();
    Vec3 curvature_rate = Vec3::Zero();

    [[nodiscard]] Vec3 accel_mm_s2(const Phase& phase, double t) const;
    [[nodiscard]] Vec3 jerk_mm_s3(const Phase& phase, double t) const;
};

/// A PH piece, or part of a move as it was written, over a parameter t in [0, 1].
class RoutePiece {
public:
    explicit RoutePiece(const PhPiece& curve) : shape_(curve), length_mm_(curve.length_mm()) {}
    /// The arc length is accurate on a line or an arc, and on a short part of a spline.
    explicit RoutePiece(const Segment& segment, double from = 0, double to = 1);

    [[nodiscard]] bool is_straight() const;
    [[nodiscard]] double length_mm() const { return length_mm_; }
    [[nodiscard]] double length_at(double t) const;
    [[nodiscard]] double parameter_at(double length_mm) const;
    [[nodiscard]] Vec3 point_at(double t) const;
    [[nodiscard]] Bend bend_at(double t) const;

    /// Whether the tool can pass on to `next` at speed: place, direction and curvature all agree.
    [[nodiscard]] bool flows_into(const RoutePiece& next) const;

private:
    struct Part {
        Segment segment;
        double from;
        double span;
    };
    std::variant<Part, PhPiece> shape_;
    double length_mm_ = 0;
};

/// What the program says of a stretch of a route.
struct Mark {
    double end_mm = 0;
    double feed_mm_s = 0;  ///< the machine's top speed where no F applies
    std::int64_t line = 0;
    int tool = -1;
    bool rapid = false;
};

/// Pieces end to end, addressed by the distance from their start.
class Route {
public:
    struct Place {
        const RoutePiece& piece;
        double t;
    };

    void append(RoutePiece piece);
    void clear();

    [[nodiscard]] std::span<const RoutePiece> pieces() const { return pieces_; }
    [[nodiscard]] double length_mm() const { return ends_mm_.empty() ? 0 : ends_mm_.back(); }
    /// The route must not be empty.
    [[nodiscard]] Place place_at(double distance_mm) const;

private:
    std::vector<RoutePiece> pieces_;
    std::vector<double> ends_mm_;
};

}  // namespace hodo::feedrate
