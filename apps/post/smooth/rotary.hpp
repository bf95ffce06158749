#pragma once

#include <optional>

#include "apps/post/smooth/final_check.hpp"
#include "apps/post/smooth/outcome.hpp"
#include "apps/post/smooth/settings.hpp"
#include "core/multiaxis/route.hpp"

namespace hodo::post {

/// Takes the place of the sections and routes in a run that moves rotary or extra axes, or is in inverse
/// time.
class RotaryRoute {
public:
    /// Fits and places the run of `outcome`, and counts its PH pieces there.
    RotaryRoute(RunOutcome& outcome, const FitOptions& fit, bool has_spline, const Settings& settings);

    [[nodiscard]] std::vector<NewBlock> blocks() const;
    /// Checks the path on all axes and the time of each block, as it was read back.
    [[nodiscard]] Verdict check(const RunOutcome& outcome) const;
    /// Gives up the block at this source position.
    void restore(double source_position);

private:
    multiaxis::Track track_;
    double tolerance_mm_;
    double reach_mm_;
    multiaxis::Route route_;
};

}  // namespace hodo::post
