#include "core/fair/along.hpp"

#include <utility>

namespace hodo::fair {

namespace {

/// Between these speeds, ripples of a millimetre come into step with the modes of usual machines.
constexpr double slow_mm_s = 10, fast_mm_s = 40;

const std::array<Pair, 2> lanes{Pair(1, 0), Pair(0, 1)};

double bound_of(const Pass& pass) {
    const double share = pass.options.purpose == Purpose::motion ? budget::eased_fairing : budget::fairing;
    const double outer_mm = share * pass.options.fit.tolerance_mm - pass.line->error_mm;
    return pass.options.air == Air::unknown ? std::min(share * pass.working_mm, outer_mm) : outer_mm;
}

}  // namespace

AlongPass::AlongPass(const Pass& pass)
    : pass_(&pass),
      samples_(samples_of(pass)),
      stencils_(samples_.size()),
      rows_(samples_.size() + 3),
      offsets_mm_(samples_.size(), Pair::Zero()),
      previous_mm_(offsets_mm_),
      work_(samples_.size()),
      pulled_lanes_(samples_.size()),
      bound_mm_(bound_of(pass)),
      tolerance_mm_(pass.working_mm),
      spring_mm_((pass.options.purpose == Purpose::motion ? 30 : 100) * length_scale(tolerance_mm_)),
      eases_(pass.options.purpose == Purpose::motion),
      speed_share_(
          !eases_ ? 0
                  : std::clamp((pass.options.speed_mm_s - slow_mm_s) / (fast_mm_s - slow_mm_s), 0.0, 1.0)) {
    for (std::size_t k = 0; k < samples_.size(); ++k) {
        const Sample& sample = samples_[k];
        Stencil& own = stencils_[k];
        own.is_free = Pair(sample.up.isZero(0) ? 0 : 1, sample.side.isZero(0) ? 0 : 1);
        own.weight_mm = sample.weight_mm;
        own.least_mm = sample.least_mm;
        own.most_mm = sample.most_mm;
        pulled_lanes_[k] = own.is_free[0] == 0 ? 1 : 0;
        if (k == 0 || k + 1 == samples_.size() || sample.is_break) continue;
        const double before_mm = samples_[k - 1].ahead_mm;
        own.curvature_per_mm = sample.curvature_per_mm;
        own.per_before = 2 / (before_mm * (before_mm + sample.ahead_mm));
        own.per_after = 2 / (sample.ahead_mm * (before_mm + sample.ahead_mm));
        if (!samples_[k - 1].is_break)
            own.per_step = 3 / (samples_[k - 2].ahead_mm + before_mm + sample.ahead_mm);
    }
}

Pair AlongPass::curvature_per_mm(std::size_t sample) const {
    const Stencil& own = stencils_[sample];
    if (own.per_before == 0) return Pair::Zero();
    return own.curvature_per_mm + own.per_before * (offsets_mm_[sample - 1] - offsets_mm_[sample]) +
           own.per_after * (offsets_mm_[sample + 1] - offsets_mm_[sample]);
}

/// Adds weight * (rest + the factors times the offsets from `first` on)^2. Until the matrix is factorised,
/// its diagonal stands in `inverse_pivot` and its other entries in `lower`.
template <std::size_t size>
void AlongPass::add_term(std::size_t first, const std::array<double, size>& factors, const Pair& rest,
                         double weight) {
#pragma GCC unroll 4
    for (std::size_t row = 0; row < size; ++row) {
        Row& own_row = rows_[first + row];
        const double weighted = weight * factors[row];
        own_row.load -= weighted * rest;
        own_row.inverse_pivot += weighted * factors[row];
#pragma GCC unroll 3
        for (std::size_t column = row + 1; column < size; ++column)
            own_row.lower[column - row - 1] += weighted * factors[column];
    }
}

/// The sample's own terms: its distance from the input, the pull on it, and the spring at its bound.
inline void AlongPass::start_row(std::size_t k, std::span<const Pull> pulls) {
    Row& row = rows_[k];
    row = {.inverse_pivot = Pair::Constant(stencils_[k].weight_mm),
           .lower = {Pair::Zero(), Pair::Zero(), Pair::Zero()}};
    if (!pulls.empty()) row.inverse_pivot += pulls[k].stiffness_mm * lanes[pulled_lanes_[k]];
    if (is_first_round_) return;
    const Pair& offset = offsets_mm_[k];
    Pair allowed = offset.max(stencils_[k].least_mm).min(stencils_[k].most_mm);
    if (const double squared = allowed.square().sum(); squared > bound_mm_ * bound_mm_)
        allowed *= bound_mm_ / std::sqrt(squared);
    const Pair stiffness = (allowed != offset).select(Pair::Constant(spring_mm_), Pair::Zero());
    row.inverse_pivot += stiffness;
    row.load = stiffness * allowed;
}

inline void AlongPass::eliminate(std::size_t k) {
    Row* const row = &rows_[k];
    // Rounding may leave a pivot below the sample's own weight, which is its least true value.
    row->inverse_pivot = stencils_[k].is_free / row->inverse_pivot.max(stencils_[k].weight_mm);
    const std::array<Pair, 3> column = row->lower;
    for (std::size_t j = 0; j < 3; ++j) row->lower[j] = column[j] * row->inverse_pivot;
    row[1].inverse_pivot -= row->lower[0] * column[0];
    row[1].lower[0] -= row->lower[0] * column[1];
    row[1].lower[1] -= row->lower[0] * column[2];
    row[2].inverse_pivot -= row->lower[1] * column[1];
    row[2].lower[0] -= row->lower[1] * column[2];
    row[3].inverse_pivot -= row->lower[2] * column[2];
}

void AlongPass::factorise(std::span<const Pull> pulls) {
    // Ripples much shorter than 2 pi times these are taken out, by the change of curvature and by its size.
    const double fair_mm3 = std::pow(std::lerp(0.5, 0.75, speed_share_) * length_scale(tolerance_mm_), 3);
    const double ease_mm4 = std::pow(0.25 * length_scale(tolerance_mm_), 4);
    // A change of curvature that moves the path by more than this over that length may well be meant.
    const double per_meant_change =
        is_first_round_ ? 0 : fair_mm3 / (std::lerp(0.03, 0.3, speed_share_) * tolerance_mm_);
    // One sweep builds and eliminates the rows, so that the processor has work while it waits for a division.
    const std::size_t count = stencils_.size();
    start_row(0, pulls);
    start_row(1, pulls);
    Pair curvature = Pair::Zero();
    for (std::size_t k = 1; k + 1 < count; ++k) {
        start_row(k + 1, pulls);
        const Pair curvature_before = std::exchange(curvature, curvature_per_mm(k));
        const Stencil &own = stencils_[k], &before = stencils_[k - 1];
        if (eases_ && own.per_before > 0)
            add_term<3>(k - 1, {own.per_before, -own.per_before - own.per_after, own.per_after},
                        own.curvature_per_mm,
                        ease_mm4 * (samples_[k - 1].ahead_mm + samples_[k].ahead_mm) / 2);
        if (own.per_step > 0) {
            const double change_squared =
                ((curvature - curvature_before) * (own.per_step * per_meant_change)).square().sum();
            add_term<4>(k - 2,
                        {-before.per_before, before.per_before + before.per_after + own.per_before,
                         -before.per_after - own.per_before - own.per_after, own.per_after},
                        own.curvature_per_mm - before.curvature_per_mm,
                        fair_mm3 * fair_mm3 * own.per_step / std::sqrt(1 + change_squared));
        }
        if (k >= 2) eliminate(k - 2);
    }
    for (std::size_t k = std::max<std::size_t>(count, 3) - 3; k < count; ++k) eliminate(k);
    is_first_round_ = false;
}

Progress AlongPass::solve(std::span<const Pull> pulls, double momentum, std::span<double> pulled_mm) {
    // A far too small offset would decay into subnormal numbers, which are slow.
    constexpr double unnoticed_mm2 = 1e-30;
    std::array<Pair, 3> carried{Pair::Zero(), Pair::Zero(), Pair::Zero()};
    for (std::size_t k = 0; k < work_.size(); ++k) {
        const Row& row = rows_[k];
        Pair load = row.load + unnoticed_mm2;
        if (!pulls.empty()) load += pulls[k].force_mm2 * lanes[pulled_lanes_[k]];
        load -= carried[0];
        work_[k] = load * row.inverse_pivot;
        carried = {carried[1] + row.lower[0] * load, carried[2] + row.lower[1] * load, row.lower[2] * load};
    }
    carried.fill(Pair::Zero());
    Pair offsets_mm2 = Pair::Zero(), steps_mm2 = Pair::Zero();
    for (std::size_t k = work_.size(); k-- > 0;) {
        const Row& row = rows_[k];
        const Pair solution =
            work_[k] - row.lower[2] * carried[2] - row.lower[1] * carried[1] - row.lower[0] * carried[0];
        carried = {solution, carried[0], carried[1]};
        offsets_mm2 += solution.square();
        steps_mm2 += (solution - offsets_mm_[k]).square();
        const Pair last_step = offsets_mm_[k] - previous_mm_[k];
        previous_mm_[k] = offsets_mm_[k];
        offsets_mm_[k] = solution + momentum * last_step;
        if (!pulls.empty()) pulled_mm[k] = offsets_mm_[k][pulled_lanes_[k]];
    }
    return {static_cast<double>(work_.size()), offsets_mm2.sum(), steps_mm2.sum()};
}

/// Raises the curve to the air's side of the input. What each sample needs is spread to those near it and
/// then averaged over the same way, which gives a lift that is enough everywhere and changes slowly.
void AlongPass::lift(std::span<Pair> offsets_mm) const {
    constexpr double reach_mm = 2;
    const Air air = pass_->options.air;
    const int lane = air == Air::above ? 0 : 1;
    const std::size_t count = samples_.size();
    std::vector<double> signs(count), along_mm(count), lifts_mm(count);
    for (std::size_t k = 1; k + 1 < count; ++k) {
        const Sample& sample = samples_[k];
        const Vec3 ahead = samples_[k + 1].on_input.point - samples_[k - 1].on_input.point;
        const double towards_air =
            air == Air::above ? sample.up.z() : (air == Air::left ? 1 : -1) * ahead.cross(sample.side).z();
        signs[k] = towards_air > 0 ? 1 : towards_air < 0 ? -1 : 0;
        along_mm[k + 1] = (along_mm[k] = along_mm[k - 1] + samples_[k - 1].ahead_mm) + sample.ahead_mm;
        lifts_mm[k] =
            std::abs(signs[k]) * std::max(pass_->options.clearance_mm - signs[k] * offsets_mm[k][lane], 0.0);
    }
    for (const bool averages : {false, true}) {
        const std::vector<double> before_mm = lifts_mm;
        for (std::size_t k = 0, first = 0, end = 0; k < count; ++k) {
            while (along_mm[first] < along_mm[k] - reach_mm) ++first;
            while (end < count && along_mm[end] <= along_mm[k] + reach_mm) ++end;
            const Eigen::Map<const Eigen::ArrayXd> near(&before_mm[first],
                                                        static_cast<Eigen::Index>(end - first));
            lifts_mm[k] = averages ? near.mean() : near.maxCoeff();
        }
    }
    for (std::size_t k = 0; k < count; ++k)
        offsets_mm[k] = (offsets_mm[k][lane] + signs[k] * lifts_mm[k]) * lanes[lane];
}

FairedPass AlongPass::result() const {
    FairedPass pass;
    pass.points.reserve(samples_.size());
    double squares_mm3 = 0;
    double length_mm = 1e-9;
    std::vector<Pair> offsets(offsets_mm_);
    for (std::size_t k = 0; k < samples_.size(); ++k)
        offsets[k] = offsets[k].allFinite()
                         ? Pair(offsets[k].max(samples_[k].least_mm).min(samples_[k].most_mm))
                         : Pair::Zero();
    if (pass_->options.air != Air::unknown) lift(offsets);
    for (std::size_t k = 0; k < samples_.size(); ++k) {
        const Sample& sample = samples_[k];
        const Pair& offset = offsets[k];
        FairedPoint& point = pass.points.emplace_back(sample.on_input);
        point.point = sample.moved_by(offset);
        // The mean of several vertices starts beside the input.
        const Vec3 way = point.point - pass_->line->point_at(point.place);
        const double distance_mm = way.norm();
        if (distance_mm > bound_mm_) point.point -= (1 - bound_mm_ / distance_mm) * way;
        point.moved_mm = static_cast<float>(std::min(distance_mm, bound_mm_));
        if (sample.on_input.starts_straight) continue;
        squares_mm3 += point.moved_mm * point.moved_mm * sample.ahead_mm;
        length_mm += sample.ahead_mm;
    }
    pass.spread_mm = std::sqrt(squares_mm3 / length_mm);
    return pass;
}

}  // namespace hodo::fair
