#include "apps/post/summary/surface.hpp"

#include <cmath>
#include <numbers>

namespace hodo::post {

void TurningGauge::add(const gcode::Block& block) {
    // A true corner belongs to the part, and counts no more than the sharpest facet.
    constexpr double corner_rad = std::numbers::pi / 6;
    const bool is_cut = block.kind == gcode::Block::Kind::cut;
    if (block.kind == gcode::Block::Kind::rapid || (is_cut && !block.path_known)) heading_.reset();
    if (!is_cut || !block.path_known) return;
    const Vec3 start = block.path.tangent_at(0);
    if (start.isZero()) return;
    if (heading_) {
        const double gap = (start - *heading_).norm();
        sum_rad_ += gap < corner_rad ? std::min(2 * std::asin(gap / 2), corner_rad) : corner_rad;
    }
    heading_ = block.path.shape == Segment::Shape::line ? start : block.path.tangent_at(1);
}

double TurningGauge::degrees() const {
    return sum_rad_ * 180 / std::numbers::pi;
}

bool SurfaceGauge::shapes_part(const gcode::Block& block) const {
    return block.kind == gcode::Block::Kind::cut && block.path_known &&
           (!is_print_ || block.extrusion_mm > 0);
}

void SurfaceGauge::add_original(const gcode::Block& block) {
    original_turning_.add(block);
    if (shapes_part(block)) roughness_.add_original(block.path, block.tool);
}

void SurfaceGauge::add_changed(const gcode::Block& block) {
    changed_turning_.add(block);
    if (shapes_part(block)) roughness_.add_changed(block.path);
}

void SurfaceGauge::fill(ProgramFigures& original, ProgramFigures& changed) {
    original.turning_deg = original_turning_.degrees();
    changed.turning_deg = changed_turning_.degrees();
    if (const std::optional<surface::Roughness> roughness = roughness_.finish()) {
        original.roughness_um = roughness->original_um;
        changed.roughness_um = roughness->changed_um;
    }
}

}  // namespace hodo::post
