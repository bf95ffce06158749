#include "core/multiaxis/track.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace hodo::multiaxis {
namespace {

/// A wrapped axis takes the shorter way, and a margin keeps the controller's rounding from deciding.
constexpr double most_turn_deg = 179.9;
/// An inverse-time F below 1 would be too coarse in three decimals.
constexpr double most_block_s = 60;
constexpr std::size_t most_clocks = 4;

int sense_of(double step) {
    constexpr double at_rest = 1e-9;
    return step > at_rest ? 1 : step < -at_rest ? -1 : 0;
}

}  // namespace

Track::Track(std::vector<Pose> vertices, const std::vector<double>& move_seconds, TrackRules rules)
    : vertices_(std::move(vertices)), rules_(std::move(rules)), is_inverse_time_(!move_seconds.empty()) {
    clocks_.assign(is_inverse_time_ ? 1 : rules_.feed_rules.size(), Clock(vertices_.size(), 0));
    for (std::size_t clock = 0; clock < clocks_.size(); ++clock)
        for (std::size_t move = 0; move + 1 < vertices_.size(); ++move)
            clocks_[clock][move + 1] =
                clocks_[clock][move] +
                (is_inverse_time_
                     ? move_seconds[move]
                     : rules_.feed_rules[clock].length_mm(vertices_[move + 1] - vertices_[move]));
}

bool Track::fits(const Chord& chord, double reach_mm) const {
    if (!(chord.first < chord.last && chord.last < vertices_.size()) || chord.from == chord.to) return false;
    const ToolNorm& norm = rules_.norm;
    if (!(norm.length_mm(chord.from - vertices_[chord.first]) <= reach_mm &&
          norm.length_mm(chord.to - vertices_[chord.last]) <= reach_mm))
        return false;
    if (!norm.may_reach(vertices_[std::midpoint(chord.first, chord.last)], chord.from, chord.to, reach_mm) ||
        !turns_safely(chord) || !keeps_total_time(chord))
        return false;
    if (can_walk(chord, reach_mm, true)) return true;
    for (std::size_t k = chord.first + 1; k < chord.last; ++k)
        if (!norm.may_reach(vertices_[k], chord.from, chord.to, reach_mm)) return false;
    return can_walk(chord, reach_mm, false);
}

double Track::distance_mm(const Chord& chord) const {
    return rules_.norm.distance_mm(vertices().subspan(chord.first, chord.last - chord.first + 1), chord.from,
                                   chord.to);
}

/// On a wrapped axis the least step backwards can be a whole turn, and an axis at rest may be clamped.
bool Track::turns_safely(const Chord& chord) const {
    for (int axis = 0; axis < axis_count; ++axis) {
        if (!rules_.norm.is_angle(axis)) continue;
        const double from = chord.from[axis], to = chord.to[axis];
        const int sense = sense_of(to - from);
        if (sense != sense_of(vertices_[chord.last][axis] - vertices_[chord.first][axis]) ||
            std::abs(to - from) > most_turn_deg || (rules_.angles_may_wrap && (from < 0) != (to < 0)))
            return false;
    }
    return true;
}

double Track::time_of(const Chord& chord, std::size_t clock) const {
    if (!is_inverse_time_) return rules_.feed_rules[clock].length_mm(chord.to - chord.from);
    return chord.seconds > 0 ? chord.seconds : clocks_[clock][chord.last] - clocks_[clock][chord.first];
}

bool Track::keeps_total_time(const Chord& chord) const {
    for (std::size_t clock = 0; clock < clocks_.size(); ++clock) {
        const double programmed = clocks_[clock][chord.last] - clocks_[clock][chord.first];
        const double time = time_of(chord, clock);
        if (!(time > 0 && time >= least_time_share * programmed && time <= most_time_share * programmed) ||
            (is_inverse_time_ && programmed > most_block_s))
            return false;
    }
    return true;
}

/// With `by_feet` no vertex is paired earlier than its foot. That is far quicker, and mostly succeeds.
bool Track::can_walk(const Chord& chord, double reach_mm, bool by_feet) const {
    const ToolNorm& norm = rules_.norm;
    const double play = is_inverse_time_ ? 0 : reach_mm;
    std::array<double, most_clocks> total{};
    // The most by which the chord has been behind its due. No later stretch may make that up.
    std::array<double, most_clocks> most_lag{};
    for (std::size_t clock = 0; clock < clocks_.size(); ++clock) total.at(clock) = time_of(chord, clock);

    double share = 0;
    for (std::size_t k = chord.first + 1;; ++k) {
        const auto due = [&](std::size_t clock) {
            return least_time_share * (clocks_[clock][k] - clocks_[clock][chord.first]);
        };
        for (std::size_t clock = 0; clock < clocks_.size(); ++clock)
            share = std::max(share, (due(clock) + most_lag[clock] - play) / total[clock]);
        if (share > 1 || k == chord.last) return share <= 1;

        if (by_feet) share = std::max(share, norm.foot_of(vertices_[k], chord.from, chord.to));
        if (!(norm.length_mm(vertices_[k] - chord.from - share * (chord.to - chord.from)) <= reach_mm)) {
            if (by_feet) return false;
            const UnitInterval near = norm.within_reach(vertices_[k], chord.from, chord.to, reach_mm);
            if (!near.open() || near.high < share) return false;
            share = std::max(share, near.low);
        }
        for (std::size_t clock = 0; clock < clocks_.size(); ++clock)
            most_lag[clock] = std::max(most_lag[clock], share * total[clock] - due(clock));
    }
}

}  // namespace hodo::multiaxis
