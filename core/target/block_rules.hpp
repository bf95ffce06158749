#pragma once

#include <hodo/path.hpp>

#include <array>

#include "core/target/arc_chording.hpp"
#include "core/target/extra_axes.hpp"

namespace hodo {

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

/// A controller may take three points that are nearer to a line than this for a line, or refuse them.
inline constexpr double least_three_point_sag_steps = 10;

/// The geometry that may be written in place of one run. `gcode` fills it in, and the block search obeys it.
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
    /// In these of the `arc_planes`, an arc is written through a point near its middle, and not by its
    /// centre.
    std::array<bool, 3> three_point_planes{};

    [[nodiscard]] bool takes_helices_in(Plane plane) const {
        return helices && !three_point_planes[static_cast<std::size_t>(plane)];
    }
    /// How far an arc must bulge from its chord, with a step to spare for rounding.
    [[nodiscard]] double least_sag_mm(Plane plane) const {
        return three_point_planes[static_cast<std::size_t>(plane)]
                   ? (least_three_point_sag_steps + 1) * centre_step_mm
                   : 0;
    }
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
    ExtraAxes extra_to{};  ///< only in a run in which such axes move
};

}  // namespace hodo
