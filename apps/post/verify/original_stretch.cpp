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
                         block.extra_from, block.extra_to});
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

}  // namespace hodo::post
