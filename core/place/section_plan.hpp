#pragma once

#include "core/place/search.hpp"

namespace hodo::place {

/// What the spline of a run was like.
struct SplineFigures {
    std::int64_t pieces = 0;
    double peak_curvature_per_mm = 0;
};

/// The blocks for one section, which can be revised locally.
class SectionPlan {
public:
    /// `entry` and `exit` are the path's directions just outside the section; zero at a corner.
    SectionPlan(fit::Section section, std::span<const Segment> moves, const Vec3& entry, const Vec3& exit,
                const Options& options, SplineFigures& figures);

    /// In the order of the path, with sources counted in `moves`.
    void append_blocks(const Options& options, std::vector<NewBlock>& blocks) const;

    /// Places the block that covers `source` again with a narrower tolerance, or gives it up if that was
    /// tried.
    void retry(double source, const Options& options);
    /// Puts lines in place of the curve that covers `source`, or gives the block up if it is a line already.
    void straighten(double source, const Options& options);
    /// Keeps the input's moves wherever the block that covers `source` runs.
    void give_up(double source, const Options& options);

private:
    [[nodiscard]] std::size_t start_of(std::size_t step) const { return step > 0 ? route_[step - 1].end : 0; }
    [[nodiscard]] std::size_t step_covering(double source) const;
    [[nodiscard]] Leg leg_of(std::size_t first_step, std::size_t last_step) const;
    [[nodiscard]] Vec3 end_point(std::size_t steps_done) const;

    void replace(std::size_t first_step, std::size_t last_step, std::span<const Step> steps);

    Track track_;
    std::vector<Node> nodes_;
    std::vector<Step> route_;
    std::vector<Segment> curves_;
};

}  // namespace hodo::place
