#pragma once

#include <array>
#include <functional>
#include <optional>

#include "apps/post/job.hpp"

namespace hodo::post {

/// A turn between two cuts in this range is a kink: too sharp not to show, too shallow to be a corner.
inline constexpr double least_kink_deg = 3, most_kink_deg = 30;

/// How many cuts there are of each length, in the program's units and on a logarithmic scale.
struct LengthHistogram {
    static constexpr int first_decade = -4, decades = 8, bins_per_decade = 4;
    std::array<std::int64_t, std::size_t{decades} * bins_per_decade> counts{};

    /// What lies beyond the scale counts for the bin at its end.
    void add(double length);
};

/// The shape of a program as written.
struct ShapeFigures {
    std::int64_t cuts = 0;
    std::int64_t kinks = 0;
    double peak_curvature_per_mm = 0;
    LengthHistogram lengths;
};

struct ShapedMove {
    Segment path;
    std::int64_t line = 0;
    double feed_mm_min = 0;
    bool is_rapid = false;
    bool is_travel = false;  ///< a printer's feed move that lays no filament
    /// An estimate for a cut: its own, plus half of the turn at each end, corners apart, spread over its
    /// length.
    double curvature_per_mm = 0;
    ExtraAxes extra_from{};
    ExtraAxes extra_to{};
};

/// Streams the moves of a program whose paths are known and that move an axis, and measures their paths
/// in X, Y and Z on the way.
class ShapeReader {
public:
    /// The arguments must outlive it.
    ShapeReader(std::istream& program, const Job& job);

    /// False at the end of the program.
    bool next(ShapedMove& move);
    /// Of the moves so far.
    [[nodiscard]] const ShapeFigures& figures() const { return figures_; }
    /// Of the first cut.
    [[nodiscard]] double mm_per_unit() const { return mm_per_unit_; }

private:
    void read_ahead();

    gcode::Reader reader_;
    bool extrudes_;
    gcode::Block block_;
    std::optional<ShapedMove> ahead_;
    std::optional<Vec3> heading_;  ///< at the end of the last cut, while the next would join it
    double turn_ahead_rad_ = 0;    ///< at the start of `ahead_`
    double mm_per_unit_ = 1;
    ShapeFigures figures_;
};

/// Reads the whole program from its start.
ShapeFigures measure_shape(std::istream& program, const Job& job);

/// Puts a seekable stream back to its start, also after its end was reached.
std::istream& rewound(std::istream& program);

using Progress = std::function<void(double)>;

/// Reports the share done of one of `count` equal parts of a job as the share of the whole.
Progress part_of(const Progress& whole, std::size_t part, std::size_t count);

}  // namespace hodo::post
