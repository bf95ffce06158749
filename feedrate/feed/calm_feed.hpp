#pragma once

#include "feedrate/timing.hpp"

namespace hodo::feedrate {

/// Spends up to `spare_s` on lower feeds where they remove most of the modelled vibration. Returns a feed for
/// each motion, or 0 where it keeps its own. Only motions that `may_slow` are changed.
///
/// The marks that vibration leaves are its square summed along the cut, and they fall with a power of the
/// speed. So for a given time they are least when that square times the speed is the same wherever the feed
/// is lowered. No place falls below half of the speed that the controller would have run there, since a slow
/// cutter rubs and burns.
std::vector<double> calm_feeds_mm_min(std::vector<Motion> motions, std::span<const char> may_slow,
                                      const ControllerModel& model, double spare_s);

}  // namespace hodo::feedrate
