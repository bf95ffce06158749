#pragma once

#include <hodo/verify.hpp>

#include <optional>

#include "apps/post/rotary_rules.hpp"
#include "apps/post/verify/original_stretch.hpp"

namespace hodo::post {

/// The places on the original between which each end of a changed cut may lie.
struct PlaceRanges {
    double earliest_start = 0;
    double latest_start = 0;
    double earliest_end = 0;
    double latest_end = 0;
};

/// What is wrong with the time of a straight cut that is within `tolerance_mm` of the original, or with the
/// way in which it turns an axis. Every doubt about which places go together favours the cut. Only the kind
/// and the message are filled in. It does not apply where X, Y and Z alone move at a feed per minute.
std::optional<Difference> multiaxis_breach(const gcode::Block& cut, OriginalStretch& original,
                                           const PlaceRanges& places, const Job& job, double tolerance_mm);

}  // namespace hodo::post
