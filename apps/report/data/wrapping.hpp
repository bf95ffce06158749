#pragma once

#include <optional>
#include <string>

#include "apps/post/compare/shape.hpp"

// A program with one rotary axis is drawn as the work sees it: each point of the tool's path is turned back
// by the angle of that axis. A program does not say where its axis lies, so it is taken to pass through the
// origin, or to lie below it where Z0 is evidently on the surface of the work.
namespace hodo::report {

struct Wrapping {
    int axis = 0;         ///< 0 for A, which turns about X; 1 for B; 2 for C
    double depth_mm = 0;  ///< of the axis below Z0
    bool depth_is_guess = false;

    [[nodiscard]] Vec3 on_work(const Vec3& position, double angle_deg) const;
    /// How many equal steps keep the chords of a move within `sagitta_mm` of its wrapped path.
    [[nodiscard]] int steps_within(const post::ShapedMove& move, double sagitta_mm) const;
};

/// What a program does with A, B, C, U, V and W.
struct ExtraAxesUse {
    std::string letters;  ///< of those that do not stand in one place for all of its cuts
    std::optional<Wrapping> wrapping;
};

/// Reads the whole program. `radius_mm` is that of the work, if the user gave it.
ExtraAxesUse find_extra_axes(std::istream& program, const post::Job& job, std::optional<double> radius_mm);

}  // namespace hodo::report
