#include "gcode/interpret/nurbs.hpp"

namespace hodo::gcode {

std::optional<Segment> NurbsReader::add(double next_knot, const std::optional<Vec3>& next_point,
                                        double weight) {
    const std::int64_t index = knot_count_++;
    if (index == 0) weight_ = weight;
    if (next_point) is_exact_ &= point_count_ == index && weight == weight_ && weight > 0;
    if (index > 0) {
        const bool must_repeat = index <= degree_ || (!next_point && index > point_count_);
        is_exact_ &= must_repeat ? next_knot == knot(index - 1) : next_knot >= knot(index - 1);
    }
    // A knot that is repeated more often than the degree would break the curve.
    if (is_exact_ && index > degree_ && index <= point_count_) is_exact_ = next_knot > knot(index - degree_);
    is_exact_ &= next_point || point_count_ > degree_;
    knots_[index % kept] = next_knot;
    if (next_point) points_[point_count_++ % kept] = *next_point;

    const std::int64_t span = index - degree_;
    if (!is_exact_ || span < degree_ || span >= point_count_ || knot(span + 1) <= knot(span))
        return std::nullopt;
    std::array<Vec3, 4> control;
    for (int i = 0; i <= degree_; ++i) control[i] = blossom(span, i);
    if (degree_ == 1) return Segment::line(control[0], control[1]);
    return Segment::bezier(std::span(control).first(degree_ + 1));
}

/// De Boor's algorithm, with `ends` of its arguments at the span's end and the others at its start, gives the
/// span's Bezier point of that index.
Vec3 NurbsReader::blossom(std::int64_t span, int ends) const {
    std::array<Vec3, 4> column;
    for (int i = 0; i <= degree_; ++i) column[i] = point(span - degree_ + i);
    for (int level = 1; level <= degree_; ++level) {
        const double at = knot(level <= ends ? span + 1 : span);
        for (int i = degree_; i >= level; --i) {
            const double low = knot(span - degree_ + i), high = knot(span + 1 + i - level);
            const double share = (at - low) / (high - low);
            if (share != 1) column[i] = column[i - 1] + share * (column[i] - column[i - 1]);
        }
    }
    return column[degree_];
}

}  // namespace hodo::gcode
