#include "core/place/level_nodes.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "core/place/arc_family.hpp"

namespace hodo::place {
namespace {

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

}  // namespace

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
                levelled.back().is_target = false;
            }
            node.point.z() = layer->z_mm;
            node.at_vertex = node.on_spline = false;
            node.is_target = true;
        }
        levelled.push_back(node);
    }
    levelled.push_back(nodes.back());
    return levelled;
}

}  // namespace hodo::place
