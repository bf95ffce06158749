#pragma once

#include <optional>

#include "core/place/options.hpp"
#include "core/place/track.hpp"

namespace hodo::place {

/// Consecutive moves of a run that are fitted together: those between two true corners.
struct Section {
    std::size_t offset = 0;  ///< the move of the run from which the track's sources count
    std::size_t end = 0;     ///< the move after its last
    /// Empty where the section is one move, which is kept, or arcs that are joined.
    std::optional<Track> track;
    /// The path's directions just outside it, in the order of the path; zero at a corner.
    Vec3 entry = Vec3::Zero();
    Vec3 exit = Vec3::Zero();
    /// With `Style::follow` a section runs on through its corners, which are among these.
    std::vector<fit::Turn> turns;
    std::optional<Segment> joined_arc;  ///< in place of all its moves, from `offset` on
};

/// A run, divided.
struct Sections {
    std::vector<Section> list;
    std::int64_t single_lines = 0;  ///< sections of one straight move, each a PH piece as it stands
};

/// The moves must outlive the result.
Sections sections_of(std::span<const Segment> moves, const Options& options);

/// How many chords an input arc is cut into for fitting. It is 0 for any other shape, and for an arc that
/// stays as it is because no block of ours could take it in together with a neighbour.
int chords_to_fit(const Segment& move, double sagitta_mm);

}  // namespace hodo::place
