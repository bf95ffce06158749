#pragma once

#include "core/fit/polyline.hpp"

namespace hodo::fair {

/// What the moves of one tool show of their own errors. The fairing takes out no more than these.
struct InputErrors {
    double rounding_mm = 0;  ///< the step of the grid that the coordinates lie on
    double facet_mm = 0;     ///< how deep CAM's chords cut into a curve: its tolerance. 0 where none shows.
    double vertex_mm = 0;    ///< how far a vertex may be off, by rounding and noise
    /// The usual roughness across the passes; infinite where there are no neighbouring passes.
    double streak_mm = HUGE_VAL;

    /// Whether the vertices are off by more than their rounding, as they are on a meshed or scanned model.
    [[nodiscard]] bool has_noise() const { return vertex_mm > rounding_mm; }
    /// The least tolerance that leaves room to take these errors out.
    [[nodiscard]] double needed_mm() const;
};

/// The passes must be in the order of the program.
InputErrors errors_of(std::span<const fit::Polyline* const> passes);

}  // namespace hodo::fair
