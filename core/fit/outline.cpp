#include "core/fit/outline.hpp"

namespace hodo::fit {
namespace {

bool is_corner(const Turn& turn) {
    return turn.kind != Turn::Kind::gentle;
}

/// An arm so much longer than its neighbour that a curve through both would bulge along it, or ripple for a
/// long way.
bool stands_out(double arm_mm, double neighbour_mm, const Turn& turn, double tolerance_mm) {
    return !is_corner(turn) && arm_mm > 4 * neighbour_mm &&
           (arm_mm * turn.angle_rad > 16 * tolerance_mm || arm_mm > 500 * tolerance_mm);
}

bool is_straight(const Turn& start, const Turn& end, double tolerance_mm) {
    return (is_corner(start) && is_corner(end)) ||
           stands_out(start.after_mm, start.before_mm, start, tolerance_mm) ||
           stands_out(end.before_mm, end.after_mm, end, tolerance_mm);
}

/// The skeleton may reach a little way into the curves at both ends; this is the truly straight part between.
std::pair<std::size_t, std::size_t> straight_core(const Polyline& line, const Turn& start, const Turn& end,
                                                  double tolerance_mm) {
    std::pair core{start.vertex, end.vertex};
    if (end.vertex - start.vertex == 1 || (is_corner(start) && is_corner(end))) return core;
    const Points points = Points(line.points).subspan(start.vertex, end.vertex - start.vertex + 1);
    const std::vector<std::size_t> fine = skeleton_of(points, tolerance_mm / 50);
    for (std::size_t k = 1; k < fine.size(); ++k) {
        if ((points[fine[k]] - points[fine[k - 1]]).norm() < 0.7 * start.after_mm) continue;
        if (!is_corner(start)) core.first = start.vertex + fine[k - 1];
        if (!is_corner(end)) core.second = start.vertex + fine[k];
    }
    return core;
}

/// The curve beside a line takes over a little of it, to build up its curvature.
double setback_mm(const Turn& turn, double neighbour_mm, double length_mm, double tolerance_mm) {
    if (is_corner(turn)) return 0;
    const double wanted_mm = std::max(neighbour_mm, tolerance_mm / std::max(turn.angle_rad, 1e-9));
    return std::min(wanted_mm, length_mm / 3);
}

Stretch straight_stretch(const Polyline& line, const Turn& start, const Turn& end, double tolerance_mm) {
    const auto [first, last] = straight_core(line, start, end, tolerance_mm);
    const Vec3 chord = line.points[last] - line.points[first];
    const double length_mm = chord.norm();
    Stretch stretch{.from = static_cast<double>(first),
                    .to = static_cast<double>(last),
                    .start = line.points[first],
                    .end = line.points[last],
                    .straight = true,
                    .starts_at_corner = is_corner(start)};
    if (!is_corner(start)) {
        stretch.start += setback_mm(start, start.before_mm, length_mm, tolerance_mm) / length_mm * chord;
        stretch.from = line.nearest_place(stretch.start, stretch.from, stretch.to);
    }
    if (!is_corner(end)) {
        stretch.end -= setback_mm(end, end.after_mm, length_mm, tolerance_mm) / length_mm * chord;
        stretch.to = line.nearest_place(stretch.end, stretch.from, stretch.to);
    }
    return stretch;
}

}  // namespace

std::vector<Stretch> outline_of(const Polyline& line, std::span<const Turn> turns, double tolerance_mm) {
    std::vector<Stretch> outline;
    Stretch curve;  // the one that is under way
    const auto end_curve = [&](double place, const Vec3& point, const std::optional<Vec3>& direction) {
        curve.to = place;
        curve.end = point;
        curve.end_direction = direction;
        outline.push_back(curve);
    };
    for (std::size_t k = 0; k + 1 < turns.size(); ++k) {
        const Turn& start = turns[k];
        const Turn& end = turns[k + 1];
        if (is_corner(start))
            curve = {.from = static_cast<double>(start.vertex),
                     .start = line.points[start.vertex],
                     .starts_at_corner = true};
        if (is_straight(start, end, tolerance_mm)) {
            const Stretch straight = straight_stretch(line, start, end, tolerance_mm);
            const Vec3 direction = (straight.end - straight.start).normalized();
            if (!is_corner(start)) end_curve(straight.from, straight.start, direction);
            outline.push_back(straight);
            curve = {.from = straight.to, .start = straight.end, .start_direction = direction};
        } else if (is_corner(end)) {
            end_curve(static_cast<double>(end.vertex), line.points[end.vertex], std::nullopt);
        }
    }
    return outline;
}

std::vector<double> DataPoints::assign(const Polyline& line, std::span<const Turn> turns,
                                       const Stretch& stretch, double tolerance_mm) {
    const double least_step_mm = tolerance_mm / 10;
    const auto place_of = [](const Turn& turn) { return static_cast<double>(turn.vertex); };
    origin_ = stretch.start;
    samples_.assign(1, {0, stretch.from, Vec3::Zero(), Vec3::Zero()});
    std::vector<double> joints;
    for (auto turn = std::ranges::upper_bound(turns, stretch.from, {}, place_of);
         place_of(*turn) < stretch.to; ++turn) {
        add_arm(line, place_of(*turn), line.points[turn->vertex], least_step_mm);
        joints.push_back(samples_.back().s);
    }
    add_arm(line, stretch.to, stretch.end, least_step_mm);
    for (std::size_t k = 0; k + 1 < samples_.size(); ++k)
        samples_[k].slope = (samples_[k + 1].point - samples_[k].point) / (samples_[k + 1].s - samples_[k].s);
    return joints;
}

void DataPoints::add_arm(const Polyline& line, double to, const Vec3& end, double least_step_mm) {
    const Datum start = samples_.back();
    const Vec3 arm = end - origin_ - start.point;
    const double length_mm = std::max(arm.norm(), 1e-6 * least_step_mm);
    const Vec3 direction = arm / length_mm;
    const double end_s = start.s + length_mm;
    for (auto vertex = static_cast<std::size_t>(start.place) + 1; static_cast<double>(vertex) < to;
         ++vertex) {
        const Vec3 point = line.points[vertex] - origin_;
        const double s = start.s + (point - start.point).dot(direction);
        if (s > samples_.back().s + least_step_mm && s < end_s - least_step_mm)
            samples_.push_back({s, static_cast<double>(vertex), point, Vec3::Zero()});
    }
    samples_.push_back({end_s, to, end - origin_, Vec3::Zero()});
}

std::size_t DataPoints::edge_at(double s, std::size_t first) const {
    while (first + 2 < samples_.size() && samples_[first + 1].s <= s) ++first;
    return first;
}

double DataPoints::place_at(const Polyline& line, double s, std::size_t edge) const {
    const Datum& from = samples_[edge];
    const Datum& to = samples_[edge + 1];
    // Vertices that were left out may lie anywhere between the two.
    if (std::floor(from.place) + 1 < to.place)
        return line.nearest_place(origin_ + point_at(s, edge), from.place, to.place);
    return std::lerp(from.place, to.place, std::clamp((s - from.s) / (to.s - from.s), 0.0, 1.0));
}

}  // namespace hodo::fit
