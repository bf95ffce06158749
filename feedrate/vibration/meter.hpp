#pragma once

#include <hodo/machine.hpp>

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "feedrate/timing.hpp"
#include "feedrate/vibration/stretches.hpp"

// A mode that the user names is a band by itself. Without any, three bands of an octave stand for machines of
// all sorts. A figure is taken over the modes of each band, and the geometric mean of the bands is given,
// because the lowest band would drown the others in any other mean.
namespace hodo::feedrate {

/// "a broad band of modes from 15 to 104 Hz", or "modes at 30 and 55 Hz".
std::string modes_in_words(const Machine::Resonance& resonance);

/// Measures the ringing across the path while the tool cuts. The mean is taken along the cut and not over
/// time, so that crawling or waiting somewhere cannot dilute it.
class VibrationMeter {
public:
    /// Without peaks it is faster.
    explicit VibrationMeter(const Machine::Resonance& resonance, bool finds_peaks = true);

    void add(const Stretch& stretch);
    void add(const Ramp& ramp);

    /// Empty until something has been cut.
    [[nodiscard]] std::optional<VibrationLevel> level() const;
    /// For each band, the integral of the squared ringing along the cut so far.
    [[nodiscard]] std::span<const double> sums_um2_mm() const { return sums_um2_mm_; }
    /// For each band, the integral over time of the squared ringing that the motion so far has yet to give.
    [[nodiscard]] std::span<const double> to_come_um2_s() const { return to_come_um2_s_; }
    /// The peak since the last call.
    double take_recent_peak_um();
    /// Saves time. Lower peaks than this may come out too low from now on.
    void ignore_peaks_below(double peak_um);

private:
    void measure(std::size_t band, const Stretch& stretch, const Across& across, double from_mm_s,
                 double to_mm_s);

    bool finds_peaks_;
    std::vector<Band> bands_;
    std::vector<double> sums_um2_mm_;
    std::vector<double> to_come_um2_s_;
    std::vector<double> earlier_peaks_um2_;
    std::vector<double> recent_peaks_um2_;
    double least_share2_ = 0;  ///< of `earlier_peaks_um2_`, that a peak is looked for at
    double cut_mm_ = 0;
    AxisMotion motion_;  ///< at the end of the last stretch
    std::vector<Stretch> stretches_;
};

/// Reads the modes at given times, for a profile.
class VibrationProbe {
public:
    struct Reading {
        Vec3 deflection_um = Vec3::Zero();  ///< the mean of the modes, with its steady part
        double ringing_um = 0;              ///< across the path
    };

    explicit VibrationProbe(const Machine::Resonance& resonance);

    /// Goes on to the motion that follows whatever it was given before.
    void follow(std::span<const Stretch> stretches);
    /// The times must not fall. After the last stretch the machine is at rest.
    Reading read_at(double seconds);

private:
    void run_to(double seconds);

    std::vector<Band> bands_;
    std::vector<Stretch> ahead_;
    std::size_t next_ = 0;
    AxisMotion motion_;
    double clock_s_ = 0;
    double next_s_ = 0;  ///< when the next stretch begins
};

}  // namespace hodo::feedrate
