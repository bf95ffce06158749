#include "core/fit/polyline.hpp"

#include "core/distance/flatten.hpp"

namespace hodo::fit {

double Polyline::source_at(double place) const {
    const std::size_t edge = edge_at(place);
    const double share = place - static_cast<double>(edge);
    if (share == 0 || share == 1) return source[edge + static_cast<std::size_t>(share)];
    // Segments of no length may lie before the edge's own; they have no share in it.
    const double own_start = std::ceil(std::max(source[edge], source[edge + 1])) - 1;
    return std::lerp(std::max(source[edge], own_start), std::max(source[edge + 1], own_start), share);
}

double Polyline::nearest_place(const Vec3& point, double from, double to) const {
    double best = from;
    double best_squared = HUGE_VAL;
    for (std::size_t edge = edge_at(from), last = edge_at(to); edge <= last; ++edge) {
        const auto start = static_cast<double>(edge);
        const Vec3 step = points[edge + 1] - points[edge];
        const Vec3 offset = point - points[edge];
        const double place = std::clamp(start + offset.dot(step) / step.squaredNorm(), std::max(from, start),
                                        std::min(to, start + 1));
        const double distance_squared = (offset - (place - start) * step).squaredNorm();
        if (distance_squared < best_squared) {
            best_squared = distance_squared;
            best = place;
        }
    }
    return best;
}

void Polyline::copy_between(double from, double to, std::vector<Vec3>& part) const {
    part.clear();
    part.push_back(point_at(from));
    const auto first = static_cast<std::ptrdiff_t>(from) + 1;
    const auto end = static_cast<std::ptrdiff_t>(std::ceil(to));
    if (first < end) part.insert(part.end(), points.begin() + first, points.begin() + end);
    part.push_back(point_at(to));
}

Polyline polyline_of(std::span<const Segment> path, double tolerance_mm) {
    constexpr double same_point_mm = 1e-9;
    Polyline line{{path.front().from}, {0}};
    line.points.reserve(path.size() + 1);
    line.source.reserve(path.size() + 1);
    std::vector<Vec3> steps;
    const auto add = [&](const Vec3& point, double source) {
        if ((point - line.points.back()).squaredNorm() <= same_point_mm * same_point_mm) return;
        line.points.push_back(point);
        line.source.push_back(source);
    };
    for (std::size_t k = 0; k < path.size(); ++k) {
        const auto start = static_cast<double>(k);
        if (path[k].shape == Segment::Shape::line) {
            add(path[k].to, start + 1);
            continue;
        }
        line.error_mm = budget::input_chords_mm(tolerance_mm);
        steps.clear();
        // At least two steps, so that a point inside tells of the curve.
        append_steps(path[k], std::max(2, steps_within(path[k], line.error_mm)), steps);
        for (std::size_t step = 1; step <= steps.size(); ++step)
            add(steps[step - 1], start + static_cast<double>(step) / static_cast<double>(steps.size()));
    }
    return line;
}

}  // namespace hodo::fit
