#pragma once

#include <optional>
#include <string>

#include "feedrate/timing.hpp"
#include "gcode/block.hpp"

namespace hodo::post {

/// Whether the feed of a cut follows from G96 and G95, with X at a known radius.
bool has_surface_feed(const gcode::Block& block);

/// Whether hodo knows the moves that the controller makes for a line that is no move itself.
inline bool has_known_moves(const gcode::Block& block, const Machine::Retraction& retraction) {
    return !block.cycle_moves.empty() ||
           (block.firmware_retraction != gcode::FirmwareRetraction::none && retraction.length_mm > 0);
}

/// Turns a stream of blocks into motions, carrying the stops between moves to the next one. Cheap to copy.
class MotionTracker {
public:
    MotionTracker() = default;
    explicit MotionTracker(const Machine& machine) : retraction_(machine.retraction) {}

    /// Appends all that a block does: its own motion, or the moves of a drilling cycle or a firmware
    /// retraction.
    void append_motions(const gcode::Block& block, std::vector<feedrate::Motion>& motions);
    /// Only its own motion. Nothing for a block that neither moves nor dwells. A move from an unknown place
    /// starts at the stand-in.
    std::optional<feedrate::Motion> motion_of(const gcode::Block& block);

private:
    /// False for a line that senders leave out.
    bool take_line(const gcode::Block& block);
    /// With the block's modes, and with what the lines since the last motion have left.
    feedrate::Motion start_motion(const gcode::Block& block, const Segment& path);

    Machine::Retraction retraction_;
    bool stopped_ = false;
    bool has_extruded_ = false;
    bool is_retracted_ = false;
    int bytes_ = 0;
    int lines_ = 0;
    std::shared_ptr<const feedrate::ProgramLimits> limits_;
};

/// Gathers what a program's total time leaves out or guesses.
class TimeCaveat {
public:
    TimeCaveat() = default;
    explicit TimeCaveat(const Machine& machine) : retraction_(machine.retraction) {}

    void add(const gcode::Block& block);

    /// To stand beside the total, such as "without tool changes, homing and waits". Empty if there is none.
    [[nodiscard]] std::string words() const;

private:
    Machine::Retraction retraction_;
    bool lacks_retractions_ = false;
    bool lacks_actions_ = false;
    bool lacks_moves_ = false;
    bool guesses_feed_ = false;
    bool guesses_dwell_ = false;
    bool lacks_spindle_limit_ = false;
};

}  // namespace hodo::post
