#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

// The parts of a simulation's result; see <hodo/simulate.hpp>.
namespace hodo {

/// The time that one line of the program takes.
struct LineTime {
    std::int64_t line = 0;
    double start_s = 0;
    double seconds = 0;  ///< its dwell included
    double length_mm = 0;
    double lost_seconds = 0;  ///< against its length at the programmed feed, or a rapid's at top speed
    bool rapid = false;
};

struct TimeSplit {
    double cutting_s = 0;
    double rapids_s = 0;
    double dwell_s = 0;
    double cutting_mm = 0;
    double rapids_mm = 0;

    [[nodiscard]] double seconds() const { return cutting_s + rapids_s + dwell_s; }
};

struct ToolTime {
    int tool = -1;  ///< -1 before the first tool change
    TimeSplit time;
};

/// Neighbouring lines that run below their feed.
struct SlowStretch {
    std::int64_t first_line = 0;
    std::int64_t last_line = 0;
    double lost_seconds = 0;
};

/// Time that the controller loses against the programmed feeds, for one reason.
struct LostTime {
    std::string code;  ///< a stable name for the reason
    std::string reason;
    double seconds = 0;
};

/// The ringing across the path while the tool cuts. It comes from a model of the machine's modes, not from a
/// measurement.
struct Vibration {
    struct Place {
        std::int64_t line = 0;
        double peak_um = 0;
    };
    double rms_um = 0;
    double peak_um = 0;
    std::string modes;               ///< in words, such as "modes at 30 and 55 Hz"
    bool modes_are_assumed = false;  ///< The machine names none.
    std::vector<Place> worst;        ///< at most ten, the worst first
    struct Band {
        double hz = 0;  ///< a named mode, or the middle of an octave
        double rms_um = 0;
    };
    std::vector<Band> bands;  ///< `rms_um` is their geometric mean
};

/// The cycle with one setting of the machine changed.
struct WhatIf {
    std::string setting;  ///< by the controller's own name, such as "$122"; else a key of hodo's machine file
    std::string value;    ///< in the controller's own unit
    std::string meaning;  ///< such as "the acceleration of Z"
    /// The same change for `set_machine_value`.
    std::string machine_key;
    std::string machine_value;
    double seconds = 0;  ///< on the controller's planner
    /// In the RMS of the model.
    std::optional<double> vibration_change_percent;
    bool is_estimate = false;  ///< The program is long, and both figures come from a sample of it.
};

}  // namespace hodo
