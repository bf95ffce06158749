#pragma once

#include <optional>
#include <string>

#include "feedrate/timing.hpp"
#include "gcode/block.hpp"

namespace hodo::post {

/// Whether the feed of a cut follows from G96 and G95, with X at a known radius.
bool has_surface_feed(const gcode::Block& block);

/// Turns a stream of blocks into motions, carrying the stops between moves to the next one. Cheap to copy.
class MotionTracker {
public:
    /// Nothing for a block that neither moves nor dwells. A move from an unknown place starts at the
    /// stand-in.
    std::optional<feedrate::Motion> motion_of(const gcode::Block& block);

private:
    bool stopped_ = false;
    bool has_extruded_ = false;
    int bytes_ = 0;
    std::shared_ptr<const feedrate::ProgramLimits> limits_;
};

/// Gathers what a program's total time leaves out or guesses.
class TimeCaveat {
public:
    void add(const gcode::Block& block);

    /// To stand beside the total, such as "without tool changes, homing and waits". Empty if there is none.
    [[nodiscard]] std::string words() const;

private:
    bool lacks_actions_ = false;
    bool lacks_moves_ = false;
    bool guesses_feed_ = false;
    bool guesses_dwell_ = false;
    bool lacks_spindle_limit_ = false;
};

}  // namespace hodo::post
