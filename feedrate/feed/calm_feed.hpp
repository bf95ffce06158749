#pragma once

#include "feedrate/timing.hpp"

namespace hodo::feedrate {

/// What may be done with the feed of a motion.
enum class Leeway : std::uint8_t {
    none,
    lower,
    part_of_line,  ///< it may be lowered; if it equals that of the motion before, the two are written as one
};

/// Spends up to `spare_s` on lower feeds where they remove most of the modelled vibration. Returns a feed for
/// each motion, or 0 where it keeps its own.
///
/// The marks that vibration leaves are its square summed along the cut. Each place gets a lower feed the more
/// marks it shows or causes for the time that it takes. No place falls below half of the speed that the
/// controller would have run there, since a slow cutter rubs and burns.
std::vector<double> calm_feeds_mm_min(std::vector<Motion> motions, std::span<const Leeway> leeway,
                                      const ControllerModel& model, double spare_s);

}  // namespace hodo::feedrate
