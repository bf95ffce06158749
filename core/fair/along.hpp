#pragma once

#include "core/fair/samples.hpp"

namespace hodo::fair {

/// What the neighbouring passes ask of a sample, in one of its two directions.
struct Pull {
    double stiffness_mm = 0;
    double force_mm2 = 0;  ///< at no offset
};

/// Sums over the samples that a round has solved for.
struct Progress {
    double samples = 0;
    double offsets_mm2 = 0;
    double steps_mm2 = 0;

    Progress operator+(const Progress& other) const {
        return {samples + other.samples, offsets_mm2 + other.offsets_mm2, steps_mm2 + other.steps_mm2};
    }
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
    AlongPass() = default;
    /// The pass must outlive it.
    explicit AlongPass(const Pass& pass);

    [[nodiscard]] std::span<const Sample> samples() const { return samples_; }
    [[nodiscard]] const Pair& offset_mm(std::size_t sample) const { return offsets_mm_[sample]; }
    [[nodiscard]] Pair curvature_per_mm(std::size_t sample) const;
    /// The direction in which pulls act: upwards, or sideways where the height is fixed.
    [[nodiscard]] int pulled_lane(std::size_t sample) const { return pulled_lanes_[sample]; }

    /// Sets up the equations at the present offsets. There are no pulls, or one for each sample.
    void factorise(std::span<const Pull> pulls);
    /// Moves to their solution, and on by `momentum` times the last step. Only the forces may have changed.
    /// With pulls, `pulled_mm` receives the offsets in their directions.
    Progress solve(std::span<const Pull> pulls, double momentum, std::span<double> pulled_mm);

    [[nodiscard]] FairedPass result() const;

private:
    /// One row of the equations. It is all that `solve` reads, since that is bound by the speed of memory.
    struct Row {
        Pair load = Pair::Zero();
        Pair inverse_pivot = Pair::Zero();  // zero where the sample may not move
        std::array<Pair, 3> lower{};        // the factors that tie the next three samples to this one
    };
    /// The curvature at a sample changes by the two factors times the offsets of the samples before and
    /// after, less its own.
    struct Stencil {
        Pair curvature_per_mm = Pair::Zero();
        Pair is_free = Pair::Zero();
        Pair least_mm = Pair::Zero();
        Pair most_mm = Pair::Zero();
        double per_before = 0;
        double per_after = 0;
        double per_step =
            0;  // turns the change of curvature since the sample before into a rate; 0 at a break
        double weight_mm = 0;
    };

    template <std::size_t size>
    void add_term(std::size_t first, const std::array<double, size>& factors, const Pair& rest,
                  double weight);
    void start_row(std::size_t k, std::span<const Pull> pulls);
    void eliminate(std::size_t k);
    void lift(std::span<Pair> offsets_mm) const;

    const Pass* pass_ = nullptr;
    std::vector<Sample> samples_;
    std::vector<Stencil> stencils_;
    std::vector<Row> rows_;  // with three spare ones at the end
    std::vector<Pair> offsets_mm_;
    std::vector<Pair> previous_mm_;
    std::vector<Pair> work_;
    std::vector<std::uint8_t> pulled_lanes_;
    double bound_mm_ = 0;
    double tolerance_mm_ = 0;
    double spring_mm_ = 0;  // far stiffer than any vertex, so that a sample ends up next to the bound
    bool eases_ = false;
    double speed_share_ = 0;  // from 0 for a slow feed, or for the best surface, to 1 for a fast one
    bool is_first_round_ = true;
};

}  // namespace hodo::fair
