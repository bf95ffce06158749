#include "core/place/course.hpp"

namespace hodo::place {
namespace {

/// Following the spline far more closely than the spline is known would only cost blocks.
double closeness_mm(const fair::Target& target, const Options& options) {
    const double tolerance_mm = options.fit.tolerance_mm;
    const double wanted_mm = options.ends_anywhere
                                 ? budget::eased_closeness * tolerance_mm
                                 : std::clamp(0.35 * target.spread_mm, budget::least_closeness * tolerance_mm,
                                              budget::most_closeness * tolerance_mm);
    return std::max(wanted_mm, options.rules.grid.step_mm.maxCoeff() / 3);
}

class CourseLister {
public:
    CourseLister(const Track& track, const fair::Target& target, const Spline& spline, const Options& options)
        : track_(track),
          line_(track.line()),
          points_(target.points),
          spline_(spline),
          options_(options),
          along_mm_(points_.size()) {
        for (std::size_t k = 1; k < points_.size(); ++k)
            along_mm_[k] = along_mm_[k - 1] + (points_[k].point - points_[k - 1].point).norm();
        course_.closeness_mm = closeness_mm(target, options);
        const std::size_t most_nodes = points_.size() + line_.points.size() / 4;
        nodes_.reserve(most_nodes);
        course_.points.reserve(most_nodes);
    }

    std::pair<std::vector<Node>, Course> list() {
        for (double place = 0;;) {
            add(place);
            if (point_ + 1 == points_.size()) break;
            place = std::min(std::floor(place) + 1, points_[point_ + 1].place);
            if (next_piece_ < spline_.size()) place = std::min(place, spline_[next_piece_].source_from);
            if (place == points_[point_ + 1].place) ++point_;
        }
        return {std::move(nodes_), std::move(course_)};
    }

private:
    /// The length along the target up to a place at or after its point `first`.
    [[nodiscard]] double length_at(double place, std::size_t first) const {
        while (first + 1 < points_.size() && points_[first + 1].place <= place) ++first;
        const double from = points_[first].place;
        if (place <= from || first + 1 == points_.size()) return along_mm_[first];
        const double from_mm = track_.length_at(from);
        return std::lerp(
            along_mm_[first], along_mm_[first + 1],
            (track_.length_at(place) - from_mm) / (track_.length_at(points_[first + 1].place) - from_mm));
    }

    /// Sets the node's heading, and returns the spline's point.
    Vec3 walk_to(Node& node) {
        while (next_piece_ < spline_.size() && spline_[next_piece_].source_from <= node.place) {
            node.starts_piece = static_cast<std::int32_t>(next_piece_);
            piece_from_mm_ = next_piece_ > 0 ? piece_to_mm_ : 0;
            piece_to_mm_ = length_at(spline_[next_piece_++].source_to, point_);
        }
        if (next_piece_ == 0) return line_.point_at(node.place);
        const SplinePiece& piece = spline_[next_piece_ - 1];

        const double share =
            (length_at(node.place, point_) - piece_from_mm_) / (piece_to_mm_ - piece_from_mm_);
        const double t = piece.curve.parameter_at(share * piece.curve.length_mm());
        if (node.is_target) node.heading = piece.curve.tangent_at(t);
        return t == 0 ? piece.curve.control_points().front() : piece.curve.point_at(t);
    }

    [[nodiscard]] bool ends_input_arc(std::size_t vertex) const {
        return (vertex > 0 && !track_.is_input_vertex(vertex - 1)) ||
               (vertex + 1 < line_.points.size() && !track_.is_input_vertex(vertex + 1));
    }

    void add(double place) {
        const fair::TargetPoint& own = points_[point_];
        const bool is_own = place == own.place;
        const fair::TargetPoint& before = points_[is_own && point_ > 0 ? point_ - 1 : point_];
        const bool at_vertex = place == std::floor(place);
        const bool is_end = is_own && (point_ == 0 || point_ + 1 == points_.size());
        const Vec3 foot = at_vertex ? line_.points[static_cast<std::size_t>(place)] : line_.point_at(place);
        Node node{
            .point = foot,
            .heading = Vec3::Zero(),
            .place = place,
            .on_spline = true,
            .at_vertex = at_vertex,
            .is_target = options_.ends_anywhere ||
                         (at_vertex && track_.is_input_vertex(static_cast<std::size_t>(place))),
            .ends_block = is_own && (own.is_corner || (own.level_axes != before.level_axes && at_vertex)),
            .follows_straight = before.starts_straight,
            .level_axes = static_cast<std::uint8_t>(own.level_axes | before.level_axes)};
        Vec3 wanted = walk_to(node);
        for (int axis = 0; axis < 3; ++axis)
            if (node.is_level(axis)) wanted[axis] = foot[axis];
        course_.points.push_back(wanted);
        // A vertex that would hardly move stays, and so do the ends of arcs, so that moves which are right
        // already can be copied.
        const double unnoticed_mm = course_.closeness_mm / 8;
        const bool stays = at_vertex && track_.is_input_vertex(static_cast<std::size_t>(place)) &&
                           ((wanted - foot).squaredNorm() < unnoticed_mm * unnoticed_mm ||
                            (!options_.ends_anywhere && ends_input_arc(static_cast<std::size_t>(place))));
        if (!is_end && !stays && (node.is_target || node.ends_block) &&
            !move_node(track_, options_, wanted, node)) {
            node.on_spline = false;
            const Vec3 nearer =
                foot + budget::target * options_.fit.tolerance_mm * (wanted - foot).normalized();
            if (!move_node(track_, options_, nearer, node)) move_node(track_, options_, foot, node);
        }
        node.ends_block = node.ends_block && node.is_target;
        nodes_.push_back(node);
    }

    const Track& track_;
    const fit::Polyline& line_;
    const std::vector<fair::TargetPoint>& points_;
    const Spline& spline_;
    const Options& options_;
    std::vector<double> along_mm_;  // to each point of the target
    std::size_t point_ = 0;         // the last that has been passed
    std::size_t next_piece_ = 0;
    double piece_from_mm_ = 0;
    double piece_to_mm_ = 0;
    std::vector<Node> nodes_;
    Course course_;
};

}  // namespace

std::pair<std::vector<Node>, Course> course_along(const Track& track, const fair::Target& target,
                                                  const Spline& spline, const Options& options) {
    return CourseLister(track, target, spline, options).list();
}

bool move_node(const Track& track, const Options& options, const Vec3& wanted, Node& node) {
    const Vec3 foot = track.line().point_at(node.place);
    Vec3 point = options.rules.grid.nearest(wanted);
    for (int axis = 0; axis < 3; ++axis)
        if (node.is_level(axis)) point[axis] = node.point[axis];
    const double reach_mm = budget::block_end * options.fit.tolerance_mm - track.line().error_mm;
    if (!((point - foot).squaredNorm() <= reach_mm * reach_mm)) return false;
    node.point = point;
    return true;
}

}  // namespace hodo::place
