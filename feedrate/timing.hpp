#pragma once

#include <hodo/machine.hpp>

#include <algorithm>
#include <memory>
#include <numbers>
#include <optional>
#include <span>
#include <vector>

#include "core/target/block_rules.hpp"
#include "core/target/extra_axes.hpp"
#include "core/target/planner_model.hpp"

namespace hodo::feedrate {

/// G61, G61.1 and G64.
enum class Cornering : std::uint8_t { unstated, exact_path, exact_stop, blend };

/// The limits that a printer's program has set so far, in millimetres and seconds. Arrays are X, Y, Z and E.
struct ProgramLimits {
    using Value = std::optional<double>;
    double feed_scale = 1;                           ///< M220
    std::array<Value, 4> accel;                      ///< M201
    std::array<Value, 4> speed;                      ///< M203
    Value print_accel, travel_accel, retract_accel;  ///< M204
    std::array<Value, 4> speed_jump;                 ///< M205
    Value junction_deviation;
    Value path_speed, path_accel, square_corner_speed, minimum_cruise_ratio, accel_to_decel;  ///< Klipper's
};

/// One move as a planner sees it. A dwell or a retraction is a move of no length.
struct Motion {
    Segment path;
    bool rapid = false;
    double feed_mm_min = 0;  ///< 0 leaves only the machine's limits
    double extrusion_mm = 0;
    bool stops_before = false;
    std::int64_t line = 0;
    double dwell_s = 0;  ///< at rest, before the move
    int tool = -1;
    int bytes = 0;  ///< sent since the motion before
    Cornering cornering = Cornering::unstated;
    double blend_tolerance_mm = -1;  ///< G64 P; negative where unstated
    double merge_tolerance_mm = -1;  ///< G64 Q; negative where unstated
    std::shared_ptr<const ProgramLimits> limits;
    bool travels = false;  ///< A printer moves without filament.
    /// The rest matters only where this is set. The extra axes move in step with the path.
    bool moves_extra_axes = false;
    ExtraAxes extra_travel{};
    double inverse_time_s = 0;  ///< how long it should last under G93, else 0
    double mm_per_unit = 1;     ///< of the program
    int lines = 1;              ///< that hold the `bytes`
    double s_curve_scale = -1;  ///< LinuxCNC's G64 R; negative where unstated

    /// Whether it leaves no mark on the work.
    [[nodiscard]] bool is_idle() const { return rapid || travels; }

    [[nodiscard]] double feed_limit_mm_s() const {
        return feed_mm_min > 0 ? feed_mm_min * (1.0 / 60) : Machine::unlimited;
    }
};

/// The peak scale of LinuxCNC's S-curve planner for this motion; 0 where it runs trapezoids.
inline double s_curve_scale_of(const Motion& motion, const Machine& machine) {
    if (motion.s_curve_scale >= 0)
        return motion.s_curve_scale > 0 ? std::clamp(motion.s_curve_scale, 0.1, 1.0) : 0;
    return machine.linuxcnc.s_curve ? machine.linuxcnc.s_curve_peak_scale : 0;
}

/// Everything that decides how long a controller takes.
struct ControllerModel {
    PlannerModel planner = PlannerModel::generic;
    Machine machine;
    ArcChording chording;
    SplineRules splines;
    /// The controller's own look-ahead, which the machine's overrides; 0 for the planner's usual one.
    int lookahead_blocks = 0;
    /// The controller's own rule for F on moves with extra axes, which the machine's overrides.
    Machine::RotaryFeed rotary_feed = Machine::RotaryFeed::all;
    /// Under classic jerk, an axis that reverses jumps by the larger of its two speeds, and not by their sum.
    bool reverses_through_rest = false;
    /// Where the machine says nothing of its link: those that such a controller usually has.
    std::vector<Machine::Link> usual_links;

    [[nodiscard]] bool models_link() const {
        return machine.link.baud > 0 || machine.link.blocks_per_second > 0 || machine.link.wait;
    }
    /// Otherwise F is measured along X, Y and Z; if they rest, along U, V and W; if they rest too, in
    /// degrees.
    [[nodiscard]] bool feed_counts_all_axes() const {
        const bool is_own = machine.rotary_feed == Machine::RotaryFeed::as_controller;
        return (is_own ? rotary_feed : machine.rotary_feed) == Machine::RotaryFeed::all;
    }
    [[nodiscard]] bool is_printer() const {
        return planner == PlannerModel::marlin || planner == PlannerModel::klipper;
    }
};

/// The modelled ringing across the path, while the tool cuts.
struct VibrationLevel {
    double rms_um = 0;
    double peak_um = 0;
    std::vector<double>
        bands_rms_um;  ///< one for each of `band_centres_hz`; `rms_um` is their geometric mean
};

/// The middle of each band of the vibration model: the modes that the machine names, or 20, 40 and 80 Hz.
std::vector<double> band_centres_hz(const Machine::Resonance& resonance);

/// What the motions of a program, or of a part of it, add up to.
struct CycleFigures {
    double seconds = 0;
    std::int64_t planner_blocks = 0;  ///< after the controller has cut arcs into chords
    double cut_mm = 0;                ///< along which the vibration was measured
    /// For each band of modes: the integral of the squared ringing along the cut, and its largest square.
    std::vector<double> ringing_um2_mm;
    std::vector<double> peaks_um2;
    std::map<int, double> tool_seconds;  ///< by tool number; only a CycleSum gives these
    std::vector<double>
        usual_link_seconds;  ///< on each of the model's usual links, if the vibration is measured

    CycleFigures& operator+=(const CycleFigures& other);
    /// Empty if it was not measured, or if nothing is cut.
    [[nodiscard]] std::optional<VibrationLevel> vibration() const;
};

/// The seconds that each motion takes on the controller's own planner, starting and ending at rest.
std::vector<double> seconds_per_motion(std::span<const Motion> motions, const ControllerModel& model);

/// The time that a link takes to carry a motion's lines and, where the sender waits, their answers.
double send_seconds(const Motion& motion, const Machine::Link& link);

/// The number of blocks that the planner looks ahead.
int lookahead_blocks_of(const ControllerModel& model);

/// Under the rule of junction deviation, a small turn is taken at sqrt(8 a d) over its angle. This is that
/// product of speed and angle, in mm/s, which is also the jump in velocity.
double junction_jump_mm_s(const Machine& machine);

/// The junction deviation at which a square corner is taken as fast as a limit on the jump in speed allows.
inline double deviation_for_jump_mm(double jump_mm_s, double accel_mm_s2) {
    return (1 - std::numbers::sqrt2 / 2) * jump_mm_s * jump_mm_s / accel_mm_s2;
}

class ControllerPlanner;
class VibrationMeter;

/// The same total for a stream of motions, in constant memory.
class CycleTimer {
public:
    explicit CycleTimer(const ControllerModel& model, bool measures_vibration = false);
    ~CycleTimer();

    void add(const Motion& motion);
    double finish_seconds();
    CycleFigures finish();

private:
    std::unique_ptr<VibrationMeter> meter_;
    std::unique_ptr<ControllerPlanner> planner_;
};

/// Consecutive motions of a program, measured by themselves, so that parts can be measured side by side. The
/// motions near either end feel those of the next part, so they are only kept, for a CycleSum.
class CyclePart {
public:
    CyclePart() = default;
    CyclePart(std::span<const Motion> motions, const ControllerModel& model, bool measures_vibration);

private:
    friend class CycleSum;

    CycleFigures middle_;
    std::vector<Motion> head_;  ///< all the motions of a short part
    std::vector<Motion> tail_;
    /// How many motions of each end belong to the middle, and only lead out of the seam or into it.
    std::size_t lead_out_ = 0;
    std::size_t lead_in_ = 0;
};

/// Adds up parts in order, and measures the seams between them. The model must outlive it.
class CycleSum {
public:
    CycleSum(const ControllerModel& model, bool measures_vibration)
        : model_(model), measures_vibration_(measures_vibration) {}

    void add(const CyclePart& part);
    CycleFigures finish();

private:
    const ControllerModel& model_;
    bool measures_vibration_;
    CycleFigures sum_;
    std::vector<Motion> seam_;
    std::size_t lead_in_ = 0;
};

}  // namespace hodo::feedrate
