// Finds an S-curve from an anchor up to a given speed. It starts with the rates that a straight path would
// allow, and eases those phases that break a limit in some cell. If that is not enough it starts later. The
// result keeps the limits, but it need not be the quickest that does.

#include "feedrate/jerk/climb.hpp"

#include <algorithm>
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

}  // namespace

double RampRates::distance_mm(double from_mm_s, double to_mm_s) const {
    const double gain = to_mm_s - from_mm_s;
    if (gain <= 0) return 0;
    const double jerk = (first_jerk_mm_s3 + last_jerk_mm_s3) / 2;
    const double seconds = gain * jerk < accel_mm_s2 * accel_mm_s2 ? 2 * std::sqrt(gain / jerk)
                                                                   : gain / accel_mm_s2 + accel_mm_s2 / jerk;
    return seconds * (from_mm_s + to_mm_s) / 2;
}

Climb::Climb(double from_mm_s, double to_mm_s, const RampRates& wanted, double delay_mm) : rates(wanted) {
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

std::size_t Climber::cell_from(double at_mm, int direction) const {
    const auto cell = std::partition_point(cells_.begin(), cells_.end() - 1, [&](const Cell& other) {
        return direction > 0 ? other.end_mm <= at_mm : other.end_mm < at_mm;
    });
    return static_cast<std::size_t>(cell - cells_.begin());
}

RampRates Climber::straight_rates(std::size_t cell) const {
    const Axes shares = cells_[cell].tangent.largest();
    const double jerk = 1 / (shares / jerk_).maxCoeff();
    return {jerk, 1 / (shares / accel_).maxCoeff(), jerk};
}

Climber::Easing Climber::easing_for(const Climb& climb, const Attempt& attempt) const {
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

std::optional<Climb> Climber::ease_until_it_fits(const Attempt& attempt) const {
    const RampRates straight = straight_rates(attempt.cell);
    RampRates rates = straight;
    // From rest there is no other way out, and the axes' limits may differ by any factor.
    const double least_jerk = attempt.anchor.speed_mm_s > 0 ? least_easing * straight.first_jerk_mm_s3 : 0;
    for (int round = 0; round < most_easings; ++round) {
        const Climb climb(attempt.anchor.speed_mm_s, attempt.level_mm_s, rates, attempt.delay_mm);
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

std::optional<Climb> Climber::climb(const Anchor& anchor, std::size_t cell, int direction, double level_mm_s,
                                    double room_mm) const {
    if (level_mm_s <= anchor.speed_mm_s) return Climb();
    Attempt attempt{anchor, cell, direction, level_mm_s, 0};
    std::optional<Climb> best;
    double best_loss_s = Machine::unlimited;
    for (int round = 0; round < most_delays; ++round) {
        if (const std::optional<Climb> found = ease_until_it_fits(attempt)) {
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

}  // namespace hodo::feedrate
