#pragma once

#include <hodo/smooth.hpp>

#include <optional>

#include "core/surface/roughness.hpp"
#include "gcode/block.hpp"

namespace hodo::post {

/// Sums the turns between consecutive cuts. Unlike a count of kinks it has no threshold, so no turn is free.
class TurningGauge {
public:
    /// Takes every block of a program, in order.
    void add(const gcode::Block& block);
    [[nodiscard]] double degrees() const;

private:
    std::optional<Vec3> heading_;  ///< at the end of the last cut, while the next would join it
    double sum_rad_ = 0;
};

/// The roughness and turning of a program and of its changed copy. A stretch of the original must be added
/// before that of the copy.
class SurfaceGauge {
public:
    explicit SurfaceGauge(bool is_print) : is_print_(is_print) {}

    void add_original(const gcode::Block& block);
    void add_changed(const gcode::Block& block);
    void fill(ProgramFigures& original, ProgramFigures& changed);

private:
    [[nodiscard]] bool shapes_part(const gcode::Block& block) const;

    bool is_print_;
    surface::RoughnessGauge roughness_;
    TurningGauge original_turning_;
    TurningGauge changed_turning_;
};

}  // namespace hodo::post
