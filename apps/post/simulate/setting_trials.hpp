#pragma once

#include <hodo/simulate.hpp>

#include <memory>

#include "apps/post/job.hpp"

namespace hodo::post {

/// Times a stream of motions again under each setting that is worth a trial, and on each usual link. That
/// runs beside the caller where there are threads, in memory that does not grow with the program.
class SettingTrials {
public:
    /// The job must outlive it.
    SettingTrials(const Job& job, const ProgramOptions& options);
    ~SettingTrials();

    void add(const feedrate::Motion& motion);
    /// Adds `what_if` and the note on the link to a result that has its `controller_seconds`.
    void finish(SimulateResult& result);

private:
    struct Trial;
    struct Workers;

    void run_chunk();
    void add_to_sample(const feedrate::Motion& motion);

    const Job& job_;
    std::vector<Trial> trials_;  ///< the settings, and then the links
    std::vector<feedrate::Motion> filling_;
    std::vector<feedrate::Motion> running_;
    std::vector<feedrate::Motion> sample_;  ///< for the vibration
    std::size_t windows_apart_;
    std::size_t count_ = 0;
    std::unique_ptr<Workers> workers_;  ///< Last, so that they stop first.
};

}  // namespace hodo::post
