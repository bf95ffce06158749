#pragma once

#include <hodo/simulate.hpp>

#include "apps/post/job.hpp"

namespace hodo::post {

/// Times a program again under each setting that is worth a trial, and on each usual link. A short program is
/// timed whole. Of a long one it keeps windows from all over, each of which stands for those that it skips.
class SettingTrials {
public:
    /// The arguments must outlive it.
    SettingTrials(const Job& job, const ProgramOptions& options);

    void add(const feedrate::Motion& motion);
    /// Adds `what_if` and the note on the link to a result that has its `controller_seconds`.
    void finish(SimulateResult& result);

private:
    void end_window();
    [[nodiscard]] double weighted_seconds(const feedrate::ControllerModel& model) const;

    const Job& job_;
    const ProgramOptions& options_;
    double share_;  ///< of the windows that are kept
    std::vector<feedrate::Motion> sample_;
    std::vector<double> weights_;  ///< for each motion of the windows that are complete
    double window_rapids_mm_ = 0;
    double rapids_mm_ = 0;
    double windows_ = 0;
    double owed_windows_ = 0.5;
};

}  // namespace hodo::post
