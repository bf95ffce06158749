#include <hodo/curvature.hpp>
#include <hodo/error.hpp>

#include <algorithm>

#include "apps/cli/curve/outputs.hpp"

namespace hodo::cli {
namespace {

constexpr std::size_t max_sampled_places = 2'000'000;
/// Only a cusp goes this deep.
constexpr double least_sampled_step = 1e-7;

/// Halves [from, to] until `is_fine` accepts each part, and calls `take` with the end of each in order.
void halve_until(const PhPiece& piece, double from, double to, const auto& is_fine, const auto& take) {
    if (to - from < least_sampled_step || is_fine(piece.part(from, to))) return take(to);
    halve_until(piece, from, (from + to) / 2, is_fine, take);
    halve_until(piece, (from + to) / 2, to, is_fine, take);
}

double left_curvature_at(const PhPiece& piece, double t) {
    return piece.tangent_at(t).cross(piece.curvature_vector_at(t)).z();
}

/// On an ordinary piece this keeps the rational frame within some microradians of the exact one.
constexpr int rational_spans = 8;

std::optional<Frame> frame_of_kind(FrameKind kind, const RotationMinimizingFrame& exact, double t) {
    if (kind == FrameKind::frenet) return frenet_frame(exact.piece(), t);
    if (kind == FrameKind::euler_rodrigues) return euler_rodrigues_frame(exact.piece(), t);
    if (kind == FrameKind::rotation_minimizing) return exact.at(t);
    return rational_frames(exact,
                           rational_spans)[std::min(static_cast<int>(t * rational_spans), rational_spans - 1)]
        .at(t);
}

}  // namespace

std::vector<SplinePlace> places_along(std::span<const PhPiece> spline, double sagitta_mm, double reach_mm) {
    const auto is_flat = [&](const PhPiece& part) {
        // A chord strays at most length * turn / 8, and a parallel curve is longer by reach * turn.
        const double turn_rad = part.length_mm() * peak_curvature_per_mm(part);
        const double length_mm = part.length_mm() + reach_mm * turn_rad;
        return length_mm * std::min(turn_rad, 4.0) <= 8 * sagitta_mm;
    };
    std::vector<SplinePlace> places{{0, 0}};
    for (std::size_t k = 0; k < spline.size(); ++k) {
        halve_until(spline[k], 0, 1, is_flat, [&](double t) {
            if (places.size() == max_sampled_places)
                throw Error("the curve is too large for this tolerance; raise it");
            places.push_back({k, t});
        });
    }
    return places;
}

std::vector<Vec3> polyline_along(std::span<const PhPiece> spline, double sagitta_mm, double left_mm) {
    std::vector<Vec3> points;
    for (const SplinePlace& place : places_along(spline, sagitta_mm, std::abs(left_mm))) {
        const PhPiece& piece = spline[place.piece];
        points.emplace_back(piece.point_at(place.t) +
                            left_mm * Vec3::UnitZ().cross(piece.tangent_at(place.t)));
    }
    return points;
}

bool offset_folds(std::span<const PhPiece> spline, double left_mm) {
    bool folds = left_mm != 0 && has_corner(spline);
    // A part is settled once it is gentle enough for either side, or so short that it bends one way.
    const auto is_settled = [&](const PhPiece& part) {
        const double peak = peak_curvature_per_mm(part);
        if (folds || std::abs(left_mm) * peak < 1) return true;
        if (part.length_mm() * peak > 0.02) return false;
        folds = left_mm * left_curvature_at(part, 0.5) > 0;
        return true;
    };
    for (const PhPiece& piece : spline) halve_until(piece, 0, 1, is_settled, [](double) {});
    return folds;
}

bool has_corner(std::span<const PhPiece> spline) {
    return std::ranges::adjacent_find(spline, [](const PhPiece& before, const PhPiece& after) {
               return (before.tangent_at(1) - after.tangent_at(0)).norm() > 1e-6;
           }) != spline.end();
}

std::vector<PlacedFrame> frames_along(std::span<const PhPiece> spline, FrameKind kind, int steps) {
    if (kind == FrameKind::none) return {};
    const std::vector<RotationMinimizingFrame> exact = rotation_minimizing_frames(spline);
    double total_mm = 0;
    for (const PhPiece& piece : spline) total_mm += piece.length_mm();

    std::vector<PlacedFrame> frames;
    std::size_t k = 0;
    double passed_mm = 0;
    for (int step = 0; step <= steps; ++step) {
        const double length_mm = total_mm * step / steps;
        while (k + 1 < spline.size() && length_mm > passed_mm + spline[k].length_mm())
            passed_mm += spline[k++].length_mm();
        const double t = spline[k].parameter_at(length_mm - passed_mm);
        frames.push_back({{k, t}, length_mm, frame_of_kind(kind, exact[k], t)});
    }
    return frames;
}

}  // namespace hodo::cli
