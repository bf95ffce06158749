#pragma once

#include <hodo/path.hpp>

#include <array>

namespace hodo {

/// How a controller cuts an arc into chords before it moves.
struct ArcChording {
    enum class Rule : std::uint8_t {
        exact,            ///< it follows the arc itself
        by_sagitta,       ///< Grbl family: `sagitta_mm`
        by_length_range,  ///< Marlin: `chords_per_turn`, kept between `min_chord_mm` and `max_chord_mm`
        by_length,        ///< Klipper: no shorter than `max_chord_mm`
    };
    Rule rule = Rule::exact;
    double sagitta_mm = 0.002;
    double min_chord_mm = 0.1;
    double max_chord_mm = 1;
    int chords_per_turn = 72;

    /// The number of equal chords, or 0 where the arc is followed exactly. `rise_mm` is a helix's height.
    [[nodiscard]] int chords(double radius_mm, double sweep_rad, double rise_mm) const;
    [[nodiscard]] int chords(const Segment& arc) const;
};

/// The native spline blocks of a controller.
struct SplineRules {
    /// What the controller really runs in place of a spline block.
    enum class Subdivision : std::uint8_t { exact, linuxcnc_biarcs, adaptive_chords };
    int degree = 0;  ///< 0 where it has none, else 3 or 5
    bool xy_only = false;
    Subdivision subdivision = Subdivision::exact;
};

/// The numbers that can be printed: along each axis, `origin` plus a whole number of steps.
struct Grid {
    Vec3 origin = Vec3::Zero();
    Vec3 step_mm = Vec3::Constant(1e-4);

    [[nodiscard]] Vec3 nearest(const Vec3& point) const {
        return origin + ((point - origin).array() / step_mm.array()).rint().matrix().cwiseProduct(step_mm);
    }
};

/// The geometry that may be written in place of one run. `gcode` fills it in and `feedrate` obeys it.
struct BlockRules {
    std::array<bool, 3> arc_planes{true, true, true};  ///< indexed by Plane
    bool helices = true;
    double min_radius_mm = 0.01;
    double max_radius_mm = 5000;
    double max_radius_mismatch_mm = 0.002;  ///< between the printed start and end radii
    ArcChording chording;
    SplineRules splines;
    Grid grid;                     ///< of end points
    double centre_step_mm = 1e-4;  ///< of arc centres, counted from the arc's start unless `absolute_centres`
    bool absolute_centres = false;
};

/// A block to be written in place of part of a run.
struct NewBlock {
    Segment path;
    /// Where it ends along the run: the index of an input move plus the share of that move's parameter.
    double source_end = 0;
    /// It is the input move that ends at `source_end`, and its line is copied.
    bool kept = false;
    /// Its end is a point of the PH spline, up to rounding.
    bool ends_on_spline = false;
    /// A lower feed than the run's; 0 leaves the feed as programmed.
    double feed_mm_min = 0;
};

}  // namespace hodo
