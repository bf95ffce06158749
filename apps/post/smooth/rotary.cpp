#include "apps/post/smooth/rotary.hpp"

#include <algorithm>

#include "apps/post/rotary_rules.hpp"
#include "core/budget.hpp"

namespace hodo::post {
namespace {

multiaxis::Track track_of(const InputRun& run, const Job& job) {
    const gcode::Block& first = run.lines.front();
    std::vector<multiaxis::Pose> vertices{start_pose_of(first)};
    std::vector<double> move_seconds;
    for (const gcode::Block* cut : run.cuts) {
        vertices.push_back(end_pose_of(*cut));
        if (cut->inverse_time_s > 0) move_seconds.push_back(cut->inverse_time_s);
    }
    return {std::move(vertices),
            move_seconds,
            {tool_norm_of(job), feed_rules_of(job, first.after),
             job.controller.wraps_angles && first.after.distance == gcode::Distance::absolute}};
}

multiaxis::PoseGrid grid_of(gcode::Run run, const gcode::RunPrinter& printer) {
    const bool is_incremental = run.front().after.distance == gcode::Distance::incremental;
    return {is_incremental ? start_pose_of(run.front()) : multiaxis::Pose::Zero(),
            multiaxis::pose_of(printer.rules_for(run).grid.step_mm, printer.extra_steps_for(run))};
}

bool is_same_pose(const multiaxis::Pose& a, const multiaxis::Pose& b) {
    // Incremental moves add up in another order, so equal positions may differ in their last bits.
    return (a - b).squaredNorm() < 1e-14;
}

}  // namespace

RotaryPlacement::RotaryPlacement(const InputRun& run, const Settings& settings)
    : track_(track_of(run, settings.job)),
      tolerance_mm_(run.strategy.fitting.fit.tolerance_mm),
      reach_mm_(tolerance_mm_ * run.strategy.multiaxis_share),
      route_(multiaxis::thinned_route(track_, reach_mm_)) {
    if (run.strategy.fitting.estimate == curve::Estimate::none || !multiaxis::has_free_ends(route_)) return;
    FitOptions close_fit = run.strategy.fitting.fit;
    close_fit.tolerance_mm = reach_mm_;
    const multiaxis::AxisSplines splines(track_, close_fit);
    piece_count_ = splines.pieces();
    multiaxis::move_onto_splines(route_, track_, splines, grid_of(run.lines, settings.printer), reach_mm_);
}

std::vector<NewBlock> RotaryPlacement::blocks() const {
    std::vector<NewBlock> blocks;
    for (std::size_t k = 1; k < route_.size(); ++k) {
        const multiaxis::BlockEnd &from = route_[k - 1], &to = route_[k];
        blocks.push_back({.path = Segment::line(multiaxis::point_of(from.pose), multiaxis::point_of(to.pose)),
                          .source_end = static_cast<double>(to.vertex),
                          .kept = from.vertex + 1 == to.vertex,
                          .ends_on_spline = to.on_spline,
                          .extra_to = multiaxis::extra_axes_of(to.pose)});
    }
    return blocks;
}

Verdict RotaryPlacement::check(const InputRun& run, const NewText& text) const {
    const double accepted_mm = budget::accepted * tolerance_mm_;
    Verdict verdict;
    for (std::size_t k = 0; k < text.blocks.size(); ++k) {
        const gcode::Block& written = text.read_back[k];
        const multiaxis::Chord chord{static_cast<std::size_t>(text.source_start(k)),
                                     static_cast<std::size_t>(text.blocks[k].source_end),
                                     start_pose_of(written), end_pose_of(written), written.inverse_time_s};
        const gcode::Block& first = *run.cuts[std::min(chord.first, run.cuts.size() - 1)];
        const bool is_read =
            written.obstacle != gcode::Obstacle::refused && written.path.shape == Segment::Shape::line;
        if (is_read && chord.last == chord.first + 1 && is_same_pose(chord.from, start_pose_of(first)) &&
            is_same_pose(chord.to, end_pose_of(first)) && written.after.feed_word == first.after.feed_word)
            continue;
        if (!is_read || written.path.length_mm() > run.strategy.placing.limits.longest_mm ||
            run.strategy.placing.limits.travel.exteriorDistance(written.path.to) >
                place::Limits::rounding_mm ||
            !track_.fits(chord, accepted_mm) ||
            (first.inverse_time_s > 0
                 ? written.inverse_time_s == 0
                 : !has_safe_feed(run.cuts, written, chord.first, text.blocks[k].source_end))) {
            verdict.failures.push_back(k);
        } else if (const double deviation_mm = std::min(track_.distance_mm(chord), accepted_mm);
                   deviation_mm > verdict.deviation_mm) {
            verdict.deviation_mm = deviation_mm;
            verdict.deviation_move = chord.first;
        }
    }
    return verdict;
}

void RotaryPlacement::restore(double source_position) {
    multiaxis::restore_moves(route_, track_, static_cast<std::size_t>(source_position), reach_mm_);
}

}  // namespace hodo::post
