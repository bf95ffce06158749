#pragma once

#include <hodo/smooth.hpp>

#include <bitset>

#include "apps/post/advice/sample.hpp"
#include "apps/post/motion_of.hpp"
#include "apps/post/summary/feed_notes.hpp"
#include "apps/post/summary/reasons.hpp"
#include "apps/post/summary/surface.hpp"
#include "apps/post/summary/tools.hpp"

namespace hodo::post {

/// Gathers all that a SmoothResult tells of a program. It must see the program in order, and the settings
/// must outlive it.
class Summary {
public:
    explicit Summary(const Settings& settings);

    /// Takes a line outside the runs.
    void add_copy(const gcode::Block& block);
    void add(const Rewrite& rewrite);
    /// Takes the times and the vibration of a batch.
    void add(const feedrate::CyclePart& input, const feedrate::CyclePart& output);

    SmoothResult finish(std::int64_t output_bytes, const std::vector<Warning>& warnings);

private:
    void add_original(const gcode::Block& block);
    void add_changed(const gcode::Block& block);
    void add_spline(const Rewrite& rewrite);
    void add_blocks(const Rewrite& rewrite);
    void leave_alone(const Reason& reason, std::int64_t line);
    void note_extra_axes();
    void note_facets();

    const Settings& settings_;
    SmoothResult result_;
    std::int64_t inner_ends_ = 0;
    std::int64_t ends_on_spline_ = 0;
    std::bitset<extra_axis_count> moving_axes_;
    bool is_changed_ = false;
    bool is_noisy_ = false;
    /// The moves whose facets the tolerance cannot take in, and the deepest of those.
    std::size_t coarse_moves_ = 0;
    double coarse_facet_mm_ = 0;
    bool has_merged_extra_axes_ = false;
    feedrate::CycleSum input_cycle_;
    feedrate::CycleSum output_cycle_;
    ToolTally tools_;
    FeedNotes feed_notes_;
    TimeCaveat caveat_;
    SurfaceGauge surface_;
    SampleBuilder sample_;
};

}  // namespace hodo::post
