#pragma once

#include <hodo/simulate.hpp>

#include "feedrate/vibration/meter.hpp"

namespace hodo::post {

/// The modelled vibration of a whole program, and the lines where it is worst.
class VibrationSurvey {
public:
    explicit VibrationSurvey(const Machine::Resonance& resonance)
        : resonance_(resonance), meter_(resonance) {}

    void add(std::span<const feedrate::Stretch> stretches);
    /// Empty if nothing was cut.
    [[nodiscard]] std::optional<Vibration> finish();

private:
    void close_line();

    Machine::Resonance resonance_;
    feedrate::VibrationMeter meter_;
    std::int64_t line_ = 0;
    std::vector<Vibration::Place> worst_;
};

}  // namespace hodo::post
