#pragma once

#include <hodo/smooth.hpp>

#include "apps/post/smooth/settings.hpp"

namespace hodo::post {

/// What the user should know of how the controller will run the output: its own blending, chords and steps,
/// and where time is lost.
class FeedNotes {
public:
    explicit FeedNotes(const Settings& settings) : options_(settings.options), job_(settings.job) {}

    /// Takes each block of the input.
    void add_original(const gcode::Block& block);
    void add_lowered_feed() { ++lowered_blocks_; }
    /// `result` must have its figures.
    void fill(SmoothResult& result) const;

private:
    void note_blending(SmoothResult& result) const;
    void note_planned_feeds(SmoothResult& result) const;
    void note_lowered_feeds(SmoothResult& result) const;
    [[nodiscard]] std::string why_no_feed_is_lowered() const;

    const SmoothOptions& options_;
    const Job& job_;
    std::int64_t lowered_blocks_ = 0;
    bool has_free_feed_ = false;  ///< some cut has a known feed per minute that may be lowered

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
