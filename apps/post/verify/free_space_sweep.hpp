#pragma once

#include <hodo/verify.hpp>

#include <optional>

#include "apps/post/verify/original_stretch.hpp"
#include "core/distance/frechet.hpp"
#include "core/distance/free_space.hpp"
#include "core/multiaxis/tool_norm.hpp"

namespace hodo::post {

/// What is wrong with cutting with the channels `changed` where the original has `original`.
std::optional<Difference::Kind> breach_of(const gcode::Channels& original, const gcode::Channels& changed);

/// Walks the changed path and the original together, without knowing how long either is.
class FreeSpaceSweep {
public:
    FreeSpaceSweep(OriginalStretch& original, const multiaxis::ToolNorm& norm)
        : original_(original), norm_(norm) {}

    /// Moves the frontier from the start of `points`, which stand for the path of `cut`, to their end. It is
    /// left empty if the walk gets stuck. With `channels`, it also keeps off the edges where those would be a
    /// breach.
    void follow(const gcode::Block& cut, Points points, double reach_mm, const gcode::Channels* channels,
                std::vector<FreeInterval>& frontier);

private:
    [[nodiscard]] UnitInterval free_part(const Position& point, const Position& from, const Position& to,
                                         double reach_mm) const;

    OriginalStretch& original_;
    const multiaxis::ToolNorm& norm_;
    std::vector<FreeInterval> spare_;
    std::int64_t cells_ = 0;
    std::int64_t columns_ = 0;
};

/// Leaves in `frontier` what is in `others` too.
void keep_common(std::vector<FreeInterval>& frontier, const std::vector<FreeInterval>& others);

}  // namespace hodo::post
