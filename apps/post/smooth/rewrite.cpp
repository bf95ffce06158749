#include "apps/post/smooth/rewrite.hpp"

#include "apps/post/smooth/final_check.hpp"
#include "feedrate/feed/bend_feed.hpp"
#include "feedrate/feed/planned_feed.hpp"
#include "feedrate/feed/timed_blocks.hpp"
#include "gcode/source/limits.hpp"

namespace hodo::post {
namespace {

using Remedy = place::RunPlan::Remedy;

std::vector<const gcode::Block*> cuts_of(gcode::Run run) {
    std::vector<const gcode::Block*> cuts;
    cuts.reserve(run.size());
    for (const gcode::Block& block : run)
        if (block.kind == gcode::Block::Kind::cut) cuts.push_back(&block);
    return cuts;
}

std::vector<Segment> paths_of(std::span<const gcode::Block* const> cuts) {
    std::vector<Segment> paths;
    paths.reserve(cuts.size());
    for (const gcode::Block* cut : cuts) paths.push_back(cut->path);
    return paths;
}

bool is_printable(const NewBlock& block) {
    const auto is_in_range = [](const Vec3& point) {
        return (point.array().abs() <= gcode::max_coordinate_mm).all();
    };
    const Segment& path = block.path;
    return block.kept || (is_in_range(path.to) && is_in_range(path.centre) &&
                          std::ranges::all_of(path.handles, is_in_range));
}

}  // namespace

Rewrite::Rewrite(gcode::Run run, const Settings& settings)
    : run_(run),
      settings_(settings),
      cuts_(cuts_of(run)),
      moves_(paths_of(cuts_)),
      plan_(moves_, settings.placing_for(run)),
      reasons_(cuts_.size(), KeptBecause::nothing_better) {
    print_until_passed();
}

bool Rewrite::is_timed() const {
    const gcode::Block& cut = run_.front();
    return settings_.options.emit == Emit::timed && !cut.feed_is_fixed && cut.feed_mm_min > 0 &&
           (cut.path_mode == gcode::PathMode::unstated || cut.path_mode == gcode::PathMode::blend);
}

std::vector<NewBlock> Rewrite::timed_blocks(int round) const {
    FitOptions fit = plan_.options().fit;
    fit.blend_corners = true;
    fit.tolerance_mm /= 1 + round;  // after a failed check
    std::vector<NewBlock> blocks = feedrate::timed_blocks(
        moves_, run_.front().feed_mm_min, settings_.job.model.machine, fit, plan_.options().rules.grid);
    if (settings_.filter) settings_.filter(blocks);
    return blocks;
}

std::vector<NewBlock> Rewrite::planned_blocks() const {
    std::vector<NewBlock> blocks = plan_.blocks();
    const feedrate::ControllerModel& model = settings_.job.model;
    // LinuxCNC slows down in an arc by itself.
    if (plan_.options().style == place::Style::smooth && model.planner != PlannerModel::linuxcnc)
        place::limit_feed_in_arcs(blocks, run_.front().feed_mm_min, model.machine.accel_mm_s2);
    if (settings_.options.feed == Feed::plan && !run_.front().feed_is_fixed && run_.front().feed_mm_min > 0)
        feedrate::plan_feed(blocks, run_.front().feed_mm_min, model.machine, plan_.options().fit);
    if (settings_.filter) settings_.filter(blocks);
    return blocks;
}

void Rewrite::print_until_passed() {
    // A block is retried once and then given up, but the blocks that replace it may fail in their turn.
    constexpr int most_rounds = 8;
    for (int round = 0; round < most_rounds; ++round) {
        blocks_ = is_timed() ? timed_blocks(round) : planned_blocks();
        const auto is_copy = [](const NewBlock& block) { return block.kept && block.feed_mm_min == 0; };
        const bool may_grow = plan_.options().style == place::Style::smooth ||
                              settings_.options.emit == Emit::timed ||
                              settings_.options.emit == Emit::spline || settings_.options.feed == Feed::plan;
        const bool is_unchanged = blocks_.size() == moves_.size() && std::ranges::all_of(blocks_, is_copy);
        if (blocks_.empty() || is_unchanged || (!may_grow && blocks_.size() > moves_.size())) {
            blocks_.clear();
            return;
        }
        if (!std::ranges::all_of(blocks_, is_printable)) break;
        printed_ = settings_.printer.print(run_, blocks_);
        read_back_ = settings_.printer.read_back(run_, printed_);
        if (read_back_.size() != blocks_.size() ||
            blocks_.back().source_end != static_cast<double>(moves_.size()))
            break;
        const std::vector<std::size_t> failures = check_blocks();
        if (failures.empty()) return;
        for (const std::size_t block : failures) {
            plan_.revise(blame(block, KeptBecause::failed_check),
                         round < most_rounds / 2 ? Remedy::retry : Remedy::give_up);
        }
    }
    copy_whole(KeptBecause::failed_check);
}

std::vector<std::size_t> Rewrite::check_blocks() {
    FinalCheck check(moves_, plan_.options().rules, plan_.options().fit.tolerance_mm);
    std::vector<std::size_t> failures;
    deviation_mm_ = 0;
    for (std::size_t k = 0; k < blocks_.size(); ++k) {
        const Segment& written = read_back_[k].path;
        const double from = source_start(k);
        const double to = blocks_[k].source_end;
        const auto move =
            static_cast<std::size_t>(std::clamp(from, 0.0, static_cast<double>(moves_.size() - 1)));
        const bool is_copy = blocks_[k].kept && from == static_cast<double>(move) && to == from + 1 &&
                             is_same_move(written, moves_[move]);
        const double deviation_mm = is_copy ? 0 : check.deviation_mm(written, from, to);
        if (!(deviation_mm <= plan_.options().fit.tolerance_mm) || !has_safe_feed(read_back_[k]) ||
            (!is_copy && !keeps_flow(read_back_[k], from, to))) {
            failures.push_back(k);
        } else if (deviation_mm > deviation_mm_) {
            deviation_mm_ = deviation_mm;
            deviation_line_ = cuts_[move]->line;
        }
    }
    return failures;
}

bool Rewrite::has_safe_feed(const gcode::Block& written) const {
    const gcode::Block& programmed = run_.front();
    const double noise = 1e-9 * programmed.feed_mm_min;
    if (written.feed_mm_min > programmed.feed_mm_min + noise) return false;
    return programmed.feed_is_fixed ? written.feed_mm_min >= programmed.feed_mm_min - noise
                                    : written.feed_mm_min > 0;
}

/// A block that cuts across a tiny wiggle is within tolerance, but would lay all its filament on a shorter
/// way.
bool Rewrite::keeps_flow(const gcode::Block& written, double source_from, double source_to) const {
    constexpr double most_change = 0.12;
    constexpr double unnoticed_mm = 0.001;
    if (written.extrusion_mm == 0) return true;
    double input_mm = 0;
    for (auto move = static_cast<std::size_t>(source_from); static_cast<double>(move) < source_to; ++move) {
        const auto start = static_cast<double>(move);
        input_mm +=
            (std::min(source_to, start + 1) - std::max(source_from, start)) * moves_[move].length_mm();
    }
    const double due_mm = written.extrusion_mm * written.path.length_mm() / input_mm;
    return std::abs(written.extrusion_mm - due_mm) <= most_change * due_mm + unnoticed_mm;
}

double Rewrite::blame(std::size_t block, KeptBecause reason) {
    const double from = std::max(source_start(block), 0.0);
    const double to = std::min(blocks_[block].source_end, static_cast<double>(moves_.size()));
    for (auto move = static_cast<std::size_t>(from); static_cast<double>(move) < to; ++move)
        reasons_[move] = reason;
    return (from + to) / 2;
}

void Rewrite::give_way(std::span<const std::size_t> slow_blocks) {
    for (const std::size_t block : slow_blocks)
        plan_.revise(blame(block, KeptBecause::slower), Remedy::straighten);
    print_until_passed();
}

void Rewrite::copy_whole(KeptBecause reason) {
    blocks_.clear();
    std::ranges::fill(reasons_, reason);
}

}  // namespace hodo::post
