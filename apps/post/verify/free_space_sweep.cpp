#include "apps/post/verify/free_space_sweep.hpp"

namespace hodo::post {
namespace {

// A walk visits a few cells for each edge. It takes paths that both linger within the tolerance of one point
// to make that quadratic.
constexpr std::int64_t free_cells = 100'000'000;
constexpr std::int64_t max_cells_per_edge = 1000;

bool is_open(const FreeInterval& interval) {
    return interval.range.open();
}

void narrow(UnitInterval& range, const UnitInterval& limit) {
    range = {std::max(range.low, limit.low), std::min(range.high, limit.high)};
}

}  // namespace

std::optional<Difference::Kind> breach_of(const gcode::Channels& original, const gcode::Channels& changed) {
    if (changed.power != original.power) return Difference::Kind::power;
    // A short piece of a printed line may get no filament by rounding, so only the other way is a breach
    // here.
    if (changed.extrudes && !original.extrudes) return Difference::Kind::filament;
    const bool known = original.feed_mm_min > 0 && changed.feed_mm_min > 0;
    const double ratio =
        known ? changed.feed_mm_min / original.feed_mm_min : changed.feed_word / original.feed_word;
    if (ratio > 1 + 1e-9 || (original.feed_is_fixed && ratio < 1 - 1e-9)) return Difference::Kind::feed;
    return std::nullopt;
}

void FreeSpaceSweep::follow(Points points, double reach_mm, const gcode::Channels* channels,
                            std::vector<FreeInterval>& frontier) {
    const double reach_squared = reach_mm * reach_mm;
    const auto point = [&](std::size_t index) -> const Vec3& {
        return original_.vertex(static_cast<std::int64_t>(index)).point;
    };
    // The cut before this one may have been allowed a longer reach.
    for (FreeInterval& interval : frontier)
        narrow(interval.range,
               within_reach(points.front(), point(interval.edge), point(interval.edge + 1), reach_squared));
    std::erase_if(frontier,
                  [&](const FreeInterval& interval) { return reach_mm <= 0 || !is_open(interval); });

    const auto has_edge = [&](std::size_t edge) {
        return original_.has_edge(static_cast<std::int64_t>(edge));
    };
    for (std::size_t i = 0; i + 1 < points.size() && !frontier.empty(); ++i) {
        const bool stands_still = is_same_point(points[i], points[i + 1]);
        cross_column(frontier, spare_, has_edge, [&](std::size_t j, UnitInterval side, UnitInterval floor) {
            ++cells_;
            if (channels && !stands_still && j > 0 &&
                breach_of(original_.cut(original_.vertex(static_cast<std::int64_t>(j) + 1).cut)->channels,
                          *channels))
                return pass_by_cell(side, floor);
            return cross_cell({points[i], points[i + 1], point(j), point(j + 1)}, reach_squared, side, floor);
        });
        if (cells_ > free_cells + max_cells_per_edge * (++columns_ + original_.edges_made()))
            throw Error(
                "too many moves lie within the tolerance of each other to be compared; use a smaller one");
    }
}

void keep_common(std::vector<FreeInterval>& frontier, const std::vector<FreeInterval>& others) {
    auto other = others.begin();
    for (FreeInterval& interval : frontier) {
        while (other != others.end() && other->edge < interval.edge) ++other;
        narrow(interval.range,
               other != others.end() && other->edge == interval.edge ? other->range : UnitInterval{});
    }
    std::erase_if(frontier, [](const FreeInterval& interval) { return !is_open(interval); });
}

}  // namespace hodo::post
