#pragma once

#include "apps/post/smooth/outcome.hpp"
#include "apps/post/smooth/settings.hpp"

namespace hodo::place {
struct SplineFigures {
    std::int64_t pieces = 0;
    double peak_curvature_per_mm = 0;
};
}  // namespace hodo::place

namespace hodo::post {

/// The view of an outcome that the tally reads.
struct Rewrite {
    explicit Rewrite(const RunOutcome& of) : outcome(of) {}
    const RunOutcome& outcome;
    const gcode::Block& cut(std::size_t move) const { return *outcome.cuts[move]; }
    std::size_t moves() const { return outcome.cuts.size(); }
    const Rewrite& plan() const { return *this; }
    place::SplineFigures figures() const { return {outcome.ph_pieces, outcome.peak_curvature_per_mm}; }
    std::span<const double> facet_depths_mm() const { return outcome.facet_depths_mm; }
    KeptBecause reason_for(std::size_t move) const { return outcome.reasons[move]; }
    std::span<const NewBlock> blocks() const { return outcome.blocks; }
    double deviation_mm() const { return outcome.deviation_mm; }
    std::int64_t deviation_line() const { return outcome.deviation_line; }
};

}  // namespace hodo::post
