#include "core/place/placement.hpp"

#include <algorithm>
#include <numbers>

#include "core/distance/flatten.hpp"
#include "core/place/fewest/fewest.hpp"

namespace hodo::place {
namespace {

/// The point at a share of the arcs' whole length.
Vec3 point_along(std::span<const Segment> arcs, double length_mm, double share) {
    double left_mm = share * length_mm;
    for (; arcs.size() > 1 && left_mm > arcs.front().length_mm(); arcs = arcs.subspan(1))
        left_mm -= arcs.front().length_mm();
    return arcs.front().point_at(left_mm / arcs.front().length_mm());
}

std::optional<Segment> arc_for(std::span<const Segment> arcs, const Options& options) {
    const Vec3& from = arcs.front().from;
    const Vec3& to = arcs.back().to;
    const Plane plane = arcs.front().plane;
    double length_mm = 0;
    for (const Segment& arc : arcs) length_mm += arc.length_mm();
    std::optional<ArcFamily> family = arcs_between(from, to, plane, options.rules);
    if (!family || !family->bend_through(point_along(arcs, length_mm, 0.5))) return std::nullopt;
    std::optional<Segment> joined = printable_arc(from, to, plane, family->bulge, options.rules);
    if (!joined || length_mm > options.limits.longest_mm) return std::nullopt;

    const double share = options.follows_spline ? budget::most_closeness : budget::joined_arc;
    const double reach_mm = share * options.fit.tolerance_mm + options.rules.centre_step_mm;
    const int probes = 4 * static_cast<int>(arcs.size());
    for (int probe = 1; probe < probes; ++probe) {
        const double along = static_cast<double>(probe) / probes;
        if (!((joined->point_at(along) - point_along(arcs, length_mm, along)).norm() <= reach_mm))
            return std::nullopt;
    }
    return joined;
}

/// A block for each move of a chain of arcs, or for as many of them as one arc runs close to. That arc is
/// compared with them at a few points, and the final check bounds the rest.
std::vector<NewBlock> joined_arcs(std::span<const Segment> moves, std::size_t first, const Options& options) {
    // Each try compares them all again. A controller that cuts arcs into chords would plan as many blocks as
    // before, and might ring more, so for it arcs are joined only where the fewest blocks are wanted.
    const std::size_t most_arcs =
        options.follows_spline && options.rules.chording.rule != ArcChording::Rule::exact ? 1 : 32;
    std::vector<NewBlock> blocks;
    for (; first < moves.size(); first = static_cast<std::size_t>(blocks.back().source_end)) {
        const std::span<const Segment> chain = moves.subspan(first);
        NewBlock& block = blocks.emplace_back(
            NewBlock{.path = chain[0], .source_end = static_cast<double>(first + 1), .kept = true});
        double sweep_rad = chain[0].sweep_rad;
        for (std::size_t count = 2; count <= std::min(chain.size(), most_arcs); ++count) {
            const Segment& next = chain[count - 1];
            if (next.plane != chain[0].plane || next.sweep_rad * sweep_rad <= 0) break;
            sweep_rad += next.sweep_rad;
            std::optional<Segment> arc = std::abs(sweep_rad) > 1.001 * std::numbers::pi
                                             ? std::nullopt
                                             : arc_for(chain.first(count), options);
            if (!arc) break;
            block = {.path = std::move(*arc), .source_end = static_cast<double>(first + count)};
        }
    }
    return blocks;
}

/// Beside a kept move this is the input's vertex, with all its digits.
Vec3 point_after(const Track& track, const Layout& layout, std::size_t steps_done) {
    const Node& node = layout.nodes[layout.start_of(steps_done)];
    const auto is_kept = [&](std::size_t step) {
        return step < layout.steps.size() && layout.steps[step].kind == Step::Kind::kept;
    };
    const bool is_exact = is_kept(steps_done) || (steps_done > 0 && is_kept(steps_done - 1));
    return is_exact ? track.line().points[static_cast<std::size_t>(node.place)] : node.point;
}

/// The block of a step, in the direction of the path.
NewBlock block_of(const Track& track, const Layout& layout, std::size_t index, const BlockRules& rules) {
    const bool reversed = track.reversed();
    const Step& step = layout.steps[index];
    const Node& end = layout.nodes[reversed ? layout.start_of(index) : step.end];
    const Vec3 from = point_after(track, layout, reversed ? index + 1 : index);
    const Vec3 to = point_after(track, layout, reversed ? index : index + 1);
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
        block.path.handles = layout.curves[step.curve].handles;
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

}  // namespace

Placement::Placement(const curve::RunSpline& spline, Options options, ForEach for_each)
    : spline_(&spline), options_(std::move(options)), parts_(spline.parts.size()) {
    for_each(parts_.size(), [&](std::size_t k) { place(k, options_.first_way); });
}

Options Placement::options_for(Way way) const {
    Options options = options_;
    if (way == Way::as_asked) return options;
    options.rules.arc_planes = {};
    options.native = options.may_add_blocks = false;
    options.least_block_mm = 0;
    if (way == Way::lines) return options;
    options.follows_spline = false;
    const double rounding_mm = options.first_way == Way::merged ? 0 : spline_->errors.rounding_mm;
    options.fit.tolerance_mm =
        std::min(options.fit.tolerance_mm, std::max(rounding_mm, options.rules.grid.step_mm.maxCoeff()));
    return options;
}

void Placement::place(std::size_t part, Way way) {
    const curve::Section& section = spline_->parts[part].section;
    Part& own = parts_[part] = {way};
    if (!section.track) {
        own.joined = joined_arcs(spline_->moves.first(section.end), section.first, options_for(way));
    } else if (way == Way::input) {
        own.layout.nodes = nodes_along(*section.track, {}, options_);
        append_input_moves(*section.track, own.layout.nodes, 0, own.layout.nodes.size() - 1,
                           own.layout.steps);
    } else {
        const fair::FairedSpline none;
        own.layout = layout_along(*section.track, section,
                                  way == Way::merged ? none : spline_->parts[part].curve, options_for(way));
    }
}

bool Placement::fall_back(double from, double to, Way least) {
    const auto ends_by = [](double source) {
        return
            [=](const curve::SectionSpline& part) { return static_cast<double>(part.section.end) <= source; };
    };
    const std::vector<curve::SectionSpline>& sections = spline_->parts;
    bool is_changed = false;
    for (auto k = static_cast<std::size_t>(std::ranges::partition_point(sections, ends_by(from)) -
                                           sections.begin());
         k < sections.size() && ends_by(to)(sections[k]); ++k) {
        const Part& part = parts_[k];
        const auto has = [&](Step::Kind kind) {
            return std::ranges::count(part.layout.steps, kind, &Step::kind) > 0;
        };
        const bool has_curves = has(Step::Kind::arc) || has(Step::Kind::native) ||
                                !std::ranges::all_of(part.joined, &NewBlock::kept);
        if (!has_curves && !has(Step::Kind::line)) continue;
        const bool differs_from_lines = has_curves || (part.way == Way::as_asked && options_.may_add_blocks);
        place(k, std::max(least, differs_from_lines        ? Way::lines
                                 : part.way == Way::merged ? Way::input
                                                           : Way::merged));
        is_changed = true;
    }
    return is_changed;
}

std::vector<NewBlock> Placement::blocks() const {
    std::vector<NewBlock> blocks;
    const auto append = [&](NewBlock block) {
        if (block.kept)
            append_kept(spline_->moves, static_cast<std::size_t>(block.source_end) - 1, blocks);
        else if (block.path.from != block.path.to)
            blocks.push_back(std::move(block));
    };
    for (std::size_t k = 0; k < parts_.size(); ++k) {
        const curve::Section& section = spline_->parts[k].section;
        std::ranges::for_each(parts_[k].joined, append);
        for (std::size_t step = 0, count = parts_[k].layout.steps.size(); section.track && step < count;
             ++step) {
            NewBlock block = block_of(*section.track, parts_[k].layout,
                                      section.track->reversed() ? count - 1 - step : step, options_.rules);
            block.source_end += static_cast<double>(section.first);
            append(std::move(block));
        }
    }
    cover_end(spline_->moves, blocks);
    return blocks;
}

void Placement::revise(double source, Remedy remedy) {
    const auto found = std::ranges::partition_point(spline_->parts, [&](const curve::SectionSpline& part) {
        return static_cast<double>(part.section.end) < source;
    });
    if (found == spline_->parts.end()) return;
    const curve::Section& section = found->section;
    Part& part = parts_[found - spline_->parts.begin()];
    if (section.track)
        return place::revise(*section.track, part.layout, source - static_cast<double>(section.first), remedy,
                             options_for(part.way));
    const auto arc = std::ranges::lower_bound(part.joined, source, {}, &NewBlock::source_end);
    const std::size_t first =
        arc == part.joined.begin() ? section.first : static_cast<std::size_t>(arc[-1].source_end);
    std::vector<NewBlock> kept =
        kept_blocks(spline_->moves.first(static_cast<std::size_t>(arc->source_end)).subspan(first));
    for (NewBlock& block : kept) block.source_end += static_cast<double>(first);
    part.joined.insert(part.joined.erase(arc), kept.begin(), kept.end());
}

std::vector<NewBlock> kept_blocks(std::span<const Segment> moves) {
    std::vector<NewBlock> blocks;
    blocks.reserve(moves.size());
    for (const Segment& move : moves)
        blocks.push_back({.path = move, .source_end = static_cast<double>(blocks.size() + 1), .kept = true});
    return blocks;
}

std::vector<NewBlock> with_lines_for_arcs(std::span<const NewBlock> blocks, const Options& options,
                                          double reach_mm) {
    const Grid& grid = options.rules.grid;
    const double sagitta_mm = std::max(reach_mm - grid.step_mm.norm() / 2, reach_mm / 8);
    std::vector<NewBlock> lines;
    lines.reserve(blocks.size());
    for (const NewBlock& block : blocks) {
        const Segment& arc = block.path;
        if (!block.kept || arc.shape != Segment::Shape::arc) {
            lines.push_back(block);
            continue;
        }
        const int normal = axes_of(arc.plane).normal;
        const int steps = std::max(
            steps_within(arc, sagitta_mm),
            1 + static_cast<int>(arc.length_mm() / (options.limits.longest_mm - grid.step_mm.norm())));
        Vec3 from = arc.from;
        for (int step = 1; step <= steps; ++step) {
            const double share = static_cast<double>(step) / steps;
            Vec3 to =
                step == steps ? arc.to : options.limits.nearest_in_travel(grid.nearest(arc.point_at(share)));
            if (arc.from[normal] == arc.to[normal]) to[normal] = arc.to[normal];
            if (to == from && step < steps) continue;
            lines.push_back({.path = Segment::line(from, to), .source_end = block.source_end - 1 + share});
            from = to;
        }
    }
    return lines;
}

double source_abreast(std::span<const Segment> moves, double source, double end, const Vec3& point,
                      const Vec3& direction) {
    while (source < end) {
        const double start = std::floor(source);
        const double next = std::min(start + 1, end);
        const Segment& move = moves[static_cast<std::size_t>(start)];
        const double before_mm = (move.point_at(source - start) - point).dot(direction);
        const double after_mm = (move.point_at(next - start) - point).dot(direction);
        if (before_mm >= 0) break;
        if (after_mm > 0) return std::lerp(source, next, before_mm / (before_mm - after_mm));
        source = next;
    }
    return source;
}

std::vector<NewBlock> within_limits(std::vector<NewBlock> lines, std::span<const Segment> moves,
                                    const Options& options) {
    const Grid& grid = options.rules.grid;
    std::vector<NewBlock> parts;
    for (NewBlock& block : lines) {
        Segment& line = block.path;
        line.from = options.limits.nearest_in_travel(line.from);
        line.to = options.limits.nearest_in_travel(line.to);
        for (auto left =
                 static_cast<int>(line.length_mm() / (options.limits.longest_mm - grid.step_mm.norm()));
             left > 0; --left) {
            NewBlock part = block;
            part.path.to = (line.from.array() == line.to.array())
                               .select(line.to, grid.nearest(line.point_at(1.0 / (left + 1))));
            part.source_end = source_abreast(moves, parts.empty() ? 0 : parts.back().source_end,
                                             block.source_end, part.path.to, line.tangent_at(0));
            part.kept = block.kept = false;
            line.from = part.path.to;
            parts.push_back(std::move(part));
        }
        parts.push_back(std::move(block));
    }
    return parts;
}

}  // namespace hodo::place
