#pragma once

#include <functional>
#include <optional>
#include <string>

#include "apps/post/compare/shape.hpp"
#include "apps/report/data/drawn_path.hpp"

namespace hodo::report {

/// A program with one rotary axis is drawn as the work sees it: each point of the tool's path is turned back
/// by the angle of that axis. A program does not say where its axis lies, so it is taken to pass through the
/// origin, or to lie below it where Z0 is evidently on the surface of the work.
struct Wrapping {
    int axis = 0;         ///< 0 for A, which turns about X; 1 for B; 2 for C
    double depth_mm = 0;  ///< of the axis below Z0
    bool depth_is_guess = false;

    [[nodiscard]] Vec3 on_work(const Vec3& position, double angle_deg) const;
    /// What the turning adds to |r''| of a move: a centripetal and a Coriolis term.
    [[nodiscard]] double bend_mm(const post::ShapedMove& move) const;
};

/// What a program does with A, B, C, U, V and W.
struct ExtraAxesUse {
    std::string letters;  ///< of those that do not stand in one place for all of its cuts
    std::optional<Wrapping> wrapping;
};

/// Reads the whole program. `radius_mm` is that of the work, if the user gave it.
ExtraAxesUse find_extra_axes(std::istream& program, const post::Job& job, std::optional<double> radius_mm);

/// Streams a program's moves as the points of a polyline.
class Tracer {
public:
    /// `moves` must outlive it.
    Tracer(post::ShapeReader& moves, double sagitta_mm, std::optional<Wrapping> wrapping)
        : moves_(moves), sagitta_mm_(sagitta_mm), wrapping_(wrapping) {}

    /// False at the end of the program.
    bool next(PathPoint& point);
    /// How far the chords of the moves that were too long for the sagitta may stray; 0 if none was.
    [[nodiscard]] double excess_mm() const { return excess_mm_; }

private:
    bool start_move();
    /// The place at a share of the present move.
    [[nodiscard]] PathPoint place_at(double share) const;

    post::ShapeReader& moves_;
    double sagitta_mm_;
    std::optional<Wrapping> wrapping_;
    post::ShapedMove move_;
    PathPoint last_;
    double excess_mm_ = 0;
    int step_ = 0;
    int steps_ = 0;
    bool started_ = false;
};

/// Walks a changed path beside its original. `on_original` gets the original's points. `on_changed` gets the
/// changed path at the points of both, with their offsets and the original's line.
void match_paths(Tracer& original, Tracer& changed, const std::function<void(const PathPoint&)>& on_original,
                 const std::function<void(const PathPoint&, std::int64_t)>& on_changed);

}  // namespace hodo::report
