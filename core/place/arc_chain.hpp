#pragma once

#include <optional>
#include <span>

#include "core/place/options.hpp"

// A long chain of the input's own wide arcs, such as a helical ramp, is smooth and short already. Fitting it
// would mean cutting each arc into dozens of chords, so its arcs are only joined where one arc runs close to
// several of them.
namespace hodo::place {

/// How many of the first moves make up such a chain; 0 if they are too few.
std::size_t chain_length(std::span<const Segment> moves, const Options& options);

struct JoinedArcs {
    std::size_t count = 1;
    std::optional<Segment> arc;  ///< empty if the first arc joins no other
};

/// The arc that takes the place of most of the chain's first arcs. It is compared with them at a few points,
/// and the final check bounds the rest.
JoinedArcs join_first_arcs(std::span<const Segment> chain, const Options& options);

}  // namespace hodo::place
