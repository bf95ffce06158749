#pragma once

#include <optional>

#include "core/fit/turns.hpp"

namespace hodo::place {

/// One section of a run, in the direction in which it is worked on: what every block is judged against.
class Track {
public:
    Track(fit::Section section, std::span<const Segment> moves);

    [[nodiscard]] const fit::Polyline& line() const { return section_.line; }
    [[nodiscard]] bool reversed() const { return section_.reversed; }
    [[nodiscard]] double length_at(double place) const;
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

}  // namespace hodo::place
