#pragma once

#include <hodo/frames.hpp>
#include <hodo/ph_curve.hpp>
#include <hodo/program_options.hpp>

#include <iosfwd>
#include <optional>
#include <vector>

#include "apps/cli/curve/built_curve.hpp"

// The files that `hodo curve` writes, and the places on the curve that they are made from.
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

/// What is printed or drawn beside the curve itself.
struct CurveExtras {
    std::vector<PlacedFrame> frames;
    std::optional<double> offset_mm;  ///< to the left, seen from +Z
};

void write_curve_json(std::ostream& out, const BuiltCurve& curve, const CurveExtras& extras);

/// At full size, seen along the axis in which the curve is flat, or else from a corner.
void write_curve_svg(std::ostream& out, const BuiltCurve& curve, const CurveExtras& extras);

/// A watertight triangle mesh whose faces look outwards: a ring if the spline closes smoothly, else with
/// caps.
void write_pipe_obj(std::ostream& out, std::span<const PhPiece> spline, double radius_mm,
                    double tolerance_mm);

struct CutOptions {
    double feed_mm_min = 300;
    double spindle_rpm = 0;  ///< 0 leaves the spindle alone
    std::optional<double> safe_z_mm;
};

/// A program that plunges at the start, follows the spline or its offset within the tolerance, and retracts.
/// Returns the warnings.
std::vector<Warning> write_cutting_program(std::ostream& out, std::span<const PhPiece> spline, double left_mm,
                                           double tolerance_mm, const CutOptions& cut,
                                           const ProgramOptions& program);

}  // namespace hodo::cli
