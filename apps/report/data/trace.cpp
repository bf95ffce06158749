#include "apps/report/data/trace.hpp"

#include <cmath>
#include <limits>

#include <algorithm>
#include "core/distance/flatten.hpp"

namespace hodo::report {
namespace {

constexpr double rapid_sagitta_mm = 0.05;  // a rapid may unwind a rotary axis by hundreds of turns

PathPoint::Move drawn_as(const post::ShapedMove& move) {
    if (move.is_rapid || move.is_travel) return PathPoint::Move::rapid;
    if (move.path.shape == Segment::Shape::line) return PathPoint::Move::line;
    return move.path.shape == Segment::Shape::arc ? PathPoint::Move::arc : PathPoint::Move::spline;
}

/// A place on a traced path, and the point that it is heading for.
class Walker {
public:
    explicit Walker(Tracer& tracer) : tracer_(tracer), is_going_(tracer.next(target)) {}

    [[nodiscard]] bool is_going() const { return is_going_; }
    [[nodiscard]] bool is_free() const { return is_going_ && !target.is_landmark; }

    /// The place nearest to `point` on the way to the target. At a landmark, the walker waits.
    [[nodiscard]] PathPoint nearest_to(const Vec3& point) const {
        PathPoint place = is_free() ? target : here;
        const double share = is_free() ? nearest_share(here.position, target.position, point) : 0;
        place.position = here.position + share * (place.position - here.position);
        place.along_mm = here.along_mm + share * (place.along_mm - here.along_mm);
        place.angle_deg = here.angle_deg + share * (place.angle_deg - here.angle_deg);
        place.ends_block = false;
        return place;
    }

    void advance() {
        here = target;
        is_going_ = tracer_.next(target);
    }

    PathPoint here;
    PathPoint target;

private:
    Tracer& tracer_;
    bool is_going_;
};

}  // namespace

PathPoint Tracer::place_at(double share) const {
    PathPoint place{.position = move_.path.point_at(share)};
    if (!wrapping_) return place;
    const double from_deg = move_.extra_from[wrapping_->axis];
    place.angle_deg = from_deg + share * (move_.extra_to[wrapping_->axis] - from_deg);
    place.position = wrapping_->on_work(place.position, place.angle_deg);
    return place;
}

bool Tracer::start_move() {
    if (!moves_.next(move_)) return false;
    steps_ = steps_within(move_.path, sagitta_mm_);
    if (wrapping_)
        steps_ =
            std::max(steps_, wrapping_->steps_within(move_, move_.is_rapid ? rapid_sagitta_mm : sagitta_mm_));
    const bool jumps = !started_ || (place_at(0).position - last_.position).norm() > 1e-6;
    step_ = jumps ? 0 : 1;
    started_ = true;
    return true;
}

bool Tracer::next(PathPoint& point) {
    if ((!started_ || step_ > steps_) && !start_move()) return false;
    const bool is_gap = step_ == 0;
    const PathPoint place = place_at(static_cast<double>(step_) / steps_);
    last_ = {.position = place.position,
             .angle_deg = place.angle_deg,
             .along_mm = last_.along_mm + (is_gap ? 0 : (place.position - last_.position).norm()),
             .line = move_.line,
             .feed_mm_min = move_.feed_mm_min,
             .curvature_per_mm = is_gap ? 0 : move_.curvature_per_mm,
             .move = is_gap ? PathPoint::Move::gap : drawn_as(move_),
             .ends_block = step_ == steps_,
             .is_landmark = is_gap || move_.is_rapid};
    ++step_;
    point = last_;
    return true;
}

void match_paths(Tracer& original, Tracer& changed, const std::function<void(const PathPoint&)>& on_original,
                 const std::function<void(const PathPoint&, std::int64_t)>& on_changed) {
    constexpr double never = std::numeric_limits<double>::infinity();
    Walker a(original), b(changed);
    while (a.is_going() || b.is_going()) {
        // Whichever target lies nearer to the other's way comes first.
        const PathPoint foot_on_a = a.nearest_to(b.target.position),
                        foot_on_b = b.nearest_to(a.target.position);
        const double a_first_mm = a.is_free() ? (a.target.position - foot_on_b.position).norm() : never;
        const double b_first_mm = b.is_free() ? (b.target.position - foot_on_a.position).norm() : never;
        const bool together =
            a.is_free() == b.is_free() && (!a.is_free() || a.target.position == b.target.position);
        const bool a_arrives = a.is_going() && (together || a_first_mm <= b_first_mm);
        const bool b_arrives = b.is_going() && (together || !a_arrives);

        if (a_arrives) {
            on_original(a.target);
            a.advance();
        } else {
            a.here = foot_on_a;
        }
        if (b_arrives)
            b.advance();
        else
            b.here = foot_on_b;

        PathPoint point = b.here;
        point.offset = b.here.position - a.here.position;
        point.deviation_mm = point.offset.norm();
        point.source_mm = a.here.along_mm;
        on_changed(point, a.here.line);
    }
}

}  // namespace hodo::report
