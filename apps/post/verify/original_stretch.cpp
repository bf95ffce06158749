#include "apps/post/verify/original_stretch.hpp"

#include <algorithm>
#include <cmath>

namespace hodo::post {

void OriginalStretch::start(const Position& position, double sagitta_mm) {
    sagitta_mm_ = sagitta_mm;
    filament_mm_ = 0;
    cuts_.clear();
    first_cut_ = 0;
    restart({position, 0, 0});
}

void OriginalStretch::restart_after(std::int64_t cut_index) {
    const Cut& last = *cut(cut_index);
    restart({{last.path.to, last.extra_to}, last.filament_mm, cut_index + 1});
}

void OriginalStretch::restart(const Vertex& start) {
    vertices_.assign(2, start);
    first_vertex_ = 0;
    cuts_flattened_ = start.cut;
    error_mm_ = 0;
    forget_before(0);
}

void OriginalStretch::forget_before(std::int64_t edge) {
    for (; first_cut_ < vertex(edge).cut; ++first_cut_) cuts_.pop_front();
    // Erasing only when half can go keeps the cost linear.
    if (2 * (edge - first_vertex_) < std::ssize(vertices_)) return;
    vertices_.erase(vertices_.begin(), vertices_.begin() + (edge - first_vertex_));
    first_vertex_ = edge;
}

const OriginalStretch::Cut* OriginalStretch::cut(std::int64_t index) {
    while (index >= first_cut_ + std::ssize(cuts_)) {
        if (!cursor_.at_plain_cut()) return nullptr;
        const gcode::Block& block = *cursor_.current();
        filament_mm_ += block.extrusion_mm;
        cuts_.push_back({block.path, channels_of(block), block.line, block.extrusion_mm, filament_mm_,
                         block.extra_from, block.extra_to, block.slack_mm});
        cursor_.advance();
    }
    return &cuts_[index - first_cut_];
}

bool OriginalStretch::extend_to(std::int64_t edge) {
    while (edge + 1 >= first_vertex_ + std::ssize(vertices_)) {
        const Cut* next = cut(cuts_flattened_);
        if (!next) return false;
        if (next->path.shape != Segment::Shape::line) error_mm_ = sagitta_mm_;
        points_.clear();
        flatten(next->path, sagitta_mm_, points_);
        const double before_mm = vertices_.back().filament_mm;
        for (std::size_t k = 0; k < points_.size(); ++k) {
            // Only a straight cut moves extra axes, and that has one edge.
            const Position end{points_[k], next->extra_to};
            if (is_same_point(end, vertices_.back())) continue;
            const double share = static_cast<double>(k + 1) / static_cast<double>(points_.size());
            vertices_.push_back({end, std::lerp(before_mm, next->filament_mm, share), cuts_flattened_});
        }
        vertices_.back().slack_mm = std::max(vertices_.back().slack_mm, next->slack_mm);
        edges_made_ += std::ssize(points_);
        ++cuts_flattened_;
    }
    return true;
}

OriginalStretch::Vertex OriginalStretch::at(double place) const {
    const auto edge = static_cast<std::int64_t>(place);
    const double share = place - static_cast<double>(edge);
    const Vertex& from = vertex(edge);
    if (share == 0) return from;
    const Vertex& to = vertex(edge + 1);
    Vertex between{{from.point + share * (to.point - from.point), to.extra},
                   std::lerp(from.filament_mm, to.filament_mm, share),
                   to.cut};
    if (from.extra != to.extra)
        for (int axis = 0; axis < extra_axis_count; ++axis)
            between.extra[axis] = std::lerp(from.extra[axis], to.extra[axis], share);
    return between;
}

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
    if (changed.stated_plane != original.stated_plane) return Difference::Kind::state;
    if (changed.passes_corner != original.passes_corner) return Difference::Kind::state;
    if (changed.power != original.power) return Difference::Kind::power;
    // A short piece of a printed line may get no filament by rounding, so only the other way is a breach
    // here.
    if (changed.extrudes && !original.extrudes) return Difference::Kind::filament;
    if (original.is_inverse_time != changed.is_inverse_time ||
        original.feed_in_doubt != changed.feed_in_doubt)
        return Difference::Kind::feed;
    // There F gives a block's time, which is compared once the places are known.
    if (original.is_inverse_time) return std::nullopt;
    // Where the original's feed is a variable or is not stated, no number is sure to be as low.
    if ((original.feed_word > 0) != (changed.feed_word > 0)) return Difference::Kind::feed;
    const bool known = original.feed_mm_min > 0 && changed.feed_mm_min > 0;
    const double ratio =
        known ? changed.feed_mm_min / original.feed_mm_min : changed.feed_word / original.feed_word;
    if (ratio > 1 + 1e-9 || (original.feed_is_fixed && ratio < 1 - 1e-9)) return Difference::Kind::feed;
    return std::nullopt;
}

UnitInterval FreeSpaceSweep::free_part(const Position& point, const Position& from, const Position& to,
                                       double reach_mm) const {
    if (point.extra == from.extra && from.extra == to.extra)
        return within_reach(point.point, from.point, to.point, reach_mm * reach_mm);
    return norm_.within_reach(point.pose(), from.pose(), to.pose(), reach_mm);
}

void FreeSpaceSweep::follow(const gcode::Block& cut, Points points, double reach_mm,
                            const gcode::Channels* channels, std::vector<FreeInterval>& frontier) {
    const auto vertex = [&](std::size_t index) -> const OriginalStretch::Vertex& {
        return original_.vertex(static_cast<std::int64_t>(index));
    };
    // Only a straight cut moves extra axes, and that has one edge.
    Position from{points.front(), cut.extra_from}, to{points.front(), cut.extra_to};
    // The cut before this one may have been allowed a longer reach.
    for (FreeInterval& interval : frontier)
        narrow(interval.range, free_part(from, vertex(interval.edge), vertex(interval.edge + 1), reach_mm));
    std::erase_if(frontier,
                  [&](const FreeInterval& interval) { return reach_mm <= 0 || !is_open(interval); });

    const auto has_edge = [&](std::size_t edge) {
        return original_.has_edge(static_cast<std::int64_t>(edge));
    };
    for (std::size_t i = 0; i + 1 < points.size() && !frontier.empty(); ++i) {
        from.point = points[i];
        to.point = points[i + 1];
        const bool stands_still = is_same_point(from, to);
        cross_column(frontier, spare_, has_edge, [&](std::size_t j, UnitInterval side, UnitInterval floor) {
            ++cells_;
            if (channels && !stands_still && j > 0 &&
                breach_of(original_.cut(vertex(j + 1).cut)->channels, *channels))
                return pass_by_cell(side, floor);
            return reachable(
                {free_part(to, vertex(j), vertex(j + 1), reach_mm),
                 free_part(vertex(j + 1), from, to, std::max(reach_mm - vertex(j + 1).slack_mm, 0.0))},
                side, floor);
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
