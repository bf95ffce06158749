#include "core/place/track.hpp"

namespace hodo::place {

Track::Track(fit::Section section, std::span<const Segment> moves)
    : section_(std::move(section)), moves_(moves) {
    const std::vector<Vec3>& points = line().points;
    length_mm_.resize(points.size());
    Vec3 travel = Vec3::Zero();
    for (std::size_t k = 1; k < points.size(); ++k) {
        const Vec3 step = points[k] - points[k - 1];
        length_mm_[k] = length_mm_[k - 1] + step.norm();
        travel += step.cwiseAbs();
    }
    for (int axis = 0; axis < 3; ++axis) constant_[axis] = travel[axis] == 0;
}

double Track::length_at(double place) const {
    const std::size_t edge = line().edge_at(place);
    return length_mm_[edge] + (place - static_cast<double>(edge)) * (length_mm_[edge + 1] - length_mm_[edge]);
}

double Track::middle_of(double from, double to) const {
    const double wanted_mm = (length_at(from) + length_at(to)) / 2;
    std::size_t edge = line().edge_at(from);
    for (std::size_t count = line().edge_at(to) - edge + 1; count > 1;) {
        const std::size_t half = count / 2;
        edge += length_mm_[edge + half] <= wanted_mm ? half : 0;
        count -= half;
    }
    return static_cast<double>(edge) +
           (wanted_mm - length_mm_[edge]) / (length_mm_[edge + 1] - length_mm_[edge]);
}

std::size_t Track::next_input_vertex(std::size_t vertex) const {
    do ++vertex;
    while (vertex + 1 < length_mm_.size() && !is_input_vertex(vertex));
    return vertex;
}

std::size_t Track::move_of(std::size_t edge) const {
    return static_cast<std::size_t>(std::ceil(std::max(line().source[edge], line().source[edge + 1]))) - 1;
}

Vec3 Track::move_direction(std::size_t edge, bool at_end) const {
    const Segment& move = moves_[move_of(edge)];
    if (move.shape == Segment::Shape::line)
        return (line().points[edge + 1] - line().points[edge]) / (length_mm_[edge + 1] - length_mm_[edge]);
    const Vec3 direction = move.tangent_at(at_end != reversed() ? 1 : 0);
    return reversed() ? Vec3(-direction) : direction;
}

}  // namespace hodo::place
