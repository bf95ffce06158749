#pragma once

#include <hodo/machine.hpp>

#include "feedrate/trajectory.hpp"

namespace hodo::feedrate {

using Axes = Eigen::Array3d;

/// For each axis, the values within `radius` of `centre`.
struct AxisRanges {
    Axes centre = Axes::Zero();
    Axes radius = Axes::Zero();

    [[nodiscard]] Axes largest() const { return centre.abs() + radius; }
};

/// A short stretch of a contour, with bounds on its `Bend`. A straight piece is one cell for each feed.
struct Cell {
    double start_mm = 0;
    double end_mm = 0;
    double top_mm_s = 0;     ///< by the feed and the axes' speeds
    double steady_mm_s = 0;  ///< a constant speed that also keeps their acceleration and jerk, with a margin
    AxisRanges tangent;
    AxisRanges curvature;
    AxisRanges curvature_rate;
};

/// The part of a phase that lies in one cell. The speed and the acceleration are monotonic within it.
struct Slice {
    const Cell& cell;
    const Phase& phase;
    double from_s;
    double to_s;
    double direction;  ///< -1 where the phase runs backwards along the contour

    /// Bounds on the size of T a + K v^2 and of T j + 3 K v a + K' v^3.
    [[nodiscard]] Axes accel_bound_mm_s2() const;
    [[nodiscard]] Axes jerk_bound_mm_s3() const;
};

/// Overwrites `cells` with those of a contour whose `origins` cover it.
void cut_into_cells(const Contour& contour, std::span<const Origin> origins, const Machine& machine,
                    std::vector<Cell>& cells);

/// Calls `take(slice)` until it returns false. The phase's distances count from `origin_mm` in `direction`.
/// `index` is a cell not beyond the phase's start, and is left at the phase's end.
void for_each_slice(std::span<const Cell> cells, std::size_t& index, const Phase& phase, double origin_mm,
                    int direction, const auto& take) {
    const std::size_t last = direction > 0 ? cells.size() - 1 : 0;
    const double end_mm = phase.end_mm();
    for (double from_s = 0;; index += direction) {
        const Cell& cell = cells[index];
        const double edge_mm = direction > 0 ? cell.end_mm - origin_mm : origin_mm - cell.start_mm;
        if (edge_mm <= phase.start_mm && index != last) continue;
        const bool ends_here = edge_mm >= end_mm || index == last;
        const double to_s = ends_here ? phase.seconds : phase.time_at(edge_mm, from_s);
        if (!take(Slice{cell, phase, from_s, to_s, static_cast<double>(direction)}) || ends_here) return;
        from_s = to_s;
    }
}

/// Overwrites `phases` with a feed profile from rest to rest over the cells, which must not be empty. Its
/// acceleration is continuous, and no axis exceeds a limit by the cells' bounds.
void plan_profile(std::span<const Cell> cells, const Machine& machine, std::vector<Phase>& phases);

}  // namespace hodo::feedrate
