#pragma once

#include "apps/post/motion_of.hpp"
#include "apps/post/smooth/rewrite.hpp"

namespace hodo::post {

/// A batch, with what the lines before it have left.
struct InputBatch : gcode::Batch {
    MotionTracker tracker;
    /// What the input reaches in each of its frames, in this batch and before it.
    std::map<std::int64_t, Eigen::AlignedBox3d> reached;
    std::vector<ContourSide> contours;  ///< those whose side is known by its end
};

/// The runs of a batch, each with its spline. It refers to the batch.
struct FittedBatch {
    std::vector<InputRun> runs;
    std::vector<curve::RunSpline> splines;
};

/// Calls `on_copy` for each line outside the runs and `on_run` with the index of each run, in order.
void visit_batch(const gcode::Batch& batch, std::span<const InputRun> runs, const auto& on_copy,
                 const auto& on_run) {
    const gcode::Block* next = batch.storage.data();
    for (std::size_t k = 0; k < runs.size(); next += runs[k++].lines.size()) {
        for (; next != runs[k].lines.data(); ++next) on_copy(*next);
        on_run(k);
    }
    for (; next != batch.storage.data() + batch.size; ++next) on_copy(*next);
}

struct SmoothedBatch {
    FittedBatch fitted;
    std::vector<Rewrite> rewrites;  ///< one for each run
    feedrate::CyclePart input_cycle;
    feedrate::CyclePart output_cycle;
};

/// By tool.
std::map<int, fair::InputErrors> errors_in(const InputBatch& batch, const Settings& settings,
                                           ForEach for_each);

FittedBatch fit_batch(const InputBatch& batch, const Settings& settings, ForEach for_each);

/// Takes the runs of a batch through every stage, from the input's moves to checked text.
SmoothedBatch smooth_batch(const InputBatch& batch, const Settings& settings, ForEach for_each);

}  // namespace hodo::post
