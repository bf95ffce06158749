#pragma once

#include <span>
#include <vector>

#include "core/fair/input_errors.hpp"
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
// Nor does one move further than the input's own errors explain: a vertex by its rounding and noise, and a
// chord also by the bulge that the curvature at its ends implies. On a noisy input, detail that is both
// shallower than the noise and narrower than about five passes cannot be told from it, and is softened.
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

/// The side of the path that the curve must keep to, as seen along the path.
enum class Air : std::uint8_t { unknown, above, left, right };

/// What is asked of the curve along a pass.
struct Options {
    FitOptions fit;
    Purpose purpose = Purpose::surface;
    double speed_mm_s = 0;  ///< only for `Purpose::motion`
    Air air = Air::unknown;
    double clearance_mm = 0;  ///< on that side, from the input
};

/// One connected cut.
struct Pass {
    Pass() = default;
    Pass(const fit::Polyline& own_line, const Options& own_options, const InputErrors& own_errors);

    const fit::Polyline* line = nullptr;
    Options options;
    InputErrors errors;
    /// It stands for the tolerance in all that decides between shape and noise. It is the input's own error,
    /// so a larger tolerance blurs nothing.
    double working_mm = 0;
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
    bool has_neighbours = false;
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
    /// Following it far more closely than it is known would only cost blocks.
    double closeness_mm = 0;
    /// The chords that a controller runs for an arc must not be coarser than the input's, where they would
    /// show.
    double most_chord_sag_mm = HUGE_VAL;
};

/// The PH spline that carries a faired pass. Its knots are points of the pass, with the direction and the
/// curvature that it has there, and each span is as long as it can be while it stays close to the points
/// between. It is within tolerance of the polyline.
FairedSpline spline_through(const FairedPass& faired, const Pass& pass);

}  // namespace hodo::fair
