#pragma once

#include <vector>

#include "apps/post/motion_of.hpp"
#include "apps/post/smooth/draft.hpp"

namespace hodo::post {

/// Consecutive lines that one worker rewrites.
struct Batch {
    std::vector<gcode::Block> storage;  ///< reused, so it may be longer than `size`
    std::size_t size = 0;
    MotionTracker tracker;            ///< as it stands before the first line
    bool motion_is_restated = false;  ///< no later line can depend on the motion mode that it leaves
    std::vector<Draft> drafts;

    [[nodiscard]] std::span<const gcode::Block> blocks() const { return std::span(storage).first(size); }

    /// Calls `on_copy` for each line outside the runs and `on_run` for the outcome of each run, in order.
    void visit(const auto& on_copy, const auto& on_run) const {
        const gcode::Block* next = storage.data();
        for (const Draft& draft : drafts) {
            for (; next != draft.outcome.run.data(); ++next) on_copy(*next);
            on_run(draft.outcome);
            next += draft.outcome.run.size();
        }
        for (; next != storage.data() + size; ++next) on_copy(*next);
    }
};

/// Cuts a program into batches. The cuts depend on the program alone, so the output is the same at any thread
/// count.
class BatchReader {
public:
    /// A batch ends at the first natural break after it is long enough, and within a run only if none comes.
    BatchReader(gcode::Reader& reader, const Settings& settings);

    /// False at the end of the program.
    bool fill(Batch& batch);

private:
    gcode::Reader& reader_;
    bool unbends_arcs_;
    std::size_t least_lines_ = 2000;
    double most_bytes_ = 1 << 21;
    double bytes_per_mm_ = 0;  // of the samples that a target is estimated on
    double most_sampled_mm_ = 0;
    double sagitta_mm_;  // of the finest chords that arcs will be cut into
    std::optional<gcode::Block> carried_;
};

}  // namespace hodo::post
