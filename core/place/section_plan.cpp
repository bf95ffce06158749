#include "core/place/section_plan.hpp"

#include <hodo/curvature.hpp>

#include "core/fit/section_fit.hpp"
#include "core/place/native.hpp"
#include "core/place/restore.hpp"

namespace hodo::place {
namespace {

Options without_arcs(Options options) {
    options.rules.arc_planes = {};
    return options;
}

}  // namespace

SectionPlan::SectionPlan(fit::Section section, std::span<const Segment> moves, const Vec3& entry,
                         const Vec3& exit, const Options& options, SplineFigures& figures)
    : track_(std::move(section), moves) {
    Spline spline;
    if (options.style != Style::thinned)
        spline = fit::fit_section(track_.line(), options.fit, fit::BlendUse::arcs);
    figures.pieces += static_cast<std::int64_t>(spline.size());
    if (options.measure_curvature)
        for (const SplinePiece& piece : spline)
            figures.peak_curvature_per_mm =
                std::max(figures.peak_curvature_per_mm, peak_curvature_per_mm(piece.curve));
    nodes_ = nodes_along(track_, spline, options);

    if (options.style == Style::native) {
        find_native_route(track_, nodes_, spline, options, curves_, route_);
        return;
    }
    const Leg whole{.last = nodes_.size() - 1,
                    .entry = track_.reversed() ? Vec3(-exit) : entry,
                    .exit = track_.reversed() ? Vec3(-entry) : exit};
    find_route(track_, nodes_, whole, options, route_);
    route_ = restore_where_no_worse(track_, nodes_, whole, options.style, route_);
    const std::vector<double>& source = track_.line().source;
    if (options.style != Style::smooth &&
        static_cast<double>(route_.size()) > std::abs(source.back() - source.front())) {
        route_.clear();
        append_input_moves(track_, nodes_, whole.first, whole.last, route_);
    }
}

Vec3 SectionPlan::end_point(std::size_t steps_done) const {
    const Node& node = nodes_[start_of(steps_done)];
    const auto is_kept = [&](std::size_t step) {
        return step < route_.size() && route_[step].kind == Step::Kind::kept;
    };
    const bool is_exact = is_kept(steps_done) || (steps_done > 0 && is_kept(steps_done - 1));
    return is_exact ? track_.line().points[static_cast<std::size_t>(node.place)] : node.point;
}

void SectionPlan::append_blocks(const Options& options, std::vector<NewBlock>& blocks) const {
    const bool reversed = track_.reversed();
    for (std::size_t k = 0; k < route_.size(); ++k) {
        const std::size_t index = reversed ? route_.size() - 1 - k : k;
        const Step& step = route_[index];
        const Node& end = nodes_[reversed ? start_of(index) : step.end];
        const Vec3 from = end_point(reversed ? index + 1 : index);
        const Vec3 to = end_point(reversed ? index : index + 1);
        NewBlock block{.path = Segment::line(from, to),
                       .source_end = track_.line().source_at(end.place),
                       .kept = step.kind == Step::Kind::kept,
                       .ends_on_spline = end.on_spline};
        if (step.kind == Step::Kind::arc) {
            const Vec2 bulge(step.bulge.x(), reversed ? -step.bulge.y() : step.bulge.y());
            // Where no centre can be printed the line stands in, and the final check has it placed again.
            block.path = printable_arc(from, to, step.plane, bulge, options.rules).value_or(block.path);
        } else if (step.kind == Step::Kind::native) {
            block.path.shape = Segment::Shape::bezier;
            block.path.handles = curves_[step.curve].handles;
            if (reversed) std::ranges::reverse(block.path.handles);
        }
        blocks.push_back(std::move(block));
    }
}

std::size_t SectionPlan::step_covering(double source) const {
    const auto step = std::ranges::partition_point(route_, [&](const Step& candidate) {
        const double end = track_.line().source_at(nodes_[candidate.end].place);
        return track_.reversed() ? end > source : end < source;
    });
    return std::min(static_cast<std::size_t>(step - route_.begin()), route_.size() - 1);
}

Leg SectionPlan::leg_of(std::size_t first_step, std::size_t last_step) const {
    return {.first = start_of(first_step),
            .last = route_[last_step].end,
            .entry = first_step > 0 ? route_[first_step - 1].arrives : Vec3::Zero(),
            .exit = last_step + 1 < route_.size() ? route_[last_step + 1].leaves : Vec3::Zero()};
}

void SectionPlan::retry(double source, const Options& options) {
    const std::size_t step = step_covering(source);
    if (route_[step].is_retry) return give_up(source, options);
    Leg leg = leg_of(step, step);
    leg.share_of_tolerance = 0.9;
    std::vector<Step> steps;
    find_route(track_, nodes_, leg, options, steps);
    for (Step& replacement : steps) replacement.is_retry = true;
    replace(step, step, steps);
}

void SectionPlan::straighten(double source, const Options& options) {
    const std::size_t step = step_covering(source);
    const bool is_curve = route_[step].kind == Step::Kind::arc || route_[step].kind == Step::Kind::native;
    // Lines along a blend would only fool the planner into taking the corner faster.
    if (!is_curve || options.style == Style::smooth) return give_up(source, options);
    std::vector<Step> steps;
    find_route(track_, nodes_, leg_of(step, step), without_arcs(options), steps);
    replace(step, step, steps);
}

void SectionPlan::give_up(double source, const Options& options) {
    std::size_t first_step = step_covering(source);
    std::size_t last_step = first_step;
    if (route_[first_step].kind == Step::Kind::kept) return;
    std::size_t first_node = start_of(first_step);
    std::size_t last_node = route_[last_step].end;
    while (first_node > 0 && !is_input_node(track_, nodes_[first_node])) --first_node;
    while (last_node + 1 < nodes_.size() && !is_input_node(track_, nodes_[last_node])) ++last_node;
    while (start_of(first_step) > first_node) --first_step;
    while (route_[last_step].end < last_node) ++last_step;

    std::vector<Step> kept;
    append_input_moves(track_, nodes_, first_node, last_node, kept);
    if (kept.empty()) return;

    const Leg around = leg_of(first_step, last_step);
    std::vector<Step> steps;
    find_route(track_, nodes_, {around.first, first_node, around.entry, kept.front().leaves}, options, steps);
    steps.insert(steps.end(), kept.begin(), kept.end());
    find_route(track_, nodes_, {last_node, around.last, kept.back().arrives, around.exit}, options, steps);
    replace(first_step, last_step, steps);
}

void SectionPlan::replace(std::size_t first_step, std::size_t last_step, std::span<const Step> steps) {
    const auto first = route_.begin() + static_cast<std::ptrdiff_t>(first_step);
    route_.insert(route_.erase(first, first + static_cast<std::ptrdiff_t>(last_step - first_step + 1)),
                  steps.begin(), steps.end());
}

}  // namespace hodo::place
