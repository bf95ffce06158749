#pragma once

#include <hodo/smooth.hpp>

#include "apps/post/advice/sample.hpp"
#include "apps/post/motion_of.hpp"
#include "apps/post/summary/feed_notes.hpp"
#include "apps/post/summary/surface.hpp"
#include "apps/post/summary/tally.hpp"

namespace hodo::post {

/// Gathers all that a SmoothResult tells of a program, but for its times and sizes. It must see the program
/// in order, and the settings must outlive it.
class Summary {
public:
    explicit Summary(const Settings& settings);

    /// Takes a line outside the runs.
    void add_copy(const gcode::Block& block);
    void add(const RunOutcome& outcome);
    /// `result` must have its times, sizes and warnings.
    void fill(SmoothResult& result);

private:
    void add_original(const gcode::Block& block);
    void add_changed(const gcode::Block& block);

    const Settings& settings_;
    Tally tally_;
    FeedNotes feed_notes_;
    TimeCaveat caveat_;
    SurfaceGauge surface_;
    SampleBuilder sample_;
};

}  // namespace hodo::post
