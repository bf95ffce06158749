#pragma once

#include <hodo/error.hpp>
#include <hodo/method.hpp>
#include <hodo/ph_curve.hpp>
#include <hodo/program_options.hpp>

#include <functional>
#include <iosfwd>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hodo {

enum class Goal : std::uint8_t {
    compact,    ///< the fewest blocks
    smooth,     ///< the least vibration, even at the price of more blocks
    finish,     ///< the best surface, in no more blocks
    automatic,  ///< `finish`, but `compact` for prints
    keep,       ///< only for one tool: its moves are copied
};

enum class Emit : std::uint8_t {
    automatic,  ///< arcs where the target is known to take them, else lines
    arcs,
    lines,
    spline,   ///< the controller's native spline blocks
    timed,    ///< equal time steps of the jerk-limited plan, each with its feed
    thinned,  ///< lines between input vertices and no spline: the baseline to compare with
};

enum class Feed : std::uint8_t {
    keep,       ///< every F stays as programmed
    plan,       ///< F is lowered in the bends that are too tight for the machine
    automatic,  ///< F is lowered only by `Goal::smooth`, and only where that is safe
};

/// As `--goal` spells it.
std::string_view name_of(Goal goal);

struct SmoothOptions {
    ProgramOptions program;
    double tolerance_mm = 0.01;
    std::map<int, double> tool_tolerance_mm;  ///< by tool number, in place of `tolerance_mm`
    Method method = Method::ph9;
    Goal goal = Goal::automatic;
    Emit emit = Emit::automatic;
    Feed feed = Feed::automatic;
    double corner_angle_deg = 35;       ///< turns beyond it stay sharp
    double max_slowdown_percent = 0.2;  ///< on the target's planner; see `max_slowdown_is_firm`
    std::optional<int> decimals;        ///< of new coordinates; the controller's own by default
    int threads = 0;                    ///< 0 uses as many as there are cores
    bool measure_curvature = false;     ///< fills `SmoothResult::peak_curvature_per_mm`
    /// Called from one thread at a time with the share done. It may throw to cancel.
    std::function<void(double)> progress;
    /// Lets moves merge although each has a comment of its own. Those comments are lost.
    bool drop_move_comments = false;
    bool measure_quality = true;  ///< fills the roughness, turning and vibration of `ProgramFigures`
    bool advise = true;           ///< fills `SmoothResult::advice`
    /// Unless this is set, `Goal::smooth` puts 80 degrees in place of the default `corner_angle_deg`.
    bool corner_angle_is_firm = false;
    /// No new move is longer. It is for programs whose moves are short on purpose, such as a polar plotter's.
    std::optional<double> max_length_mm;
    /// Called in order, from one thread at a time, with each piece of the PH spline and the line of the input
    /// at which it begins.
    std::function<void(const PhPiece&, std::int64_t line)> on_spline_piece;
    /// Where the target's planner is not modelled, the allowed slowdown binds on the generic one under
    /// `Goal::smooth`, and otherwise only if it is not the default or this is set.
    bool max_slowdown_is_firm = false;
    /// If it is set, each tool without a tolerance of its own gets the one that its CAM tolerance needs, up
    /// to this.
    std::optional<double> auto_tolerance_cap_mm;
    std::map<int, Goal> tool_goal;  ///< by tool number, in place of `goal`
    /// The new path lies nowhere deeper in the material than the input's, beyond the last printed digit.
    bool steel_safe = false;
    /// The output is made to fit, with the best surface that does. Error is thrown, before anything is
    /// written, if it cannot.
    std::optional<std::int64_t> max_bytes;
};

struct ProgramFigures {
    std::int64_t cuts = 0;  ///< feed blocks
    std::int64_t bytes = 0;
    double seconds = 0;               ///< on the target's planner
    std::int64_t planner_blocks = 0;  ///< rapids too, after the target has cut arcs into chords
    /// How far a pass lies from the smooth surface through its neighbours: the mean over sites that the input
    /// decides. Empty where the program has no such passes.
    std::optional<double> roughness_um;
    double turning_deg = 0;  ///< the sum of the turns between blocks, with a corner counted as 30 degrees
    /// From a model of the machine's modes, not from a measurement. Empty where nothing was modelled.
    std::optional<double> vibration_rms_um;
    std::optional<double> vibration_peak_um;
};

/// Feed blocks that were copied for one reason.
struct LeftAlone {
    struct Lines {
        std::int64_t first = 0;
        std::int64_t last = 0;
    };
    std::string reason;
    std::int64_t cuts = 0;
    std::vector<Lines> places;  ///< the first hundred stretches
    std::string code;           ///< names the reason, and stays the same when that is reworded
};

/// A change of options that was tried on a sample of the program, and helped.
struct Advice {
    /// One option as it is typed, without its dashes: {"tolerance", "0.05"}. A flag has no value.
    struct Setting {
        std::string option;
        std::string value;
    };
    std::string code;  ///< stable, like that of a Warning
    std::string text;  ///< a sentence with the condition, the words to type and the gain
    std::vector<Setting> settings;
    double fewer_cuts_percent = 0;      ///< than the present options leave of the sample
    double less_vibration_percent = 0;  ///< in the model
    double less_time_percent = 0;       ///< A cost is negative, here and above.
    double fewer_bytes_percent = 0;
    std::optional<double> less_roughness_percent;  ///< empty where the sample has no neighbouring passes
    double max_deviation_mm = 0;                   ///< on the sample

    /// The words to add to the command, such as "--tolerance 0.05".
    [[nodiscard]] std::string arguments() const;
    void apply_to(SmoothOptions& options) const;
};

/// What the owner of the machine gets.
struct Gain {
    enum class Kind : std::uint8_t {
        unchanged,  ///< The moves are the input's.
        better,
        trade,  ///< Something is worse, which only an option that sets a promise aside, or a small price,
                ///< allows.
    };
    Kind kind = Kind::unchanged;
    std::string text;  ///< one sentence
};

/// What has become of one tool's moves.
struct ToolResult {
    int tool = -1;  ///< -1 before the first tool change
    double tolerance_mm = 0;
    Goal goal = Goal::compact;
    double max_deviation_mm = 0;
    double deepest_cut_mm = 0;
    std::int64_t deepest_cut_line = 0;
    /// Of several tools, each has only its cuts, bytes, seconds, roughness and turning.
    ProgramFigures input;
    ProgramFigures output;
};

struct SmoothResult {
    std::string controller;
    std::string controller_origin;     ///< how it was chosen, such as "detected from the program"
    bool planner_is_modelled = false;  ///< otherwise the times come from the generic model
    ProgramFigures input;
    ProgramFigures output;
    std::int64_t ph_pieces = 0;  ///< straight ones included
    double ends_on_spline = 1;   ///< the share of inner ends of new blocks that are points of the PH spline
    double max_deviation_mm = 0;
    std::int64_t max_deviation_line = 0;  ///< in the input
    double peak_curvature_per_mm = 0;
    /// The tolerance that `advice` names, if it names one; else 0.
    double helpful_tolerance_mm = 0;
    std::vector<LeftAlone> left_alone;  ///< the commonest reason first
    std::vector<Warning> warnings;
    /// Facts about the result that are no fault of the input, such as the controller's own blending.
    std::vector<std::string> notes;
    std::vector<std::string> note_codes;  ///< one for each of `notes`
    Goal goal = Goal::compact;            ///< the one that was used, so never `automatic`
    std::vector<Advice> advice;           ///< at most two, the best first
    bool controller_is_known = false;     ///< it was named or detected
    /// What both times leave out or guess, in words; empty if nothing.
    std::string time_caveat;
    Gain verdict;
    double tolerance_mm = 0;        ///< as given; where it was chosen for each tool, the largest
    std::vector<ToolResult> tools;  ///< those that cut, by number
    /// The furthest that the new path lies on the material's side of the old one.
    double deepest_cut_mm = 0;
    std::int64_t deepest_cut_line = 0;  ///< in the input
    bool deepest_cut_counts_both_sides =
        false;  ///< for some tool, because the material's side is not known there
};

/// Rewrites a program. `input` must be seekable, and both streams binary. Throws Error for options or input
/// that cannot be processed; whatever was written by then must be discarded.
SmoothResult smooth(std::istream& input, std::ostream& output, const SmoothOptions& options = {});

}  // namespace hodo
