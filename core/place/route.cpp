#include "core/place/route.hpp"

#include <algorithm>

#include "core/place/close_joints.hpp"
#include "core/place/follow.hpp"
#include "core/place/level_nodes.hpp"
#include "core/place/native.hpp"
#include "core/place/restore.hpp"

namespace hodo::place {
namespace {

std::size_t start_of(const Route& route, std::size_t step) {
    return step > 0 ? route.steps[step - 1].end : 0;
}

/// Beside a kept move this is the input's vertex, with all its digits.
Vec3 point_after(const Track& track, const Route& route, std::size_t steps_done) {
    const Node& node = route.nodes[start_of(route, steps_done)];
    const auto is_kept = [&](std::size_t step) {
        return step < route.steps.size() && route.steps[step].kind == Step::Kind::kept;
    };
    const bool is_exact = is_kept(steps_done) || (steps_done > 0 && is_kept(steps_done - 1));
    return is_exact ? track.line().points[static_cast<std::size_t>(node.place)] : node.point;
}

/// The block of a step, in the direction of the path.
NewBlock block_of(const Track& track, const Route& route, std::size_t index, const BlockRules& rules) {
    const bool reversed = track.reversed();
    const Step& step = route.steps[index];
    const Node& end = route.nodes[reversed ? start_of(route, index) : step.end];
    const Vec3 from = point_after(track, route, reversed ? index + 1 : index);
    const Vec3 to = point_after(track, route, reversed ? index : index + 1);
    NewBlock block{.path = Segment::line(from, to),
                   .source_end = track.line().source_at(end.place),
                   .kept = step.kind == Step::Kind::kept,
                   .ends_on_spline = end.on_spline};
    if (step.kind == Step::Kind::arc) {
        const Vec2 bulge(step.bulge.x(), reversed ? -step.bulge.y() : step.bulge.y());
        // Where no centre can be printed the line stands in, and the final check has it placed again.
        block.path = printable_arc(from, to, step.plane, bulge, rules).value_or(block.path);
    } else if (step.kind == Step::Kind::native) {
        block.path.shape = Segment::Shape::bezier;
        block.path.handles = route.curves[step.curve].handles;
        if (reversed) std::ranges::reverse(block.path.handles);
    }
    return block;
}

/// A line can only be copied if it alone makes up its block, so moves of no length before it need another
/// home.
void append_kept(std::span<const Segment> moves, std::size_t move, std::vector<NewBlock>& blocks) {
    const double done = blocks.empty() ? 0 : blocks.back().source_end;
    NewBlock block{.path = moves[move], .source_end = static_cast<double>(move + 1), .kept = true};
    if (done < static_cast<double>(move)) {
        if (block.path.shape == Segment::Shape::line && block.path.from != block.path.to) {
            block.kept = false;
            block.ends_on_spline = true;
        } else if (!blocks.empty() &&
                   (!blocks.back().kept || blocks.back().path.shape == Segment::Shape::line)) {
            blocks.back().source_end = static_cast<double>(move);
            blocks.back().kept = false;
        } else {
            for (auto idle = static_cast<std::size_t>(done); idle < move; ++idle)
                blocks.push_back(
                    {.path = moves[idle], .source_end = static_cast<double>(idle + 1), .kept = true});
        }
    }
    blocks.push_back(std::move(block));
}

/// Gives the moves of no length at the very end of a run a block.
void cover_end(std::span<const Segment> moves, std::vector<NewBlock>& blocks) {
    const auto count = static_cast<double>(moves.size());
    if (blocks.empty()) blocks.push_back({.path = moves.back(), .source_end = count, .kept = true});
    NewBlock& last = blocks.back();
    if (last.source_end < count && last.path.shape == Segment::Shape::line) last.kept = false;
    if (!last.kept) last.source_end = count;
    if (last.source_end < count) append_kept(moves, moves.size() - 1, blocks);
}

/// Revises one route locally.
struct Reviser {
    const Track& track;
    Route& route;
    const Options& options;

    [[nodiscard]] std::size_t step_covering(double source) const {
        const auto step = std::ranges::partition_point(route.steps, [&](const Step& candidate) {
            const double end = track.line().source_at(route.nodes[candidate.end].place);
            return track.reversed() ? end > source : end < source;
        });
        return std::min(static_cast<std::size_t>(step - route.steps.begin()), route.steps.size() - 1);
    }

    [[nodiscard]] NodeRange range_of(std::size_t first_step, std::size_t last_step) const {
        return {
            .first = start_of(route, first_step),
            .last = route.steps[last_step].end,
            .entry = first_step > 0 ? route.steps[first_step - 1].arrives : Vec3::Zero(),
            .exit = last_step + 1 < route.steps.size() ? route.steps[last_step + 1].leaves : Vec3::Zero()};
    }

    void replace(std::size_t first_step, std::size_t last_step, std::span<const Step> steps) {
        const auto first = route.steps.begin() + static_cast<std::ptrdiff_t>(first_step);
        route.steps.insert(
            route.steps.erase(first, first + static_cast<std::ptrdiff_t>(last_step - first_step + 1)),
            steps.begin(), steps.end());
    }

    void retry(std::size_t step) {
        if (route.steps[step].is_retry) return give_up(step);
        NodeRange range = range_of(step, step);
        range.share_of_tolerance = budget::retried_block;
        std::vector<Step> steps;
        cover(track, route, range, options, steps);
        for (Step& replacement : steps) replacement.is_retry = true;
        replace(step, step, steps);
    }

    void straighten(std::size_t step) {
        const Step::Kind kind = route.steps[step].kind;
        if (kind != Step::Kind::arc && kind != Step::Kind::native) return give_up(step);
        Options without_arcs = options;
        without_arcs.rules.arc_planes = {};
        std::vector<Step> steps;
        cover(track, route, range_of(step, step), without_arcs, steps);
        replace(step, step, steps);
    }

    void give_up(std::size_t step) {
        if (route.steps[step].kind == Step::Kind::kept) return;
        const std::span<const Node> nodes = route.nodes;
        std::size_t first_node = start_of(route, step);
        std::size_t last_node = route.steps[step].end;
        while (first_node > 0 && !is_input_node(track, nodes[first_node])) --first_node;
        while (last_node + 1 < nodes.size() && !is_input_node(track, nodes[last_node])) ++last_node;
        std::size_t first_step = step;
        std::size_t last_step = step;
        while (start_of(route, first_step) > first_node) --first_step;
        while (route.steps[last_step].end < last_node) ++last_step;

        std::vector<Step> kept;
        append_input_moves(track, nodes, first_node, last_node, kept);
        if (kept.empty()) return;
        // A block beside them is placed again if its end has to go back to the input's vertex.
        if (options.style == Style::follow) {
            if (put_back(first_node) && start_of(route, first_step) == first_node) --first_step;
            if (put_back(last_node) && route.steps[last_step].end == last_node) ++last_step;
            for (const Step& move : kept) put_back(move.end);
        }
        const NodeRange around = range_of(first_step, last_step);
        std::vector<Step> steps;
        cover(track, route, {around.first, first_node, around.entry, kept.front().leaves}, options, steps);
        steps.insert(steps.end(), kept.begin(), kept.end());
        cover(track, route, {last_node, around.last, kept.back().arrives, around.exit}, options, steps);
        replace(first_step, last_step, steps);
    }

    /// Returns whether the node had been moved from its vertex.
    bool put_back(std::size_t index) {
        Node& node = route.nodes[index];
        const Vec3& vertex = track.line().points[static_cast<std::size_t>(node.place)];
        if (node.point == vertex) return false;
        node.point = vertex;
        node.on_spline = false;
        return true;
    }
};

}  // namespace

void cover(const Track& track, Route& route, const NodeRange& range, const Options& options,
           std::vector<Step>& steps) {
    const std::size_t first = steps.size();
    if (options.style == Style::follow)
        follow(track, route.nodes, route.course, range, options, steps);
    else
        find_route(track, route.nodes, range, options, steps);
    close_joints(track, route.nodes, range, options, std::span(steps).subspan(first));
}

Route route_along(const Section& section, const fair::Target& target, const Spline& spline,
                  const Options& options) {
    const Track& track = *section.track;
    Route route;
    if (options.style == Style::follow)
        std::tie(route.nodes, route.course) = course_along(track, target, spline, options);
    else
        route.nodes = with_level_bends(nodes_along(track, spline, options), track, options);
    if (options.native) {
        find_native_route(track, spline, options, route);
        return route;
    }
    const NodeRange whole{.last = route.nodes.size() - 1,
                          .entry = track.reversed() ? Vec3(-section.exit) : section.entry,
                          .exit = track.reversed() ? Vec3(-section.entry) : section.exit};
    cover(track, route, whole, options, route.steps);
    if (options.style == Style::follow) return route;
    route.steps = restore_where_no_worse(track, route.nodes, whole, route.steps);
    const std::vector<double>& source = track.line().source;
    if (static_cast<double>(route.steps.size()) > std::abs(source.back() - source.front())) {
        route.steps.clear();
        append_input_moves(track, route.nodes, whole.first, whole.last, route.steps);
    }
    return route;
}

std::vector<NewBlock> blocks_of(std::span<const Segment> moves, std::span<const Section> sections,
                                std::span<const Route> routes, const Options& options) {
    std::vector<NewBlock> blocks;
    for (std::size_t k = 0; k < sections.size(); ++k) {
        const std::optional<Track>& track = sections[k].track;
        if (sections[k].joined_arc && !routes[k].is_given_up)
            blocks.push_back(
                {.path = *sections[k].joined_arc, .source_end = static_cast<double>(sections[k].end)});
        else if (!track)
            for (std::size_t move = sections[k].joined_arc ? sections[k].offset : sections[k].end - 1;
                 move < sections[k].end; ++move)
                append_kept(moves, move, blocks);
        for (std::size_t step = 0, count = routes[k].steps.size(); step < count; ++step) {
            NewBlock block =
                block_of(*track, routes[k], track->reversed() ? count - 1 - step : step, options.rules);
            block.source_end += static_cast<double>(sections[k].offset);
            if (block.kept)
                append_kept(moves, static_cast<std::size_t>(block.source_end) - 1, blocks);
            else if (block.path.from != block.path.to)
                blocks.push_back(std::move(block));
        }
    }
    cover_end(moves, blocks);
    return blocks;
}

void revise(std::span<const Section> sections, std::span<Route> routes, double source, Remedy remedy,
            const Options& options) {
    const auto section = std::ranges::partition_point(
        sections, [&](const Section& candidate) { return static_cast<double>(candidate.end) < source; });
    if (section == sections.end()) return;
    Route& route = routes[section - sections.begin()];
    route.is_given_up = !section->track;
    if (route.is_given_up) return;
    Reviser reviser{*section->track, route, options};
    const std::size_t step = reviser.step_covering(source - static_cast<double>(section->offset));
    if (remedy == Remedy::retry) reviser.retry(step);
    if (remedy == Remedy::straighten) reviser.straighten(step);
    if (remedy == Remedy::give_up) reviser.give_up(step);
}

}  // namespace hodo::place
