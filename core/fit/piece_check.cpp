#include "core/fit/piece_check.hpp"

#include "core/distance/frechet.hpp"

namespace hodo::fit {

bool PieceCheck::passes(const SplinePiece& piece) {
    constexpr double most_steps = 1e5;
    // Over a parameter step h, a chord strays at most h^2 max|r''| / 8, and r'' lies in the hull of its
    // polygon.
    const auto polygon = piece.curve.control_points();
    const int degree = piece.curve.degree();
    double bend_squared = 0;
    for (std::size_t k = 2; k < polygon.size(); ++k)
        bend_squared =
            std::max(bend_squared, (polygon[k] - 2 * polygon[k - 1] + polygon[k - 2]).squaredNorm());
    const double whole_sagitta_mm = degree * (degree - 1) * std::sqrt(bend_squared) / 8;
    const double steps = std::floor(std::sqrt(whole_sagitta_mm / (budget::piece_chords * tolerance_mm_))) + 1;
    if (!(steps < most_steps)) return false;

    chords_.assign(1, polygon.front());
    for (int k = 1; k < steps; ++k) chords_.push_back(piece.curve.point_at(k / steps));
    chords_.push_back(polygon.back());
    line_.copy_between(piece.source_from, piece.source_to, part_);
    const double reach_mm = tolerance_mm_ - line_.error_mm - whole_sagitta_mm / (steps * steps);
    return matched_distance_mm(chords_, part_) <= reach_mm || !frechet_stuck_at(chords_, part_, reach_mm);
}

bool PieceCheck::append_if_close(std::span<const PhPiece> curves, double from, double to, Spline& spline) {
    const auto size_before = static_cast<std::ptrdiff_t>(spline.size());
    for (const PhPiece& curve : curves) {
        const double end =
            &curve == &curves.back() ? to : line_.nearest_place(curve.control_points().back(), from, to);
        spline.push_back({curve, from, end});
        if (!passes(spline.back())) {
            spline.erase(spline.begin() + size_before, spline.end());
            return false;
        }
        from = end;
    }
    return true;
}

}  // namespace hodo::fit
