#include "feedrate/trajectory.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/fit/corner_rounding.hpp"
#include "core/ph/bernstein.hpp"
#include "core/ph/preimage_jet.hpp"
#include "core/ph/quadrature.hpp"

namespace hodo::feedrate {
namespace {

/// The first three derivatives by a segment's parameter.
using Derivatives = std::array<Vec3, 3>;

Derivatives arc_derivatives(const Segment& arc, double t) {
    const Vec3 axis = Vec3::Unit(axes_of(arc.plane).normal);
    const double start = arc.radius_to_mm(arc.from);
    const double growth = arc.radius_to_mm(arc.to) - start;
    const double radius = start + t * growth;
    const double w = arc.sweep_rad;
    const Vec3 first_along = axis.cross(arc.from - arc.centre).normalized();
    const Vec3 along = std::cos(t * w) * first_along + std::sin(t * w) * axis.cross(first_along);
    const Vec3 out = along.cross(axis);
    return {growth * out + radius * w * along + axis.dot(arc.to - arc.from) * axis,
            w * (2 * growth * along - radius * w * out), -w * w * (3 * growth * out + radius * w * along)};
}

Derivatives bezier_derivatives(const Segment& curve, double t) {
    std::array<Vec3, PhPiece::max_degree + 1> points;
    int degree = static_cast<int>(curve.handles.size()) + 1;
    points[0] = curve.from;
    std::ranges::copy(curve.handles, points.begin() + 1);
    points[degree] = curve.to;
    Derivatives derivatives;
    for (Vec3& derivative : derivatives) {
        bernstein_differentiate(points.data(), degree);
        derivative = bernstein_at(points.data(), degree, t);
    }
    return derivatives;
}

double segment_speed(const Segment& curve, double t) {
    if (curve.shape == Segment::Shape::bezier) return bezier_derivatives(curve, t)[0].norm();
    const double start = curve.radius_to_mm(curve.from);
    const double growth = curve.radius_to_mm(curve.to) - start;
    const double rise = (curve.to - curve.from)[axes_of(curve.plane).normal];
    return Vec3((start + t * growth) * curve.sweep_rad, growth, rise).norm();
}

/// At a cusp, as where a handle lies on its end point, the derivatives are rounding noise. Those of a point a
/// few nanometres further in stand for them.
Derivatives regular_derivatives(const Segment& curve, double t) {
    double size_mm = (curve.to - curve.from).norm();
    for (const Vec3& handle : curve.handles) size_mm = std::max(size_mm, (handle - curve.from).norm());
    Derivatives derivatives = bezier_derivatives(curve, t);
    for (double shift = 1e-5; derivatives[0].norm() < 1e-4 * size_mm && shift < 0.5; shift *= 2)
        derivatives = bezier_derivatives(curve, t < 0.5 ? t + shift : t - shift);
    return derivatives;
}

Bend segment_bend(const Segment& segment, double t) {
    if (segment.shape == Segment::Shape::line) return {(segment.to - segment.from).normalized()};
    const Derivatives d =
        segment.shape == Segment::Shape::arc ? arc_derivatives(segment, t) : regular_derivatives(segment, t);
    const double speed = d[0].norm();
    if (speed < 1e-30) return {};
    const Vec3 tangent = d[0] / speed;
    const double speeding = tangent.dot(d[1]);
    const Vec3 curvature = (d[1] - speeding * tangent) / (speed * speed);
    const Vec3 across = d[2] - tangent.dot(d[2]) * tangent - 3 * speed * speeding * curvature;
    return {tangent, curvature, across / (speed * speed * speed) - curvature.squaredNorm() * tangent};
}

}  // namespace

double Phase::time_at(double distance_mm, double earliest) const {
    if (accel_mm_s2 == 0 && jerk_mm_s3 == 0)
        return speed_mm_s > 0 ? std::clamp((distance_mm - start_mm) / speed_mm_s, earliest, seconds)
                              : seconds;
    if (distance_mm >= end_mm()) return seconds;
    // Newton's method inside a bracket, because the speed may be zero at either end.
    double low = earliest;
    double high = seconds;
    double t = earliest;
    for (int round = 0; round < 64; ++round) {
        const double excess = distance_at(t) - distance_mm;
        if (excess == 0) break;
        (excess > 0 ? high : low) = t;
        const double next = t - excess / speed_at(t);
        const double last = t;
        t = next >= low && next <= high ? next : (low + high) / 2;
        if (std::abs(t - last) <= 1e-6 * seconds) break;
    }
    return t;
}

Vec3 Bend::accel_mm_s2(const Phase& phase, double t) const {
    const double v = phase.speed_at(t);
    return phase.accel_at(t) * tangent + v * v * curvature;
}

Vec3 Bend::jerk_mm_s3(const Phase& phase, double t) const {
    const double v = phase.speed_at(t);
    return phase.jerk_mm_s3 * tangent + 3 * v * phase.accel_at(t) * curvature + v * v * v * curvature_rate;
}

ContourPiece::ContourPiece(const Segment& segment, double from, double to)
    : shape_(Part{segment, from, to - from}) {
    length_mm_ = is_straight() ? (to - from) * segment.length_mm() : length_at(1);
}

bool ContourPiece::is_straight() const {
    if (const auto* curve = std::get_if<PhPiece>(&shape_)) return curve->degree() == 1;
    return std::get<Part>(shape_).segment.shape == Segment::Shape::line;
}

double ContourPiece::length_at(double t) const {
    if (is_straight()) return t * length_mm_;
    if (const auto* curve = std::get_if<PhPiece>(&shape_)) return curve->length_at(t);
    const Part& part = std::get<Part>(shape_);
    return gauss_integral([&](double u) { return segment_speed(part.segment, u); }, part.from,
                          part.from + t * part.span);
}

double ContourPiece::parameter_at(double length_mm) const {
    if (!(length_mm > 0)) return 0;
    if (length_mm >= length_mm_) return 1;
    double t = length_mm / length_mm_;
    if (is_straight()) return t;
    if (const auto* curve = std::get_if<PhPiece>(&shape_)) return curve->parameter_at(length_mm);
    const Part& part = std::get<Part>(shape_);
    double low = 0;
    double high = 1;
    for (int round = 0; round < 64; ++round) {
        const double excess = length_at(t) - length_mm;
        if (std::abs(excess) <= 1e-13 * length_mm_) break;
        (excess > 0 ? high : low) = t;
        t -= excess / (part.span * segment_speed(part.segment, part.from + t * part.span));
        if (!(t > low && t < high)) t = (low + high) / 2;
    }
    return t;
}

Vec3 ContourPiece::point_at(double t) const {
    if (const auto* curve = std::get_if<PhPiece>(&shape_)) return curve->point_at(t);
    const Part& part = std::get<Part>(shape_);
    return part.segment.point_at(part.from + t * part.span);
}

Bend ContourPiece::bend_at(double t) const {
    if (const auto* part = std::get_if<Part>(&shape_))
        return segment_bend(part->segment, part->from + t * part->span);
    const PreimageJet jet(std::get<PhPiece>(shape_), t);
    const std::complex<double> bend = jet.bend();
    return {jet.in_space(1, 0), jet.in_space(0, bend), jet.in_space(-std::norm(bend), jet.bend_rate())};
}

bool ContourPiece::flows_into(const ContourPiece& next) const {
    // These allow for rounding errors and no more.
    const Bend before = bend_at(1);
    const Bend after = next.bend_at(0);
    return (after.tangent - before.tangent).norm() <= 1e-7 &&
           (after.curvature - before.curvature).norm() <= 1e-6 * (1 + before.curvature.norm()) &&
           (next.point_at(0) - point_at(1)).norm() <= 1e-7;
}

void Contour::append(ContourPiece piece) {
    ends_mm_.push_back(length_mm() + piece.length_mm());
    pieces_.push_back(std::move(piece));
}

void Contour::clear() {
    pieces_.clear();
    ends_mm_.clear();
}

Contour::Place Contour::place_at(double distance_mm) const {
    const auto index = static_cast<std::size_t>(
        std::lower_bound(ends_mm_.begin(), ends_mm_.end() - 1, distance_mm) - ends_mm_.begin());
    const ContourPiece& piece = pieces_[index];
    return {piece, piece.parameter_at(distance_mm - (index > 0 ? ends_mm_[index - 1] : 0))};
}

std::vector<RunPiece> pieces_along(std::span<const Segment> moves, std::span<const SplinePiece> spline,
                                   const std::optional<FitOptions>& blending) {
    constexpr double source_noise = 1e-6;
    std::vector<RunPiece> pieces;
    Spline chain;  // since the last curve that stands for itself
    const auto end_chain = [&] {
        if (blending && chain.size() > 1) chain = fit::blend_corners(std::move(chain), moves, *blending);
        for (const SplinePiece& piece : chain)
            pieces.push_back({ContourPiece(piece.curve), piece.source_from, piece.source_to});
        chain.clear();
    };
    const auto extend_chain = [&](SplinePiece piece) {
        // A blend also mends a jump in curvature, if its own method is C2.
        if (blending && !chain.empty() && (piece.starts_at_corner || is_c2(blending->method)))
            piece.starts_at_corner = !ContourPiece(chain.back().curve).flows_into(ContourPiece(piece.curve));
        chain.push_back(piece);
    };
    const auto add_moves = [&](double from, double to) {
        for (auto k = static_cast<std::size_t>(from + 1 - source_noise);
             k < static_cast<std::size_t>(to + source_noise); ++k) {
            const auto source = static_cast<double>(k);
            if (moves[k].length_mm() < least_move_mm) continue;
            if (moves[k].shape == Segment::Shape::line) {
                extend_chain({PhPiece::line(moves[k].from, moves[k].to), source, source + 1, true});
                continue;
            }
            end_chain();
            pieces.push_back({ContourPiece(moves[k]), source, source + 1});
        }
    };
    double covered = 0;
    for (const SplinePiece& piece : spline) {
        add_moves(std::exchange(covered, piece.source_to), piece.source_from);
        if (piece.curve.length_mm() >= least_move_mm) extend_chain(piece);
    }
    add_moves(covered, static_cast<double>(moves.size()));
    end_chain();
    return pieces;
}

std::vector<double> distances_along_mm(std::span<const Segment> moves) {
    std::vector<double> distances_mm{0};
    for (const Segment& move : moves) distances_mm.push_back(distances_mm.back() + move.length_mm());
    return distances_mm;
}

double distance_at_source_mm(std::span<const double> distances_mm, double source) {
    const std::size_t move = std::min(static_cast<std::size_t>(source), distances_mm.size() - 2);
    return std::lerp(distances_mm[move], distances_mm[move + 1], source - static_cast<double>(move));
}

}  // namespace hodo::feedrate
