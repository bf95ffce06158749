#include "apps/post/simulate/setting_trials.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "apps/post/smooth/in_order.hpp"
#include "core/text/text.hpp"
#include "feedrate/explain/what_if.hpp"
#include "feedrate/vibration/meter.hpp"

namespace hodo::post {
namespace {

constexpr double least_saving = 0.01;

constexpr std::size_t motions_per_window = 96;
/// At either end of a window. They are run but not counted, since the window starts and ends at rest.
constexpr std::size_t margin_motions = 16;

// Ten trials on a sixteenth of the motions add about a sixth to the time of a simulation.
constexpr double sampled_share = 1.0 / 16;
constexpr double least_sampled_motions = 3000;
constexpr double most_sampled_motions = 16000;
constexpr double bytes_per_motion = 20;

double share_to_keep(std::int64_t program_bytes) {
    const double motions = static_cast<double>(program_bytes) / bytes_per_motion + 1;
    const double share =
        std::clamp(sampled_share * motions, least_sampled_motions, most_sampled_motions) / motions;
    return share > 0.5 ? 1 : share;
}

}  // namespace

SettingTrials::SettingTrials(const Job& job, const ProgramOptions& options)
    : job_(job), options_(options), share_(share_to_keep(job.survey.text_bytes)) {}

void SettingTrials::add(const feedrate::Motion& motion) {
    sample_.push_back(motion);
    if (motion.rapid) window_rapids_mm_ += motion.path.length_mm();
    if (sample_.size() == weights_.size() + motions_per_window) end_window();
}

void SettingTrials::end_window() {
    const std::size_t first = weights_.size();
    // Loops and cycles may make far more motions than the bytes foretold.
    if (static_cast<double>(first) > most_sampled_motions)
        share_ = std::min(share_, 2 * most_sampled_motions * sampled_share / (windows_ * motions_per_window));
    rapids_mm_ += window_rapids_mm_;
    ++windows_;
    // Rapids are few but gain most from a higher limit, so a window with many is likelier to be kept.
    const double rapids_factor =
        rapids_mm_ > 0 ? std::exchange(window_rapids_mm_, 0) * windows_ / rapids_mm_ : 1;
    const double chance = share_ == 1 ? 1 : std::min(1.0, share_ * (1 + rapids_factor) / 2);
    owed_windows_ += chance;
    if (owed_windows_ < 1) return sample_.resize(first);
    --owed_windows_;
    weights_.resize(sample_.size(), 1);
    if (share_ == 1) return;
    sample_[first].stops_before = true;
    const double weight = motions_per_window / (chance * (motions_per_window - 2 * margin_motions));
    for (std::size_t k = 0; k < motions_per_window; ++k)
        weights_[first + k] = k >= margin_motions && k < motions_per_window - margin_motions ? weight : 0;
}

double SettingTrials::weighted_seconds(const feedrate::ControllerModel& model) const {
    const std::vector<double> seconds = feedrate::seconds_per_motion(sample_, model);
    return std::inner_product(seconds.begin(), seconds.end(), weights_.begin(), 0.0);
}

void SettingTrials::finish(SimulateResult& result) {
    if (share_ < 1 && sample_.size() > weights_.size()) sample_[weights_.size()].stops_before = true;
    weights_.resize(sample_.size(), 1);

    std::vector<feedrate::ControllerModel> models{job_.model};
    std::vector<WhatIf> changes(1);
    for (const WhatIf& change :
         feedrate::settings_to_try(job_.model, job_.controller.name, job_.survey.has_arcs)) {
        ProgramOptions changed = options_;
        try {
            set_machine_value(changed.machine, change.machine_key, change.machine_value);
            models.push_back(prepare_job(job_.survey, changed).model);
            changes.push_back(change);
        } catch (const Error&) {
            continue;  // The setting is at the end of its range.
        }
    }
    for (const Machine::Link& link : job_.model.usual_links)
        models.emplace_back(job_.model).machine.link = link;

    const ForEach for_each = loops_for(0);
    std::vector<double> seconds(models.size());
    for_each(models.size(), [&](std::size_t k) { seconds[k] = weighted_seconds(models[k]); });
    // A window misses or hits the few long cuts by chance, but those take the same time under every trial.
    const double unsampled_s = result.controller_seconds - seconds[0];
    for (double& own : seconds) own += unsampled_s;

    std::vector<std::size_t> helpful{0};
    for (std::size_t k = 1; k < changes.size(); ++k)
        if (seconds[k] < (1 - least_saving) * result.controller_seconds) helpful.push_back(k);
    std::vector<double> rms_um(helpful.size() > 1 ? helpful.size() : 0);
    for_each(rms_um.size(),
             [&](std::size_t k) { rms_um[k] = feedrate::vibration_rms_um(sample_, models[helpful[k]]); });
    for (std::size_t k = 1; k < helpful.size(); ++k) {
        constexpr double least_um = 0.005;  // Less shows as none at all.
        WhatIf& change = result.what_if.emplace_back(changes[helpful[k]]);
        change.seconds = seconds[helpful[k]];
        change.is_estimate = share_ < 1;
        if (rms_um[0] > least_um) change.vibration_change_percent = 100 * (rms_um[k] / rms_um[0] - 1);
    }
    std::ranges::stable_sort(result.what_if, {}, &WhatIf::seconds);

    feedrate::CycleFigures figures{result.controller_seconds};
    figures.usual_link_seconds.assign(seconds.begin() + std::ssize(changes), seconds.end());
    if (const std::string words = feedrate::usual_links_in_words(job_.model, {&figures, 1}); !words.empty())
        add_note(result, {"usual_link", words});
}

}  // namespace hodo::post
