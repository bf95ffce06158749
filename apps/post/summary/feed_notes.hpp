#pragma once

#include <hodo/smooth.hpp>

#include "apps/post/job.hpp"

namespace hodo::post {

/// What the user should know of how the controller will run the output: its own blending and chords, and the
/// price of planned feeds.
class FeedNotes {
public:
    /// Takes each block of the input.
    void add(const gcode::Block& block);
    /// `result` must have its figures.
    void fill(SmoothResult& result, const SmoothOptions& options, const Job& job) const;

private:
    void note_blending(SmoothResult& result, const Job& job) const;

    /// The G64 that lets the controller stray furthest, and the first cut under it.
    double blend_mm_ = 0;
    double merge_mm_ = 0;
    std::int64_t blend_line_ = 0;
    // The first cut of each sort; 0 while there is none.
    std::int64_t unbounded_line_ = 0;
    std::int64_t unstated_line_ = 0;
    std::int64_t fixed_feed_line_ = 0;
    std::int64_t exact_line_ = 0;
};

}  // namespace hodo::post
