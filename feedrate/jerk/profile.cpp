// The profile is flooded from below. A hill climbs from one anchor to a level, cruises, and comes down to the
// next anchor. It is raised until its cruise touches a cell's steady speed; the touching cells become
// anchors, and the stretches between them are raised in their turn.
//
// Invariant: every hill on the stack keeps all limits. A hill is only replaced by one that has been checked,
// so the search may stop anywhere.

#include "feedrate/jerk/profile.hpp"

#include <hodo/error.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace hodo::feedrate {
namespace {

constexpr double rounding = 1 + 1e-9;
constexpr int most_easings = 5;
constexpr int most_delays = 4;
/// A climb that would have to be gentler than this is given up for a later or a lower one.
constexpr double least_easing = 0.1;

/// The factor on the part of `bound` that comes from changing speed which brings it within `limit`. `steady`
/// is the part that the speed alone causes.
double easing_within(const Axes& bound, const Axes& steady, const Axes& limit) {
    double factor = 1;
    for (int axis = 0; axis < 3; ++axis) {
        if (bound[axis] <= limit[axis] * rounding) continue;
        // A gentler climb also reaches the cell at a lower speed, so it helps even where `steady` is too
        // much.
        const double by_speed = 0.8 * limit[axis] / bound[axis];
        const double left = limit[axis] - steady[axis];
        factor = std::min(
            factor, left > 0 ? std::max(left / (bound[axis] - steady[axis]), by_speed / 2) : by_speed / 2);
    }
    return factor;
}

/// A place on a contour that is passed at a known speed, with no acceleration along the path.
struct Anchor {
    double at_mm = 0;
    double speed_mm_s = 0;
};

/// How hard a change of speed is made.
struct RampRates {
    double first_jerk_mm_s3 = 0;
    double accel_mm_s2 = 0;
    double last_jerk_mm_s3 = 0;

    /// The distance that it takes to get from one speed to another.
    [[nodiscard]] double distance_mm(double from_mm_s, double to_mm_s) const;
};

/// An S-curve from an anchor up to a higher speed. Run backwards, it slows down to the anchor.
struct SCurve {
    RampRates rates;
    /// A wait at the anchor's speed; then the acceleration grows, holds and dies away. Distances count from
    /// the anchor.
    std::array<Phase, 4> phases;
    double length_mm = 0;
    double seconds = 0;

    SCurve() = default;
    SCurve(double from_mm_s, double to_mm_s, const RampRates& wanted, double delay_mm);
};

/// Finds climbs that keep every axis within its limits in every cell that they cross. It starts with the
/// rates that a straight path would allow, and eases the phases that break a limit. If that is not enough it
/// starts later. The result need not be the quickest that keeps the limits.
class SCurveFinder {
public:
    SCurveFinder(std::span<const Cell> cells, const Machine& machine)
        : cells_(cells), accel_(machine.accel_mm_s2.array()), jerk_(machine.jerk_mm_s3.array()) {}

    /// The cell that is entered from a place.
    [[nodiscard]] std::size_t cell_from(double at_mm, int direction) const;
    /// What the axes would allow if the contour went straight on from this cell.
    [[nodiscard]] RampRates straight_rates(std::size_t cell) const;

    /// The quickest of a few climbs that are tried, starting in `cell`. It may be longer than `room_mm`.
    [[nodiscard]] std::optional<SCurve> climb(const Anchor& anchor, std::size_t cell, int direction,
                                              double level_mm_s, double room_mm) const;

private:
    struct Attempt {
        Anchor anchor;
        std::size_t cell;
        int direction;
        double level_mm_s;
        double delay_mm;
    };
    /// For each changing phase, the factor by which it must be made gentler; 1 where it keeps the limits.
    using Easing = std::array<double, 3>;

    [[nodiscard]] std::optional<SCurve> ease_until_it_fits(const Attempt& attempt) const;
    [[nodiscard]] Easing easing_for(const SCurve& climb, const Attempt& attempt) const;

    std::span<const Cell> cells_;
    Axes accel_;
    Axes jerk_;
};

double RampRates::distance_mm(double from_mm_s, double to_mm_s) const {
    const double gain = to_mm_s - from_mm_s;
    if (gain <= 0) return 0;
    const double jerk = (first_jerk_mm_s3 + last_jerk_mm_s3) / 2;
    const double seconds = gain * jerk < accel_mm_s2 * accel_mm_s2 ? 2 * std::sqrt(gain / jerk)
                                                                   : gain / accel_mm_s2 + accel_mm_s2 / jerk;
    return seconds * (from_mm_s + to_mm_s) / 2;
}

SCurve::SCurve(double from_mm_s, double to_mm_s, const RampRates& wanted, double delay_mm) : rates(wanted) {
    const double gain = to_mm_s - from_mm_s;
    const double slowness = (1 / rates.first_jerk_mm_s3 + 1 / rates.last_jerk_mm_s3) / 2;
    const double accel = std::min(rates.accel_mm_s2, std::sqrt(gain / slowness));
    phases[0] = {.speed_mm_s = from_mm_s, .seconds = delay_mm > 0 ? delay_mm / from_mm_s : 0};
    phases[1] = {delay_mm, from_mm_s, 0, rates.first_jerk_mm_s3, accel / rates.first_jerk_mm_s3};
    phases[2] =
        phases[1].then(0, accel < rates.accel_mm_s2 ? 0 : std::max(0.0, gain / accel - accel * slowness));
    phases[3] = phases[2].then(-rates.last_jerk_mm_s3, accel / rates.last_jerk_mm_s3);
    length_mm = phases[3].end_mm();
    for (const Phase& phase : phases) seconds += phase.seconds;
}

std::size_t SCurveFinder::cell_from(double at_mm, int direction) const {
    const auto cell = std::partition_point(cells_.begin(), cells_.end() - 1, [&](const Cell& other) {
        return direction > 0 ? other.end_mm <= at_mm : other.end_mm < at_mm;
    });
    return static_cast<std::size_t>(cell - cells_.begin());
}

RampRates SCurveFinder::straight_rates(std::size_t cell) const {
    const Axes shares = cells_[cell].tangent.largest();
    const double jerk = 1 / (shares / jerk_).maxCoeff();
    return {jerk, 1 / (shares / accel_).maxCoeff(), jerk};
}

SCurveFinder::Easing SCurveFinder::easing_for(const SCurve& climb, const Attempt& attempt) const {
    Easing easing{1, 1, 1};
    std::size_t cell = attempt.cell;
    for (std::size_t k = 0; k < easing.size(); ++k) {
        const Phase& phase = climb.phases[k + 1];
        if (phase.seconds == 0) continue;
        for_each_slice(cells_, cell, phase, attempt.anchor.at_mm, attempt.direction, [&](const Slice& slice) {
            const double v = phase.speed_at(slice.to_s);
            if (const double excess = v / slice.cell.top_mm_s; excess > rounding)
                easing[0] = std::min(easing[0], 0.8 / (excess * excess * excess));
            easing[k] =
                std::min(easing[k], easing_within(slice.jerk_bound_mm_s3(),
                                                  slice.cell.curvature_rate.largest() * (v * v * v), jerk_));
            easing[1] = std::min(easing[1], easing_within(slice.accel_bound_mm_s2(),
                                                          slice.cell.curvature.largest() * (v * v), accel_));
            return std::ranges::min(easing) >= least_easing;
        });
        if (std::ranges::min(easing) < least_easing) break;
    }
    return easing;
}

std::optional<SCurve> SCurveFinder::ease_until_it_fits(const Attempt& attempt) const {
    const RampRates straight = straight_rates(attempt.cell);
    RampRates rates = straight;
    // From rest there is no other way out, and the axes' limits may differ by any factor.
    const double least_jerk = attempt.anchor.speed_mm_s > 0 ? least_easing * straight.first_jerk_mm_s3 : 0;
    for (int round = 0; round < most_easings; ++round) {
        const SCurve climb(attempt.anchor.speed_mm_s, attempt.level_mm_s, rates, attempt.delay_mm);
        const Easing easing = easing_for(climb, attempt);
        if (std::ranges::min(easing) == 1) return climb;
        // A gentler climb is longer and meets new cells, so each round eases by a little more than was asked.
        const double extra = 0.97 - 0.04 * round;
        if (easing[0] < 1) rates.first_jerk_mm_s3 *= extra * easing[0];
        if (easing[1] < 1) rates.accel_mm_s2 = climb.phases[2].accel_mm_s2 * extra * easing[1];
        if (easing[2] < 1) rates.last_jerk_mm_s3 *= extra * easing[2];
        if (std::min(rates.first_jerk_mm_s3, rates.last_jerk_mm_s3) <= least_jerk) break;
    }
    return std::nullopt;
}

std::optional<SCurve> SCurveFinder::climb(const Anchor& anchor, std::size_t cell, int direction,
                                          double level_mm_s, double room_mm) const {
    if (level_mm_s <= anchor.speed_mm_s) return SCurve();
    Attempt attempt{anchor, cell, direction, level_mm_s, 0};
    std::optional<SCurve> best;
    double best_loss_s = Machine::unlimited;
    for (int round = 0; round < most_delays; ++round) {
        if (const std::optional<SCurve> found = ease_until_it_fits(attempt)) {
            if (const double loss_s = found->seconds - found->length_mm / level_mm_s; loss_s < best_loss_s) {
                best = found;
                best_loss_s = loss_s;
            }
            if (found->rates.first_jerk_mm_s3 > 0.7 * straight_rates(attempt.cell).first_jerk_mm_s3) break;
        }
        // The bend that set the anchor's speed may leave little jerk to spare; then it pays to clear it
        // first.
        const Cell& passed = cells_[attempt.cell];
        attempt.delay_mm = direction > 0 ? passed.end_mm - anchor.at_mm : anchor.at_mm - passed.start_mm;
        attempt.cell += direction;
        if (anchor.speed_mm_s == 0 || anchor.speed_mm_s > passed.steady_mm_s ||
            attempt.cell >= cells_.size() || attempt.delay_mm > room_mm / 2 ||
            attempt.delay_mm * (1 / anchor.speed_mm_s - 1 / level_mm_s) > best_loss_s / 2)
            break;
    }
    return best;
}

/// A level is not raised by less than this factor.
constexpr double least_raise = 1.01;

struct Hill {
    Anchor left;
    Anchor right;
    double level_mm_s = 0;
    SCurve up;
    SCurve down;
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
                from_mm ? SCurve() : up,
                to_mm ? SCurve() : down,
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
        : cells_(cells), s_curves_(cells, machine), phases_(phases) {}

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
        const std::size_t first = s_curves_.cell_from(hill.cruise_from_mm(), 1);
        return cells_.subspan(first,
                              std::max(first, s_curves_.cell_from(hill.cruise_to_mm(), -1)) - first + 1);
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
        const std::size_t first = s_curves_.cell_from(hill.left.at_mm, 1);
        const std::size_t last = s_curves_.cell_from(hill.right.at_mm, -1);
        const RampRates up = s_curves_.straight_rates(first);
        const RampRates down = s_curves_.straight_rates(last);
        // Where the contour is straight this level is the answer, so it is found closely.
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
        const std::optional<SCurve> up = s_curves_.climb(hill.left, first, 1, level, room_mm);
        if (!up) return std::nullopt;
        const std::optional<SCurve> down = s_curves_.climb(hill.right, last, -1, level, room_mm);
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
    SCurveFinder s_curves_;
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
