#pragma once

#include <span>
#include <vector>

#include "core/fit/turns.hpp"
#include "core/loops.hpp"

// Estimates the curve that the CAM program meant, and carries it on a PH spline.
//
// CAM puts its vertices on the true path and cuts across it with chords, and neighbouring passes lie on one
// surface. So each pass is sampled, and the samples are moved square to the path until the sum of three
// terms is least: their distance from the vertices, the change of curvature along the pass, and the
// disagreement with two passes on either side. The last two are robust, so that a fillet or a crease is not
// taken for noise. No sample moves further than its share of the tolerance.
//
// Detail that is both finer than the tolerance and narrower than about five passes cannot be told from noise,
// and is softened.
namespace hodo::fair {

/// What the curve is to be best for.
enum class Purpose : std::uint8_t {
    surface,  ///< the truest part; the input's arcs and long lines stay as they are
    motion,   ///< the least vibration; sudden changes of curvature are eased too
};

/// How finely a chord of the input is sampled.
struct Sampling {
    double spacing_mm = 0;
    double most_per_chord = 0;
};

Sampling sampling_for(Purpose purpose, double tolerance_mm);

/// One connected cut.
struct Pass {
    const fit::Polyline* line = nullptr;
    std::span<const fit::Turn> turns;
    FitOptions fit;
    Purpose purpose = Purpose::surface;
    double speed_mm_s = 0;  ///< only for `Purpose::motion`
};

struct FairedPoint {
    Vec3 point;
    double place = 0;  ///< on the polyline
    /// A bit for each axis along which the input does not move from here to the next point.
    std::uint8_t level_axes = 0;
    bool is_corner = false;
    bool starts_straight = false;  ///< the way to the next point is a straight line by design
    float moved_mm = 0;
};

struct FairedPass {
    std::vector<FairedPoint> points;
    /// The RMS distance that they were moved by, which shows how rough the input is.
    double spread_mm = 0;
};

/// The passes must be those of one tool in one frame, in the order of the program.
std::vector<FairedPass> faired(std::span<const Pass> passes, ForEach for_each = one_by_one);

/// What is design, and not estimate, about a piece of the spline.
struct PieceDesign {
    std::uint8_t level_axes = 0;
    bool starts_at_true_corner = false;
    bool is_straight = false;
};

struct FairedSpline {
    Spline pieces;                     ///< their sources are places on the polyline
    std::vector<PieceDesign> designs;  ///< one for each piece
    double spread_mm = 0;              ///< as in FairedPass
};

/// The PH spline that carries a faired pass. Its knots are points of the pass, with the direction and the
/// curvature that it has there, and each span is as long as it can be while it stays close to the points
/// between. It is within tolerance of the polyline.
FairedSpline spline_through(const FairedPass& pass, const fit::Polyline& line, const FitOptions& options);

}  // namespace hodo::fair
