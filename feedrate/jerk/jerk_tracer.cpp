// Plans a program under bounded acceleration and jerk. The cuts' splines, or the cuts as written, are laid
// end to end for as long as direction and curvature are continuous. Everywhere else the tool must stop, and
// the contour so far is given its profile.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "feedrate/jerk/profile.hpp"
#include "feedrate/planners/primitives.hpp"

namespace hodo::feedrate {
namespace {

/// A stroke is planned whole. To bound the memory, a long one is cut at a corner where the tool stops anyway,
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
    JerkTracer(const ControllerModel& model, const std::optional<FitOptions>& blending, TrajectorySink sink)
        : machine_(model.machine),
          all_axes_(model),
          blending_(blending.value_or(FitOptions{})),
          follows_splines_(blending.has_value()),
          sink_(std::move(sink)) {}

    void add(const Motion& motion) override {
        if (motion.stops_before) finish();
        if (motion.dwell_s > 0) wait(motion, motion.dwell_s, Trajectory::Wait::dwell);
        if (motion.moves_extra_axes) return run_all_axes(motion);
        if (motion.path.length_mm() < least_move_mm) {
            if (std::abs(motion.extrusion_mm) >= least_move_mm)
                wait(motion, retraction_seconds(motion, machine_.extruder), Trajectory::Wait::retraction);
            return;
        }
        const bool stops_after = !follows_splines_ || motion.cornering == Cornering::exact_stop;
        if (!stops_after && !motion.rapid) return extend_stroke({&motion, 1}, {});
        end_stroke();
        lay_as_written(motion.path, origin_of(motion, machine_, 0));
        if (stops_after) come_to_rest();
    }

    void add_run(std::span<const Motion> cuts, const Spline& spline) override {
        if (spline.empty() || !follows_splines_ || cuts.front().cornering == Cornering::exact_stop ||
            std::ranges::any_of(cuts, &Motion::moves_extra_axes))
            return Tracer::add_run(cuts, spline);
        if (cuts.front().stops_before) finish();
        extend_stroke(cuts, spline);
    }

    void finish() override {
        end_stroke();
        come_to_rest();
    }

private:
    void wait(const Motion& motion, double seconds, Trajectory::Wait reason) {
        finish();
        const Origin origin = origin_of(motion, machine_, 0);
        contour_.append(ContourPiece(Segment::line(motion.path.from, motion.path.from)));
        sink_({contour_, {&origin, 1}, {}, seconds, reason});
        contour_.clear();
    }

    /// A move with extra axes is not fitted. It runs from rest to rest, as one axis with the limits of them
    /// all.
    void run_all_axes(const Motion& motion) {
        finish();
        const ContourPiece piece(motion.path);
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
        Origin origin = origin_of(motion, machine_, length);
        const double feed = all_axes_.feed_over(length, motion);
        origin.feed_mm_s = feed < Machine::unlimited ? feed : speed;

        contour_.append(ContourPiece(Segment::line(Vec3::Zero(), length * Vec3::UnitX())));
        cut_into_cells(contour_, {&origin, 1}, axis, cells_);
        plan_profile(cells_, axis, phases_);
        contour_.clear();
        contour_.append(piece);
        if (is_straight)
            for (const Phase& phase : phases_) note_peaks({xyz / length}, phase, 0);
        sink_({.contour = contour_,
               .origins = {&origin, 1},
               .phases = phases_,
               .contour_scale = xyz_share,
               .xyz_share = xyz_share});
        contour_.clear();
    }

    [[nodiscard]] bool ends_stroke(const Segment& next, bool blends) const {
        const Segment& last = stroke_.back();
        if (blends != blending_.blend_corners || (next.from - last.to).norm() > least_move_mm) return true;
        if (stroke_.size() < long_stroke_moves) return false;
        const double clear_mm = 10 * blending_.tolerance_mm;
        return stroke_.size() >= most_stroke_moves ||
               (last.tangent_at(1).dot(next.tangent_at(0)) <
                    std::cos(blending_.corner_angle_deg * std::numbers::pi / 180) &&
                last.length_mm() > clear_mm && next.length_mm() > clear_mm);
    }

    void extend_stroke(std::span<const Motion> cuts, const Spline& spline) {
        const bool blends = cuts.front().cornering != Cornering::exact_path;
        if (!stroke_.empty() && ends_stroke(cuts.front().path, blends)) end_stroke();
        blending_.blend_corners = blends;
        const auto first = static_cast<double>(stroke_.size());
        for (const SplinePiece& piece : spline)
            spline_.push_back(
                {piece.curve, first + piece.source_from, first + piece.source_to, piece.starts_at_corner});
        for (const Motion& cut : cuts) {
            stroke_.push_back(cut.path);
            stroke_origins_.push_back(origin_of(cut, machine_, 0));
        }
    }

    void end_stroke() {
        const std::vector<double> distances_mm = distances_along_mm(stroke_);
        for (const RunPiece& piece : pieces_along(
                 stroke_, spline_, blending_.blend_corners ? std::optional(blending_) : std::nullopt))
            lay_run_piece(piece, distances_mm);
        stroke_.clear();
        spline_.clear();
        stroke_origins_.clear();
    }

    void lay_run_piece(const RunPiece& piece, std::span<const double> distances_mm) {
        std::size_t move = std::min(static_cast<std::size_t>(piece.source_from), stroke_.size() - 1);
        if (piece.shape.ph_curve() == nullptr) return lay_as_written(stroke_[move], stroke_origins_[move]);
        if (!lay(piece.shape)) return;
        const double from_mm = distance_at_source_mm(distances_mm, piece.source_from);
        const double to_mm = distance_at_source_mm(distances_mm, piece.source_to);
        for (; distances_mm[move + 1] < to_mm && move + 1 < stroke_.size(); ++move) {
            const double left = std::min(1.0, (to_mm - distances_mm[move + 1]) / (to_mm - from_mm));
            note_origin(stroke_origins_[move], contour_.length_mm() - left * piece.shape.length_mm());
        }
        note_origin(stroke_origins_[move], contour_.length_mm());
    }

    void lay_as_written(const Segment& path, const Origin& origin, double from = 0, double to = 1) {
        ContourPiece piece(path, from, to);
        if (path.shape == Segment::Shape::bezier && to - from > 1e-6) {
            // A spline is halved until its arc length is accurate, which near a cusp takes short parts.
            const double middle = (from + to) / 2;
            const double halves_mm = piece.length_at(0.5) + ContourPiece(path, middle, to).length_mm();
            if (to - from > 0.125 || std::abs(halves_mm - piece.length_mm()) > 1e-11 * halves_mm) {
                lay_as_written(path, origin, from, middle);
                lay_as_written(path, origin, middle, to);
                return;
            }
        }
        if (lay(std::move(piece))) note_origin(origin, contour_.length_mm());
    }

    /// False for a piece of no length.
    bool lay(ContourPiece piece) {
        if (!(piece.length_mm() >= least_move_mm)) return false;
        const std::span<const ContourPiece> laid = contour_.pieces();
        if (!laid.empty() && (laid.size() > 4 * most_stroke_moves || !laid.back().flows_into(piece)))
            come_to_rest();
        contour_.append(std::move(piece));
        return true;
    }

    void note_origin(Origin origin, double end_mm) {
        if (!origins_.empty() && origins_.back().line == origin.line &&
            origins_.back().feed_mm_s == origin.feed_mm_s)
            origins_.pop_back();
        origin.end_mm = std::max(end_mm, origins_.empty() ? 0 : origins_.back().end_mm);
        origins_.push_back(origin);
    }

    void come_to_rest() {
        if (contour_.pieces().empty()) return;
        cut_into_cells(contour_, origins_, machine_, cells_);
        plan_profile(cells_, machine_, phases_);
        std::size_t cell = 0;
        for (const Phase& phase : phases_)
            for_each_slice(cells_, cell, phase, 0, 1, [&](const Slice& slice) {
                look_for_peaks(slice);
                return true;
            });
        sink_({contour_, origins_, phases_});
        contour_.clear();
        origins_.clear();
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
            const Contour::Place place = contour_.place_at(std::clamp(
                slice.phase.distance_at(t), slice.cell.start_mm + inset_mm, slice.cell.end_mm - inset_mm));
            note_peaks(place.piece.bend_at(place.t), slice.phase, t);
        }
    }

    Machine machine_;
    AllAxisRules all_axes_;
    FitOptions blending_;
    bool follows_splines_;
    TrajectorySink sink_;
    std::vector<Segment> stroke_;  ///< the cuts whose corners wait to be blended
    Spline spline_;                ///< of their runs
    std::vector<Origin> stroke_origins_;
    Contour contour_;  ///< since the last stop
    std::vector<Origin> origins_;
    std::vector<Cell> cells_;
    std::vector<Phase> phases_;
};

}  // namespace

std::unique_ptr<Tracer> trace_with_bounded_jerk(const ControllerModel& model,
                                                const std::optional<FitOptions>& blending,
                                                TrajectorySink sink) {
    return std::make_unique<JerkTracer>(model, blending, std::move(sink));
}

}  // namespace hodo::feedrate
