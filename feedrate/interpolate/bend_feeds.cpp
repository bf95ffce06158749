#include <algorithm>
#include <cmath>

#include "feedrate/interpolate/along_spline.hpp"
#include "feedrate/trajectory.hpp"

namespace hodo::feedrate {
namespace {

/// Lowered feeds are powers of this times the programmed one, so that neighbours often share one.
constexpr double feed_ratio = 0.85;
/// A higher F that would save less than this is not written.
constexpr double least_saving_s = 0.03;

/// The integral of 1 / v^2 along the moves, where v is the highest steady speed in the spline's bends. Its
/// mean over a block gives the speed of the block's mean curvature, so a long line is not slowed for a bend
/// that it only touches.
class BendLoad {
public:
    BendLoad(std::span<const Segment> moves, const Spline& spline, const Machine& machine)
        : distances_mm_(distances_along_mm(moves)) {
        constexpr int probes = 8;
        const AxisLimit accel(machine.accel_mm_s2);
        const AxisLimit jerk(machine.jerk_mm_s3);
        for (const RunPiece& piece : pieces_along(moves, spline)) {
            const double from_mm = distance_at_source_mm(distances_mm_, piece.source_from);
            const double to_mm = distance_at_source_mm(distances_mm_, piece.source_to);
            for (int k = 0; k < probes; ++k) {
                // At a steady speed on a circle the acceleration is v^2 K, and the jerk is -v^3 |K|^2 T.
                const Bend bend = piece.shape.bend_at((k + 0.5) / probes);
                const double by_jerk = std::cbrt(bend.curvature.squaredNorm() * jerk.load(bend.tangent));
                const double share = piece.shape.length_at((k + 1.0) / probes) / piece.shape.length_mm();
                const double end_mm = std::max(ends_mm_.back(), std::lerp(from_mm, to_mm, share));
                sums_.push_back(sums_.back() + (end_mm - ends_mm_.back()) *
                                                   std::max(accel.load(bend.curvature), by_jerk * by_jerk));
                ends_mm_.push_back(end_mm);
            }
        }
    }

    [[nodiscard]] double speed_mm_s(double source_from, double source_to) const {
        const double from_mm = distance_at_source_mm(distances_mm_, source_from);
        const double to_mm = distance_at_source_mm(distances_mm_, source_to);
        const double load = sum_to(to_mm) - sum_to(from_mm);
        return load > 0 ? std::sqrt((to_mm - from_mm) / load) : Machine::unlimited;
    }

private:
    [[nodiscard]] double sum_to(double at_mm) const {
        const auto next =
            static_cast<std::size_t>(std::ranges::upper_bound(ends_mm_, at_mm) - ends_mm_.begin());
        if (next == 0 || next == ends_mm_.size()) return next == 0 ? 0 : sums_.back();
        return std::lerp(sums_[next - 1], sums_[next],
                         (at_mm - ends_mm_[next - 1]) / (ends_mm_[next] - ends_mm_[next - 1]));
    }

    std::vector<double> distances_mm_;
    std::vector<double> ends_mm_{0};
    std::vector<double> sums_{0};
};

/// Consecutive blocks with one feed.
struct FeedSpan {
    std::size_t end;
    double speed_mm_s;
    double length_mm;
};

void append_span(std::vector<FeedSpan>& spans, FeedSpan span) {
    if (!spans.empty() && spans.back().speed_mm_s == span.speed_mm_s) {
        span.length_mm += spans.back().length_mm;
        spans.pop_back();
    }
    spans.push_back(span);
}

/// Lets each span that is too short to matter take the feed of a slower neighbour. False if none was.
bool drop_brief_changes(std::vector<FeedSpan>& spans) {
    std::vector<FeedSpan> kept;
    for (std::size_t k = 0; k < spans.size(); ++k) {
        FeedSpan span = spans[k];
        const auto if_slower = [&](const FeedSpan& other) {
            return other.speed_mm_s < span.speed_mm_s ? other.speed_mm_s : 0;
        };
        const double next_best =
            std::max(k > 0 ? if_slower(kept.back()) : 0, k + 1 < spans.size() ? if_slower(spans[k + 1]) : 0);
        if (next_best > 0 && span.length_mm * (1 / next_best - 1 / span.speed_mm_s) < least_saving_s)
            span.speed_mm_s = next_best;
        append_span(kept, span);
    }
    const bool changed = kept.size() < spans.size();
    spans = std::move(kept);
    return changed;
}

}  // namespace

void plan_feed(std::span<NewBlock> blocks, std::span<const Segment> moves, const Spline& spline,
               double feed_mm_min, const Machine& machine) {
    const BendLoad load(moves, spline, machine);
    const double feed_mm_s = feed_mm_min / 60;
    std::vector<FeedSpan> spans;
    for (std::size_t k = 0; k < blocks.size(); ++k) {
        double speed = load.speed_mm_s(k > 0 ? blocks[k - 1].source_end : 0, blocks[k].source_end);
        // Where an axis holds the speed down anyway, a lower F would change nothing.
        if (60 * speed >= machine.max_rate_mm_min.norm()) speed = feed_mm_s;
        if (blocks[k].feed_mm_min > 0) speed = std::min(speed, blocks[k].feed_mm_min / 60);
        const double power =
            speed < feed_mm_s ? std::ceil(std::log(speed / feed_mm_s) / std::log(feed_ratio)) : 0;
        append_span(spans, {k + 1, feed_mm_s * std::pow(feed_ratio, power), blocks[k].path.length_mm()});
    }
    while (drop_brief_changes(spans)) {
    }
    std::size_t k = 0;
    for (const FeedSpan& span : spans)
        for (; k < span.end; ++k)
            blocks[k].feed_mm_min = span.speed_mm_s < feed_mm_s ? 60 * span.speed_mm_s : 0;
}

}  // namespace hodo::feedrate
