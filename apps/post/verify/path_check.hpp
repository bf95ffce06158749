#pragma once

#include "apps/post/material.hpp"
#include "apps/post/rotary_rules.hpp"
#include "apps/post/verify/findings.hpp"
#include "apps/post/verify/original_stretch.hpp"

namespace hodo::post {

/// Checks the changed program's plain cuts, one at a time, against the original's.
///
/// The verdict rests on the frontier, which is every place on the original where a walk along both paths can
/// be at the end of the last cut. The lines and the deviation that are reported for a cut rest on one of
/// those places, the nearest.
class PathCheck {
public:
    enum class Outcome : std::uint8_t {
        followed,          ///< any differences have been noted, and the comparison can go on
        parted,            ///< by more than `max_reach_mm`
        original_stopped,  ///< the original has reached a kept line, and the changed program cuts on
        changed_stopped,
    };

    /// With `contours`, a cut may be no deeper than the original.
    PathCheck(BlockCursor& original, const Job& job, std::optional<std::vector<ContourSide>> contours,
              VerifyResult& result)
        : original_(original, job.controller.keeps_plane),
          norm_(tool_norm_of(job)),
          sweep_(original_, norm_),
          job_(job),
          contours_(std::move(contours)),
          result_(result) {}

    /// Begins a stretch, with the original at `position`.
    void start(const Position& position, double tolerance_mm);
    /// `next` is the cut after this one, or null if the stretch must end here.
    Outcome follow(const gcode::Block& cut, const gcode::Block* next);

    /// Of the cut that was followed last.
    [[nodiscard]] const BlockMatch& match() const { return match_; }
    [[nodiscard]] double max_reach_mm() const;

private:
    /// A cut of the changed program, ready to be walked along.
    struct CutShape {
        PathAsRun written;
        std::vector<PathAsRun> as_run;  ///< empty where the controller makes no chords of its own
        gcode::Channels channels;
    };

    std::optional<std::int64_t> twin_of(const gcode::Block& cut);
    bool skip_twin(const gcode::Block& cut, const gcode::Block* next, std::int64_t twin);
    void take_shape(const gcode::Block& cut, bool is_kept);
    Outcome walk(const gcode::Block& cut, bool is_last);
    bool try_walk(const gcode::Block& cut, double allowed_mm, bool with_channels, bool must_end);
    bool reaches_end(const std::vector<FreeInterval>& frontier);
    [[nodiscard]] double nearest_place(const Position& position) const;
    void measure(const gcode::Block& cut, double to_place, double allowed_mm);
    double distance_in_space_mm(double to_place, double allowed_mm);
    double distance_at_tool_mm(const gcode::Block& cut, double to_place);
    std::int64_t line_at(double place);
    void note_breach(const gcode::Block& cut, double to_place);
    void check_depth(const gcode::Block& cut);
    void check_flow(const gcode::Block& cut);
    void check_other_axes(const gcode::Block& cut);

    void check_filament_total(const gcode::Block& cut);
    void note(Difference::Kind kind, const gcode::Block& cut, std::string message);

    OriginalStretch original_;
    multiaxis::ToolNorm norm_;
    FreeSpaceSweep sweep_;
    const Job& job_;
    std::optional<std::vector<ContourSide>> contours_;
    VerifyResult& result_;
    double tolerance_mm_ = 0;
    std::vector<FreeInterval> frontier_;
    double place_ = 0;
    double filament_mm_ = 0;
    std::int64_t cuts_ = 0;
    std::int64_t twins_in_a_row_ = 0;
    BlockMatch match_;

    CutShape shape_;
    std::vector<FreeInterval> reached_;
    std::vector<FreeInterval> reached_by_chords_;
    std::vector<Vec3> slice_;
    std::vector<multiaxis::Pose> poses_;
};

}  // namespace hodo::post
