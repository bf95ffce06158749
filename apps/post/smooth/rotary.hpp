#pragma once

#include <optional>

#include "apps/post/smooth/final_check.hpp"
#include "core/multiaxis/route.hpp"

namespace hodo::post {

/// Takes the place of the spline and the placement in a run that moves rotary or extra axes, or is in inverse
/// time.
class RotaryPlacement {
public:
    RotaryPlacement(const InputRun& run, const Settings& settings);

    [[nodiscard]] std::size_t piece_count() const { return piece_count_; }

    [[nodiscard]] std::vector<NewBlock> blocks() const;
    /// Checks the path on all axes and the time of each block, as it was read back.
    [[nodiscard]] Verdict check(const InputRun& run, const NewText& text) const;
    /// Gives up the block at this source position.
    void restore(double source_position);

private:
    multiaxis::Track track_;
    double tolerance_mm_;
    double reach_mm_;
    multiaxis::Route route_;
    std::size_t piece_count_ = 0;
};

}  // namespace hodo::post
