#include "feedrate/guard/quiet_feed.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/place/placement.hpp"
#include "feedrate/guard/feed_cells.hpp"

namespace hodo::feedrate {
namespace {

double marks_um2_mm(std::span<const MotionRinging> ringing) {
    double sum = 0;
    for (const MotionRinging& motion : ringing) sum += motion.marks_um2_mm;
    return sum;
}

class FeedLowerer {
public:
    FeedLowerer(std::vector<Motion> motions, std::span<const FeedFreedom> freedom,
                const ControllerModel& model)
        : motions_(std::move(motions)), freedom_(freedom), model_(model), plain_s_(planned_s()) {}

    std::vector<double> feeds_for(double spare_s) {
        const std::vector<MotionRinging> before = ringing_per_motion(motions_, model_);
        std::vector<double> feeds_mm_min(motions_.size());
        for (std::size_t k = 0; k < motions_.size(); ++k)
            if (freedom_[k] != FeedFreedom::none) feeds_mm_min[k] = motions_[k].feed_mm_min;
        cells_ = cells_of(motions_, feeds_mm_min, before);
        for (const FeedCell& cell : cells_)
            while (std::ssize(shares_) <= cell.last_step)
                shares_.push_back(share_at_step(static_cast<double>(shares_.size())));
        set_targets(cells_, before);
        spend(spare_s);

        std::vector<double> first_feeds = lowered_feeds_mm_min();

        // The second round sees what the first has achieved.
        const std::vector<MotionRinging> first = ringing_per_motion(motions_, model_);
        set_targets(cells_, first);
        level_where_no_better(cells_, before, first);
        spend(spare_s);

        // The targets rest on rules of thumb, so the model has the last word.
        constexpr double worthwhile_share = 0.99;
        const double first_um2_mm = marks_um2_mm(first);
        const double second_um2_mm = marks_um2_mm(ringing_per_motion(motions_, model_));
        if (std::min(first_um2_mm, second_um2_mm) > worthwhile_share * marks_um2_mm(before))
            return std::vector<double>(motions_.size());
        if (first_um2_mm < second_um2_mm) return first_feeds;
        return lowered_feeds_mm_min();
    }

private:
    [[nodiscard]] std::vector<double> lowered_feeds_mm_min() const {
        std::vector<double> feeds_mm_min(motions_.size());
        for (const FeedCell& cell : cells_)
            for (std::size_t k = cell.first; k < cell.end && cell.is_slowed(); ++k)
                feeds_mm_min[k] = motions_[k].feed_mm_min;
        return feeds_mm_min;
    }

    [[nodiscard]] double planned_s() const {
        CycleTimer timer(model_);
        for (std::size_t first = 0, end = 1; first < motions_.size(); first = end++) {
            while (end < motions_.size() && freedom_[end] == FeedFreedom::part_of_line &&
                   motions_[end].feed_mm_min == motions_[first].feed_mm_min)
                ++end;
            if (end == first + 1) {
                timer.add(motions_[first]);
                continue;
            }
            Motion joined = motions_[first];
            joined.path.to = motions_[end - 1].path.to;
            timer.add(joined);
        }
        return timer.finish_seconds();
    }

    /// Sets the steps, and returns what they would cost if the speed could change at once.
    double set_steps(double shift) {
        double lost_s = 0;
        for (FeedCell& cell : cells_) {
            cell.step =
                std::clamp(static_cast<int>(std::floor(cell.target + shift)), cell.idle_step, cell.last_step);
            if (cell.is_slowed())
                lost_s +=
                    std::max(60 * cell.length_mm / (cell.feed_mm_min * shares_[cell.step]) - cell.seconds,
                             0.01 * cell.seconds);
        }
        return lost_s;
    }

    void set_feeds(double shift) {
        set_steps(shift);
        for (const FeedCell& cell : cells_)
            for (std::size_t k = cell.first; k < cell.end && cell.feed_mm_min > 0; ++k)
                motions_[k].feed_mm_min = cell.feed_mm_min * (cell.is_slowed() ? shares_[cell.step] : 1);
    }

    double shift_that_costs(double seconds) {
        double low = none;
        // Ringing of about 0.05 um at 10 mm/s leaves no mark, whatever time is to spare.
        double high = -target_for(0.025);
        for (int step = 0; step < 20; ++step) {
            const double middle = (low + high) / 2;
            (set_steps(middle) <= seconds ? low : high) = middle;
        }
        return low;
    }

    /// The estimate is corrected by the planner's own time until that is just within the budget.
    void spend(double spare_s) {
        constexpr int most_tries = 6;
        double best = none;
        for (int attempt = 0; attempt < most_tries; ++attempt) {
            const double shift = shift_that_costs(0.98 * spare_s * estimate_per_second_);
            const double estimate_s = set_steps(shift);
            set_feeds(shift);
            const double lost_s = planned_s() - plain_s_;
            const bool is_all_there_is = estimate_s < 0.8 * spare_s * estimate_per_second_;
            if (lost_s > 0 && estimate_s > 0)
                estimate_per_second_ = estimate_s / lost_s * (1 - 0.01 * attempt);
            if (lost_s > spare_s) continue;
            best = std::max(best, shift);
            if (lost_s > 0.93 * spare_s || is_all_there_is) break;
        }
        set_feeds(best);
    }

    static constexpr double none = -200;  // a shift that lowers no feed

    std::vector<Motion> motions_;
    std::span<const FeedFreedom> freedom_;
    const ControllerModel& model_;
    double plain_s_;
    std::vector<FeedCell> cells_;
    std::vector<double> shares_;  // of the programmed feed, by step
    double estimate_per_second_ = 0.8;
};

}  // namespace

std::vector<double> quiet_feeds_mm_min(std::vector<Motion> motions, std::span<const FeedFreedom> freedom,
                                       const ControllerModel& model, double spare_s) {
    return FeedLowerer(std::move(motions), freedom, model).feeds_for(spare_s);
}

void append_graded_parts(const NewBlock& block, double source_start, std::span<const Segment> moves,
                         const Grid& grid, const Pace& pace, std::vector<NewBlock>& parts) {
    // The first part lasts for about half a period of a usual mode, and the last cut comes when that has died
    // away.
    constexpr double first_s = 0.012;
    constexpr int head_cuts = 6;
    constexpr int tail_cuts = 3;
    const auto way_mm = [&](int cut, double end_mm_s) {
        const double seconds = std::ldexp(first_s, cut);
        return std::max(std::min(pace.speed_mm_s, end_mm_s + pace.accel_mm_s2 * seconds / 2) * seconds,
                        20 * grid.step_mm.maxCoeff());
    };
    const double shortest_mm =
        std::max(0.6 * way_mm(0, std::min(pace.entry_mm_s, pace.exit_mm_s)), pace.shortest_mm);
    const Segment& line = block.path;
    const double length_mm = line.shape == Segment::Shape::line ? line.length_mm() : 0;
    Vec3 from = line.from;
    double done_mm = 0;
    const auto cut_at = [&](double along_mm) {
        if (std::min(along_mm - done_mm, length_mm - along_mm) < shortest_mm) return;
        Vec3 to = grid.nearest(line.point_at(along_mm / length_mm));
        to = (line.from.array() == line.to.array()).select(line.to, to);
        const double source =
            place::source_abreast(moves, source_start, block.source_end, to, line.tangent_at(0));
        if (source <= source_start || source >= block.source_end) return;
        parts.push_back(
            {.path = Segment::line(from, to), .source_end = source, .ends_on_spline = block.ends_on_spline});
        from = to;
        done_mm = along_mm;
        source_start = source;
    };
    for (int cut = 0; cut < head_cuts && way_mm(cut, pace.entry_mm_s) < 0.65 * length_mm; ++cut)
        cut_at(way_mm(cut, pace.entry_mm_s));
    for (int cut = tail_cuts - 1; cut >= 0; --cut) cut_at(length_mm - way_mm(cut, pace.exit_mm_s));
    parts.push_back(block);
    if (done_mm == 0) return;
    parts.back().path.from = from;
    parts.back().kept = false;
}

}  // namespace hodo::feedrate
