#include <hodo/curvature.hpp>

#include <algorithm>
#include <limits>

#include "core/ph/bernstein.hpp"
#include "core/ph/preimage_jet.hpp"
#include "core/ph/quadrature.hpp"
#include "core/ph/scalar_search.hpp"

namespace hodo {
namespace {

constexpr double longest_peak_step = 1.0 / 16;
constexpr double shortest_peak_step = 1e-7;
/// Between samples the preimage changes by about this share of its size, at most.
constexpr double preimage_change_per_step = 0.2;
constexpr int peak_refinements = 16;

/// The preimage and its first derivative, which are all that the curvature needs.
class CurvatureProbe {
public:
    explicit CurvatureProbe(const PhPiece& piece)
        : preimage_(piece.preimage()), slope_degree_(piece.degree() / 2) {
        std::ranges::copy(preimage_, slope_.begin());
        bernstein_differentiate(slope_.data(), slope_degree_);
    }

    struct Sample {
        double squared_curvature;
        double step;  ///< in t, over which the curvature cannot change much
    };

    [[nodiscard]] Sample at(double t) const {
        const Quaternion value = bernstein_at(preimage_.data(), static_cast<int>(preimage_.size()) - 1, t);
        const double speed = value.squaredNorm();
        if (speed == 0) return {0, shortest_peak_step};
        const Quaternion rate =
            (1 / speed) * (value.conjugate() * bernstein_at(slope_.data(), slope_degree_, t));
        return {4 * (rate.y() * rate.y() + rate.z() * rate.z()) / (speed * speed),
                std::clamp(preimage_change_per_step / rate.norm(), shortest_peak_step, longest_peak_step)};
    }

private:
    std::span<const Quaternion> preimage_;
    std::array<Quaternion, PhPiece::max_degree / 2 + 1> slope_;
    int slope_degree_;
};

}  // namespace

double curvature_per_mm(const PhPiece& piece, double t) {
    return std::sqrt(CurvatureProbe(piece).at(t).squared_curvature);
}

double torsion_per_mm(const PhPiece& piece, double t) {
    const PreimageJet jet(piece, t);
    const std::complex<double> bend = jet.bend();
    // Below this the direction of the bend is rounding noise.
    if (std::abs(bend) * piece.length_mm() < 1e-12) return 0;
    return (std::conj(bend) * jet.bend_rate()).imag() / std::norm(bend);
}

double peak_curvature_per_mm(const PhPiece& piece) {
    if (piece.degree() == 1 || !(piece.length_mm() > 0)) return 0;
    const CurvatureProbe probe(piece);
    const auto cost = [&](double t) { return -probe.at(t).squared_curvature; };
    double peak = 0;
    double before = 0;
    double t = 0;
    bool rising = true;
    for (CurvatureProbe::Sample here = probe.at(0);;) {
        const double after = std::min(1.0, t + here.step);
        const CurvatureProbe::Sample next = probe.at(after);
        const bool falls = next.squared_curvature <= here.squared_curvature;
        if (rising && falls) {
            const double top = golden_section_minimum(cost, before, after, peak_refinements);
            peak = std::max({peak, here.squared_curvature, -cost(top)});
        }
        if (!(t < 1)) return std::sqrt(peak);
        rising = !falls;
        before = t;
        t = after;
        here = next;
    }
}

double bending_energy_per_mm(const PhPiece& piece) {
    if (piece.degree() == 1 || !(piece.length_mm() > 0)) return 0;
    const CurvatureProbe probe(piece);
    const auto density = [&](double t) { return probe.at(t).squared_curvature * piece.speed_at(t); };
    return adaptive_integral(density, 0, 1, 1e-18 / piece.length_mm());
}

PreimageJet::PreimageJet(const PhPiece& piece, double t) {
    std::array<Quaternion, PhPiece::max_degree / 2 + 1> row;
    std::ranges::copy(piece.preimage(), row.begin());
    int degree = piece.degree() / 2;
    value_ = bernstein_at(row.data(), degree, t);
    bernstein_differentiate(row.data(), degree);
    first_ = value_.conjugate() * bernstein_at(row.data(), degree, t);
    bernstein_differentiate(row.data(), degree);
    second_ = value_.conjugate() * bernstein_at(row.data(), degree, t);
    speed_ = value_.squaredNorm();
    // Exactly at a cusp every numerator is 0 too; this makes the quotients 0 rather than NaN.
    if (speed_ == 0) speed_ = std::numeric_limits<double>::max();
}

std::complex<double> PreimageJet::bend() const {
    return 2 / (speed_ * speed_) * std::complex<double>(first_.z(), -first_.y());
}

std::complex<double> PreimageJet::bend_rate() const {
    const double stretch = -4 * first_.w() / speed_;
    const double twist = 2 * first_.x() / speed_;
    return 2 / (speed_ * speed_ * speed_) *
           std::complex<double>(second_.z() + stretch * first_.z() + twist * first_.y(),
                                -second_.y() - stretch * first_.y() + twist * first_.z());
}

Vec3 PreimageJet::in_space(double along, std::complex<double> across) const {
    return (value_ * Quaternion(0, along, across.real(), across.imag()) * value_.conjugate()).vec() / speed_;
}

}  // namespace hodo
