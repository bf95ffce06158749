#include "feedrate/feed/calm_feed.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/fair/tune.hpp"
#include "feedrate/planners/controller_planner.hpp"
#include "feedrate/vibration/meter.hpp"

namespace hodo::feedrate {
namespace {

/// A little over half, since F is rounded down when it is printed.
constexpr double least_share = 0.505;
/// Feeds come from a ladder with this many rungs down to that share, so that neighbours often have the same.
constexpr int rungs_to_least = 6;

double rungs_below(double share) {
    return rungs_to_least * std::log(share) / std::log(least_share);
}

struct MotionRinging {
    double seconds = 0;
    double top_speed_mm_s = 0;
    double squares_um2_mm = 0;  // the squared ringing, summed along the cut
};

std::vector<MotionRinging> ringing_per_motion(std::span<const Motion> motions, const ControllerModel& model) {
    VibrationMeter meter(model.machine.resonance, false);
    const std::span<const double> sums_um2_mm = meter.sums_um2_mm();
    const auto bands = static_cast<Eigen::Index>(sums_um2_mm.size());
    const Eigen::Map<const Eigen::ArrayXd> so_far(sums_um2_mm.data(), bands);
    Eigen::ArrayXd before = so_far;
    Eigen::ArrayXXd by_band = Eigen::ArrayXXd::Zero(bands, std::ssize(motions));
    std::vector<MotionRinging> ringing(motions.size());
    const auto length_of = [&](std::size_t index) { return motions[index].path.length_mm(); };
    const auto planner = make_planner(model, [&](const Ramp& ramp) {
        meter.add(ramp);
        share_out(ramp.block, length_of, [&](std::size_t index, double share) {
            ringing[index].seconds += share * ramp.seconds;
            ringing[index].top_speed_mm_s = std::max(ringing[index].top_speed_mm_s, ramp.peak_mm_s);
            by_band.col(static_cast<Eigen::Index>(index)) += share * (so_far - before);
        });
        before = so_far;
    });
    for (const Motion& motion : motions) planner->add(motion);
    planner->finish_seconds();
    // The same share of each band counts the same, as it does in their geometric mean.
    const Eigen::ArrayXd totals = so_far.max(1e-12);
    const Eigen::ArrayXd weights = std::exp(totals.log().mean()) / totals;
    for (std::size_t k = 0; k < motions.size(); ++k)
        ringing[k].squares_um2_mm = (by_band.col(static_cast<Eigen::Index>(k)) * weights).mean();
    return ringing;
}

/// Consecutive motions that get one feed.
struct FeedCell {
    std::size_t first = 0;
    std::size_t end = 0;
    double feed_mm_min = 0;  // as programmed; 0 if it must stay
    double length_mm = 0;
    double seconds = 0;  // at that feed
    double top_mm_s = 0;
    int idle_rung = 0;  // the lowest that does not slow it yet
    int last_rung = 0;
    int rung = 0;
    double wish = 0;  // the rung that it should have, but for a shift that is common to all
};

class Calmer {
public:
    Calmer(std::vector<Motion> motions, std::span<const char> may_slow, const ControllerModel& model)
        : motions_(std::move(motions)), model_(model), ringing_(ringing_per_motion(motions_, model)) {
        // A briefer change of feed is over before the machine has followed it.
        const double least_cell_s = TUNE(CELL, 0.02);
        for (std::size_t k = 0; k < motions_.size(); ++k) {
            const double feed_mm_min = may_slow[k] != 0 ? motions_[k].feed_mm_min : 0;
            if (cells_.empty() || cells_.back().feed_mm_min != feed_mm_min ||
                cells_.back().seconds + ringing_[k].seconds / 2 > least_cell_s)
                cells_.push_back({.first = k, .feed_mm_min = feed_mm_min});
            FeedCell& cell = cells_.back();
            cell.end = k + 1;
            cell.length_mm += motions_[k].path.length_mm();
            cell.seconds += ringing_[k].seconds;
            cell.top_mm_s = std::max(cell.top_mm_s, ringing_[k].top_speed_mm_s);
        }
        for (FeedCell& cell : cells_) {
            if (!(cell.feed_mm_min > 0 && cell.top_mm_s > 0)) continue;
            const double top_share = std::clamp(60 * cell.top_mm_s / cell.feed_mm_min, 1e-3, 1.0);
            cell.rung = cell.idle_rung = static_cast<int>(rungs_below(top_share) + 1e-6);
            cell.last_rung = cell.idle_rung + rungs_to_least;
        }
        for (int rung = 0; rung <= rungs_below(1e-3) + rungs_to_least + 1; ++rung)
            shares_.push_back(std::pow(least_share, static_cast<double>(rung) / rungs_to_least));
        plain_s_ = planned_s();
    }

    std::vector<double> feeds_for(double spare_s) {
        const int rounds = (int)TUNE(CROUNDS, 2);
        for (int round = 0; round < rounds; ++round) {
            if (round > 0) ringing_ = ringing_per_motion(motions_, model_);
            set_wishes();
            spend(spare_s);
        }
        std::vector<double> feeds_mm_min(motions_.size());
        for (const FeedCell& cell : cells_)
            if (cell.rung > cell.idle_rung)
                for (std::size_t k = cell.first; k < cell.end; ++k) feeds_mm_min[k] = motions_[k].feed_mm_min;
        return feeds_mm_min;
    }

private:
    [[nodiscard]] double planned_s() const {
        CycleTimer timer(model_);
        for (const Motion& motion : motions_) timer.add(motion);
        return timer.finish_seconds();
    }

    void set_wishes() {
        // Ringing is caused shortly before it is seen, so a cell answers for what follows it too.
        const double foresight_s = TUNE(FORE, 0.03);
        // The squared ringing times the speed goes with about this power of the speed.
        const double power = TUNE(POWER, 3);
        double ahead_um2_mm_s = 0;
        for (std::size_t index = cells_.size(); index-- > 0;) {
            FeedCell& cell = cells_[index];
            double marks_um2_mm = 0;
            double seconds = 1e-9;
            for (std::size_t k = cell.first; k < cell.end; ++k) {
                marks_um2_mm += ringing_[k].squares_um2_mm;
                seconds += ringing_[k].seconds;
            }
            const double own_um2_mm_s = marks_um2_mm / seconds;
            const double faded = -std::expm1(-seconds / foresight_s);
            const double seen_um2_mm_s =
                std::lerp(own_um2_mm_s, ahead_um2_mm_s, faded * foresight_s / seconds);
            ahead_um2_mm_s = std::lerp(ahead_um2_mm_s, own_um2_mm_s, faded);
            // The last term breaks the tie between passes that are alike.
            cell.wish = cell.rung - rungs_below(std::max(seen_um2_mm_s, 1e-12)) / power -
                        0.01 * static_cast<double>(index) / static_cast<double>(cells_.size());
        }
    }

    /// Sets the rungs, and returns what they would cost if the speed could change at once.
    double set_rungs(double shift) {
        double lost_s = 0;
        for (FeedCell& cell : cells_) {
            cell.rung =
                std::clamp(static_cast<int>(std::floor(cell.wish + shift)), cell.idle_rung, cell.last_rung);
            if (cell.rung > cell.idle_rung)
                lost_s +=
                    std::max(60 * cell.length_mm / (cell.feed_mm_min * shares_[cell.rung]) - cell.seconds,
                             0.01 * cell.seconds);
        }
        return lost_s;
    }

    void set_feeds(double shift) {
        set_rungs(shift);
        for (const FeedCell& cell : cells_)
            for (std::size_t k = cell.first; k < cell.end && cell.feed_mm_min > 0; ++k)
                motions_[k].feed_mm_min =
                    cell.feed_mm_min * (cell.rung > cell.idle_rung ? shares_[cell.rung] : 1);
    }

    double shift_that_costs(double seconds) {
        double low = none;
        // Ringing of about 0.05 um at 10 mm/s leaves no mark, whatever time is to spare.
        double high = rungs_below(0.025) / 3;
        for (int step = 0; step < 20; ++step) {
            const double middle = (low + high) / 2;
            (set_rungs(middle) <= seconds ? low : high) = middle;
        }
        return low;
    }

    /// The estimate is corrected by the planner's own time until that is just within the budget.
    void spend(double spare_s) {
        constexpr int most_tries = 6;
        double best = none;
        for (int attempt = 0; attempt < most_tries; ++attempt) {
            const double shift = shift_that_costs(0.98 * spare_s * estimate_per_second_);
            const double estimate_s = set_rungs(shift);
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
    const ControllerModel& model_;
    std::vector<MotionRinging> ringing_;
    std::vector<FeedCell> cells_;
    std::vector<double> shares_;  // of the programmed feed, by rung
    double plain_s_ = 0;
    double estimate_per_second_ = 0.8;
};

}  // namespace

std::vector<double> calm_feeds_mm_min(std::vector<Motion> motions, std::span<const char> may_slow,
                                      const ControllerModel& model, double spare_s) {
    return Calmer(std::move(motions), may_slow, model).feeds_for(spare_s);
}

}  // namespace hodo::feedrate
