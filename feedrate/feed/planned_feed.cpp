#include "feedrate/feed/planned_feed.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "feedrate/axis_limit.hpp"
#include "feedrate/route.hpp"

namespace hodo::feedrate {
namespace {

/// Lowered feeds are taken from a ladder with rungs this far apart, so that neighbours often share one.
constexpr double rung_ratio = 0.85;
/// A higher F that would save less than this is not written.
constexpr double least_saving_s = 0.03;

class BendLimit {
public:
    BendLimit(const Machine& machine, const FitOptions& fit)
        : accel_(machine.accel_mm_s2), jerk_(machine.jerk_mm_s3), fit_(fit) {}

    [[nodiscard]] double on_curve_mm_s(const Segment& curve) const {
        constexpr int probes = 16;
        const RoutePiece piece(curve);
        double speed = Machine::unlimited;
        for (int k = 0; k < probes; ++k) {
            const Bend bend = piece.bend_at((k + 0.5) / probes);
            speed = std::min(speed, speed_mm_s(bend.tangent, bend.curvature));
        }
        return speed;
    }

    /// A line is taken for a chord of a bend that makes half of the turn at each of its ends.
    [[nodiscard]] double on_line_mm_s(const Segment* before, const Segment& line,
                                      const Segment* after) const {
        const Vec3 direction = line.tangent_at(0);
        const Vec3 turn =
            ((before != nullptr ? gentle_turn(before->tangent_at(1), direction) : Vec3::Zero()) +
             (after != nullptr ? gentle_turn(direction, after->tangent_at(0)) : Vec3::Zero())) /
            2;
        const double turn_rad = turn.norm();
        if (turn_rad == 0) return Machine::unlimited;
        // A chord that sags far less than the tolerance is noise, not a tighter bend.
        const double curvature =
            std::min(turn_rad / line.length_mm(), turn_rad * turn_rad / (2 * fit_.tolerance_mm));
        return speed_mm_s(direction, turn * (curvature / turn_rad));
    }

private:
    [[nodiscard]] Vec3 gentle_turn(const Vec3& from, const Vec3& to) const {
        const bool is_gentle = from.dot(to) >= std::cos(fit_.corner_angle_deg * std::numbers::pi / 180);
        return is_gentle && !from.isZero(0) && !to.isZero(0) ? Vec3(to - from) : Vec3::Zero();
    }

    /// At a steady speed on a circle the acceleration is v^2 K, and the jerk is -v^3 |K|^2 T.
    [[nodiscard]] double speed_mm_s(const Vec3& tangent, const Vec3& curvature) const {
        const double load = std::max(std::sqrt(accel_.load(curvature)),
                                     std::cbrt(curvature.squaredNorm() * jerk_.load(tangent)));
        return load > 0 ? 1 / load : Machine::unlimited;
    }

    AxisLimit accel_;
    AxisLimit jerk_;
    FitOptions fit_;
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

void plan_feed(std::span<NewBlock> blocks, double feed_mm_min, const Machine& machine,
               const FitOptions& fit) {
    const BendLimit limit(machine, fit);
    const double feed_mm_s = feed_mm_min / 60;
    std::vector<FeedSpan> spans;
    for (std::size_t k = 0; k < blocks.size(); ++k) {
        const Segment& path = blocks[k].path;
        double speed = path.shape != Segment::Shape::line
                           ? limit.on_curve_mm_s(path)
                           : limit.on_line_mm_s(k > 0 ? &blocks[k - 1].path : nullptr, path,
                                                k + 1 < blocks.size() ? &blocks[k + 1].path : nullptr);
        // Where an axis holds the speed down anyway, a lower F would change nothing.
        if (60 * speed >= machine.max_rate_mm_min.norm()) speed = feed_mm_s;
        if (blocks[k].feed_mm_min > 0) speed = std::min(speed, blocks[k].feed_mm_min / 60);
        const double rungs =
            speed < feed_mm_s ? std::ceil(std::log(speed / feed_mm_s) / std::log(rung_ratio)) : 0;
        append_span(spans, {k + 1, feed_mm_s * std::pow(rung_ratio, rungs), path.length_mm()});
    }
    while (drop_brief_changes(spans)) {
    }
    std::size_t k = 0;
    for (const FeedSpan& span : spans)
        for (; k < span.end; ++k)
            blocks[k].feed_mm_min = span.speed_mm_s < feed_mm_s ? 60 * span.speed_mm_s : 0;
}

}  // namespace hodo::feedrate
