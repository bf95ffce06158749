#include "feedrate/feed/timed_blocks.hpp"

#include <algorithm>
#include <cmath>

#include "core/fit/polyline.hpp"
#include "feedrate/jerk/profile.hpp"

namespace hodo::feedrate {
namespace {

/// At full feed. A shorter block would take its direction from the rounding of its ends.
constexpr double least_step_mm = 0.05;

/// The time that the target needs for each block.
double least_block_s(const Machine& machine) {
    constexpr double bits_per_block = 400;
    constexpr double usual_s = 1.0 / 150;  // within reach of an 8-bit controller on a serial link
    const Machine::Link& link = machine.link;
    return std::max({usual_s, 2 * machine.linuxcnc.servo_period_s,
                     link.baud > 0 ? bits_per_block / link.baud : 0,
                     link.blocks_per_second > 0 ? 1 / link.blocks_per_second : 0});
}

/// Cuts the plan of one stretch between stops after another into blocks.
class TimedCutter {
public:
    TimedCutter(std::span<const Segment> moves, double feed_mm_min, const Machine& machine, double budget_mm,
                const Grid& grid)
        : moves_(moves),
          machine_(machine),
          grid_(grid),
          input_(fit::polyline_of(moves, budget_mm)),
          feed_mm_min_(feed_mm_min),
          step_s_(std::max(timed_step_s(machine), 60 * least_step_mm / feed_mm_min)),
          sagitta_mm_(budget::timed_chords * budget_mm),
          last_point_(moves.front().from) {}

    std::vector<NewBlock> cut(const Spline& spline) {
        std::size_t first = 0;
        for (std::size_t k = 0; k < spline.size(); ++k) {
            route_.append(RoutePiece(spline[k].curve));
            if (k + 1 < spline.size() && route_.pieces().back().flows_into(RoutePiece(spline[k + 1].curve)))
                continue;
            pieces_ = std::span(spline).subspan(first, k + 1 - first);
            if (route_.length_mm() > 1e-9) cut_route();
            route_.clear();
            first = k + 1;
        }
        if (blocks_.empty()) return {};
        // The run ends exactly where it did.
        blocks_.back().path.to = moves_.back().to;
        blocks_.back().source_end = static_cast<double>(moves_.size());
        return std::move(blocks_);
    }

private:
    void plan_route() {
        const Mark mark{route_.length_mm(), feed_mm_min_ / 60};
        cut_into_cells(route_, {&mark, 1}, machine_, cells_);
        for (Cell& cell : cells_) {
            // The chord of one step h sags by at most v^2 K h^2 / 8.
            const double curvature = cell.curvature.largest().matrix().norm();
            if (curvature > 0)
                cell.top_mm_s = std::min(cell.top_mm_s, std::sqrt(8 * sagitta_mm_ / curvature) / step_s_);
            cell.steady_mm_s = std::min(cell.steady_mm_s, cell.top_mm_s);
        }
        plan_profile(cells_, machine_, phases_);
    }

    void cut_route() {
        plan_route();
        double total_s = 0;
        for (const Phase& phase : phases_) total_s += phase.seconds;
        const double step_s = total_s / std::ceil(total_s / step_s_);
        double phase_start_s = 0;
        double done = 0;  // steps
        for (const Phase& phase : phases_) {
            const double end = std::min(phase_start_s + phase.seconds, total_s - step_s / 2) / step_s;
            while (done + 1 <= end) {
                const double count =
                    steps_in_a_line(phase, done * step_s - phase_start_s, step_s, std::floor(end - done));
                check_timed_count(++steps_taken_);
                done += count;
                pending_s_ += count * step_s;
                const Route::Place place = route_.place_at(phase.distance_at(done * step_s - phase_start_s));
                const Vec3 point = place.piece.point_at(place.t);
                // The first steps from rest are too short to print; they join the next.
                if ((point - last_point_).norm() < std::min(4 * grid_.step_mm.maxCoeff(), sagitta_mm_))
                    continue;
                end_block(point, source_near(point, pieces_[&place.piece - route_.pieces().data()]));
            }
            phase_start_s += phase.seconds;
        }
        pending_s_ += total_s - done * step_s;
        end_block(pieces_.back().curve.point_at(1), pieces_.back().source_to);
    }

    /// How many steps from `from_s` on run straight at one speed; at least 1 and at most `most`.
    [[nodiscard]] double steps_in_a_line(const Phase& phase, double from_s, double step_s,
                                         double most) const {
        if (from_s < 0 || phase.accel_mm_s2 != 0 || phase.jerk_mm_s3 != 0) return 1;
        const Route::Place place = route_.place_at(phase.distance_at(from_s));
        if (!place.piece.is_straight()) return 1;
        const double left_mm = (1 - place.t) * place.piece.length_mm();
        return std::clamp(std::floor(left_mm / (phase.speed_mm_s * step_s)), 1.0, most);
    }

    /// The inverse of `Polyline::source_at`.
    [[nodiscard]] double place_of(double source) const {
        const auto next = std::upper_bound(input_.source.begin() + 1, input_.source.end() - 1, source);
        const double start = std::max(next[-1], std::ceil(*next) - 1);
        return static_cast<double>(next - input_.source.begin() - 1) +
               std::clamp((source - start) / (*next - start), 0.0, 1.0);
    }

    double source_near(const Vec3& point, const SplinePiece& piece) {
        const double from = std::max(place_, place_of(piece.source_from));
        place_ = input_.nearest_place(point, from, std::max(from, place_of(piece.source_to)));
        return input_.source_at(place_);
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
    fit::Polyline input_;
    double feed_mm_min_;
    double step_s_;
    double sagitta_mm_;
    std::span<const SplinePiece> pieces_;  ///< of the route
    Route route_;
    std::vector<Cell> cells_;
    std::vector<Phase> phases_;
    std::vector<NewBlock> blocks_;
    std::size_t steps_taken_ = 0;
    Vec3 last_point_;       ///< the end of the last block, before rounding
    double pending_s_ = 0;  ///< since then
    double place_ = 0;      ///< on `input_`
};

}  // namespace

void check_timed_count(std::size_t blocks, std::int64_t line) {
    if (blocks <= max_timed_blocks) return;
    throw Error("--emit timed would write more than " + std::to_string(max_timed_blocks) +
                    " blocks for a few thousand lines; lower blocks_per_second in the machine file, or use "
                    "--feed plan",
                line);
}

double timed_step_s(const Machine& machine) {
    // A stretch takes a whole number of steps, so its steps may be up to a third shorter.
    return 1.5 * least_block_s(machine);
}

std::vector<NewBlock> timed_blocks(std::span<const Segment> moves, double feed_mm_min, const Machine& machine,
                                   FitOptions fit, const Grid& grid) {
    const double budget_mm = std::max(fit.tolerance_mm - grid.step_mm.norm() / 2, fit.tolerance_mm / 10);
    fit.tolerance_mm = budget::timed_spline * budget_mm;
    const Spline spline = fit_spline(moves, fit);
    if (spline.empty()) return {};
    return TimedCutter(moves, feed_mm_min, machine, budget_mm, grid).cut(spline);
}

}  // namespace hodo::feedrate
