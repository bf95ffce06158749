#pragma once

#include "core/fair/samples.hpp"

namespace hodo::fair {

/// What the neighbouring passes ask of a sample, in one of its two directions.
struct Pull {
    double stiffness_mm = 0;
    double force_mm2 = 0;  ///< at no offset
};

/// The offsets of one pass that balance its vertices, its fairness and the pulls on it.
///
/// To first order an offset changes the curvature by its second derivative, so the squared change of
/// curvature gives a symmetric matrix with seven diagonals. Circles and helices cost nothing at any radius.
/// Both directions are solved together by an LDL^T factorisation in one sweep, which Eigen has no band solver
/// for. Large changes of curvature count only by their size and not by its square: each new factorisation
/// reweighs them. A sample beyond the bound is tied to it by a stiff spring.
class AlongPass {
public:
    explicit AlongPass(const Pass& pass);

    [[nodiscard]] std::span<const Sample> samples() const { return samples_; }
    [[nodiscard]] const Pair& offset_mm(std::size_t sample) const { return states_[sample].offset_mm; }
    [[nodiscard]] Pair curvature_per_mm(std::size_t sample) const;
    /// The direction in which pulls act: upwards, or sideways where the height is fixed.
    [[nodiscard]] int pulled_lane(std::size_t sample) const { return samples_[sample].up.isZero(0) ? 1 : 0; }

    /// Sets up the equations at the present offsets. There are no pulls, or one for each sample.
    void factorise(std::span<const Pull> pulls);
    /// Moves to their solution, and on by `momentum` times the last step. Only the forces may have changed.
    void solve(std::span<const Pull> pulls, double momentum);

    [[nodiscard]] Target target() const;

private:
    struct State {
        Pair offset_mm = Pair::Zero();
        Pair previous_mm = Pair::Zero();
        Pair load = Pair::Zero();
        Pair inverse_pivot = Pair::Zero();  // zero where the sample may not move
        std::array<Pair, 3> lower{};        // the factors that tie the next three samples to this one
        Pair work = Pair::Zero();
        // The curvature changes by these times the offsets of the samples before and after, less its own.
        double per_before = 0;
        double per_after = 0;
    };

    template <std::size_t size>
    void add_term(std::size_t first, const std::array<double, size>& factors, const Pair& rest,
                  double weight);
    void add_fairness();

    std::vector<Sample> samples_;
    std::vector<State> states_;  // with three spare ones at the end
    double bound_mm_;
    double tolerance_mm_;
    bool eases_;
    double haste_;  // from 0 for a crawl, or for the best surface, to 1 in a hurry
    bool is_first_round_ = true;
};

}  // namespace hodo::fair
