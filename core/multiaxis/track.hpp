#pragma once

#include <vector>

#include "core/multiaxis/feed_rule.hpp"
#include "core/multiaxis/tool_norm.hpp"

namespace hodo::multiaxis {

struct TrackRules {
    ToolNorm norm;
    std::vector<FeedRule> feed_rules;
    /// An angle's sign may tell the controller which way to turn, so no block changes it.
    bool angles_may_wrap = true;
};

/// A straight block in place of the moves between two vertices of a track.
struct Chord {
    std::size_t first = 0;
    std::size_t last = 0;
    Pose from;
    Pose to;
    /// Under inverse time, what its F gives it. 0 stands for the sum of the moves' times.
    double seconds = 0;
};

/// A run of straight moves on any axes, which judges the blocks that could replace them.
///
/// A chord fits if the two can be walked together, in order and within reach at the tool, so that no stretch
/// of the walk takes the chord less than `least_time_share` of the moves' programmed time. The earliest place
/// on the chord that each vertex allows decides that in one pass. Under a feed per minute a stretch is also
/// allowed the time for one reach, since rounded coordinates make the lengths of short moves uneven.
/// Acceleration and axis limits play no part here.
class Track {
public:
    /// `move_seconds` holds each move's time under inverse time, and is empty where they share one feed.
    Track(std::vector<Pose> vertices, const std::vector<double>& move_seconds, TrackRules rules);

    [[nodiscard]] std::span<const Pose> vertices() const { return vertices_; }
    [[nodiscard]] const ToolNorm& norm() const { return rules_.norm; }

    [[nodiscard]] bool fits(const Chord& chord, double reach_mm) const;
    /// An upper bound on the Fréchet distance at the tool.
    [[nodiscard]] double distance_mm(const Chord& chord) const;

private:
    /// The programmed time from the start to each vertex under one rule, in seconds or as a length.
    using Clock = std::vector<double>;

    [[nodiscard]] bool turns_safely(const Chord& chord) const;
    [[nodiscard]] double time_of(const Chord& chord, std::size_t clock) const;
    [[nodiscard]] bool keeps_total_time(const Chord& chord) const;
    [[nodiscard]] bool can_walk(const Chord& chord, double reach_mm, bool by_feet) const;

    std::vector<Pose> vertices_;
    TrackRules rules_;
    bool is_inverse_time_;
    std::vector<Clock> clocks_;
};

}  // namespace hodo::multiaxis
