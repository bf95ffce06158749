#include "apps/post/simulate/vibration_survey.hpp"

#include <algorithm>

namespace hodo::post {

void VibrationSurvey::add(std::span<const feedrate::Stretch> stretches) {
    for (const feedrate::Stretch& stretch : stretches) {
        if (stretch.line != line_) close_line();
        line_ = stretch.line;
        meter_.add(stretch);
    }
}

void VibrationSurvey::close_line() {
    constexpr std::size_t most_places = 10;
    // One jolt rings on through the next few lines, and should be named only once.
    constexpr std::int64_t lines_of_a_place = 10;
    constexpr double least_um = 0.005;
    const Vibration::Place place{line_, meter_.take_recent_peak_um()};
    if (place.peak_um < (worst_.size() == most_places ? worst_.back().peak_um : least_um)) return;
    const auto near = std::ranges::find_if(
        worst_, [&](const Vibration::Place& other) { return place.line - other.line < lines_of_a_place; });
    if (near != worst_.end()) {
        if (near->peak_um >= place.peak_um) return;
        worst_.erase(near);
    }
    worst_.insert(std::ranges::upper_bound(worst_, place.peak_um, std::greater{}, &Vibration::Place::peak_um),
                  place);
    if (worst_.size() > most_places) worst_.pop_back();
    if (worst_.size() == most_places) meter_.ignore_peaks_below(worst_.back().peak_um);
}

std::optional<Vibration> VibrationSurvey::finish() {
    close_line();
    const std::optional<feedrate::VibrationLevel> level = meter_.level();
    if (!level) return std::nullopt;
    return Vibration{level->rms_um, level->peak_um, feedrate::modes_in_words(resonance_),
                     resonance_.hz.empty(), worst_};
}

}  // namespace hodo::post
