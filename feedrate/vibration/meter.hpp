#pragma once

#include <span>
#include <string>
#include <vector>

#include "feedrate/trajectory.hpp"
#include "feedrate/vibration/band.hpp"

// A mode that the user names is a band by itself. Without any, three bands of an octave stand for machines of
// all sorts. A figure is taken over the modes of each band, and the geometric mean of the bands is given,
// because the lowest band would drown the others in any other mean.
namespace hodo::feedrate {

/// A span of time in which each axis has a constant jerk.
struct AxisPhase {
    AxisMotion start;
    double seconds = 0;
    bool cuts = false;
    std::int64_t line = 0;  ///< 0 where it is not known
};

/// Overwrites `phases` with the motion of one block as the controller runs it: with its chords, its whole
/// steps and its blends. A line is followed exactly, and a curve in short slices.
void cut_into_axis_phases(const Ramp& ramp, std::vector<AxisPhase>& phases);

/// The same for a trajectory of any planner, with the lines of the program.
void cut_into_axis_phases(const Trajectory& trajectory, std::vector<AxisPhase>& phases);

/// The geometric mean of the square roots.
double mean_of_roots(std::span<const double> squares);

/// "a broad band of modes from 15 to 104 Hz", or "modes at 30 and 55 Hz".
std::string modes_in_words(const Machine::Resonance& resonance);

/// Measures the ringing across the path while the tool cuts. The mean is taken along the cut and not over
/// time, so that crawling or waiting somewhere cannot dilute it.
class VibrationMeter {
public:
    /// Without peaks it is faster.
    explicit VibrationMeter(const ControllerModel& model, bool finds_peaks = true);

    void add(const AxisPhase& phase);
    /// A ramp that does not count only sets the modes going.
    void add(const Ramp& ramp, bool counts = true);

    /// Its times and blocks are 0.
    [[nodiscard]] CycleFigures figures() const;
    /// For each band. The peaks are those since `take_recent_peak_um`.
    [[nodiscard]] std::span<const Band::Tally> tallies() const { return tallies_; }
    /// The peak since the last call.
    double take_recent_peak_um();
    /// Saves time. Lower peaks than this may come out too low from now on.
    void ignore_peaks_below(double peak_um);

private:
    void add_steps(const AxisPhase& phase, double length_mm);

    bool finds_peaks_;
    bool bands_are_octaves_;
    std::vector<Band> bands_;
    std::vector<Band::Tally> tallies_;
    std::vector<double> earlier_peaks_um2_;
    Vec3 steps_per_mm_;
    std::vector<double> centres_hz_;
    double resonance_gain2_;
    double least_share2_ = 0;  ///< of `earlier_peaks_um2_`, that a peak is looked for at
    double cut_mm_ = 0;
    AxisMotion motion_;  ///< at the end of the last phase
    std::vector<AxisPhase> phases_;
};

/// How one motion runs on the controller's planner, and the marks that the modelled vibration leaves there.
/// Marks are the squared ringing, summed along the cut.
struct MotionRinging {
    double seconds = 0;
    double top_speed_mm_s = 0;
    double marks_um2_mm = 0;
    double caused_um2_mm = 0;  ///< the marks that its start causes, there and further on
    double steps_um2_mm = 0;   ///< the part of the marks that the staircase of steps leaves
    /// The marks in each band, unweighted, so that two spans can be compared. More than three named modes
    /// share the three, and fewer leave the last empty.
    std::array<double, 3> bands_um2_mm{};
};

std::vector<MotionRinging> ringing_per_motion(std::span<const Motion> motions, const ControllerModel& model);

/// Of these motions from rest to rest; 0 if nothing is cut.
double vibration_rms_um(std::span<const Motion> motions, const ControllerModel& model);

/// Reads the modes at given times, for a profile.
class VibrationProbe {
public:
    struct Reading {
        Vec3 deflection_um = Vec3::Zero();  ///< the mean of the modes, with its steady part
        double ringing_um = 0;              ///< across the path
    };

    explicit VibrationProbe(const Machine::Resonance& resonance);

    /// Goes on to the motion that follows whatever it was given before.
    void follow(std::span<const AxisPhase> phases);
    /// The times must not fall. After the last phase the machine is at rest.
    Reading read_at(double seconds);

private:
    void run_to(double seconds);

    std::vector<Band> bands_;
    std::vector<AxisPhase> ahead_;
    std::size_t next_ = 0;
    AxisMotion motion_;
    double clock_s_ = 0;
    double next_s_ = 0;  ///< when the next phase begins
};

}  // namespace hodo::feedrate
