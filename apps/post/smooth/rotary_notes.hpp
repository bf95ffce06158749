#pragma once

#include <bitset>

#include "apps/post/smooth/outcome.hpp"
#include "apps/post/smooth/settings.hpp"

namespace hodo::post {

/// What the user should know about the runs in which rotary or extra axes move.
class RotaryNotes {
public:
    void add(const RunOutcome& outcome);
    void fill(SmoothResult& result, const Settings& settings) const;

private:
    std::bitset<extra_axis_count> moving_axes_;
    bool has_merged_ = false;
};

}  // namespace hodo::post
