#pragma once

#include <hodo/frames.hpp>
#include <hodo/ph_curve.hpp>

#include <optional>
#include <vector>

namespace hodo::cli {

struct SplinePlace {
    std::size_t piece;
    double t;
};

/// Places from start to end whose chords keep within `sagitta_mm` of the spline, and of any curve that runs
/// parallel to it up to `reach_mm` away. Throws Error if that takes millions.
std::vector<SplinePlace> places_along(std::span<const PhPiece> spline, double sagitta_mm,
                                      double reach_mm = 0);

/// The points there, moved `left_mm` to the left in the XY plane.
std::vector<Vec3> polyline_along(std::span<const PhPiece> spline, double sagitta_mm, double left_mm = 0);

/// Whether the offset would run backwards in a bend, or jump at a corner.
bool offset_folds(std::span<const PhPiece> spline, double left_mm);

bool has_corner(std::span<const PhPiece> spline);

enum class FrameKind : std::uint8_t { none, frenet, euler_rodrigues, rotation_minimizing, rational };

struct PlacedFrame {
    SplinePlace place;
    double length_mm;  ///< from the start of the spline
    std::optional<Frame> frame;
};

/// At `steps` + 1 equal arc lengths along the whole spline.
std::vector<PlacedFrame> frames_along(std::span<const PhPiece> spline, FrameKind kind, int steps);

}  // namespace hodo::cli
