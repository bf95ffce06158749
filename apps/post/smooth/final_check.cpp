#include "apps/post/smooth/final_check.hpp"

#include <algorithm>
#include <cmath>

#include "core/budget.hpp"
#include "core/distance/flatten.hpp"
#include "core/distance/frechet.hpp"
#include "core/target/as_run.hpp"

namespace hodo::post {

/// Returns how far the points may be from the input's curves.
double FinalCheck::collect_input(double source_from, double source_to, double sagitta_mm) {
    const std::size_t first = std::min(static_cast<std::size_t>(source_from), moves_.size() - 1);
    input_.assign(1, moves_[first].point_at(source_from - static_cast<double>(first)));
    double error_mm = 0;
    for (std::size_t index = first; static_cast<double>(index) < source_to; ++index) {
        const Segment& move = moves_[index];
        const double t1 = std::min(source_to - static_cast<double>(index), 1.0);
        if (move.shape == Segment::Shape::line) {
            input_.push_back(t1 == 1 ? move.to : move.point_at(t1));
            continue;
        }
        error_mm = sagitta_mm;
        const double t0 = std::max(source_from - static_cast<double>(index), 0.0);
        if (move.shape == Segment::Shape::arc) {
            flatten(Segment::arc(input_.back(), move.point_at(t1), move.centre, move.plane,
                                 (t1 - t0) * move.sweep_rad),
                    sagitta_mm, input_);
        } else {
            const int steps = steps_within(move, sagitta_mm);
            for (int k = 1; k <= steps; ++k)
                input_.push_back(move.point_at(std::lerp(t0, t1, static_cast<double>(k) / steps)));
        }
    }
    return error_mm;
}

void FinalCheck::measure_depth(const Stock& stock, double enough_mm) {
    stock_ = stock;
    enough_mm_ = enough_mm;
    depth_ = {};
}

double FinalCheck::distance_mm(double known_error_mm) {
    const double apart_mm = frechet_mm(known_error_mm);
    if (apart_mm <= enough_mm_ || std::isinf(apart_mm)) return apart_mm;
    Depth depth = depth_of(input_, output_, stock_, known_error_mm);
    depth.mm = std::min(depth.mm, apart_mm);
    if (depth.mm > depth_.mm) depth_ = depth;
    return apart_mm;
}

double FinalCheck::frechet_mm(double known_error_mm) const {
    const double reach_mm = budget::accepted * tolerance_mm_ - known_error_mm;
    const double matched_mm = matched_distance_mm(input_, output_);
    if (matched_mm <= reach_mm) return matched_mm + known_error_mm;
    if (!(reach_mm > 0) || std::isinf(matched_mm) || frechet_stuck_at(input_, output_, reach_mm))
        return HUGE_VAL;
    return std::min(frechet_distance_mm(input_, output_, reach_mm / 2, reach_mm / 50), reach_mm) +
           known_error_mm;
}

double FinalCheck::deviation_mm(const Segment& cut, double source_from, double source_to) {
    if (!(0 <= source_from && source_from <= source_to && source_to <= static_cast<double>(moves_.size())))
        return HUGE_VAL;
    const double sagitta_mm = budget::check_chords * tolerance_mm_;
    const double input_error_mm = collect_input(source_from, source_to, sagitta_mm);
    output_.assign(1, cut.from);
    if (cut.shape == Segment::Shape::line) {
        output_.push_back(cut.to);
        return distance_mm(input_error_mm);
    }
    // A curve far longer than its input cannot be close, and is not worth flattening.
    if (second_derivative_bound_mm(cut) > 1e6 * tolerance_mm_) {
        double input_mm = 0;
        for (std::size_t k = 1; k < input_.size(); ++k) input_mm += (input_[k] - input_[k - 1]).norm();
        if (!(cut.length_mm() < 2 * input_mm)) return HUGE_VAL;
    }
    flatten(cut, sagitta_mm, output_);
    if (cut.shape == Segment::Shape::bezier)
        return distance_mm(input_error_mm + sagitta_mm +
                           subdivision_error_mm(cut, rules_.splines).value_or(HUGE_VAL));
    double worst_mm = distance_mm(input_error_mm + sagitta_mm);
    for (PathAsRun& path : paths_as_run(cut, rules_.chording, sagitta_mm)) {
        output_.swap(path.points);
        worst_mm = std::max(worst_mm, distance_mm(input_error_mm + path.error_mm));
    }
    return worst_mm;
}

bool is_same_move(const Segment& cut, const Segment& move) {
    // Incremental moves add up in another order, so equal positions may differ in their last bits.
    const auto is_near = [](const Vec3& a, const Vec3& b) { return (a - b).squaredNorm() < 1e-14; };
    if (cut.shape != move.shape || !is_near(cut.from, move.from) || !is_near(cut.to, move.to)) return false;
    if (cut.shape == Segment::Shape::line) return true;
    if (cut.shape == Segment::Shape::bezier) return std::ranges::equal(cut.handles, move.handles, is_near);
    return cut.plane == move.plane && cut.radius_to_mm(move.centre) < 1e-5 &&
           std::abs(cut.sweep_rad - move.sweep_rad) < 1e-5;
}

namespace {

/// Feeds are compared as written, which also serves where it is not known what they come to in mm/min.
bool is_safe_feed(const gcode::Block& programmed, const gcode::Block& written) {
    const double was = programmed.after.feed_word, is = written.after.feed_word;
    if (is > was * (1 + 1e-9)) return false;
    return programmed.feed_is_fixed ? is >= was * (1 - 1e-9) : is > 0;
}

/// A block that cuts across a tiny wiggle is within tolerance, but would lay all its filament on a shorter
/// way.
bool keeps_flow(std::span<const Segment> moves, const gcode::Block& written, double source_from,
                double source_to) {
    constexpr double most_change = 0.12;
    constexpr double unnoticed_mm = 0.001;
    if (written.extrusion_mm == 0) return true;
    double input_mm = 0;
    for (auto move = static_cast<std::size_t>(source_from); static_cast<double>(move) < source_to; ++move) {
        const auto start = static_cast<double>(move);
        input_mm += (std::min(source_to, start + 1) - std::max(source_from, start)) * moves[move].length_mm();
    }
    const double due_mm = written.extrusion_mm * written.path.length_mm() / input_mm;
    return std::abs(written.extrusion_mm - due_mm) <= most_change * due_mm + unnoticed_mm;
}

bool stays_in_travel(const Segment& cut, const place::Options& placing) {
    const auto is_inside = [&](const Eigen::AlignedBox3d& box, double margin_mm) {
        constexpr double rounding_mm = place::Limits::rounding_mm;
        const Vec3 margin = Vec3::Constant(margin_mm - rounding_mm);
        // A coordinate that does not change is not moved by any chord either.
        const Vec3 moving = (box.sizes().array() > 0).select(margin, -rounding_mm);
        return placing.limits.travel.contains(Eigen::AlignedBox3d(box.min() - moving, box.max() + moving));
    };
    const Eigen::AlignedBox3d box = box_of(cut);
    if (!is_inside(box, 0)) return false;
    if (cut.shape != Segment::Shape::arc || is_inside(box, 2 * placing.fit.tolerance_mm)) return true;
    for (const PathAsRun& path :
         paths_as_run(cut, placing.rules.chording, budget::check_chords * placing.fit.tolerance_mm))
        for (const Vec3& point : path.points)
            if (!is_inside(Eigen::AlignedBox3d(point), 0)) return false;
    return true;
}

/// A block in place of a move that was too short already is no worse.
bool keeps_limits(const Segment& cut, const Segment& move, const place::Options& placing) {
    const place::Limits& limits = placing.limits;
    if (is_same_move(cut, move)) return true;
    return (limits.longest_mm == HUGE_VAL || cut.length_mm() <= limits.longest_mm) &&
           stays_in_travel(cut, placing) &&
           (!limits.is_dropped(cut.to - cut.from) || limits.is_dropped(move.to - move.from));
}

}  // namespace

bool has_safe_feed(std::span<const gcode::Block* const> cuts, const gcode::Block& written, std::size_t first,
                   double source_to) {
    for (std::size_t cut = first; cut == first || (cut < cuts.size() && static_cast<double>(cut) < source_to);
         ++cut)
        if (!is_safe_feed(*cuts[cut], written)) return false;
    return true;
}

Verdict check_run(const InputRun& run, const NewText& text) {
    const std::span<const Segment> moves = run.moves;
    const std::span<const NewBlock> blocks = text.blocks;
    const std::span<const gcode::Block> read_back = text.read_back;
    const place::Options& placing = run.strategy.placing;
    const double tolerance_mm = placing.fit.tolerance_mm;
    FinalCheck check(moves, placing.rules, tolerance_mm);
    Verdict verdict;
    for (std::size_t k = 0; k < blocks.size(); ++k) {
        if (read_back[k].obstacle == gcode::Obstacle::refused) {
            verdict.failures.push_back(k);
            continue;
        }
        const Segment& written = read_back[k].path;
        const double from = k > 0 ? blocks[k - 1].source_end : 0;
        const double to = blocks[k].source_end;
        const auto move =
            static_cast<std::size_t>(std::clamp(from, 0.0, static_cast<double>(moves.size() - 1)));
        const bool is_copy = blocks[k].kept && from == static_cast<double>(move) && to == from + 1 &&
                             is_same_move(written, moves[move]);
        const auto last = static_cast<std::size_t>(
            std::clamp(std::ceil(to) - 1, static_cast<double>(move), static_cast<double>(moves.size() - 1)));
        check.measure_depth(
            stock_along(run.strategy.stock, run.contours, run.cuts[move]->line, run.cuts[last]->line),
            verdict.depth.mm);
        const double deviation_mm = is_copy ? 0 : check.deviation_mm(written, from, to);
        if (!(deviation_mm <= tolerance_mm) || check.depth().mm > run.strategy.most_depth_mm ||
            !has_safe_feed(run.cuts, read_back[k], move, to) ||
            (!is_copy &&
             (!keeps_flow(moves, read_back[k], from, to) || !keeps_limits(written, moves[move], placing)))) {
            verdict.failures.push_back(k);
            continue;
        }
        if (check.depth().mm > verdict.depth.mm) {
            verdict.depth = check.depth();
            verdict.depth_move = move;
        }
        if (deviation_mm > verdict.deviation_mm) {
            verdict.deviation_mm = deviation_mm;
            verdict.deviation_move = move;
        }
    }
    return verdict;
}

}  // namespace hodo::post
