#include "core/place/nodes.hpp"

#include "core/place/prices.hpp"

namespace hodo::place {
namespace {

class NodeLister {
public:
    NodeLister(const Track& track, const Options& options)
        : track_(track),
          line_(track.line()),
          options_(options),
          reach_mm_(budget::block_end * options.fit.tolerance_mm - line_.error_mm) {}

    std::vector<Node> list(const Spline& spline) {
        nodes_.reserve(line_.points.size() + 8 * spline.size());
        for (std::size_t k = 0; k < spline.size(); ++k) add_piece(spline[k], static_cast<std::int32_t>(k));
        while (next_vertex_ < line_.points.size()) add_vertex();
        for (const bool last : {false, true}) {
            Node& end = last ? nodes_.back() : nodes_.front();
            end.point = last ? line_.points.back() : line_.points.front();
            end.on_spline = !spline.empty();
            end.is_target = true;
        }
        return std::move(nodes_);
    }

private:
    void add_piece(const SplinePiece& piece, std::int32_t index) {
        end_place_ = piece.source_to;
        const double length_mm = piece.curve.length_mm();
        notable_move_mm_ = length_mm / 16;
        if (add_spline_point(piece.curve.control_points().front(), piece.curve.tangent_at(0),
                             piece.source_from))
            nodes_.back().starts_piece = index;
        if (piece.curve.degree() == 1) return add_straight(piece.curve);
        const double edges = piece.source_to - piece.source_from;
        // Two points to an input edge; more than a couple of dozen to a piece gain under half a percent.

        const int steps = static_cast<int>(std::clamp(2 * edges, 4.0, 24.0) + 1e-6);
        for (int step = 1; step < steps; ++step) {
            const double t = static_cast<double>(step) / steps;
            add_nearest(piece.curve.point_at(t), piece.curve.tangent_at(t));
        }
    }

    /// An arc may run on into a straight stretch, or take the whole of a short one in two parts.
    void add_straight(const PhPiece& line) {
        const Vec3& start = line.control_points().front();
        const double length_mm = line.length_mm();
        const Vec3 direction = (line.control_points().back() - start) / length_mm;
        const double inset_mm = std::min(length_mm / 10, 100 * options_.fit.tolerance_mm);
        // An arc along a long flat would save a block, but leave a mark where the part had none.
        bool is_flat = false;
        for (int axis = 0; axis < 3; ++axis)
            is_flat = is_flat || (std::abs(direction[axis]) < 1e-9 && !track_.is_constant(axis));
        const bool anchors = is_flat && length_mm > 500 * options_.fit.tolerance_mm;
        for (const double along_mm : {inset_mm, length_mm / 2, length_mm - inset_mm})
            if (add_nearest(start + along_mm * direction, direction)) nodes_.back().is_anchor = anchors;
    }

    bool add_nearest(const Vec3& point, const Vec3& heading) {
        std::size_t edge = next_vertex_ - 1;
        while (static_cast<double>(edge + 1) < end_place_ &&
               (point - line_.points[edge + 1]).dot(heading) > 0)
            ++edge;
        if (edge + 1 == line_.points.size()) return false;
        const Vec3 step = line_.points[edge + 1] - line_.points[edge];
        const double share =
            std::clamp((point - line_.points[edge]).dot(step) / step.squaredNorm(), 0.0, 1.0);
        const double place = static_cast<double>(edge) + share;
        return place > nodes_.back().place && place < end_place_ && add_spline_point(point, heading, place);
    }

    bool add_spline_point(const Vec3& point, const Vec3& heading, double place) {
        heading_ = heading;
        while (next_vertex_ < line_.points.size() && static_cast<double>(next_vertex_) <= place) add_vertex();
        if (next_vertex_ == line_.points.size()) return false;
        const std::size_t edge = next_vertex_ - 1;
        Node node{.point = options_.rules.grid.nearest(point),
                  .heading = heading,
                  .place = place,
                  .is_target = true};
        for (int axis = 0; axis < 3; ++axis)
            if (is_level(edge, axis)) node.point[axis] = line_.points[edge][axis];
        const double stray = (node.point - line_.point_at(place)).squaredNorm() / (reach_mm_ * reach_mm_);
        if (!(stray <= 1)) return false;
        node.on_spline = ((node.point - point).array().abs() <= options_.rules.grid.step_mm.array()).all();
        node.price = static_cast<float>(stray_price * stray + (node.on_spline ? 0 : off_spline_price));
        Node& previous = nodes_.back();
        if ((previous.point - node.point).squaredNorm() > 1e-18) {
            nodes_.push_back(node);
            return true;
        }
        previous.heading = heading;
        previous.price = node.price;
        previous.on_spline = node.on_spline;
        previous.is_target = true;
        return true;
    }

    /// A floor or a wall that the program keeps exactly level stays so, whatever ripples the spline has
    /// there.
    [[nodiscard]] bool is_level(std::size_t edge, int axis) const {
        if (track_.is_constant(axis)) return true;
        const std::vector<Vec3>& points = line_.points;
        const double level = points[edge][axis];
        if (points[edge + 1][axis] != level) return false;
        constexpr std::size_t most_edges = 4;
        std::size_t first = edge;
        std::size_t last = edge + 1;
        while (first > 0 && last - first < most_edges && points[first - 1][axis] == level) --first;
        while (last + 1 < points.size() && last - first < most_edges && points[last + 1][axis] == level)
            ++last;
        return last - first == most_edges ||
               (points[last] - points[first]).norm() > 100 * options_.fit.tolerance_mm;
    }

    void add_vertex() {
        const std::size_t vertex = next_vertex_++;
        const auto place = static_cast<double>(vertex);
        Node node{.point = line_.points[vertex], .heading = heading_, .place = place, .at_vertex = true};
        node.price = static_cast<float>(vertex_price);
        const Vec3 rounded = options_.rules.grid.nearest(node.point);
        for (int axis = 0; axis < 3; ++axis)
            if (vertex > 0 && !is_level(vertex - 1, axis) && !is_level(line_.edge_at(place), axis))
                node.point[axis] = rounded[axis];
        if (track_.is_input_vertex(vertex) && vertex + 1 < line_.points.size()) {
            const double move_mm = track_.length_at(static_cast<double>(track_.next_input_vertex(vertex))) -
                                   track_.length_at(place);
            node.is_target = std::max(move_mm, last_move_mm_) >= notable_move_mm_;
            last_move_mm_ = move_mm;
        }
        nodes_.push_back(node);
    }

    const Track& track_;
    const fit::Polyline& line_;
    const Options& options_;
    double reach_mm_;
    std::vector<Node> nodes_;
    std::size_t next_vertex_ = 0;
    Vec3 heading_ = Vec3::Zero();
    double end_place_ = 0;
    /// The ends of moves this long are targets. Among shorter ones the spline's points are close enough.
    double notable_move_mm_ = 0;
    double last_move_mm_ = 0;
};

}  // namespace

std::vector<Node> nodes_along(const Track& track, const Spline& spline, const Options& options) {
    return NodeLister(track, options).list(spline);
}

}  // namespace hodo::place
