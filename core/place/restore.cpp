#include "core/place/restore.hpp"

#include "core/place/prices.hpp"

namespace hodo::place {
namespace {

double cost_of(std::span<const Step> steps, Vec3 entry, const Vec3& exit) {
    double cost = 0;
    for (const Step& step : steps) {
        cost += step.kind == Step::Kind::kept ? kept_block_price : 1;
        if (step.kind == Step::Kind::arc) cost += arc_price;
        if (!entry.isZero(0)) cost += KinkPrices::of(entry, step.leaves);
        entry = step.arrives;
    }
    return cost + (exit.isZero(0) ? 0 : KinkPrices::of(entry, exit));
}

}  // namespace

bool is_input_node(const Track& track, const Node& node) {
    return node.at_vertex && track.is_input_vertex(static_cast<std::size_t>(node.place));
}

bool is_input_move(const Track& track, const Node& from, const Node& to) {
    const auto is_unmoved = [&](const Node& node) {
        return is_input_node(track, node) &&
               node.point == track.line().points[static_cast<std::size_t>(node.place)];
    };
    return is_unmoved(from) && is_unmoved(to) &&
           static_cast<double>(track.next_input_vertex(static_cast<std::size_t>(from.place))) == to.place;
}

void append_input_moves(const Track& track, std::span<const Node> nodes, std::size_t first, std::size_t last,
                        std::vector<Step>& route) {
    auto start = static_cast<std::size_t>(nodes[first].place);
    for (std::size_t node = first + 1; node <= last; ++node) {
        if (node < last && !is_input_node(track, nodes[node])) continue;
        const auto vertex = static_cast<std::size_t>(nodes[node].place);
        route.push_back({.end = static_cast<std::uint32_t>(node),
                         .kind = Step::Kind::kept,
                         .leaves = track.move_direction(start, false),
                         .arrives = track.move_direction(vertex - 1, true)});
        start = vertex;
    }
}

std::vector<Step> restore_where_no_worse(const Track& track, std::span<const Node> nodes,
                                         const NodeRange& range, std::span<const Step> route) {
    std::vector<Step> restored;
    restored.reserve(route.size());
    std::vector<Step> moves;
    std::size_t first_node = range.first;
    for (std::size_t first = 0, last = 0; last < route.size(); ++last) {
        const std::size_t last_node = route[last].end;
        if (!is_input_node(track, nodes[last_node]) && last_node != range.last) continue;
        std::span<const Step> steps = route.subspan(first, last + 1 - first);
        const double move_count = std::abs(track.line().source_at(nodes[last_node].place) -
                                           track.line().source_at(nodes[first_node].place));
        if (steps.front().kind != Step::Kind::kept && move_count <= static_cast<double>(steps.size())) {
            moves.clear();
            append_input_moves(track, nodes, first_node, last_node, moves);
            const Vec3& entry = restored.empty() ? range.entry : restored.back().arrives;
            const Vec3& exit = last + 1 < route.size() ? route[last + 1].leaves : range.exit;
            if (cost_of(moves, entry, exit) <= cost_of(steps, entry, exit)) steps = moves;
        }
        restored.insert(restored.end(), steps.begin(), steps.end());
        first = last + 1;
        first_node = last_node;
    }
    return restored;
}

}  // namespace hodo::place
