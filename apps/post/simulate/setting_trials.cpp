#include "apps/post/simulate/setting_trials.hpp"

#ifdef HODO_THREADS
#include <tbb/task_group.h>
#endif

#include <algorithm>

#include "core/text/text.hpp"
#include "feedrate/explain/what_if.hpp"
#include "feedrate/vibration/meter.hpp"

namespace hodo::post {
namespace {

constexpr std::size_t motions_per_chunk = 512;
constexpr double least_saving = 0.01;

// The vibration costs several times as much as the time, so it is compared on windows from all over the
// program.
constexpr std::size_t motions_per_window = 64;
constexpr std::int64_t bytes_per_motion = 25;
constexpr std::int64_t least_sampled_motions = 512;
constexpr std::int64_t most_sampled_motions = 8192;
constexpr std::int64_t motions_per_sampled = 12;

std::size_t windows_apart(std::int64_t program_bytes) {
    const std::int64_t motions = program_bytes / bytes_per_motion;
    return static_cast<std::size_t>(std::max<std::int64_t>(
        1, motions / std::clamp(motions / motions_per_sampled, least_sampled_motions, most_sampled_motions)));
}

}  // namespace

struct SettingTrials::Trial {
    WhatIf what_if;
    feedrate::ControllerModel model;
    std::unique_ptr<feedrate::CycleTimer> timer = std::make_unique<feedrate::CycleTimer>(model);
    double rms_um = 0;
};

#ifdef HODO_THREADS
struct SettingTrials::Workers : tbb::task_group {};
#else
struct SettingTrials::Workers {
    static void run(const auto& task) { task(); }
    static void wait() {}
};
#endif

SettingTrials::SettingTrials(const Job& job, const ProgramOptions& options)
    : job_(job), windows_apart_(windows_apart(job.survey.text_bytes)), workers_(std::make_unique<Workers>()) {
    for (const WhatIf& what_if :
         feedrate::settings_to_try(job.model, job.controller.name, job.survey.has_arcs)) {
        ProgramOptions changed = options;
        try {
            set_machine_value(changed.machine, what_if.machine_key, what_if.machine_value);
            trials_.push_back({what_if, prepare_job(job.survey, changed).model});
        } catch (const Error&) {
            continue;  // The setting is at the end of its range.
        }
    }
    for (const Machine::Link& link : job.model.usual_links) {
        feedrate::ControllerModel model = job.model;
        model.machine.link = link;
        trials_.push_back({{}, model});
    }
}

SettingTrials::~SettingTrials() {
    try {
        workers_->wait();
    } catch (...) {
        return;  // Only while another error is on its way to the caller.
    }
}

void SettingTrials::add(const feedrate::Motion& motion) {
    add_to_sample(motion);
    filling_.push_back(motion);
    if (filling_.size() == motions_per_chunk) run_chunk();
}

void SettingTrials::add_to_sample(const feedrate::Motion& motion) {
    const std::size_t index = count_++;
    if (index / motions_per_window % windows_apart_ != windows_apart_ / 2 ||
        std::ssize(sample_) > 4 * most_sampled_motions)
        return;
    sample_.push_back(motion);
    if (windows_apart_ > 1 && index % motions_per_window == 0) sample_.back().stops_before = true;
}

void SettingTrials::run_chunk() {
    workers_->wait();
    running_.swap(filling_);
    filling_.clear();
    for (Trial& trial : trials_)
        workers_->run([this, &trial] {
            for (const feedrate::Motion& motion : running_) trial.timer->add(motion);
        });
}

void SettingTrials::finish(SimulateResult& result) {
    run_chunk();
    workers_->wait();
    feedrate::CycleFigures figures{result.controller_seconds};
    std::vector<Trial*> helpful;
    for (Trial& trial : trials_) {
        trial.what_if.seconds = trial.timer->finish_seconds();
        if (trial.what_if.setting.empty()) {
            figures.usual_link_seconds.push_back(trial.what_if.seconds);
        } else if (trial.what_if.seconds < (1 - least_saving) * figures.seconds) {
            helpful.push_back(&trial);
            workers_->run(
                [this, &trial] { trial.rms_um = feedrate::vibration_rms_um(sample_, trial.model); });
        }
    }
    const double present_um = helpful.empty() ? 0 : feedrate::vibration_rms_um(sample_, job_.model);
    workers_->wait();
    for (Trial* trial : helpful) {
        constexpr double least_um = 0.005;  // Less shows as none at all.
        if (present_um > least_um)
            trial->what_if.vibration_change_percent = 100 * (trial->rms_um / present_um - 1);
        result.what_if.push_back(trial->what_if);
    }
    std::ranges::stable_sort(result.what_if, {}, &WhatIf::seconds);
    if (const std::string words = feedrate::usual_links_in_words(job_.model, {&figures, 1}); !words.empty())
        add_note(result, {"usual_link", words});
}

}  // namespace hodo::post
