// Plans a program under bounded acceleration and jerk. The cuts are fitted or taken as written, and laid end
// to end for as long as direction and curvature are continuous. Everywhere else the tool must stop, and the
// route so far is given its profile.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "feedrate/jerk/profile.hpp"
#include "feedrate/planners/all_axes.hpp"
#include "feedrate/planners/primitives.hpp"
#include "feedrate/tracer.hpp"

namespace hodo::feedrate {
namespace {

/// A stroke is fitted whole. To bound the memory, a long one is cut at a corner where the tool stops anyway,
/// and a very long one anywhere, at the price of a stop.
constexpr std::size_t long_stroke_moves = 2048;
constexpr std::size_t most_stroke_moves = 32768;

/// Rest to rest, with a trapezoid of speed.
double retraction_seconds(const Motion& motion, const Machine::Extruder& extruder) {
    const double length_mm = std::abs(motion.extrusion_mm);
    const double peak = std::min({motion.feed_limit_mm_s(), extruder.max_rate_mm_min / 60,
                                  std::sqrt(extruder.accel_mm_s2 * length_mm)});
    return length_mm / peak + peak / extruder.accel_mm_s2;
}

class JerkTracer final : public Tracer {
public:
    JerkTracer(const ControllerModel& model, const std::optional<FitOptions>& fit, PassageSink sink)
        : machine_(model.machine),
          all_axes_(model),
          fit_(fit.value_or(FitOptions{})),
          fits_(fit.has_value()),
          sink_(std::move(sink)) {}

    void add(const Motion& motion) override {
        if (motion.stops_before) finish();
        if (motion.dwell_s > 0) wait(motion, motion.dwell_s, Passage::Wait::dwell);
        if (motion.moves_extra_axes) return run_all_axes(motion);
        const double length_mm = motion.path.length_mm();
        if (length_mm < least_move_mm) {
            if (std::abs(motion.extrusion_mm) >= least_move_mm)
                wait(motion, retraction_seconds(motion, machine_.extruder), Passage::Wait::retraction);
            return;
        }
        const bool stops_after = !fits_ || motion.cornering == Cornering::exact_stop;
        if (!stops_after && !motion.rapid) return extend_stroke(motion, length_mm);
        end_stroke();
        lay_as_written(motion.path, mark_of(motion, machine_, 0));
        if (stops_after) come_to_rest();
    }

    void finish() override {
        end_stroke();
        come_to_rest();
    }

private:
    void wait(const Motion& motion, double seconds, Passage::Wait reason) {
        finish();
        const Mark mark = mark_of(motion, machine_, 0);
        route_.append(RoutePiece(Segment::line(motion.path.from, motion.path.from)));
        sink_({route_, {&mark, 1}, {}, seconds, reason});
        route_.clear();
    }

    /// A move with extra axes is not fitted. It runs from rest to rest, as one axis with the limits of them
    /// all.
    void run_all_axes(const Motion& motion) {
        finish();
        const RoutePiece piece(motion.path);
        const bool is_straight = piece.is_straight();
        const Vec3 xyz =
            is_straight ? Vec3(motion.path.to - motion.path.from) : Vec3::Constant(piece.length_mm());
        const double length = with_extra_axes(piece.length_mm() * Vec3::UnitX(), motion).norm();
        if (length < least_move_mm) return;
        const AllAxes shares = with_extra_axes(xyz, motion) / length;
        const double xyz_share = piece.length_mm() / length;
        double speed =
            std::min(all_axes_.speed_along(shares), machine_.max_path_rate_mm_min / 60 / xyz_share);
        const double accel = all_axes_.accel_along(shares) * (is_straight ? 1 : tangential_share);
        if (!is_straight)
            speed = std::min(speed, std::sqrt(tangential_share * machine_.accel_mm_s2.minCoeff() /
                                              piece.bend_at(0.5).curvature.norm()) /
                                        xyz_share);
        // No jerk is given for the extra axes, so each takes as long to reach its acceleration as the slowest
        // of X, Y and Z.
        Machine axis;
        axis.max_rate_mm_min.setConstant(60 * speed);
        axis.accel_mm_s2.setConstant(accel);
        axis.jerk_mm_s3.setConstant(accel *
                                    machine_.jerk_mm_s3.cwiseQuotient(machine_.accel_mm_s2).minCoeff());
        Mark mark = mark_of(motion, machine_, length);
        const double feed = all_axes_.feed_over(length, motion);
        mark.feed_mm_s = feed < Machine::unlimited ? feed : speed;

        route_.append(RoutePiece(Segment::line(Vec3::Zero(), length * Vec3::UnitX())));
        cut_into_cells(route_, {&mark, 1}, axis, cells_);
        plan_profile(cells_, axis, phases_);
        route_.clear();
        route_.append(piece);
        if (is_straight)
            for (const Phase& phase : phases_) note_peaks({xyz / length}, phase, 0);
        sink_({.route = route_,
               .marks = {&mark, 1},
               .phases = phases_,
               .route_scale = xyz_share,
               .xyz_share = xyz_share});
        route_.clear();
    }

    [[nodiscard]] bool ends_stroke(const Segment& next, bool blends) const {
        const Segment& last = stroke_.back();
        if (blends != fit_.blend_corners || (next.from - last.to).norm() > least_move_mm) return true;
        if (stroke_.size() < long_stroke_moves) return false;
        const double clear_mm = 10 * fit_.tolerance_mm;
        return stroke_.size() == most_stroke_moves ||
               (last.tangent_at(1).dot(next.tangent_at(0)) <
                    std::cos(fit_.corner_angle_deg * std::numbers::pi / 180) &&
                last.length_mm() > clear_mm && next.length_mm() > clear_mm);
    }

    void extend_stroke(const Motion& motion, double length_mm) {
        const bool blends = motion.cornering != Cornering::exact_path;
        if (!stroke_.empty() && ends_stroke(motion.path, blends)) end_stroke();
        fit_.blend_corners = blends;
        const double start_mm = stroke_.empty() ? 0 : stroke_marks_.back().end_mm;
        stroke_.push_back(motion.path);
        stroke_marks_.push_back(mark_of(motion, machine_, start_mm + length_mm));
    }

    void end_stroke() {
        if (stroke_.size() == 1) {
            lay_as_written(stroke_[0], stroke_marks_[0]);
        } else if (!stroke_.empty()) {
            for (const SplinePiece& piece : fit_spline(stroke_, fit_)) lay_fitted(piece);
        }
        stroke_.clear();
        stroke_marks_.clear();
    }

    /// The distance along the stroke's own moves.
    [[nodiscard]] double stroke_distance_mm(double source) const {
        const std::size_t move = std::min(static_cast<std::size_t>(source), stroke_.size() - 1);
        return std::lerp(move > 0 ? stroke_marks_[move - 1].end_mm : 0, stroke_marks_[move].end_mm,
                         source - static_cast<double>(move));
    }

    void lay_fitted(const SplinePiece& piece) {
        if (!lay(RoutePiece(piece.curve))) return;
        const double from_mm = stroke_distance_mm(piece.source_from);
        const double to_mm = stroke_distance_mm(piece.source_to);
        std::size_t move = std::min(static_cast<std::size_t>(piece.source_from), stroke_.size() - 1);
        for (; stroke_marks_[move].end_mm < to_mm && move + 1 < stroke_.size(); ++move) {
            const double left = std::min(1.0, (to_mm - stroke_marks_[move].end_mm) / (to_mm - from_mm));
            mark(stroke_marks_[move], route_.length_mm() - left * piece.curve.length_mm());
        }
        mark(stroke_marks_[move], route_.length_mm());
    }

    void lay_as_written(const Segment& path, const Mark& origin, double from = 0, double to = 1) {
        RoutePiece piece(path, from, to);
        if (path.shape == Segment::Shape::bezier && to - from > 1e-6) {
            // A spline is halved until its arc length is accurate, which near a cusp takes short parts.
            const double middle = (from + to) / 2;
            const double halves_mm = piece.length_at(0.5) + RoutePiece(path, middle, to).length_mm();
            if (to - from > 0.125 || std::abs(halves_mm - piece.length_mm()) > 1e-11 * halves_mm) {
                lay_as_written(path, origin, from, middle);
                lay_as_written(path, origin, middle, to);
                return;
            }
        }
        if (lay(std::move(piece))) mark(origin, route_.length_mm());
    }

    /// False for a piece of no length.
    bool lay(RoutePiece piece) {
        if (!(piece.length_mm() >= least_move_mm)) return false;
        const std::span<const RoutePiece> laid = route_.pieces();
        if (!laid.empty() && (laid.size() > 4 * most_stroke_moves || !laid.back().flows_into(piece)))
            come_to_rest();
        route_.append(std::move(piece));
        return true;
    }

    void mark(Mark origin, double end_mm) {
        if (!marks_.empty() && marks_.back().line == origin.line &&
            marks_.back().feed_mm_s == origin.feed_mm_s)
            marks_.pop_back();
        origin.end_mm = std::max(end_mm, marks_.empty() ? 0 : marks_.back().end_mm);
        marks_.push_back(origin);
    }

    void come_to_rest() {
        if (route_.pieces().empty()) return;
        cut_into_cells(route_, marks_, machine_, cells_);
        plan_profile(cells_, machine_, phases_);
        std::size_t cell = 0;
        for (const Phase& phase : phases_)
            for_each_slice(cells_, cell, phase, 0, 1, [&](const Slice& slice) {
                look_for_peaks(slice);
                return true;
            });
        sink_({route_, marks_, phases_});
        route_.clear();
        marks_.clear();
    }

    void look_for_peaks(const Slice& slice) {
        constexpr double worth_a_look = 1.005;
        // A phase that starts or ends on a cell's edge may reach over it by a rounding error.
        if (slice.to_s - slice.from_s < 1e-6 * slice.phase.seconds) return;
        if ((slice.accel_bound_mm_s2() <= worth_a_look * peak_accel_mm_s2().array()).all() &&
            (slice.jerk_bound_mm_s3() <= worth_a_look * peak_jerk_mm_s3().array()).all())
            return;
        // Just inside the cell, because the curvature's rate jumps between pieces.
        const double inset_mm = 1e-6 * (slice.cell.end_mm - slice.cell.start_mm);
        for (const double t : {slice.from_s, (slice.from_s + slice.to_s) / 2, slice.to_s}) {
            const Route::Place place = route_.place_at(std::clamp(
                slice.phase.distance_at(t), slice.cell.start_mm + inset_mm, slice.cell.end_mm - inset_mm));
            note_peaks(place.piece.bend_at(place.t), slice.phase, t);
        }
    }

    Machine machine_;
    AllAxisRules all_axes_;
    FitOptions fit_;
    bool fits_;
    PassageSink sink_;
    std::vector<Segment> stroke_;  ///< the cuts that wait to be fitted
    std::vector<Mark> stroke_marks_;
    Route route_;  ///< since the last stop
    std::vector<Mark> marks_;
    std::vector<Cell> cells_;
    std::vector<Phase> phases_;
};

}  // namespace

std::unique_ptr<Tracer> trace_with_bounded_jerk(const ControllerModel& model,
                                                const std::optional<FitOptions>& fit, PassageSink sink) {
    return std::make_unique<JerkTracer>(model, fit, std::move(sink));
}

}  // namespace hodo::feedrate
