#include <hodo/error.hpp>
#include <hodo/fit.hpp>

#include "core/fit/section_fit.hpp"
#include "core/fit/turns.hpp"

namespace hodo {
namespace {

PhPiece backwards(const PhPiece& piece) {
    // j i conj(j) = -i, so A(1 - t) j has the opposite hodograph.
    std::array<Quaternion, PhPiece::max_degree / 2 + 1> preimage;
    std::ranges::transform(
        piece.preimage().rbegin(), piece.preimage().rend(), preimage.begin(),
        [](const Quaternion& coefficient) { return coefficient * Quaternion(0, 0, 1, 0); });
    return {piece.control_points().back(), std::span(preimage).first(piece.preimage().size())};
}

void append_section(const fit::Section& section, const FitOptions& options, Spline& spline) {
    const Spline pieces = fit::fit_section(section.line, options);
    for (std::size_t k = 0; k < pieces.size(); ++k) {
        const std::size_t index = section.reversed ? pieces.size() - 1 - k : k;
        const SplinePiece& piece = pieces[index];
        const double from = section.line.source_at(piece.source_from);
        const double to = section.line.source_at(piece.source_to);
        if (section.reversed)
            spline.push_back(
                {backwards(piece.curve), to, from, k == 0 || pieces[index + 1].starts_at_corner});
        else
            spline.push_back({piece.curve, from, to, piece.starts_at_corner});
    }
}

}  // namespace

Spline fit_spline(std::span<const Segment> path, const FitOptions& options) {
    if (!(options.tolerance_mm > 0) || !std::isfinite(options.tolerance_mm))
        throw Error("the tolerance must be a positive length");
    if (std::ranges::any_of(
            path, [](const Segment& part) { return !part.from.allFinite() || !part.to.allFinite(); }))
        throw Error("the path has a coordinate that is not a number");
    Spline spline;
    if (path.empty()) return spline;
    const fit::Polyline line = fit::polyline_of(path, options.tolerance_mm);
    std::size_t first = 0;
    for (const fit::Turn& turn : fit::turns_of(line, options)) {
        if (turn.kind != fit::Turn::Kind::sharp || turn.vertex == first) continue;
        append_section(fit::section_between(line, first, turn.vertex), options, spline);
        first = turn.vertex;
    }
    return spline;
}

}  // namespace hodo
