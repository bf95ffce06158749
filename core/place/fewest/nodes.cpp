#include "core/place/fewest/fewest.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

namespace hodo::place {
namespace {

class NodeLister {
public:
    NodeLister(const Track& track, const Options& options)
        : track_(track),
          line_(track.line()),
          options_(options),
          reach_mm_(budget::block_end * options.fit.tolerance_mm - line_.error_mm),
          level_axes_(fit::level_axes_of(line_, [&](const fit::Level& level) { return is_meant(level); })) {}

    std::vector<Node> list(const Spline& spline) {
        nodes_.reserve(line_.points.size() + 8 * spline.size());
        for (std::size_t k = 0; k < spline.size(); ++k) add_piece(spline[k], static_cast<std::int32_t>(k));
        while (next_vertex_ < line_.points.size()) add_vertex();
        for (const bool last : {false, true}) {
            Node& end = last ? nodes_.back() : nodes_.front();
            end.point = last ? line_.points.back() : line_.points.front();
            end.on_spline = !spline.empty();
            end.may_end_block = true;
        }
        return std::move(nodes_);
    }

private:
    void add_piece(const SplinePiece& piece, std::int32_t index) {
        end_place_ = piece.source_to;
        const double length_mm = piece.curve.length_mm();
        notable_move_mm_ = options_.limits.longest_mm < HUGE_VAL ? 0 : length_mm / 16;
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
        // An arc along a long floor or wall would save a block, but leave a mark where the part had none.
        bool is_floor = false;
        for (int axis = 0; axis < 3; ++axis)
            is_floor = is_floor || (std::abs(direction[axis]) < 1e-9 && !track_.is_constant(axis));
        const bool anchors = is_floor && length_mm > 500 * options_.fit.tolerance_mm;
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
        Node node{.point = options_.limits.nearest_in_travel(options_.rules.grid.nearest(point)),
                  .heading = heading,
                  .place = place,
                  .may_end_block = true};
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
        previous.may_end_block = true;
        return true;
    }

    /// A floor or a wall stays level, whatever ripples the spline has there. It is taken to be meant if it
    /// lasts for a few moves, or for a hundred tolerances.
    [[nodiscard]] bool is_meant(const fit::Level& level) const {
        constexpr std::size_t ample_edges = 4;
        return track_.is_constant(level.axis) || level.last - level.first >= ample_edges ||
               (line_.points[level.last] - line_.points[level.first]).norm() >
                   100 * options_.fit.tolerance_mm;
    }

    [[nodiscard]] bool is_level(std::size_t edge, int axis) const {
        return (level_axes_[edge] >> axis & 1U) != 0;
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
            node.may_end_block = std::max(move_mm, last_move_mm_) >= notable_move_mm_;
            last_move_mm_ = move_mm;
        }
        nodes_.push_back(node);
    }

    const Track& track_;
    const fit::Polyline& line_;
    const Options& options_;
    double reach_mm_;
    std::vector<std::uint8_t> level_axes_;
    std::vector<Node> nodes_;
    std::size_t next_vertex_ = 0;
    Vec3 heading_ = Vec3::Zero();
    double end_place_ = 0;
    /// The ends of moves this long are targets. Among shorter ones the spline's points are close enough.
    double notable_move_mm_ = 0;
    double last_move_mm_ = 0;
};

/// The vertices from `first` to `last` lie near the height `z_mm`.
struct Layer {
    std::size_t first = 0;
    std::size_t last = 0;
    double z_mm = 0;
};

/// Whether lines would need several blocks for the way between two vertices.
bool bends(const fit::Polyline& line, std::size_t first, std::size_t last, double tolerance_mm) {
    const Vec2 start = line.points[first].head<2>(), chord = line.points[last].head<2>() - start;
    const Vec2 middle = line.points[(first + last) / 2].head<2>() - start;
    return std::abs(cross(chord, middle)) >= 4 * tolerance_mm * chord.norm();
}

std::vector<Layer> bent_layers(const Track& track, const Options& options) {
    // One more block leads to the next height, so fewer moves than this gain nothing.
    constexpr std::size_t least_moves = 3;
    const std::vector<Vec3>& points = track.line().points;
    const double thickness_mm = budget::level_layer * options.fit.tolerance_mm;
    std::vector<Layer> layers;
    for (std::size_t first = 0, last = 0; first < points.size(); first = ++last) {
        double low_mm = points[first].z(), high_mm = low_mm;
        for (; last + 1 < points.size() && track.is_input_vertex(last + 1); ++last) {
            const double z_mm = points[last + 1].z();
            if (std::max(high_mm, z_mm) - std::min(low_mm, z_mm) > thickness_mm) break;
            low_mm = std::min(low_mm, z_mm);
            high_mm = std::max(high_mm, z_mm);
        }
        // A floor that is level already must not be moved for the sake of a ramp beside it.
        const auto begin = points.begin() + static_cast<std::ptrdiff_t>(first);
        const auto level_moves = std::inner_product(
            begin, begin + static_cast<std::ptrdiff_t>(last - first), begin + 1, std::size_t{0}, std::plus{},
            [](const Vec3& from, const Vec3& to) { return from.z() == to.z() ? 1U : 0U; });
        if (last - first < least_moves || 2 * level_moves > last - first ||
            !bends(track.line(), first, last, options.fit.tolerance_mm))
            continue;
        const double middle_mm = options.rules.grid.nearest({0, 0, (low_mm + high_mm) / 2}).z();
        // The ends of a section do not move.
        layers.push_back({first, last,
                          first == 0                  ? points.front().z()
                          : last + 1 == points.size() ? points.back().z()
                                                      : middle_mm});
    }
    return layers;
}

/// Lets a target that takes no helices get flat arcs where a bend in XY climbs very gently. Wherever such a
/// bend stays within a thin layer, the nodes that blocks aim at are put at one height. The input's vertices
/// stay as they are, so its moves can still be kept.
std::vector<Node> with_level_bends(std::vector<Node> nodes, const Track& track, const Options& options) {
    const BlockRules& rules = options.rules;
    if (options.native || !rules.arc_planes[static_cast<std::size_t>(Plane::xy)] ||
        rules.takes_helices_in(Plane::xy) || track.is_constant(2))
        return nodes;
    const std::vector<Layer> layers = bent_layers(track, options);
    if (layers.empty()) return nodes;

    std::vector<Node> levelled{nodes.front()};
    auto layer = layers.begin();
    for (Node node : std::span(nodes).subspan(1, nodes.size() - 2)) {
        while (layer != layers.end() && node.place > static_cast<double>(layer->last)) ++layer;
        if (layer != layers.end() && node.place >= static_cast<double>(layer->first)) {
            if (node.at_vertex) {
                levelled.push_back(node);
                levelled.back().may_end_block = false;
            }
            node.point.z() = layer->z_mm;
            node.at_vertex = node.on_spline = false;
            node.may_end_block = true;
        }
        levelled.push_back(node);
    }
    levelled.push_back(nodes.back());
    return levelled;
}

}  // namespace

std::vector<Node> nodes_along(const Track& track, const Spline& spline, const Options& options) {
    return with_level_bends(NodeLister(track, options).list(spline), track, options);
}

}  // namespace hodo::place
