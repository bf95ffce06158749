#pragma once

#include <functional>

#include "apps/post/compare/shape.hpp"
#include "apps/report/data/path_point.hpp"
#include "apps/report/data/wrapping.hpp"

namespace hodo::report {

/// Streams a program's moves as the points of a polyline.
class Tracer {
public:
    /// `moves` must outlive it.
    Tracer(post::ShapeReader& moves, double sagitta_mm, std::optional<Wrapping> wrapping)
        : moves_(moves), sagitta_mm_(sagitta_mm), wrapping_(wrapping) {}

    /// False at the end of the program.
    bool next(PathPoint& point);

private:
    bool start_move();
    /// The place at a share of the present move.
    [[nodiscard]] PathPoint place_at(double share) const;

    post::ShapeReader& moves_;
    double sagitta_mm_;
    std::optional<Wrapping> wrapping_;
    post::ShapedMove move_;
    PathPoint last_;
    int step_ = 0;
    int steps_ = 0;
    bool started_ = false;
};

/// Walks a changed path beside its original. `on_original` gets the original's points. `on_changed` gets the
/// changed path at the points of both, with their offsets and the original's line.
void match_paths(Tracer& original, Tracer& changed, const std::function<void(const PathPoint&)>& on_original,
                 const std::function<void(const PathPoint&, std::int64_t)>& on_changed);

}  // namespace hodo::report
