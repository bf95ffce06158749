#include "apps/report/data/trace.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "core/distance/flatten.hpp"

namespace hodo::report {
namespace {

constexpr double radians_per_degree = std::numbers::pi / 180;
/// A longer move, such as a helix of thousands of turns, is drawn more coarsely.
constexpr double max_steps = 20'000;
/// Cuts that stay below this on average are measured from the surface: a torch rides about so high.
constexpr double highest_surface_cut_mm = 3;
constexpr double guessed_radius_mm = 25;

Vec3 from_axis(const Wrapping& wrapping, Vec3 position) {
    position.z() += wrapping.depth_mm;
    position[wrapping.axis] = 0;
    return position;
}

/// Watches one extra axis over the cuts of a program.
class AxisWatch {
public:
    void add(const gcode::Block& cut, int axis, double first_place) {
        moves_ |= cut.extra_from[axis] != first_place || cut.extra_to[axis] != first_place;
        const double step = cut.extra_to[axis] - cut.extra_from[axis];
        moves_in_a_cut_ |= step != 0;
        for (int linear = 0; linear < 3; ++linear) {
            const double other = (cut.path.to - cut.path.from)[linear] / cut.after.mm_per_unit();
            follows_[linear] &= std::abs(std::abs(step) - std::abs(other)) < 1e-6;
        }
    }

    [[nodiscard]] bool moves() const { return moves_; }
    /// It repeats X, Y or Z, as the second motor of a gantry does.
    [[nodiscard]] bool is_mirror() const { return moves_in_a_cut_ && std::ranges::count(follows_, true) > 0; }

private:
    bool moves_ = false;
    bool moves_in_a_cut_ = false;
    std::array<bool, 3> follows_{true, true, true};
};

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

Vec3 Wrapping::on_work(const Vec3& position, double angle_deg) const {
    // A positive angle takes the tool anticlockwise round the work, seen from the axis's positive end.
    const Vec3 lift = depth_mm * Vec3::UnitZ();
    return Eigen::AngleAxisd(angle_deg * radians_per_degree, Vec3::Unit(axis)) * (position + lift) - lift;
}

double Wrapping::bend_mm(const post::ShapedMove& move) const {
    const double turn_rad = std::abs(move.extra_to[axis] - move.extra_from[axis]) * radians_per_degree;
    const double radius_mm =
        std::max(from_axis(*this, move.path.from).norm(), from_axis(*this, move.path.to).norm());
    return turn_rad * (turn_rad * radius_mm + 2 * move.path.length_mm());
}

ExtraAxesUse find_extra_axes(std::istream& program, const post::Job& job, std::optional<double> radius_mm) {
    std::array<AxisWatch, extra_axis_count> watches;
    std::optional<ExtraAxes> first_place;
    double cuts = 0, sum_z_mm = 0, lowest_z_mm = 0;
    post::for_each_block(program, job, [&](const gcode::Block& block) {
        if (block.kind != gcode::Block::Kind::cut || !block.path_known) return;
        if (!first_place) first_place = block.extra_from;
        for (int axis = 0; axis < extra_axis_count; ++axis)
            watches[axis].add(block, axis, (*first_place)[axis]);
        ++cuts;
        sum_z_mm += block.path.to.z();
        lowest_z_mm = std::min(lowest_z_mm, block.path.to.z());
    });

    ExtraAxesUse use;
    int last = 0;
    for (int axis = 0; axis < extra_axis_count; ++axis)
        if (watches[axis].moves()) use.letters += extra_axis_letters[last = axis];
    if (use.letters.size() != 1 || !is_rotary_axis(last) || watches[last].is_mirror()) return use;

    Wrapping& wrapping = use.wrapping.emplace(Wrapping{.axis = last});
    if (use.letters != "C" && sum_z_mm / cuts < highest_surface_cut_mm) {
        wrapping.depth_mm = radius_mm.value_or(std::max(guessed_radius_mm, -2 * lowest_z_mm));
        wrapping.depth_is_guess = !radius_mm;
    }
    return use;
}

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
    const auto steps_for = [this](double bend_mm, double sagitta_mm) {
        // Over a parameter step h, a chord strays by at most h^2 |r''| / 8.
        const double steps = std::ceil(std::sqrt(bend_mm / (8 * sagitta_mm)));
        if (steps <= max_steps) return std::max(1, static_cast<int>(steps));
        excess_mm_ = std::max(excess_mm_, bend_mm / (8 * max_steps * max_steps));
        return static_cast<int>(max_steps);
    };
    steps_ = move_.path.shape == Segment::Shape::line
                 ? 1
                 : steps_for(second_derivative_bound_mm(move_.path), sagitta_mm_);
    if (wrapping_)
        steps_ = std::max(
            steps_, steps_for(wrapping_->bend_mm(move_), move_.is_rapid ? rapid_sagitta_mm : sagitta_mm_));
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
