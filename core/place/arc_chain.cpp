#include "core/place/arc_chain.hpp"

#include <algorithm>
#include <numbers>

#include "core/distance/flatten.hpp"
#include "core/place/arc_family.hpp"

namespace hodo::place {
namespace {

/// The point at a share of the arcs' whole length.
Vec3 point_along(std::span<const Segment> arcs, double length_mm, double share) {
    double left_mm = share * length_mm;
    for (; arcs.size() > 1 && left_mm > arcs.front().length_mm(); arcs = arcs.subspan(1))
        left_mm -= arcs.front().length_mm();
    return arcs.front().point_at(left_mm / arcs.front().length_mm());
}

std::optional<Segment> arc_for(std::span<const Segment> arcs, const Options& options) {
    const Vec3& from = arcs.front().from;
    const Vec3& to = arcs.back().to;
    const Plane plane = arcs.front().plane;
    double length_mm = 0;
    for (const Segment& arc : arcs) length_mm += arc.length_mm();
    std::optional<ArcFamily> family = arcs_between(from, to, plane, options.rules);
    if (!family || !family->bend_through(point_along(arcs, length_mm, 0.5))) return std::nullopt;
    std::optional<Segment> joined = printable_arc(from, to, plane, family->bulge, options.rules);
    if (!joined) return std::nullopt;

    const double share = options.style == Style::compact ? budget::joined_arc : budget::most_closeness;
    const double reach_mm = share * options.fit.tolerance_mm + options.rules.centre_step_mm;
    const int probes = 4 * static_cast<int>(arcs.size());
    for (int probe = 1; probe < probes; ++probe) {
        const double along = static_cast<double>(probe) / probes;
        if (!((joined->point_at(along) - point_along(arcs, length_mm, along)).norm() <= reach_mm))
            return std::nullopt;
    }
    return joined;
}

}  // namespace

std::size_t chain_length(std::span<const Segment> moves, const Options& options) {
    constexpr std::ptrdiff_t least_arcs = 12;
    constexpr double least_sag_tolerances = 5;
    if (options.style == Style::thinned || options.ends_anywhere || options.native) return 0;
    const auto is_wide_arc = [&](const Segment& move) {
        return move.shape == Segment::Shape::arc &&
               second_derivative_bound_mm(move) > 8 * least_sag_tolerances * options.fit.tolerance_mm;
    };
    const std::ptrdiff_t count = std::ranges::find_if_not(moves, is_wide_arc) - moves.begin();
    return count >= least_arcs ? static_cast<std::size_t>(count) : 0;
}

JoinedArcs join_first_arcs(std::span<const Segment> chain, const Options& options) {
    constexpr std::size_t most_arcs = 32;  // each try compares them all again
    JoinedArcs joined;
    double sweep_rad = chain.front().sweep_rad;
    for (std::size_t count = 2; count <= std::min(chain.size(), most_arcs); ++count) {
        const Segment& next = chain[count - 1];
        if (next.plane != chain.front().plane || next.sweep_rad * sweep_rad <= 0) break;
        sweep_rad += next.sweep_rad;
        if (std::abs(sweep_rad) > 1.001 * std::numbers::pi) break;
        std::optional<Segment> arc = arc_for(chain.first(count), options);
        if (!arc) break;
        joined = {count, std::move(arc)};
    }
    return joined;
}

}  // namespace hodo::place
