#include "core/fit/guide.hpp"

#include <array>

#include "core/fit/quintic.hpp"

namespace hodo::fit {
namespace {

using Eigen::Matrix3d;
using Matrix6d = Eigen::Matrix<double, 6, 6>;

/// Row k holds the power coefficients of the basis function for (p0, v0, a0, p1, v1, a1)[k].
const Matrix6d& hermite_basis() {
    static const Matrix6d basis{{1, 0, 0, -10, 15, -6}, {0, 1, 0, -6, 8, -3}, {0, 0, 0.5, -1.5, 1.5, -0.5},
                                {0, 0, 0, 10, -15, 6},  {0, 0, 0, -4, 7, -3}, {0, 0, 0, 0.5, -1, 0.5}};
    return basis;
}

/// The normal matrix of a unit span for the squared `order`th derivative.
Matrix6d unit_span_matrix(int order) {
    Eigen::Matrix<double, 6, 1> factors = Eigen::Matrix<double, 6, 1>::Ones();
    for (int power = 0; power < 6; ++power)
        for (int k = 0; k < order; ++k) factors[power] *= power - k;
    Matrix6d powers;
    for (int i = 0; i < 6; ++i)
        for (int j = 0; j < 6; ++j)
            powers(i, j) = factors[i] * factors[j] / std::max(i + j + 1 - 2 * order, 1);
    return hermite_basis() * powers * hermite_basis().transpose();
}

/// Counted from the origin of the data points.
HermiteData data_of(const Knot& from, const Knot& to) {
    const double h = to.s - from.s;
    return {from.state.col(0),   to.state.col(0),           h * from.state.col(1),
            h * to.state.col(1), h * h * from.state.col(2), h * h * to.state.col(2)};
}

/// The schemes lose their accuracy beyond a quarter turn, and their regularity as an end speed nears zero.
bool suits_one_piece(const Knot& from, const Knot& to) {
    constexpr double least_cosine = 0.66;
    const Vec3 chord = to.state.col(0) - from.state.col(0);
    const auto leads_along = [&](const Vec3& velocity) {
        const double along = velocity.dot(chord);
        const double speed_squared = velocity.squaredNorm();
        return along > 0 && speed_squared > 0.25 && speed_squared < 2.25 &&
               along * along > least_cosine * least_cosine * speed_squared * chord.squaredNorm();
    };
    return leads_along(from.state.col(1)) && leads_along(to.state.col(1));
}

/// The equations of one knot: state * diagonal + next state * upper^T = right.
struct KnotEquations {
    Matrix3d diagonal = Matrix3d::Zero();
    Matrix3d right = Matrix3d::Zero();

    /// Makes the leading columns of the solution those of `state`, and returns what they bring to the next
    /// knot.
    Matrix3d hold(const Matrix3d& state, Hold held, Matrix3d& upper) {
        Matrix3d brought = Matrix3d::Zero();
        const int count = static_cast<int>(held);
        for (int k = 0; k < count; ++k) {
            right -= state.col(k) * diagonal.row(k);
            brought += state.col(k) * upper.row(k);
            diagonal.row(k).setZero();
            upper.row(k).setZero();
        }
        for (int k = 0; k < count; ++k) {
            diagonal.col(k) = Vec3::Unit(k);
            right.col(k) = state.col(k);
        }
        return brought;
    }
};

class KnotChooser {
public:
    KnotChooser(Guide& guide, const Stretch& stretch, double reach_mm)
        : guide_(guide),
          first_hold_(stretch.start_direction ? Hold::everything : Hold::position),
          last_hold_(stretch.end_direction ? Hold::everything : Hold::position),
          reach_mm_(reach_mm) {}

    void refine(std::vector<Knot>& knots) {
        constexpr int most_rounds = 60;
        for (std::size_t k = 0; k + 1 < knots.size(); ++k) guide_.load_span(knots[k], knots[k + 1]);
        guide_.solve(knots, first_hold_, last_hold_);
        for (int round = 0; round < most_rounds && split_worst_spans(knots); ++round)
            guide_.solve(knots, first_hold_, last_hold_);
    }

    void drop_needless(std::vector<Knot>& knots) {
        std::size_t kept = 1;
        for (std::size_t k = 1; k < knots.size(); ++k)
            if (k + 1 == knots.size() || !can_join({knots.data(), kept}, std::span(knots).subspan(k + 1)))
                knots[kept++] = knots[k];
        knots.resize(kept);
    }

    /// A least-squares curve rings most at its ends, beside a corner or a straight stretch. Whatever
    /// tolerance is left there goes into damping that.
    void damp_ends(std::span<Knot> knots) {
        const std::size_t count = std::min<std::size_t>(knots.size(), 3);
        const bool is_whole = count == knots.size();
        damp(knots.first(count), first_hold_, is_whole ? last_hold_ : Hold::everything);
        if (!is_whole) damp(knots.last(count), Hold::everything, last_hold_);
    }

private:
    void damp(std::span<Knot> knots, Hold first, Hold last) {
        const std::span<Knot> trial(window_.data(), knots.size());
        for (const double damping : {1e-3, 1.6e-4, 2.8e-5, 4.6e-6}) {
            std::ranges::copy(knots, trial.begin());
            guide_.solve(trial, first, last, damping);
            const auto span_strays = [&](const Knot& from, const Knot& to) {
                return strays(guide_.error_of(from, to));
            };
            if (std::ranges::adjacent_find(trial, span_strays) != trial.end()) continue;
            std::ranges::copy(trial, knots.begin());
            return;
        }
    }

    [[nodiscard]] bool strays(const SpanError& error) const {
        return error.squared_mm2 > reach_mm_ * reach_mm_;
    }

    bool split_worst_spans(std::vector<Knot>& knots) {
        errors_.clear();
        for (std::size_t k = 0; k + 1 < knots.size(); ++k) {
            const bool can_split = knots[k + 1].s - knots[k].s > reach_mm_;
            errors_.push_back(can_split ? guide_.error_of(knots[k], knots[k + 1]) : SpanError{});
        }
        if (std::ranges::none_of(errors_, [&](const SpanError& error) { return strays(error); }))
            return false;
        refined_.clear();
        for (std::size_t k = 0; k < errors_.size(); ++k) {
            refined_.push_back(knots[k]);
            // A span beside a much worse one may only be feeling that one's pull.
            const double beside = std::max(errors_[k > 0 ? k - 1 : k].squared_mm2,
                                           errors_[std::min(k + 1, errors_.size() - 1)].squared_mm2);
            if (!strays(errors_[k]) || errors_[k].squared_mm2 < 0.25 * beside) continue;
            constexpr double edge_share = 0.35;
            Knot middle = guide_.knot_between(knots[k], knots[k + 1],
                                              std::clamp(errors_[k].share, edge_share, 1 - edge_share));
            guide_.load_span(refined_.back(), middle);
            guide_.load_span(middle, knots[k + 1]);
            refined_.push_back(middle);
        }
        refined_.push_back(knots.back());
        knots.swap(refined_);
        return true;
    }

    /// Tries one span from the last of `before` to the first of `after`, letting those two knots give way.
    bool can_join(std::span<Knot> before, std::span<Knot> after) {
        const std::size_t left = std::min<std::size_t>(before.size(), 2);
        const std::size_t right = std::min<std::size_t>(after.size(), 2);
        const std::span<Knot> trial(window_.data(), left + right);
        std::ranges::copy(before.last(left), trial.begin());
        std::ranges::copy(after.first(right), trial.begin() + static_cast<std::ptrdiff_t>(left));
        guide_.load_span(trial[left - 1], trial[left]);
        guide_.solve(trial, before.size() > left ? Hold::everything : first_hold_,
                     after.size() > right ? Hold::everything : last_hold_);
        const auto span_strays = [&](std::size_t k) {
            return strays(guide_.error_of(trial[k], trial[k + 1]));
        };
        if (span_strays(left - 1) || (left == 2 && span_strays(0)) || (right == 2 && span_strays(left)))
            return false;
        std::ranges::copy(trial.first(left), before.last(left).begin());
        std::ranges::copy(trial.last(right), after.begin());
        return true;
    }

    Guide& guide_;
    Hold first_hold_;
    Hold last_hold_;
    double reach_mm_;
    std::vector<SpanError> errors_;
    std::vector<Knot> refined_;
    std::array<Knot, 4> window_;
};

Knot end_knot(const DataPoints& samples, bool last, const std::optional<Vec3>& direction) {
    const DataPoints::Datum& sample = last ? samples.all().back() : samples.all().front();
    Knot knot{.s = sample.s, .edge = last ? samples.all().size() - 2 : 0};
    knot.state.col(0) = sample.point;
    knot.state.col(1) = direction.value_or(Vec3::Zero());
    return knot;
}

}  // namespace

Knot Guide::knot_between(const Knot& from, const Knot& to, double share) const {
    const double h = to.s - from.s;
    const Quintic curve(data_of(from, to));
    Knot knot{.s = from.s + share * h};
    knot.edge = samples_.edge_at(knot.s, from.edge);
    knot.state << curve.point_at(share), curve.velocity_at(share) / h, curve.acceleration_at(share) / (h * h);
    return knot;
}

void Guide::load_span(Knot& from, const Knot& to) const {
    // Integrated by parts twice, the moments of a polyline are a sum over its changes of slope.
    const auto samples = samples_.all();
    const double h = to.s - from.s;
    const double per_h = 1 / h;
    Eigen::Matrix<double, 3, 6> moments = Eigen::Matrix<double, 3, 6>::Zero();
    for (std::size_t k = from.edge + 1; k <= to.edge; ++k) {
        const double t = (samples[k].s - from.s) * per_h;
        Vec3 term = t * t * (samples[k].slope - samples[k - 1].slope);
        for (int power = 0; power < 6; ++power, term *= t) moments.col(power) += term;
    }
    const Vec3 end = samples_.point_at(to.s, to.edge);
    for (int power = 0; power < 6; ++power)
        moments.col(power) =
            (end + (moments.col(power) - samples[to.edge].slope) * (h * (1.0 / (power + 2)))) *
            (1.0 / (power + 1));
    const Eigen::Matrix<double, 6, 1> scale{h, h * h, h * h * h, h, h * h, h * h * h};
    from.load = moments.lazyProduct(hermite_basis().transpose()) * scale.asDiagonal();
}

void Guide::solve(std::span<Knot> knots, Hold first, Hold last, double damping) {
    // Block-tridiagonal elimination. One matrix serves X, Y and Z, which are the rows of each state.
    static const Matrix6d distance = unit_span_matrix(0);
    static const Matrix6d roughness = unit_span_matrix(3);
    const Matrix6d unit = distance + damping * roughness;
    eliminations_.resize(knots.size() - 1);
    KnotEquations equations;
    for (std::size_t k = 0; k + 1 < knots.size(); ++k) {
        const double h = knots[k + 1].s - knots[k].s;
        const Vec3 powers(1, h, h * h);
        const Matrix3d scale = h * powers * powers.transpose();
        Matrix3d upper = scale.cwiseProduct(unit.topRightCorner<3, 3>());
        equations.diagonal += scale.cwiseProduct(unit.topLeftCorner<3, 3>());
        equations.right += knots[k].load.leftCols<3>();
        KnotEquations next{scale.cwiseProduct(unit.bottomRightCorner<3, 3>()), knots[k].load.rightCols<3>()};
        if (k == 0) next.right -= equations.hold(knots[0].state, first, upper);
        const Matrix3d inverse = equations.diagonal.inverse();
        Elimination& step = eliminations_[k];
        step.own.noalias() = equations.right * inverse;
        step.coupling.noalias() = inverse * upper;
        next.diagonal.noalias() -= upper.transpose() * step.coupling;
        next.right.noalias() -= step.own * upper;
        equations = next;
    }
    if (last != Hold::everything) {
        Matrix3d nothing_follows = Matrix3d::Zero();
        equations.hold(knots.back().state, last, nothing_follows);
        knots.back().state.rightCols<2>() = (equations.right * equations.diagonal.inverse()).rightCols<2>();
    }
    for (std::size_t k = knots.size() - 1; k-- > 0;)
        knots[k].state = eliminations_[k].own - knots[k + 1].state * eliminations_[k].coupling.transpose();
}

SpanError Guide::error_of(const Knot& from, const Knot& to) const {
    if (!suits_one_piece(from, to)) return {HUGE_VAL};
    constexpr double widest_step = 0.12;
    const auto samples = samples_.all();
    const Quintic curve(data_of(from, to));
    const double h = to.s - from.s;
    const double per_h = 1 / h;
    SpanError worst;
    const auto measure = [&](double t, const Vec3& point) {
        const double squared_mm2 = (curve.point_at(t) - point).squaredNorm();
        if (squared_mm2 > worst.squared_mm2) worst = {squared_mm2, t};
    };
    measure(0, samples_.point_at(from.s, from.edge));
    double start = 0;
    for (std::size_t edge = from.edge; edge <= to.edge; ++edge) {
        const bool is_last = edge == to.edge;
        const double end = is_last ? 1 : (samples[edge + 1].s - from.s) * per_h;
        if (end - start > widest_step / 2) {
            const int steps = 2 + static_cast<int>((end - start) * (1 / widest_step));
            for (int step = 1; step < steps; ++step) {
                const double t = start + (end - start) * step / steps;
                measure(t, samples_.point_at(from.s + t * h, edge));
            }
        }
        measure(end, is_last ? samples_.point_at(to.s, edge) : samples[edge + 1].point);
        start = end;
    }
    return worst;
}

HermiteData Guide::hermite_data(const Knot& from, const Knot& to) const {
    HermiteData data = data_of(from, to);
    data.p0 += samples_.origin();
    data.p1 += samples_.origin();
    return data;
}

std::vector<Knot> choose_knots(Guide& guide, const DataPoints& samples, const Stretch& stretch,
                               std::span<const double> joints, double reach_mm) {
    // The skeleton is dense where the path bends, so equal shares of its vertices are a good start.
    constexpr std::size_t arms_per_span = 12;
    const std::size_t arms = joints.size() + 1;
    const std::size_t spans = (arms + arms_per_span - 1) / arms_per_span;
    std::vector<Knot> knots{end_knot(samples, false, stretch.start_direction)};
    for (std::size_t k = 1; k < spans; ++k) {
        const double s = joints[k * arms / spans - 1];
        knots.push_back({.s = s, .edge = samples.edge_at(s, knots.back().edge)});
    }
    knots.push_back(end_knot(samples, true, stretch.end_direction));

    KnotChooser chooser(guide, stretch, reach_mm);
    chooser.refine(knots);
    chooser.drop_needless(knots);
    chooser.damp_ends(knots);
    return knots;
}

}  // namespace hodo::fit
