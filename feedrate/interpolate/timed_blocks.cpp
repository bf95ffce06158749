#include <hodo/interpolator.hpp>

#include <algorithm>
#include <cmath>

#include "core/fit/corner_rounding.hpp"
#include "core/fit/piece_check.hpp"
#include "feedrate/interpolate/along_spline.hpp"
#include "feedrate/jerk/profile.hpp"

namespace hodo::feedrate {
namespace {

/// At full feed. A shorter block would take its direction from the rounding of its ends.
constexpr double least_step_mm = 0.05;
/// Bounds the memory, where the limits of a machine make no sense.
constexpr std::size_t most_timed_steps = 500'000;

// Shares of the tolerance. A blend goes no further from the moves than the spline may. A chord sags by the
// first share where its piece leaves room for that, and else by the second. Joined steps sag by the third.
constexpr double blend_share = 0.93;
constexpr double free_sag_share = 0.15;
constexpr double tight_sag_share = 0.05;
constexpr double joined_sag_share = 0.02;
/// Of the jerk limit: what the kink between joined steps may add.
constexpr double joined_jerk_share = 0.05;

/// The time that the target needs for each block.
double least_block_s(const Machine& machine) {
    constexpr double bits_per_block = 400;
    constexpr double usual_s = 1.0 / 150;  // within reach of an 8-bit controller on a serial link
    const Machine::Link& link = machine.link;
    return std::max({usual_s, 2 * machine.linuxcnc.servo_period_s,
                     link.baud > 0 ? bits_per_block / link.baud : 0,
                     link.blocks_per_second > 0 ? 1 / link.blocks_per_second : 0});
}

double step_at_feed_s(double feed_mm_min, const Machine& machine) {
    return std::max(timed_step_s(machine), 60 * least_step_mm / feed_mm_min);
}

/// Cuts the plan from one stop to the next into blocks.
class TimedCutter {
public:
    TimedCutter(std::span<const Segment> moves, double feed_mm_min, const Machine& machine,
                double tolerance_mm, const Grid& grid)
        : moves_(moves),
          machine_(machine),
          grid_(grid),
          feed_mm_min_(feed_mm_min),
          step_s_(step_at_feed_s(feed_mm_min, machine)),
          tolerance_mm_(tolerance_mm),
          reach_mm_(std::max(budget::block * tolerance_mm - grid.step_mm.norm() / 2, tolerance_mm / 4)),
          last_point_(moves.front().from) {}

    std::vector<NewBlock> cut(std::span<const RunPiece> pieces) {
        for (std::size_t first = 0, end = 1; first < pieces.size(); first = end++) {
            while (end < pieces.size() && pieces[first].shape.ph_curve() != nullptr &&
                   pieces[end].shape.ph_curve() != nullptr &&
                   pieces[end - 1].shape.flows_into(pieces[end].shape))
                ++end;
            lay(pieces.subspan(first, end - first));
            plan();
            step_along();
        }
        if (blocks_.empty()) return {};
        // The run ends exactly where it did.
        blocks_.back().path.to = moves_.back().to;
        blocks_.back().source_end = static_cast<double>(moves_.size());
        return std::move(blocks_);
    }

private:
    /// The pieces are a smooth part of the spline, or one move that stands for itself.
    void lay(std::span<const RunPiece> pieces) {
        pieces_ = pieces;
        contour_.clear();
        curves_.clear();
        for (const RunPiece& piece : pieces) {
            contour_.append(piece.shape);
            if (const PhPiece* curve = piece.shape.ph_curve()) curves_.push_back(*curve);
        }
        sags_mm_.assign(pieces.size(), free_sag_share * tolerance_mm_);
        if (curves_.empty()) return;
        first_source_ = std::floor(pieces.front().source_from);
        input_ = fit::polyline_of(
            moves_.subspan(static_cast<std::size_t>(first_source_),
                           static_cast<std::size_t>(std::ceil(pieces.back().source_to) - first_source_)),
            tolerance_mm_);
        place_ = 0;
        fit::PieceCheck check(input_, reach_mm_ - free_sag_share * tolerance_mm_);
        for (std::size_t k = 0; k < pieces.size(); ++k)
            if (!check.passes({curves_[k], place_of(pieces[k].source_from), place_of(pieces[k].source_to)}))
                sags_mm_[k] = tight_sag_share * tolerance_mm_;
    }

    void plan() {
        const Origin origin{contour_.length_mm(), feed_mm_min_ / 60};
        cut_into_cells(contour_, {&origin, 1}, machine_, cells_);
        for (Cell& cell : cells_) {
            // The chord of one step h sags by at most v^2 K h^2 / 8.
            const double sag_mm = sags_mm_[piece_at((cell.start_mm + cell.end_mm) / 2)];
            if (const double curvature = cell.curvature.largest().matrix().norm(); curvature > 0)
                cell.top_mm_s = std::min(cell.top_mm_s, std::sqrt(8 * sag_mm / curvature) / step_s_);
            cell.steady_mm_s = std::min(cell.steady_mm_s, cell.top_mm_s);
        }
        plan_profile(cells_, machine_, phases_);
    }

    void step_along() {
        double total_s = 0;
        for (const Phase& phase : phases_) total_s += phase.seconds;
        const double step_s = total_s / std::ceil(total_s / step_s_);
        std::optional<SplineCursor> cursor;
        if (!curves_.empty()) cursor.emplace(curves_);
        double phase_start_s = 0;
        double done = 0;  // steps
        for (const Phase& phase : phases_) {
            const double end = std::min(phase_start_s + phase.seconds, total_s - step_s / 2) / step_s;
            while (done + 1 <= end) {
                const double count =
                    steps_to_join(phase, done * step_s - phase_start_s, step_s, std::floor(end - done));
                if (++steps_taken_ > most_timed_steps)
                    throw Error("`emit = timed` would write more than " + std::to_string(most_timed_steps) +
                                " blocks for one run of moves; lower blocks_per_second in the machine file, "
                                "or use `feed = plan`");
                done += count;
                pending_s_ += count * step_s;
                const double at_mm = phase.distance_at(done * step_s - phase_start_s);
                if (cursor) {
                    cursor->move_to(at_mm);
                    step_to(cursor->position(), cursor->piece_index());
                } else {
                    const Contour::Place place = contour_.place_at(at_mm);
                    if (is_a_step(place.piece.point_at(place.t)))
                        end_block(place.piece.point_at(place.t), pieces_[0].source_from + place.t);
                }
            }
            phase_start_s += phase.seconds;
        }
        pending_s_ += total_s - done * step_s;
        end_block(pieces_.back().shape.point_at(1), pieces_.back().source_to);
    }

    /// How many steps from `from_s` on can be one line at one speed; at least 1 and at most `most`.
    [[nodiscard]] double steps_to_join(const Phase& phase, double from_s, double step_s, double most) const {
        if (from_s < 0 || phase.accel_mm_s2 != 0 || phase.jerk_mm_s3 != 0) return 1;
        const double from_mm = phase.distance_at(from_s);
        const double step_mm = phase.speed_mm_s * step_s;
        const double most_turn_rad =
            joined_jerk_share * machine_.jerk_mm_s3.minCoeff() * step_s * step_s / phase.speed_mm_s;
        double reach_mm = most * step_mm;
        for (auto cell = std::ranges::upper_bound(cells_, from_mm, {}, &Cell::end_mm);
             cell != cells_.end() && cell->start_mm < from_mm + reach_mm; ++cell)
            if (const double curvature = cell->curvature.largest().matrix().norm(); curvature > 0)
                reach_mm = std::min(
                    reach_mm, std::max(cell->start_mm - from_mm,
                                       std::min(std::sqrt(8 * joined_sag_share * tolerance_mm_ / curvature),
                                                most_turn_rad / curvature)));
        return std::clamp(std::floor(reach_mm / step_mm + 1e-9), 1.0, most);
    }

    [[nodiscard]] std::size_t piece_at(double at_mm) const {
        return static_cast<std::size_t>(&contour_.place_at(at_mm).piece - contour_.pieces().data());
    }
    [[nodiscard]] double place_of(double source) const {
        return fit::place_at_source(input_, source - first_source_);
    }
    /// The first steps from rest are too short to print; they join the next.
    [[nodiscard]] bool is_a_step(const Vec3& point) const {
        return (point - last_point_).norm() >=
               std::min(4 * grid_.step_mm.maxCoeff(), free_sag_share * tolerance_mm_);
    }

    void step_to(const Vec3& point, std::size_t piece) {
        if (!is_a_step(point)) return;
        const double from = std::max(place_, place_of(pieces_[piece].source_from));
        place_ = input_.nearest_place(point, from, std::max(from, place_of(pieces_[piece].source_to)));
        // Where a coarse grid leaves no room beside the spline, the end gives way towards the moves.
        const Vec3 offset = point - input_.point_at(place_);
        const double excess_mm = offset.norm() - (reach_mm_ - input_.error_mm - sags_mm_[piece]);
        end_block(excess_mm > 0 ? Vec3(point - excess_mm * offset.normalized()) : point,
                  first_source_ + input_.source_at(place_));
    }

    void end_block(const Vec3& point, double source) {
        const Vec3 from = blocks_.empty() ? moves_.front().from : blocks_.back().path.to;
        Vec3 to = grid_.nearest(point);
        // An axis that stands still keeps all its digits, and may be one whose position is unknown.
        for (int axis = 0; axis < 3; ++axis)
            if (std::abs(point[axis] - from[axis]) < 1e-3 * grid_.step_mm[axis]) to[axis] = from[axis];
        if (to == from) return;
        // From the length before rounding, so that a steady feed is written as one F.
        const double rate_mm_min =
            60 * (point - last_point_).norm() / std::max(pending_s_, least_block_s(machine_));
        blocks_.push_back({.path = Segment::line(from, to),
                           .source_end = std::max(source, blocks_.empty() ? 0 : blocks_.back().source_end),
                           .ends_on_spline = true,
                           .feed_mm_min = rate_mm_min < 0.999 * feed_mm_min_ ? rate_mm_min : 0});
        last_point_ = point;
        pending_s_ = 0;
    }

    std::span<const Segment> moves_;
    const Machine& machine_;
    Grid grid_;
    double feed_mm_min_;
    double step_s_;
    double tolerance_mm_;
    double reach_mm_;  ///< of a block from the moves, before rounding
    // From one stop to the next:
    std::span<const RunPiece> pieces_;
    Contour contour_;
    std::vector<PhPiece> curves_;
    std::vector<double> sags_mm_;  ///< that the chords of each piece may have
    fit::Polyline input_;
    double first_source_ = 0;  ///< of `input_`
    double place_ = 0;         ///< on it
    std::vector<Cell> cells_;
    std::vector<Phase> phases_;

    std::vector<NewBlock> blocks_;
    std::size_t steps_taken_ = 0;
    Vec3 last_point_;       ///< the end of the last block, before rounding
    double pending_s_ = 0;  ///< since then
};

}  // namespace

double timed_step_s(const Machine& machine) {
    // A stretch takes a whole number of steps, so its steps may be up to a third shorter.
    return 1.5 * least_block_s(machine);
}

double timed_blocks_at_most(const Segment& move, double feed_mm_min, const Machine& machine) {
    if (!(feed_mm_min > 0)) return 1;
    // Beyond this, a line is straight in the spline too, and its steps are joined.
    constexpr double longest_chord_mm = 20;
    const double speed_mm_s = std::min(feed_mm_min, machine.max_rate_mm_min.minCoeff()) / 60;
    const double length_mm =
        std::min(move.length_mm(), move.shape == Segment::Shape::line ? longest_chord_mm : HUGE_VAL);
    return 1 + length_mm / (speed_mm_s * step_at_feed_s(feed_mm_min, machine));
}

std::vector<NewBlock> timed_blocks(std::span<const Segment> moves, const Spline& spline, double feed_mm_min,
                                   const Machine& machine, const FitOptions& fit, const Grid& grid) {
    FitOptions blending = fit;
    blending.tolerance_mm *= blend_share;
    return TimedCutter(moves, feed_mm_min, machine, fit.tolerance_mm, grid)
        .cut(pieces_along(moves, spline, blending));
}

}  // namespace hodo::feedrate
