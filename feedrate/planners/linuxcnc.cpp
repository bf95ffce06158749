// LinuxCNC 2.9, after task/emccanon.cc and tp/tp.c. Lines are first merged under G64 Q. Each pair of moves is
// then joined by the blend that LinuxCNC would choose, and the trimmed moves and the blends enter the shared
// look-ahead. Time is continuous here, whereas LinuxCNC steps by servo periods.
//
// The S-curve planner of version 2.10 chooses its blends in the same way. It runs each segment by itself,
// with no acceleration at either end, and passes a joint no faster than either neighbour could go from rest
// to rest.

#include "feedrate/planners/controller_planner.hpp"
#include "feedrate/planners/linuxcnc_corner.hpp"

namespace hodo::feedrate {
namespace {

using linuxcnc::Corner;
using linuxcnc::Move;
using linuxcnc::Pace;

constexpr std::size_t most_merged_moves = 101;
constexpr double least_cycles_per_move = 1.02;
constexpr float single_ramp_below_s = 0.01F;  // ARC_BLEND_RAMP_FREQ

/// What a motion's lines must share to be merged.
struct PathModes {
    double feed_mm_s = 0;
    bool rapid = false;
    Cornering cornering = Cornering::blend;
    double blend_mm = 0;
    double merge_mm = 0;
    double s_curve_scale = 0;  ///< 0 for trapezoids

    bool operator==(const PathModes&) const = default;
};

PathModes modes_of(const Motion& motion, const Machine& machine) {
    PathModes modes{motion.feed_limit_mm_s(), motion.rapid, motion.cornering};
    if (motion.cornering == Cornering::unstated) {
        modes.cornering = Cornering::blend;
        modes.blend_mm = machine.linuxcnc.blend_tolerance_mm.value_or(machine.junction_deviation_mm);
        modes.merge_mm = machine.linuxcnc.merge_tolerance_mm;
    } else if (motion.cornering == Cornering::blend) {
        const bool states_p = motion.blend_tolerance_mm >= 0;
        modes.blend_mm = states_p ? motion.blend_tolerance_mm : machine.linuxcnc.default_blend_tolerance_mm;
        modes.merge_mm = motion.merge_tolerance_mm >= 0 ? motion.merge_tolerance_mm
                         : states_p                     ? modes.blend_mm
                                                        : machine.linuxcnc.default_merge_tolerance_mm;
    }
    modes.s_curve_scale = s_curve_scale_of(motion, machine);
    if (motion.rapid) modes.merge_mm = 0;
    return modes;
}

bool is_flat_within(const Segment& arc, double sagitta_mm) {
    return sagitta_mm > 0 && arc.shape == Segment::Shape::arc && arc.plane == Plane::xy &&
           std::abs(arc.sweep_rad) < 6 &&
           arc.radius_to_mm(arc.from) * (1 - std::cos(arc.sweep_rad / 2)) < sagitta_mm;
}

/// A move that is final, and the part of it that no blend or overlap takes.
struct Leg {
    Move move;
    Pace pace;
    double from_mm;
    double to_mm;
};

class LinuxCncPlanner final : public ControllerPlanner {
public:
    LinuxCncPlanner(const ControllerModel& model, RampSink sink)
        : ControllerPlanner(model, std::move(sink)),
          machine_(model.machine),
          limits_{AxisLimit(machine_.max_rate_mm_min / 60), AxisLimit(machine_.accel_mm_s2),
                  machine_.linuxcnc, AxisLimit(machine_.jerk_mm_s3)} {
        constexpr double unstated_jerk_mm_s3 = 1e9;  // LinuxCNC's own stand-in
        limits_.settings.max_path_jerk_mm_s3 =
            std::min(limits_.settings.max_path_jerk_mm_s3, unstated_jerk_mm_s3);
    }

private:
    void take_modes(const Motion& motion) {
        if (const PathModes modes = modes_of(motion, machine_); modes != modes_) {
            end_chain();
            // The planner changes only at rest.
            if ((modes.s_curve_scale > 0) != (modes_.s_curve_scale > 0) && last_) stop(Bottleneck::command);
            modes_ = modes;
        }
    }

    void plan(const Motion& motion, double source) override {
        const Segment& path = motion.path;
        take_modes(motion);
        if (path.shape == Segment::Shape::line) {
            chain(path.from, path.to, source, source + 1);
        } else if (is_flat_within(path, modes_.merge_mm)) {
            chain(path.from, path.point_at(0.5), source, source + 0.5);
            chain(path.point_at(0.5), path.to, source + 0.5, source + 1);
        } else {
            end_chain();
            curve_primitives(path, source, primitives_);
            for (const Primitive& shape : primitives_) enqueue(move_along(shape));
        }
    }

    /// Such a move is never merged. Its length is that of its leading axes, and the others only set limits.
    void plan_all_axes(const Motion& motion, double source) override {
        take_modes(motion);
        end_chain();
        const double length = leading_length(motion);
        if (length < least_move_mm) return;
        const AllAxes extra_shares = with_extra_axes(Vec3::Zero(), motion, 1 / length);
        if (motion.path.length_mm() < least_move_mm) {
            primitives_.assign(1, {source, source + 1, length});
        } else if (motion.path.shape == Segment::Shape::line) {
            primitives_.assign(1, line_primitive(motion.path.from, motion.path.to, source, source + 1));
        } else {
            curve_primitives(motion.path, source, primitives_);
        }
        for (const Primitive& shape : primitives_) {
            Move move = move_along(shape);
            move.has_extra_axes = true;
            move.feed_mm_s = all_axes_.feed_over(length, motion);
            move.accel_mm_s2 = std::min(move.accel_mm_s2, all_axes_.accel_along(extra_shares));
            limit_speed(move, all_axes_.speed_along(extra_shares), Bottleneck::top_speed);
            enqueue(move);
        }
    }

    void chain(const Vec3& from, const Vec3& to, double source_from, double source_to) {
        if (!chain_.empty() && !can_merge(from, to)) end_chain();
        if (chain_.empty()) {
            chain_.push_back(from);
            chain_from_ = source_from;
        }
        chain_.push_back(to);
        chain_to_ = source_to;
    }

    [[nodiscard]] bool can_merge(const Vec3& from, const Vec3& to) const {
        const Vec3 chord = to - chain_.front();
        if (modes_.merge_mm == 0 || chain_.size() > most_merged_moves || chord.isZero(0)) return false;
        if ((from - chain_.back()).squaredNorm() > least_move_mm) return false;
        const Vec3 scaled = chord / chord.squaredNorm();
        return std::ranges::all_of(chain_, [&](const Vec3& point) {
            const Vec3 offset = point - chain_.front();
            return (offset - std::clamp(offset.dot(scaled), 0.0, 1.0) * chord).squaredNorm() <=
                   modes_.merge_mm * modes_.merge_mm;
        });
    }

    void end_chain() {
        if (!chain_.empty())
            enqueue(move_along(line_primitive(chain_.front(), chain_.back(), chain_from_, chain_to_)));
        chain_.clear();
    }

    static void limit_speed(Move& move, double limit_mm_s, Bottleneck cause) {
        if (limit_mm_s >= move.max_speed_mm_s) return;
        move.max_speed_mm_s = limit_mm_s;
        move.max_speed_cause = cause;
    }

    [[nodiscard]] Move move_along(const Primitive& shape) {
        if (shape.length_mm < least_move_mm) return {};
        Move move{.shape = shape,
                  .left_mm = shape.length_mm,
                  .feed_mm_s = modes_.feed_mm_s,
                  .max_speed_mm_s = limits_.speed.along(shape.axis_shares),
                  .accel_mm_s2 = limits_.accel.along(shape.axis_shares),
                  .tolerance_mm = modes_.blend_mm,
                  .cornering = modes_.cornering,
                  .rapid = modes_.rapid,
                  .send_s = take_send_s()};
        if (modes_.s_curve_scale > 0) {
            const double axes_jerk = shape.turn_rad > 0 ? limits_.jerk.across(shape.turn_axis)
                                                        : limits_.jerk.along(shape.axis_shares);
            move.jerk_mm_s3 = std::min(limits_.settings.max_path_jerk_mm_s3, axes_jerk);
            move.peak_scale = modes_.s_curve_scale;
        }
        if (!shape.axis_shares.isZero(0)) limit_speed(move, path_speed_mm_s_, Bottleneck::top_speed);
        limit_speed(move, shape.length_mm / limits_.settings.servo_period_s, Bottleneck::servo_period);
        if (shape.turn_rad > 0)
            limit_speed(move, shape.bend_speed_mm_s(normal_share * limits_.accel.across(shape.turn_axis)),
                        Bottleneck::bend);
        if (shape.turn_rad > 0 && move.jerk_mm_s3 > 0)
            limit_speed(move, limits_.s_curve_bend_mm_s(shape.radius_mm, shape.turn_rad, move.accel_mm_s2),
                        Bottleneck::jerk);
        return move;
    }

    void enqueue(Move next) {
        if (next.left_mm == 0) return;
        if (last_) join(*last_, next, corner_between(*last_, next, limits_));
        last_ = next;
    }

    void join(Move& before, Move& after, const Corner& corner) {
        const bool overlaps = corner.kind == Corner::Kind::overlap;
        before.kink_share = std::max(before.kink_share, corner.kink_share);
        before.overlaps = before.overlaps || overlaps;
        before.left_mm -= corner.trim_before_mm;
        after.kink_share = corner.kink_share;
        // An overlap that LinuxCNC did not choose, but fell back on, is not noted at the later move.
        after.overlaps = overlaps && corner.cause != Bottleneck::extra_axes;
        after.start_mm = corner.trim_after_mm;
        after.left_mm -= corner.trim_after_mm;
        after.entry_mm_s = corner.speed_mm_s;
        after.entry_cause = corner.cause;
        const bool is_s_curve = before.jerk_mm_s3 > 0;
        if (is_s_curve && overlaps && !before.has_extra_axes && !after.has_extra_axes)
            after.entry_mm_s = s_curve_overlap_mm_s(before, after, limits_);
        settle(before, overlaps && !is_s_curve);
        if (corner.kind == Corner::Kind::arc) push_blend(before, after, corner);
    }

    /// Pushes a move whose length and acceleration are final, unless the next move will overlap its end.
    void settle(Move move, bool is_overlapped) {
        if (move.left_mm < least_move_mm && !held_) return;
        move.left_mm = std::max(move.left_mm, least_move_mm);
        Leg leg = leg_of(move);
        if (held_) push_overlap(*held_, leg);
        held_.reset();
        if (is_overlapped) {
            held_ = leg;
        } else {
            push_leg(leg);
        }
    }

    [[nodiscard]] Leg leg_of(Move move) const {
        const double accel =
            move.accel_mm_s2 * (1 - move.kink_share) * (move.overlaps && move.jerk_mm_s3 == 0 ? 0.5 : 1);
        limit_speed(move, within_servo_rate(move.left_mm), Bottleneck::servo_period);
        double share = move.shape.turn_rad > 0 ? tangential_share : 1;
        if (move.shape.turn_rad > 0 && (!move.is_last || move.jerk_mm_s3 > 0)) {
            limit_speed(move, move.shape.bend_speed_mm_s(normal_share * accel), Bottleneck::bend);
            if (move.jerk_mm_s3 > 0)
                limit_speed(move,
                            limits_.s_curve_bend_mm_s(
                                move.shape.radius_mm,
                                move.shape.turn_rad * move.left_mm / move.shape.length_mm, accel),
                            Bottleneck::jerk);
            share = move.shape.share_left(accel, move.max_speed_mm_s);
        }
        return {move, {move.speed_mm_s(), share * accel, accel}, move.start_mm, move.start_mm + move.left_mm};
    }

    [[nodiscard]] double within_servo_rate(double length_mm) const {
        return length_mm / (least_cycles_per_move * limits_.settings.servo_period_s);
    }

    /// A block from a place on one move to a place on the same move or the next, without its limits.
    static PlannerBlock block_between(const Move& first, double from_mm, const Move& last, double to_mm) {
        const double from = std::min(from_mm / first.shape.length_mm, 1.0);
        const double to = std::min(to_mm / last.shape.length_mm, 1.0);
        PlannerBlock block{.source_from = std::lerp(first.shape.source_from, first.shape.source_to, from),
                           .source_to = std::lerp(last.shape.source_from, last.shape.source_to, to),
                           .is_idle = first.rapid,
                           .start_direction = first.shape.direction_at(from),
                           .end_direction = last.shape.direction_at(to)};
        if (first.has_extra_axes || last.has_extra_axes)
            block.all_axes_feed =
                first.feed_mm_s < Machine::unlimited ? first.feed_mm_s : first.max_speed_mm_s;
        return block;
    }

    void push_leg(const Leg& leg) {
        const Move& move = leg.move;
        if (leg.to_mm - leg.from_mm < least_move_mm) return;
        PlannerBlock block = block_between(move, leg.from_mm, move, leg.to_mm);
        block.length_mm = leg.to_mm - leg.from_mm;
        block.accel_mm_s2 = leg.pace.accel_mm_s2;
        block.speed_mm_s = move.feed_mm_s;
        block.limit_speed(move.max_speed_mm_s, move.max_speed_cause);
        block.entry_limit2 = move.entry_mm_s * move.entry_mm_s;
        block.entry_cause = move.entry_cause;
        block.send_s = move.send_s;
        block.single_ramp_below_s =
            move.rapid || move.overlaps || move.has_extra_axes ? 0 : single_ramp_below_s;
        block.turn_rad = move.shape.turn_rad * block.length_mm / move.shape.length_mm * move.shape.turn_axis;
        push_of(move, block);
    }

    /// Queues a block of this move, or the blend at its end.
    void push_of(const Move& move, PlannerBlock block) {
        if (move.jerk_mm_s3 > 0) {
            block.jerk_mm_s3 = move.jerk_mm_s3;
            const double peak = move.rest_to_rest_mm_s(block.length_mm, block.accel_mm_s2, block.jerk_mm_s3);
            if (const double joint = std::min(peak, std::exchange(last_peak_mm_s_, peak));
                joint * joint < block.entry_limit2) {
                block.entry_limit2 = joint * joint;
                block.entry_cause = Bottleneck::jerk;
            }
        }
        push(block);
    }

    /// The later move starts from rest, as fast as it can, once the earlier one has braked to the overlap's
    /// speed.
    void push_overlap(Leg& before, Leg& after) {
        const double v1 = overlap_between(before.move, before.pace, after.move, after.pace, 1).before_mm_s;
        const double seconds = v1 / before.pace.accel_mm_s2;
        const double v2 = std::min(after.pace.accel_mm_s2 * seconds, after.pace.speed_mm_s);
        before.to_mm = std::max(before.from_mm, before.to_mm - v1 * seconds / 2);
        after.from_mm =
            std::min(after.to_mm, after.from_mm + v2 * (seconds - v2 / (2 * after.pace.accel_mm_s2)));
        after.move.entry_mm_s = v2;
        push_leg(before);

        PlannerBlock block = block_between(before.move, before.to_mm, after.move, after.from_mm);
        block.length_mm = (v1 + v2) * seconds / 2;
        block.speed_mm_s = std::max({v1, v2, before.pace.speed_mm_s});
        block.entry_limit2 = v1 * v1;
        block.entry_cause = block.speed_cause = after.move.entry_cause;
        block.overlap_exit_mm_s = v2;
        push(block);
    }

    void push_blend(const Move& before, const Move& after, const Corner& corner) {
        const bool is_used_up = before.left_mm < least_move_mm;
        const double entry = is_used_up ? before.entry_mm_s : corner.speed_mm_s;
        PlannerBlock block =
            block_between(before, before.start_mm + std::max(before.left_mm, 0.0), after, after.start_mm);
        block.length_mm = corner.length_mm;
        block.accel_mm_s2 = corner.accel_mm_s2;
        block.speed_mm_s = std::max(before.speed_mm_s(), after.speed_mm_s());
        block.limit_speed(std::min(corner.speed_mm_s, within_servo_rate(corner.length_mm)),
                          Bottleneck::corner);
        block.entry_limit2 = entry * entry;
        if (is_used_up) block.entry_cause = before.entry_cause;
        block.send_s = is_used_up ? before.send_s : 0;
        block.single_ramp_below_s = before.rapid ? 0 : single_ramp_below_s;
        const Vec3 cross = block.start_direction.cross(block.end_direction);
        block.turn_rad =
            std::atan2(cross.norm(), block.start_direction.dot(block.end_direction)) * cross.normalized();
        push_of(before, block);
    }

    void release() override {
        end_chain();
        if (!last_) return;
        // The last move still expects an overlap with one to come.
        last_->overlaps = last_->overlaps || last_->cornering == Cornering::blend;
        last_->is_last = true;
        settle(*last_, false);
        last_.reset();
    }

    Machine machine_;
    linuxcnc::Limits limits_;
    PathModes modes_;
    std::vector<Vec3> chain_;
    double chain_from_ = 0;
    double chain_to_ = 0;
    double last_peak_mm_s_ = 0;  ///< of the last block, from rest to rest
    std::vector<Primitive> primitives_;
    std::optional<Move> last_;  ///< It waits for the corner at its end.
    std::optional<Leg> held_;   ///< It waits for `last_` to be final, since the two overlap.
};

}  // namespace

std::unique_ptr<ControllerPlanner> make_linuxcnc_planner(const ControllerModel& model, RampSink sink) {
    return std::make_unique<LinuxCncPlanner>(model, std::move(sink));
}

}  // namespace hodo::feedrate
