#include "feedrate/guard/feed_cells.hpp"

#include <algorithm>
#include <cmath>

namespace hodo::feedrate {
namespace {

/// A little over half, since F is rounded down when it is printed.
constexpr double half_share = 0.505;

/// Combines the target of each cell with those of the cells that are near it in time.
void spread_targets(std::span<FeedCell> cells, double reach_s, const auto& combine) {
    std::vector<double> targets;
    targets.reserve(cells.size());
    for (const FeedCell& cell : cells) targets.push_back(cell.target);
    for (std::size_t first = 0; first < cells.size(); ++first) {
        double apart_s = cells[first].seconds / 2;
        for (std::size_t k = first + 1; k < cells.size() && apart_s + cells[k].seconds / 2 < reach_s;
             apart_s += cells[k++].seconds) {
            cells[first].target = combine(cells[first].target, targets[k]);
            cells[k].target = combine(cells[k].target, targets[first]);
        }
    }
}

/// A brief spurt between two slow places gains little time, and shakes the machine by itself.
void remove_spurts(std::span<FeedCell> cells) {
    constexpr double longest_spurt_s = 0.05;
    spread_targets(cells, longest_spurt_s / 2, [](double a, double b) { return std::max(a, b); });
    spread_targets(cells, longest_spurt_s / 2, [](double a, double b) { return std::min(a, b); });
}

void level_targets(std::span<FeedCell> cells) {
    constexpr double milder_steps = 1.5;
    double seconds = 1e-12;
    double sum = 0;
    for (const FeedCell& cell : cells) {
        seconds += cell.seconds;
        sum += cell.seconds * cell.target;
    }
    for (FeedCell& cell : cells) cell.target = sum / seconds - milder_steps;
}

}  // namespace

double share_at_step(double step) {
    return std::pow(half_share, step / steps_to_half);
}

double step_of_share(double share) {
    return steps_to_half * std::log(share) / std::log(half_share);
}

std::vector<FeedCell> cells_of(std::span<const Motion> motions, std::span<const double> feeds_mm_min,
                               std::span<const MotionRinging> ringing) {
    // A briefer change of feed is over before the machine has followed it.
    constexpr double least_cell_s = 0.005;
    std::vector<FeedCell> cells;
    for (std::size_t k = 0; k < motions.size();) {
        FeedCell& cell = cells.emplace_back(FeedCell{.first = k, .feed_mm_min = feeds_mm_min[k]});
        double top_mm_s = 0;
        do {
            cell.length_mm += motions[k].path.length_mm();
            cell.seconds += ringing[k].seconds;
            top_mm_s = std::max(top_mm_s, ringing[k].top_speed_mm_s);
        } while (++k < motions.size() && feeds_mm_min[k] == cell.feed_mm_min &&
                 cell.seconds + ringing[k].seconds / 2 <= least_cell_s);
        cell.end = k;
        if (!(cell.feed_mm_min > 0 && top_mm_s > 0)) continue;
        const double top_share = std::clamp(60 * top_mm_s / cell.feed_mm_min, 1e-3, 1.0);
        cell.step = cell.idle_step = static_cast<int>(step_of_share(top_share) + 1e-6);
        cell.last_step = cell.idle_step + steps_to_half;
    }
    return cells;
}

double target_for(double marks_um2_mm_s) {
    // The marks that are left in a second go with about this power of the speed.
    constexpr double power = 4;
    return -step_of_share(std::max(marks_um2_mm_s, 1e-12)) / power;
}

void set_targets(std::span<FeedCell> cells, std::span<const MotionRinging> ringing) {
    // A cell answers for its own marks, and for most of those that are caused just after it: a corner rings
    // less if the machine comes to it slowly, for about half a period of a mode.
    constexpr double foresight_s = 0.02;
    constexpr double share_of_caused = 0.8;
    double ahead_um2_mm = 0;
    for (std::size_t index = cells.size(); index-- > 0;) {
        FeedCell& cell = cells[index];
        double marks_um2_mm = 0;
        double seconds = 1e-9;
        for (std::size_t k = cell.end; k-- > cell.first;) {
            const MotionRinging& own = ringing[k];
            const double taken_um2_mm = -std::expm1(-own.seconds / foresight_s) * ahead_um2_mm;
            marks_um2_mm += own.marks_um2_mm + share_of_caused * taken_um2_mm;
            ahead_um2_mm += own.caused_um2_mm - taken_um2_mm;
            seconds += own.seconds;
        }
        // The last term breaks the tie between passes that are alike.
        cell.target = cell.step + target_for(marks_um2_mm / seconds) -
                      0.01 * static_cast<double>(index) / static_cast<double>(cells.size());
    }
    remove_spurts(cells);
}

void level_where_no_better(std::span<FeedCell> cells, std::span<const MotionRinging> before,
                           std::span<const MotionRinging> now) {
    constexpr double place_s = 0.3;  // the time in which the lowest usual mode dies away
    std::size_t level_from = 0;
    for (std::size_t first = 0, end = 0; first < cells.size(); first = end) {
        double seconds = 0;
        double gain_um2_mm = 0;
        int changes = 0;
        for (; end < cells.size() && seconds < place_s && cells[end].feed_mm_min == cells[first].feed_mm_min;
             ++end) {
            const FeedCell& cell = cells[end];
            seconds += cell.seconds;
            if (end > first && cell.is_slowed() && cell.step != cells[end - 1].step) ++changes;
            for (std::size_t k = cell.first; k < cell.end; ++k)
                gain_um2_mm += before[k].marks_um2_mm - now[k].marks_um2_mm;
        }
        if (changes >= 2 && gain_um2_mm <= 0) continue;
        level_targets(cells.subspan(level_from, first - level_from));
        level_from = end;
    }
    level_targets(cells.subspan(level_from));
}

}  // namespace hodo::feedrate
