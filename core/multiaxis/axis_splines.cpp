#include "core/multiaxis/axis_splines.hpp"

#include <algorithm>

#include "core/ph/scalar_search.hpp"

namespace hodo::multiaxis {

AxisSplines::AxisSplines(const Track& track, const FitOptions& options) : track_(track) {
    const std::span<const Pose> vertices = track.vertices();
    for (int axis = 0; axis < axis_count; ++axis) {
        if (std::ranges::all_of(vertices, [&](const Pose& pose) { return pose[axis] == vertices[0][axis]; }))
            continue;
        if (groups_.empty() || groups_.back().axes.size() == 3) groups_.emplace_back();
        groups_.back().axes.push_back(axis);
    }
    for (Group& group : groups_) {
        std::vector<Segment> moves(vertices.size() - 1);
        for (std::size_t move = 0; move < moves.size(); ++move) {
            for (int k = 0; k < std::ssize(group.axes); ++k) {
                moves[move].from[k] = vertices[move][group.axes[k]];
                moves[move].to[k] = vertices[move + 1][group.axes[k]];
            }
        }
        group.spline = fit_spline(moves, options);
    }
}

Pose AxisSplines::point_near(std::size_t vertex) const {
    const Pose& original = track_.vertices()[vertex];
    Pose pose = original;
    for (const Group& group : groups_) {
        const auto piece =
            std::ranges::lower_bound(group.spline, static_cast<double>(vertex), {}, &SplinePiece::source_to);
        if (piece == group.spline.end()) continue;
        const auto pose_at = [&](double t) {
            const Vec3 point = piece->curve.point_at(t);
            Pose moved = pose;
            for (int k = 0; k < std::ssize(group.axes); ++k) moved[group.axes[k]] = point[k];
            return moved;
        };
        pose = pose_at(golden_section_minimum(
            [&](double t) { return track_.norm().length_mm(pose_at(t) - original); }, 0, 1, 36));
    }
    return pose;
}

std::size_t AxisSplines::pieces() const {
    std::size_t count = 0;
    for (const Group& group : groups_) count += group.spline.size();
    return count;
}

}  // namespace hodo::multiaxis
