// On which side of a path the material lies, and how much deeper than the old path a new one cuts.
#pragma once

#include <hodo/program_options.hpp>

#include <array>
#include <deque>
#include <span>
#include <vector>

#include "apps/post/job.hpp"

namespace hodo::post {

/// The lines of one level contour, with the side that the program shows for its material.
struct ContourSide {
    std::int64_t first_line = 0;
    std::int64_t last_line = 0;
    Material side = Material::unknown;
};

/// Finds the material's side of level contours, from their leads or from the contours above and below them.
/// The spindle's sense alone proves nothing, since a program does not say whether it climbs.
class SideFinder {
public:
    /// Takes every block of a program, in order.
    void add(const gcode::Block& block);
    /// The contours that have been settled since the last call, in order.
    std::vector<ContourSide> take();

private:
    struct Contour {
        ContourSide lines;
        std::int64_t frame = 0;
        std::vector<Vec3> points;
        std::int64_t moves = 0;
        std::array<Segment, 2> first_moves;
        std::array<Segment, 2> last_moves;  ///< the very last comes first
    };

    void close();
    void settle(Contour& contour, Material side);

    Contour open_;
    std::deque<Contour> loops_;  // the last few, while each contour is one closed loop
    std::vector<ContourSide> settled_;
};

/// Where the material may lie, as seen along a path.
struct Stock {
    /// The tool stands above the work, so a higher path cuts no deeper. Otherwise every offset counts.
    bool is_below = false;
    Material side = Material::unknown;
    /// Where the side is unknown, an offset this small is the rounding of the input's last digit.
    double rounding_mm = 0;
};

/// For cuts that run under `modes`.
Stock stock_for(const Job& job, const gcode::Modes& modes);

/// The same, with the side of the contour that holds these lines of the input.
Stock stock_along(Stock stock, std::span<const ContourSide> contours, std::int64_t first_line,
                  std::int64_t last_line);

struct Depth {
    double mm = 0;
    bool counts_both_sides = false;  ///< It comes of an offset sideways, where the side is unknown.
};

/// The furthest that `changed` lies on the material's side of `original`, whatever the slope across the path.
/// Both are polylines that run close together, and stand for curves within `error_mm` in all.
Depth depth_of(std::span<const Vec3> original, std::span<const Vec3> changed, const Stock& stock,
               double error_mm);

/// One step in the last digit that is written for the controller: how deep a steel-safe path may still lie.
double last_digit_mm(const Job& job, const gcode::Modes& modes);

}  // namespace hodo::post
