// The profile is flooded from below. A hill climbs from one anchor to a level, cruises, and comes down to the
// next anchor. It is raised until its cruise touches a cell's steady speed; the touching cells become
// anchors, and the stretches between them are raised in their turn.
//
// Invariant: every hill on the stack keeps all limits. A hill is only replaced by one that has been checked,
// so the search may stop anywhere.

#include "feedrate/jerk/profile.hpp"

#include <hodo/error.hpp>

#include <algorithm>
#include <cmath>

#include "feedrate/jerk/climb.hpp"

namespace hodo::feedrate {
namespace {

/// A level is not raised by less than this factor.
constexpr double least_raise = 1.01;

struct Hill {
    Anchor left;
    Anchor right;
    double level_mm_s = 0;
    Climb up;
    Climb down;
    bool is_final = false;
    std::size_t cells_to_skip = 1;  ///< at each end, if it is flat and cannot be raised

    [[nodiscard]] double cruise_from_mm() const { return left.at_mm + up.length_mm; }
    [[nodiscard]] double cruise_to_mm() const { return right.at_mm - down.length_mm; }
    [[nodiscard]] double cruise_mm() const {
        return right.at_mm - left.at_mm - up.length_mm - down.length_mm;
    }
    [[nodiscard]] double seconds() const {
        return level_mm_s > 0 ? up.seconds + down.seconds + cruise_mm() / level_mm_s : Machine::unlimited;
    }

    /// The part between two places of the cruise, or from or to an anchor.
    [[nodiscard]] Hill part(std::optional<double> from_mm, std::optional<double> to_mm, bool final) const {
        return {from_mm ? Anchor{*from_mm, level_mm_s} : left,
                to_mm ? Anchor{*to_mm, level_mm_s} : right,
                level_mm_s,
                from_mm ? Climb() : up,
                to_mm ? Climb() : down,
                final};
    }
};

/// The highest level, up to `ceiling`, for which both climbs fit into `room_mm`.
double highest_level(const Hill& hill, const RampRates& up, const RampRates& down, double room_mm,
                     double ceiling, int halvings) {
    const auto fits = [&](double level) {
        return up.distance_mm(hill.left.speed_mm_s, level) + down.distance_mm(hill.right.speed_mm_s, level) <=
               room_mm;
    };
    if (fits(ceiling)) return ceiling;
    double low = hill.level_mm_s;
    if (low > 0 && !fits(low * least_raise)) return low;
    while (ceiling > 4 * low && !fits(ceiling / 2)) ceiling /= 2;
    for (int round = 0; round < halvings; ++round) {
        const double middle = (low + ceiling) / 2;
        (fits(middle) ? low : ceiling) = middle;
    }
    return low;
}

class Flood {
public:
    Flood(std::span<const Cell> cells, const Machine& machine, std::vector<Phase>& phases)
        : cells_(cells), climber_(cells, machine), phases_(phases) {}

    void run() {
        Hill whole{.right = {cells_.back().end_mm, 0}};
        if (!raise(whole)) throw Error("no feed was found that keeps the machine's limits along this path");
        if (cells_.size() == 1) return emit(whole);
        divide(whole);
        while (!stack_.empty()) {
            Hill hill = stack_.back();
            stack_.pop_back();
            if (hill.is_final || hill.cruise_mm() <= 0) {
                emit(hill);
            } else {
                raise(hill);
                divide(hill);
            }
        }
    }

private:
    [[nodiscard]] std::span<const Cell> cruise_cells(const Hill& hill) const {
        const std::size_t first = climber_.cell_from(hill.cruise_from_mm(), 1);
        return cells_.subspan(first,
                              std::max(first, climber_.cell_from(hill.cruise_to_mm(), -1)) - first + 1);
    }

    /// The lowest steady speed of the cells that would not lie under a climb to that speed.
    [[nodiscard]] double ceiling_of(const Hill& hill, const RampRates& up, const RampRates& down) const {
        double ceiling = Machine::unlimited;
        double highest = 0;
        for (const Cell& cell : cruise_cells(hill)) {
            const double speed = cell.steady_mm_s;
            highest = std::max(highest, speed);
            if (speed < ceiling &&
                cell.end_mm - hill.left.at_mm > up.distance_mm(hill.left.speed_mm_s, speed) &&
                hill.right.at_mm - cell.start_mm > down.distance_mm(hill.right.speed_mm_s, speed))
                ceiling = speed;
        }
        return std::min(ceiling, highest);
    }

    /// Replaces the hill by a quicker one, if one is found.
    bool raise(Hill& hill) {
        const std::size_t first = climber_.cell_from(hill.left.at_mm, 1);
        const std::size_t last = climber_.cell_from(hill.right.at_mm, -1);
        const RampRates up = climber_.straight_rates(first);
        const RampRates down = climber_.straight_rates(last);
        // Where the route is straight this level is the answer, so it is found closely.
        const int halvings = hill.level_mm_s == 0 ? 36 : 10;
        const double room_mm = (hill.right.at_mm - hill.left.at_mm) * (1 - 1e-12);
        double level = highest_level(hill, up, down, room_mm, ceiling_of(hill, up, down), halvings);
        worth_raising_ = level > hill.level_mm_s * least_raise;
        while (level > std::max(hill.level_mm_s * least_raise, 1e-12)) {
            double next = hill.level_mm_s + (level - hill.level_mm_s) / 2;
            if (const std::optional<Hill> higher = hill_at(hill, level, first, last)) {
                const double steady = higher->cruise_mm() < 0 ? 0 : lowest_steady(*higher);
                if (steady >= level && higher->seconds() < hill.seconds()) {
                    hill = *higher;
                    return true;
                }
                if (steady > hill.level_mm_s * least_raise && steady < level) next = steady;
                if (higher->cruise_mm() < 0) next = level_that_fits(hill, *higher, up, down);
            }
            level = next;
        }
        return false;
    }

    [[nodiscard]] std::optional<Hill> hill_at(const Hill& hill, double level, std::size_t first,
                                              std::size_t last) const {
        const double room_mm = hill.right.at_mm - hill.left.at_mm;
        const std::optional<Climb> up = climber_.climb(hill.left, first, 1, level, room_mm);
        if (!up) return std::nullopt;
        const std::optional<Climb> down = climber_.climb(hill.right, last, -1, level, room_mm);
        if (!down) return std::nullopt;
        return Hill{hill.left, hill.right, level, *up, *down};
    }

    /// A lower level, for a hill whose climbs came out longer than straight ones.
    static double level_that_fits(const Hill& hill, const Hill& too_long, const RampRates& up,
                                  const RampRates& down) {
        const double level = too_long.level_mm_s;
        const double straight_mm =
            up.distance_mm(hill.left.speed_mm_s, level) + down.distance_mm(hill.right.speed_mm_s, level);
        const double share =
            (hill.right.at_mm - hill.left.at_mm) / (too_long.up.length_mm + too_long.down.length_mm);
        const double fitting = highest_level(hill, up, down, 0.98 * share * straight_mm, level, 8);
        return std::clamp(fitting, std::lerp(hill.level_mm_s, level, 0.3),
                          std::lerp(hill.level_mm_s, level, 0.97));
    }

    [[nodiscard]] double lowest_steady(const Hill& hill) const {
        double lowest = Machine::unlimited;
        for (const Cell& cell : cruise_cells(hill)) lowest = std::min(lowest, cell.steady_mm_s);
        return lowest;
    }

    /// Stacks the hill's parts, the leftmost on top.
    void divide(const Hill& hill) {
        const std::span<const Cell> cruise = cruise_cells(hill);
        const auto touches = [&](const Cell& cell) {
            return cell.steady_mm_s <= hill.level_mm_s * least_raise;
        };
        const auto inside = [&](double at_mm) {
            return std::max(hill.cruise_from_mm(), std::min(at_mm, hill.cruise_to_mm()));
        };
        if (std::ranges::all_of(cruise, touches)) return stack_.push_back(hill.part({}, {}, true));
        if (std::ranges::none_of(cruise, touches)) return divide_untouched(hill, cruise);
        std::optional<double> to_mm;
        for (std::size_t k = cruise.size(); k-- > 0;) {
            if (k > 0 && touches(cruise[k - 1]) == touches(cruise[k])) continue;
            const std::optional<double> from_mm =
                k > 0 ? std::optional(inside(cruise[k].start_mm)) : std::nullopt;
            stack_.push_back(hill.part(from_mm, to_mm, touches(cruise[k])));
            to_mm = from_mm;
        }
    }

    /// Its climbs set this hill's level. They are settled, and the cruise between them may rise further.
    void divide_untouched(const Hill& hill, std::span<const Cell> cruise) {
        const bool is_flat =
            hill.left.speed_mm_s == hill.level_mm_s && hill.right.speed_mm_s == hill.level_mm_s;
        const std::size_t skip = hill.cells_to_skip;
        if (is_flat && (!worth_raising_ || cruise.size() <= 2 * skip))
            return stack_.push_back(hill.part({}, {}, true));
        const double from_mm = is_flat ? cruise[skip].start_mm : hill.cruise_from_mm();
        const double to_mm =
            is_flat ? cruise[cruise.size() - 1 - skip].end_mm : std::max(from_mm, hill.cruise_to_mm());
        stack_.push_back(hill.part(to_mm, {}, true));
        stack_.push_back(hill.part(from_mm, to_mm, false));
        if (is_flat) stack_.back().cells_to_skip = 2 * skip;
        stack_.push_back(hill.part({}, from_mm, true));
    }

    void emit(const Hill& hill) {
        for (Phase phase : hill.up.phases) {
            phase.start_mm += hill.left.at_mm;
            append(phase);
        }
        append({hill.cruise_from_mm(), hill.level_mm_s, 0, 0, hill.cruise_mm() / hill.level_mm_s});
        for (auto phase = hill.down.phases.rbegin(); phase != hill.down.phases.rend(); ++phase)
            append({hill.right.at_mm - phase->end_mm(), phase->speed_at(phase->seconds),
                    -phase->accel_at(phase->seconds), phase->jerk_mm_s3, phase->seconds});
    }

    void append(const Phase& phase) {
        if (phase.seconds > 0) phases_.push_back(phase);
    }

    std::span<const Cell> cells_;
    Climber climber_;
    std::vector<Phase>& phases_;
    std::vector<Hill> stack_;
    bool worth_raising_ = false;  ///< the last hill had room to rise, whether or not it did
};

}  // namespace

void plan_profile(std::span<const Cell> cells, const Machine& machine, std::vector<Phase>& phases) {
    phases.clear();
    Flood(cells, machine, phases).run();
}

}  // namespace hodo::feedrate
