#include <hodo/error.hpp>
#include <hodo/path.hpp>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/distance/flatten.hpp"

namespace hodo {
namespace {

constexpr std::size_t max_bezier_points = 10;
/// Beyond this a single move is not a tool path, and its chords would not fit in memory.
constexpr double max_flatten_steps = 4e6;

struct ControlPolygon {
    std::array<Vec3, max_bezier_points> points;
    std::size_t size;

    explicit ControlPolygon(const Segment& curve) : size(curve.handles.size() + 2) {
        points[0] = curve.from;
        std::ranges::copy(curve.handles, points.begin() + 1);
        points[size - 1] = curve.to;
    }

    void differentiate() {
        --size;
        for (std::size_t k = 0; k < size; ++k)
            points[k] = static_cast<double>(size) * (points[k + 1] - points[k]);
    }

    [[nodiscard]] Vec3 at(double t) const {
        auto row = points;
        for (std::size_t n = size - 1; n > 0; --n)
            for (std::size_t k = 0; k < n; ++k) row[k] += t * (row[k + 1] - row[k]);
        return row[0];
    }
};

/// The unit vector from an arc's axis towards its point at `t`, in the plane's coordinates.
Eigen::Vector2d spoke_at(const Segment& arc, double t) {
    const PlaneAxes axes = axes_of(arc.plane);
    const Vec3 spoke = (t == 1 ? arc.to : arc.from) - arc.centre;
    Eigen::Vector2d unit = Eigen::Vector2d(spoke[axes.first], spoke[axes.second]).normalized();
    return t == 0 || t == 1 ? unit : Eigen::Rotation2Dd(t * arc.sweep_rad) * unit;
}

double bezier_length_mm(const Segment& curve) {
    // Three-point Gauss rule on each of 16 steps.
    constexpr int steps = 16;
    const double offset = std::sqrt(0.15);
    ControlPolygon hodograph(curve);
    hodograph.differentiate();
    double sum = 0;
    for (int k = 0; k < steps; ++k) {
        const auto speed = [&](double shift) { return hodograph.at((k + 0.5 + shift) / steps).norm(); };
        sum += 8 * speed(0) + 5 * (speed(-offset) + speed(offset));
    }
    return sum / (18 * steps);
}

void append_arc_steps(const Segment& arc, int steps, std::vector<Vec3>& points) {
    const PlaneAxes axes = axes_of(arc.plane);
    const double radius = arc.radius_to_mm(arc.from);
    const double growth = (arc.radius_to_mm(arc.to) - radius) / steps;
    const double rise = (arc.to[axes.normal] - arc.from[axes.normal]) / steps;
    const Eigen::Matrix2d turn = Eigen::Rotation2Dd(arc.sweep_rad / steps).toRotationMatrix();
    Eigen::Vector2d spoke = spoke_at(arc, 0);
    for (int k = 1; k < steps; ++k) {
        spoke = turn * spoke;
        Vec3& point = points.emplace_back();
        point[axes.first] = arc.centre[axes.first] + (radius + k * growth) * spoke.x();
        point[axes.second] = arc.centre[axes.second] + (radius + k * growth) * spoke.y();
        point[axes.normal] = arc.from[axes.normal] + k * rise;
    }
}

}  // namespace

Segment Segment::line(const Vec3& from, const Vec3& to) {
    return {.from = from, .to = to};
}

Segment Segment::arc(const Vec3& from, const Vec3& to, const Vec3& centre, Plane plane, double sweep_rad) {
    return {.shape = Shape::arc,
            .plane = plane,
            .from = from,
            .to = to,
            .centre = centre,
            .sweep_rad = sweep_rad};
}

Segment Segment::bezier(std::span<const Vec3> control_points) {
    if (control_points.size() < 2 || control_points.size() > max_bezier_points)
        throw Error("a Bezier segment takes 2 to 10 control points");
    return {.shape = Shape::bezier,
            .from = control_points.front(),
            .to = control_points.back(),
            .handles = {control_points.begin() + 1, control_points.end() - 1}};
}

double Segment::radius_to_mm(const Vec3& point) const {
    Vec3 spoke = point - centre;
    spoke[axes_of(plane).normal] = 0;
    return spoke.norm();
}

Vec3 Segment::point_at(double t) const {
    if (t == 0) return from;
    if (t == 1) return to;
    if (shape == Shape::bezier) return ControlPolygon(*this).at(t);
    Vec3 point = from + t * (to - from);
    if (shape == Shape::arc) {
        const PlaneAxes axes = axes_of(plane);
        const Eigen::Vector2d spoke = std::lerp(radius_to_mm(from), radius_to_mm(to), t) * spoke_at(*this, t);
        point[axes.first] = centre[axes.first] + spoke.x();
        point[axes.second] = centre[axes.second] + spoke.y();
    }
    return point;
}

Vec3 Segment::tangent_at(double t) const {
    Vec3 velocity = to - from;
    if (shape == Shape::arc) {
        const PlaneAxes axes = axes_of(plane);
        const double start = radius_to_mm(from);
        const double growth = radius_to_mm(to) - start;
        const double around = (start + t * growth) * sweep_rad;
        const Eigen::Vector2d spoke = spoke_at(*this, t);
        velocity[axes.first] = growth * spoke.x() - around * spoke.y();
        velocity[axes.second] = growth * spoke.y() + around * spoke.x();
    } else if (shape == Shape::bezier) {
        ControlPolygon hodograph(*this);
        hodograph.differentiate();
        velocity = hodograph.at(t);
        // A handle may lie on its end point; the direction is then the limit from inside.
        if (velocity.isZero(0)) velocity = hodograph.at(std::lerp(t, 0.5, 1e-6));
    }
    return velocity.normalized();
}

double Segment::length_mm() const {
    if (shape == Shape::line) return (to - from).norm();
    if (shape == Shape::bezier) return bezier_length_mm(*this);
    const double start = radius_to_mm(from);
    const double end = radius_to_mm(to);
    return Vec3((start + end) / 2 * sweep_rad, end - start, (to - from)[axes_of(plane).normal]).norm();
}

double second_derivative_bound_mm(const Segment& segment) {
    if (segment.shape == Segment::Shape::line) return 0;
    if (segment.shape == Segment::Shape::arc) {
        const double start = segment.radius_to_mm(segment.from);
        const double end = segment.radius_to_mm(segment.to);
        const double sweep = std::abs(segment.sweep_rad);
        return sweep * (std::max(start, end) * sweep + 2 * std::abs(end - start));
    }
    ControlPolygon polygon(segment);
    polygon.differentiate();
    polygon.differentiate();
    double bound = 0;
    for (std::size_t k = 0; k < polygon.size; ++k) bound = std::max(bound, polygon.points[k].norm());
    return bound;
}

int steps_within(const Segment& segment, double sagitta_mm) {
    if (segment.shape == Segment::Shape::line) return 1;
    // Over a parameter step h, a chord strays at most h^2 max|r''| / 8.
    const double steps = std::ceil(std::sqrt(second_derivative_bound_mm(segment) / (8 * sagitta_mm)));
    if (!(steps <= max_flatten_steps)) throw Error("a curve is too long to be followed this closely");
    return std::max(1, static_cast<int>(steps));
}

void append_steps(const Segment& segment, int steps, std::vector<Vec3>& points) {
    if (segment.shape == Segment::Shape::arc) {
        append_arc_steps(segment, steps, points);
    } else {
        for (int k = 1; k < steps; ++k) points.push_back(segment.point_at(static_cast<double>(k) / steps));
    }
    points.push_back(segment.to);
}

void flatten(const Segment& segment, double sagitta_mm, std::vector<Vec3>& points) {
    append_steps(segment, steps_within(segment, sagitta_mm), points);
}

}  // namespace hodo
