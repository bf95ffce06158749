#pragma once

#include <hodo/cycle_time.hpp>
#include <hodo/smooth.hpp>

#include <functional>
#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

namespace hodo {

enum class Planner : std::uint8_t {
    controller,  ///< a model of the target's own
    stop,        ///< the program as written, under bounded jerk, with a stop after every block
    ph,          ///< the PH spline with its corner blends, under bounded jerk, with look-ahead
};

/// The tool at one moment. Steps in speed or acceleration, which `Planner::controller` makes, show in neither
/// `accel_mm_s2` nor `jerk_mm_s3`.
struct MotionSample {
    double seconds = 0;
    Vec3 position_mm = Vec3::Zero();
    double feed_mm_min = 0;
    std::int64_t line = 0;
    Vec3 accel_mm_s2 = Vec3::Zero();
    Vec3 jerk_mm_s3 = Vec3::Zero();
    double distance_mm = 0;  ///< travelled so far
    double curvature_per_mm = 0;
    double programmed_feed_mm_min = 0;  ///< the machine's top speed where no F applies
    bool rapid = false;
    /// From the vibration model: how far the tool is from `position_mm`, and how much of that rings across
    /// the path.
    Vec3 deflection_um = Vec3::Zero();
    double vibration_um = 0;
};

struct SimulateOptions {
    /// More samples than this are refused before the first one is given.
    static constexpr std::int64_t max_samples = 200'000'000;

    ProgramOptions program;
    Planner planner = Planner::controller;
    /// These three shape the spline of `Planner::ph`.
    double tolerance_mm = 0.01;
    Method method = Method::ph9;
    double corner_angle_deg = 35;

    double period_s = 0.001;
    /// Called at every multiple of `period_s`, from 0 to the first one that is not before the end.
    std::function<void(const MotionSample&)> on_sample;
    /// Called in order for each line that takes time.
    std::function<void(const LineTime&)> on_line;
    /// Called with the share done. Like the two above, it may throw to cancel.
    std::function<void(double)> progress;
    /// `Planner::ph` follows the spline that `smooth` makes for this goal.
    Goal goal = Goal::automatic;
    bool tries_settings =
        true;  ///< fills `SimulateResult::what_if`, and tells what a usual link would change
};

/// Lines of one kind whose time is missing from the total, or only estimated.
struct UntimedLines {
    std::string reason;
    std::int64_t count = 0;
    std::int64_t first_line = 0;
    std::string first_text;  ///< fit for printing
    std::string code;        ///< a stable name for the reason
};

struct SimulateResult {
    std::string controller;
    std::string controller_origin;
    bool planner_is_modelled = false;  ///< otherwise the controller's times come from the generic model
    double seconds = 0;
    double controller_seconds = 0;    ///< on the controller's planner, whichever was asked for
    std::int64_t planner_blocks = 0;  ///< on the controller, after it has cut arcs into chords
    TimeSplit time;
    std::vector<ToolTime> tools;  ///< in the order of first use
    double share_at_feed = 0;     ///< of the cutting time, within 1% of the programmed feed
    /// For each axis. Under `Planner::controller`, corners are left out and the jerk has no bound.
    Vec3 peak_accel_mm_s2 = Vec3::Zero();
    std::optional<Vec3> peak_jerk_mm_s3;
    std::vector<SlowStretch> slowest;  ///< the ten that lose most, worst first
    double starved_seconds = 0;        ///< of `controller_seconds`, lost to the link and the block rate
    std::vector<SlowStretch> starved;  ///< the ten that lose most to them, under `Planner::controller`
    std::vector<UntimedLines> untimed;
    std::vector<Warning> warnings;
    std::vector<std::string> notes;
    std::vector<std::string> note_codes;  ///< a stable name for each of the notes
    std::vector<LostTime> causes;         ///< under `Planner::controller`, the largest first
    /// What the total leaves out or guesses, in a few words to show beside it. Empty if there is nothing.
    std::string caveat;
    std::optional<Vibration> vibration;  ///< empty if nothing is cut
    std::vector<WhatIf>
        what_if;  ///< the settings that save 1% of `controller_seconds` or more, the best first
};

/// Times a program, in memory that does not grow with it. `program` must be seekable and binary. Throws Error
/// for options or input that cannot be processed.
SimulateResult simulate(std::istream& program, const SimulateOptions& options = {});

}  // namespace hodo
