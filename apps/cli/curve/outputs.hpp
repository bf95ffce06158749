#pragma once

// The files that `hodo curve` writes.

#include <hodo/program_options.hpp>

#include <iosfwd>

#include "apps/cli/curve/built_curve.hpp"
#include "apps/cli/curve/sampling.hpp"

namespace hodo::cli {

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
