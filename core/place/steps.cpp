#include "core/place/steps.hpp"

namespace hodo::place {

bool is_input_move(const Track& track, const Node& from, const Node& to) {
    const auto is_unmoved = [&](const Node& node) {
        return is_input_node(track, node) &&
               node.point == track.line().points[static_cast<std::size_t>(node.place)];
    };
    return is_unmoved(from) && is_unmoved(to) &&
           static_cast<double>(track.next_input_vertex(static_cast<std::size_t>(from.place))) == to.place;
}

void append_input_moves(const Track& track, std::span<const Node> nodes, std::size_t first, std::size_t last,
                        std::vector<Step>& steps) {
    auto start = static_cast<std::size_t>(nodes[first].place);
    for (std::size_t node = first + 1; node <= last; ++node) {
        if (node < last && !is_input_node(track, nodes[node])) continue;
        const auto vertex = static_cast<std::size_t>(nodes[node].place);
        steps.push_back({.end = static_cast<std::uint32_t>(node),
                         .kind = Step::Kind::kept,
                         .leaves = track.move_direction(start, false),
                         .arrives = track.move_direction(vertex - 1, true)});
        start = vertex;
    }
}

bool move_node(const Track& track, const Options& options, const Vec3& wanted, Node& node) {
    const Vec3 foot = track.line().point_at(node.place);
    Vec3 point = options.limits.nearest_in_travel(options.rules.grid.nearest(wanted));
    for (int axis = 0; axis < 3; ++axis)
        if (node.is_level(axis)) point[axis] = node.point[axis];
    const double reach_mm = budget::block_end * options.fit.tolerance_mm - track.line().error_mm;
    if (!((point - foot).squaredNorm() <= reach_mm * reach_mm)) return false;
    node.point = point;
    return true;
}

}  // namespace hodo::place
