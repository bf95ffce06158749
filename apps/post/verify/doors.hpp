#pragma once

#include <hodo/verify.hpp>

#include <optional>

#include "apps/post/verify/original_stretch.hpp"
#include "core/distance/frechet.hpp"
#include "core/distance/free_space.hpp"

namespace hodo::post {

/// What is wrong with cutting on the terms `changed` where the original has `original`.
std::optional<Difference::Kind> breach_of(const CutTerms& original, const CutTerms& changed);

/// Walks the changed path and the original together, without knowing how long either is.
class DoorSweep {
public:
    explicit DoorSweep(OriginalStretch& original) : original_(original) {}

    /// Turns the doors at the start of `points` into those at their end; none are left if the walk gets
    /// stuck. With `terms`, it also keeps off the edges where those would be a breach.
    void follow(Points points, double reach_mm, const CutTerms* terms, std::vector<Door>& doors);

private:
    OriginalStretch& original_;
    std::vector<Door> spare_;
    std::int64_t cells_ = 0;
    std::int64_t columns_ = 0;
};

/// Leaves in `doors` what is in `others` too.
void keep_common(std::vector<Door>& doors, const std::vector<Door>& others);

}  // namespace hodo::post
