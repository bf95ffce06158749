#include <hodo/error.hpp>
#include <hodo/frames.hpp>

#include <algorithm>
#include <functional>

#include "core/ph/bernstein.hpp"
#include "core/ph/preimage_jet.hpp"
#include "core/ph/quadrature.hpp"
#include "core/ph/scalar_search.hpp"

namespace hodo {
namespace {

/// The closed form must agree with quadrature this well, which it does not at repeated roots.
constexpr double closed_form_precision_rad = 1e-12;

Frame frame_of(const Quaternion& generator) {
    const Eigen::Matrix3d axes = generator.normalized().toRotationMatrix();
    return {axes.col(0), axes.col(1), axes.col(2)};
}

Quaternion preimage_at(const PhPiece& piece, double t) {
    return bernstein_at(piece.preimage().data(), piece.degree() / 2, t);
}

double integrated_turn_rad(const PhPiece& piece, double t) {
    return adaptive_integral([&](double u) { return PreimageJet(piece, u).untwist_rate(); }, 0, t, 1e-15);
}

std::vector<Quaternion> in_rising_powers(std::span<const Quaternion> bernstein) {
    const std::size_t degree = bernstein.size() - 1;
    std::vector<Quaternion> differences(bernstein.begin(), bernstein.end());
    std::vector<Quaternion> powers(degree + 1);
    for (std::size_t k = 0; k <= degree; ++k) {
        powers[k] = binomial[degree][k] * differences[0];
        for (std::size_t j = 0; j + k < degree; ++j) differences[j] = differences[j + 1] - differences[j];
    }
    return powers;
}

}  // namespace

std::optional<Frame> frenet_frame(const PhPiece& piece, double t) {
    const Vec3 bend = piece.curvature_vector_at(t);
    if (!(bend.norm() * piece.length_mm() > 1e-12)) return std::nullopt;
    const Vec3 tangent = piece.tangent_at(t);
    return Frame{tangent, bend.normalized(), tangent.cross(bend.normalized())};
}

Frame euler_rodrigues_frame(const PhPiece& piece, double t) {
    return frame_of(preimage_at(piece, t));
}

RotationMinimizingFrame::RotationMinimizingFrame(const PhPiece& piece,
                                                 const std::optional<Vec3>& start_normal)
    : piece_(piece) {
    if (!piece.is_regular()) throw Error("a frame cannot be carried through a cusp");
    if (start_normal) {
        const Frame start = euler_rodrigues_frame(piece, 0);
        start_angle_rad_ = std::atan2(start_normal->dot(start.binormal), start_normal->dot(start.normal));
    }
    // The angle's derivative is the fraction -2 (conj(A) A').x / |A|^2.
    const std::vector<Quaternion> a = in_rising_powers(piece.preimage());
    std::vector<double> speed(piece.degree());
    std::vector<double> numerator(piece.degree());
    for (std::size_t j = 0; j < a.size(); ++j) {
        for (std::size_t k = 0; k < a.size(); ++k) {
            speed[j + k] += a[j].dot(a[k]);
            if (k > 0) numerator[j + k - 1] -= 2.0 * static_cast<double>(k) * (a[j].conjugate() * a[k]).x();
        }
    }
    for (const std::complex<double>& root : roots_of(speed))
        poles_.push_back({root, polynomial_at(numerator, root).value / polynomial_at(speed, root).slope});
    const auto agrees_at = [&](double t) {
        return std::abs(closed_form_turn_rad(t) - integrated_turn_rad(piece, t)) <= closed_form_precision_rad;
    };
    has_closed_form_ = agrees_at(0.4) && agrees_at(1);
}

double RotationMinimizingFrame::closed_form_turn_rad(double t) const {
    double turn = 0;
    for (const Pole& pole : poles_) turn += (pole.residue * std::log(1.0 - t / pole.place)).real();
    return turn;
}

double RotationMinimizingFrame::angle_rad(double t) const {
    return start_angle_rad_ + (has_closed_form_ ? closed_form_turn_rad(t) : integrated_turn_rad(piece_, t));
}

Frame RotationMinimizingFrame::at(double t) const {
    return frame_of(preimage_at(piece_, t) * phase(angle_rad(t) / 2));
}

std::vector<RotationMinimizingFrame> rotation_minimizing_frames(std::span<const PhPiece> spline,
                                                                const std::optional<Vec3>& start_normal) {
    std::vector<RotationMinimizingFrame> frames;
    std::optional<Vec3> normal = start_normal;
    for (const PhPiece& piece : spline) normal = frames.emplace_back(piece, normal).at(1).normal;
    return frames;
}

Frame RationalFrame::at(double t) const {
    return frame_of(
        bernstein_at(generator.data(), static_cast<int>(generator.size()) - 1, (t - from) / (to - from)));
}

std::vector<RationalFrame> rational_frames(const RotationMinimizingFrame& exact, int spans) {
    if (spans < 1) throw Error("a rational frame takes at least one span");
    const PhPiece& piece = exact.piece();
    const double step = 1.0 / spans;
    // The end coefficient and its neighbour of the cubic Hermite interpolant of phase(angle / 2).
    const auto end = [&](double t) { return phase(exact.angle_rad(t) / 2); };
    const auto handle = [&](double t, double reach) {
        return end(t) * Quaternion(1, reach * PreimageJet(piece, t).untwist_rate() / 6, 0, 0);
    };
    std::vector<RationalFrame> frames(spans);
    for (int k = 0; k < spans; ++k) {
        const double from = static_cast<double>(k) / spans;
        const double to = static_cast<double>(k + 1) / spans;
        const std::array<Quaternion, 4> turn{end(from), handle(from, step), handle(to, -step), end(to)};
        std::array<Quaternion, PhPiece::max_degree / 2 + 1> whole;
        whole.fill(zero_quaternion());
        std::ranges::copy(piece.preimage(), whole.begin());
        const auto part = bernstein_part(whole, piece.degree() / 2, from, to);
        frames[k] = {from, to,
                     bernstein_product<Quaternion, Quaternion, Quaternion>(
                         {part.data(), piece.preimage().size()}, turn, std::multiplies<>())};
    }
    return frames;
}

}  // namespace hodo
