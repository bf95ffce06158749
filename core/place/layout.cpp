#include "core/place/layout.hpp"

#include <algorithm>

#include "core/place/fewest/fewest.hpp"

namespace hodo::place {
namespace {

/// Revises one layout locally.
struct Reviser {
    const Track& track;
    Layout& layout;
    const Options& options;

    [[nodiscard]] std::size_t step_covering(double source) const {
        const auto step = std::ranges::partition_point(layout.steps, [&](const Step& candidate) {
            const double end = track.line().source_at(layout.nodes[candidate.end].place);
            return track.reversed() ? end > source : end < source;
        });
        return std::min(static_cast<std::size_t>(step - layout.steps.begin()), layout.steps.size() - 1);
    }

    [[nodiscard]] NodeRange range_of(std::size_t first_step, std::size_t last_step) const {
        return {
            .first = layout.start_of(first_step),
            .last = layout.steps[last_step].end,
            .entry = first_step > 0 ? layout.steps[first_step - 1].arrives : Vec3::Zero(),
            .exit = last_step + 1 < layout.steps.size() ? layout.steps[last_step + 1].leaves : Vec3::Zero()};
    }

    void replace(std::size_t first_step, std::size_t last_step, std::span<const Step> steps) {
        const auto first = layout.steps.begin() + static_cast<std::ptrdiff_t>(first_step);
        layout.steps.insert(
            layout.steps.erase(first, first + static_cast<std::ptrdiff_t>(last_step - first_step + 1)),
            steps.begin(), steps.end());
    }

    void retry(std::size_t step) {
        if (layout.steps[step].is_retry) return give_up(step);
        NodeRange range = range_of(step, step);
        range.share_of_tolerance = budget::retried_block;
        // The controller's chords may have crossed a limit that the arc only touches.
        Options wary = options;
        wary.limits.travel.min().array() += options.rules.centre_step_mm;
        wary.limits.travel.max().array() -= options.rules.centre_step_mm;
        std::vector<Step> steps;
        cover(track, layout, range, wary, steps);
        for (Step& replacement : steps) replacement.is_retry = true;
        replace(step, step, steps);
    }

    void straighten(std::size_t step) {
        Options without_arcs = options;
        without_arcs.rules.arc_planes = {};
        const Step::Kind kind = layout.steps[step].kind;
        if (kind != Step::Kind::arc && kind != Step::Kind::native)
            return Reviser{track, layout, options.follows_spline ? without_arcs : options}.give_up(step);
        std::vector<Step> steps;
        const NodeRange range = range_of(step, step);
        const auto [first, last] = between_run_ups(step);
        if (first < last) {
            cover(track, layout, {range.first, first, range.entry}, without_arcs, steps);
            cover(track, layout, {first, last}, options, steps);
            cover(track, layout, {last, range.last, Vec3::Zero(), range.exit}, without_arcs, steps);
            for (Step& replacement : steps) replacement.is_retry = true;
        } else {
            cover(track, layout, range, without_arcs, steps);
        }
        replace(step, step, steps);
    }

    /// A controller speeds up more slowly in an arc. So a long one that starts or ends at a corner first
    /// gives way only there. Returns the input nodes between which it may stay an arc, or an empty range.
    [[nodiscard]] std::pair<std::size_t, std::size_t> between_run_ups(std::size_t step) const {
        const std::span<const Node> nodes = layout.nodes;
        const std::size_t start = layout.start_of(step), end = layout.steps[step].end;
        if (!options.follows_spline || layout.steps[step].is_retry) return {};
        const auto is_stop = [&](std::size_t node) {
            return node == 0 || node + 1 == nodes.size() || nodes[node].ends_block;
        };
        const auto is_in_run_up = [&](std::size_t node, std::size_t stop) {
            const std::vector<double>& along_mm = layout.stations.along_mm;
            return is_stop(stop) && (!is_input_node(track, nodes[node]) ||
                                     2 * std::abs(along_mm[node] - along_mm[stop]) <= options.run_up_mm);
        };
        std::size_t first = start, last = end;
        while (first < end && is_in_run_up(first, start)) ++first;
        while (last > first && is_in_run_up(last, end)) --last;
        return (first > start || last < end) && nodes[last].place - nodes[first].place >= 2
                   ? std::pair(first, last)
                   : std::pair(end, end);
    }

    void give_up(std::size_t step) {
        if (layout.steps[step].kind == Step::Kind::kept) return;
        const std::span<const Node> nodes = layout.nodes;
        std::size_t first_node = layout.start_of(step);
        std::size_t last_node = layout.steps[step].end;
        while (first_node > 0 && !is_input_node(track, nodes[first_node])) --first_node;
        while (last_node + 1 < nodes.size() && !is_input_node(track, nodes[last_node])) ++last_node;
        std::size_t first_step = step;
        std::size_t last_step = step;
        while (layout.start_of(first_step) > first_node) --first_step;
        while (layout.steps[last_step].end < last_node) ++last_step;

        std::vector<Step> kept;
        append_input_moves(track, nodes, first_node, last_node, kept);
        if (kept.empty()) return;
        // A block beside them is placed again if its end has to go back to the input's vertex.
        if (options.follows_spline) {
            if (put_back(first_node) && layout.start_of(first_step) == first_node) --first_step;
            if (put_back(last_node) && layout.steps[last_step].end == last_node) ++last_step;
            for (const Step& move : kept) put_back(move.end);
        }
        // What is left of the last block must have a vertex of its own, or there would be more blocks than
        // moves.
        const auto passes_no_vertex = [&](std::size_t step_after) {
            return std::floor(nodes[layout.steps[step_after].end].place) == nodes[last_node].place;
        };
        if (options.follows_spline && layout.steps[last_step].end > last_node && passes_no_vertex(last_step))
            ++last_step;
        const NodeRange around = range_of(first_step, last_step);
        std::vector<Step> steps;
        cover(track, layout, {around.first, first_node, around.entry, kept.front().leaves}, options, steps);
        steps.insert(steps.end(), kept.begin(), kept.end());
        cover(track, layout, {last_node, around.last, kept.back().arrives, around.exit}, options, steps);
        replace(first_step, last_step, steps);
    }

    /// Returns whether the node had been moved from its vertex.
    bool put_back(std::size_t index) {
        Node& node = layout.nodes[index];
        const Vec3& vertex = track.line().points[static_cast<std::size_t>(node.place)];
        if (node.point == vertex) return false;
        node.point = vertex;
        node.on_spline = false;
        return true;
    }
};

}  // namespace

void cover(const Track& track, Layout& layout, const NodeRange& range, const Options& options,
           std::vector<Step>& steps) {
    if (options.follows_spline)
        follow(track, layout.nodes, layout.stations, range, options, steps);
    else
        find_fewest(track, layout.nodes, range, options, steps);
}

Layout layout_along(const Track& track, const curve::Section& section, const fair::FairedSpline& spline,
                    const Options& options) {
    Layout layout;
    if (options.follows_spline)
        std::tie(layout.nodes, layout.stations) = stations_along(track, spline, options);
    else
        layout.nodes = nodes_along(track, spline.pieces, options);
    if (options.native) {
        lay_out_native(track, spline.pieces, options, layout);
        return layout;
    }
    const NodeRange whole{.last = layout.nodes.size() - 1,
                          .entry = track.reversed() ? Vec3(-section.exit) : section.entry,
                          .exit = track.reversed() ? Vec3(-section.entry) : section.exit};
    cover(track, layout, whole, options, layout.steps);
    if (options.follows_spline) return layout;
    layout.steps = restore_where_no_worse(track, layout.nodes, whole, layout.steps);
    const std::vector<double>& source = track.line().source;
    if (static_cast<double>(layout.steps.size()) > std::abs(source.back() - source.front())) {
        layout.steps.clear();
        append_input_moves(track, layout.nodes, whole.first, whole.last, layout.steps);
    }
    return layout;
}

void revise(const Track& track, Layout& layout, double source, Remedy remedy, const Options& options) {
    Reviser reviser{track, layout, options};
    const std::size_t step = reviser.step_covering(source);
    if (remedy == Remedy::retry) reviser.retry(step);
    if (remedy == Remedy::straighten) reviser.straighten(step);
    if (remedy == Remedy::give_up) reviser.give_up(step);
}

}  // namespace hodo::place
