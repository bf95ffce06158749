#pragma once

#include <array>
#include <optional>

#include "core/fair/fair.hpp"

namespace hodo::curve {

/// Which curve a run's spline carries.
enum class Estimate : std::uint8_t {
    none,    ///< there is no spline
    guide,   ///< the least-squares curve with the fewest knots
    faired,  ///< the curve that CAM meant
};

struct Options : fair::Options {
    Estimate estimate = Estimate::guide;
    /// A long chain of wide arcs, such as a helical ramp, is smooth and short already, and fitting it would
    /// mean cutting each arc into dozens of chords. Unless this is set, it is its own curve.
    bool fits_arc_chains = false;
    double longest_move_mm = HUGE_VAL;  ///< a longer one is its own curve too
};

/// One section of a run, in the direction in which it is worked on: what every block is judged against.
class Track {
public:
    Track(fit::Section section, std::span<const Segment> moves);

    [[nodiscard]] const fit::Polyline& line() const { return section_.line; }
    [[nodiscard]] const fit::Section& section() const { return section_; }
    [[nodiscard]] bool reversed() const { return section_.reversed; }
    [[nodiscard]] double length_at(double place) const;
    [[nodiscard]] Vec3 direction_of(std::size_t edge) const {
        return (line().points[edge + 1] - line().points[edge]) / (length_mm_[edge + 1] - length_mm_[edge]);
    }
    /// The place halfway by length between two others.
    [[nodiscard]] double middle_of(double from, double to) const;
    /// An axis along which the whole section does not move.
    [[nodiscard]] bool is_constant(int axis) const { return constant_[axis]; }

    /// Whether an input move ends at this vertex of the polyline.
    [[nodiscard]] bool is_input_vertex(std::size_t vertex) const {
        return line().source[vertex] == std::floor(line().source[vertex]);
    }
    [[nodiscard]] std::size_t next_input_vertex(std::size_t vertex) const;
    /// The index of the move that an edge belongs to.
    [[nodiscard]] std::size_t move_of(std::size_t edge) const;
    /// The direction of that move at its start or end, both as seen along the track.
    [[nodiscard]] Vec3 move_direction(std::size_t edge, bool at_end) const;

private:
    fit::Section section_;
    std::span<const Segment> moves_;
    std::vector<double> length_mm_;  // up to each vertex
    std::array<bool, 3> constant_{};
};

/// Consecutive moves of a run that are fitted together. They begin and end at a true corner, or beside a move
/// that is its own curve.
struct Section {
    std::size_t first = 0;  ///< of the run's moves; the track's sources count from it
    std::size_t end = 0;
    /// Empty where the moves are their own curve: one move, or a chain of arcs.
    std::optional<Track> track;
    /// The path's directions just outside it, in the order of the path; zero at a corner.
    Vec3 entry = Vec3::Zero();
    Vec3 exit = Vec3::Zero();
};

/// The moves must outlive the result. Moves of no length may lie between the sections.
std::vector<Section> sections_of(std::span<const Segment> moves, const Options& options);

/// How many chords an input arc is cut into for fitting. It is 0 for any other shape, and for an arc that
/// stays as it is because no block of ours could take it in together with a neighbour.
int chords_to_fit(const Segment& move, double sagitta_mm);

}  // namespace hodo::curve
