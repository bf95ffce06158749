#include "core/fair/along.hpp"

namespace hodo::fair {

namespace {

/// Between these speeds, ripples of a millimetre come into step with the modes of usual machines.
constexpr double crawl_mm_s = 10, hurry_mm_s = 40;

}  // namespace

AlongPass::AlongPass(const Pass& pass)
    : samples_(samples_of(pass)),
      states_(samples_.size() + 3),
      bound_mm_((pass.purpose == Purpose::motion ? budget::eased_target : budget::target) *
                    pass.fit.tolerance_mm -
                pass.line->error_mm),
      tolerance_mm_(pass.fit.tolerance_mm),
      eases_(pass.purpose == Purpose::motion),
      haste_(!eases_ ? 0 : std::clamp((pass.speed_mm_s - crawl_mm_s) / (hurry_mm_s - crawl_mm_s), 0.0, 1.0)) {
    for (std::size_t k = 1; k + 1 < samples_.size(); ++k) {
        const double before_mm = samples_[k - 1].ahead_mm;
        const double after_mm = samples_[k].ahead_mm;
        states_[k].per_before = 2 / (before_mm * (before_mm + after_mm));
        states_[k].per_after = 2 / (after_mm * (before_mm + after_mm));
    }
}

Pair AlongPass::curvature_per_mm(std::size_t sample) const {
    if (samples_[sample].is_break) return Pair::Zero();
    const State& own = states_[sample];
    return samples_[sample].curvature_per_mm + own.per_before * (offset_mm(sample - 1) - own.offset_mm) +
           own.per_after * (offset_mm(sample + 1) - own.offset_mm);
}

/// Adds weight * (rest + the factors times the offsets from `first` on)^2. Until the matrix is factorised,
/// its diagonal stands in `inverse_pivot` and its other entries in `lower`.
template <std::size_t size>
void AlongPass::add_term(std::size_t first, const std::array<double, size>& factors, const Pair& rest,
                         double weight) {
#pragma GCC unroll 4
    for (std::size_t row = 0; row < size; ++row) {
        State& state = states_[first + row];
        const double weighted = weight * factors[row];
        state.load -= weighted * rest;
        state.inverse_pivot += weighted * factors[row];
#pragma GCC unroll 3
        for (std::size_t column = row + 1; column < size; ++column)
            state.lower[column - row - 1] += weighted * factors[column];
    }
}

void AlongPass::add_fairness() {
    // Ripples much shorter than 2 pi times these are taken out, by the change of curvature and by its size.
    const double fair_mm = std::lerp(0.5, 0.75, haste_) * length_scale(tolerance_mm_);
    const double ease_mm = 0.25 * length_scale(tolerance_mm_);
    const double fair_mm3 = fair_mm * fair_mm * fair_mm;
    // A change of curvature that moves the path by more than this over `fair_mm` may well be meant.
    const double per_meant_change = fair_mm3 / (std::lerp(0.03, 0.3, haste_) * tolerance_mm_);
    Pair curvature = Pair::Zero();
    for (std::size_t k = 1; k + 1 < samples_.size(); ++k) {
        const Pair curvature_before = curvature;
        curvature = curvature_per_mm(k);
        if (samples_[k].is_break) continue;
        const State& own = states_[k];
        const double around_mm = samples_[k - 1].ahead_mm + samples_[k].ahead_mm;
        if (eases_)
            add_term<3>(k - 1, {own.per_before, -own.per_before - own.per_after, own.per_after},
                        samples_[k].curvature_per_mm, std::pow(ease_mm, 4) * around_mm / 2);
        if (samples_[k - 1].is_break) continue;
        const State& before = states_[k - 1];
        const double per_step = 3 / (samples_[k - 2].ahead_mm + around_mm);
        const double change_squared =
            is_first_round_ ? 0
                            : ((curvature - curvature_before) * (per_step * per_meant_change)).square().sum();
        add_term<4>(k - 2,
                    {-before.per_before, before.per_before + before.per_after + own.per_before,
                     -before.per_after - own.per_before - own.per_after, own.per_after},
                    samples_[k].curvature_per_mm - samples_[k - 1].curvature_per_mm,
                    fair_mm3 * fair_mm3 * per_step / std::sqrt(1 + change_squared));
    }
}

void AlongPass::factorise(std::span<const Pull> pulls) {
    // Far stiffer than any vertex, so that a sample ends up next to the bound.
    const double spring_mm = 30 * length_scale(tolerance_mm_);
    for (std::size_t k = 0; k < samples_.size(); ++k) {
        State& state = states_[k];
        state.inverse_pivot.setConstant(samples_[k].weight_mm);
        state.load.setZero();
        state.lower.fill(Pair::Zero());
        if (!pulls.empty()) state.inverse_pivot[pulled_lane(k)] += pulls[k].stiffness_mm;
        const double offset_squared = state.offset_mm.square().sum();
        if (offset_squared <= bound_mm_ * bound_mm_) continue;
        state.inverse_pivot += spring_mm;
        state.load = spring_mm * bound_mm_ / std::sqrt(offset_squared) * state.offset_mm;
    }
    add_fairness();
    is_first_round_ = false;

    for (std::size_t k = 0; k < samples_.size(); ++k) {
        State* const state = &states_[k];
        const Pair is_free(samples_[k].up.isZero(0) ? 0 : 1, samples_[k].side.isZero(0) ? 0 : 1);
        // Rounding may leave a pivot below the sample's own weight, which is its least true value.
        state->inverse_pivot = is_free / state->inverse_pivot.max(samples_[k].weight_mm);
        const std::array<Pair, 3> column = state->lower;
        for (std::size_t j = 0; j < 3; ++j) state->lower[j] = column[j] * state->inverse_pivot;
        state[1].inverse_pivot -= state->lower[0] * column[0];
        state[1].lower[0] -= state->lower[0] * column[1];
        state[1].lower[1] -= state->lower[0] * column[2];
        state[2].inverse_pivot -= state->lower[1] * column[1];
        state[2].lower[0] -= state->lower[1] * column[2];
        state[3].inverse_pivot -= state->lower[2] * column[2];
    }
}

void AlongPass::solve(std::span<const Pull> pulls, double momentum) {
    // A far too small offset would decay into subnormal numbers, which are slow.
    constexpr double unnoticed_mm2 = 1e-30;
    std::array<Pair, 3> carried{Pair::Zero(), Pair::Zero(), Pair::Zero()};
    for (std::size_t k = 0; k < samples_.size(); ++k) {
        State& state = states_[k];
        Pair load = state.load + unnoticed_mm2;
        if (!pulls.empty())
            load += pulled_lane(k) == 0 ? Pair(pulls[k].force_mm2, 0) : Pair(0, pulls[k].force_mm2);
        load -= carried[0];
        state.work = load * state.inverse_pivot;
        carried = {carried[1] + state.lower[0] * load, carried[2] + state.lower[1] * load,
                   state.lower[2] * load};
    }
    carried.fill(Pair::Zero());
    for (std::size_t k = samples_.size(); k-- > 0;) {
        State& state = states_[k];
        const Pair solution = state.work - state.lower[2] * carried[2] - state.lower[1] * carried[1] -
                              state.lower[0] * carried[0];
        carried = {solution, carried[0], carried[1]};
        const Pair step = state.offset_mm - state.previous_mm;
        state.previous_mm = state.offset_mm;
        state.offset_mm = solution + momentum * step;
    }
}

Target AlongPass::target() const {
    Target target;
    target.points.reserve(samples_.size());
    double squares_mm3 = 0;
    double length_mm = 1e-9;
    for (std::size_t k = 0; k < samples_.size(); ++k) {
        const Sample& sample = samples_[k];
        Pair offset = offset_mm(k).allFinite() ? offset_mm(k) : Pair::Zero();
        const double distance_mm = offset.matrix().norm();
        if (distance_mm > bound_mm_) offset *= bound_mm_ / distance_mm;
        target.points.push_back(sample.on_input);
        target.points.back().point = sample.moved_by(offset);
        if (sample.on_input.starts_straight) continue;
        squares_mm3 += offset.square().sum() * sample.ahead_mm;
        length_mm += sample.ahead_mm;
    }
    target.spread_mm = std::sqrt(squares_mm3 / length_mm);
    return target;
}

}  // namespace hodo::fair
