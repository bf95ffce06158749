#pragma once

#include <memory>

#include "core/place/section_plan.hpp"

namespace hodo::place {

/// How many chords an input arc is cut into for fitting. It is 0 for any other shape, and for an arc that
/// stays as it is because no block of ours could take it in together with a neighbour.
int chords_to_fit(const Segment& move, double sagitta_mm);

/// Fits the spline of one run and places blocks along it. The moves must outlive the plan.
class RunPlan {
public:
    RunPlan(std::span<const Segment> moves, Options options);

    [[nodiscard]] std::vector<NewBlock> blocks() const;
    [[nodiscard]] const Options& options() const { return options_; }
    [[nodiscard]] const SplineFigures& figures() const { return figures_; }
    /// The depths of the input's facets that are too deep for a smooth curve within tolerance.
    [[nodiscard]] std::span<const double> facet_depths_mm() const { return facet_depths_mm_; }

    /// The ways to revise a block, as SectionPlan describes them.
    enum class Remedy : std::uint8_t { retry, straighten, give_up };
    /// `source` is a position inside the block.
    void revise(double source, Remedy remedy);

private:
    /// Consecutive moves: one section's, or one that is kept.
    struct Part {
        std::size_t offset = 0;  // of the moves that the plan's sources count
        std::size_t end = 0;
        std::unique_ptr<SectionPlan> plan;
    };

    void plan_between(std::size_t first, std::size_t end);

    void append_kept(std::size_t move, std::vector<NewBlock>& blocks) const;

    std::span<const Segment> moves_;
    Options options_;
    std::vector<Part> parts_;
    SplineFigures figures_;
    std::vector<double> facet_depths_mm_;
};

}  // namespace hodo::place
