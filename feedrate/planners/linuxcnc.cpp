// LinuxCNC 2.9, after task/emccanon.cc and tp/tp.c. Lines are first merged under G64 Q. Each pair of moves is
// then joined by the blend that LinuxCNC would choose, and the trimmed moves and the blends enter the shared
// look-ahead. Time is continuous here, whereas LinuxCNC steps by servo periods.

#include "feedrate/planners/controller_planner.hpp"
#include "feedrate/planners/linuxcnc_corner.hpp"

namespace hodo::feedrate {
namespace {

using linuxcnc::Corner;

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

    bool operator==(const PathModes&) const = default;
};

PathModes modes_of(const Motion& motion, const Machine& machine) {
    PathModes modes{motion.feed_limit_mm_s(), motion.rapid, motion.cornering};
    if (motion.cornering == Cornering::unstated) {
        modes.cornering = Cornering::blend;
        modes.blend_mm = machine.linuxcnc.blend_tolerance_mm.value_or(machine.junction_deviation_mm);
        modes.merge_mm = machine.linuxcnc.merge_tolerance_mm;
    } else if (motion.cornering == Cornering::blend) {
        modes.blend_mm = std::max(motion.blend_tolerance_mm, 0.0);
        modes.merge_mm = motion.merge_tolerance_mm < 0 ? modes.blend_mm : motion.merge_tolerance_mm;
    }
    if (motion.rapid) modes.merge_mm = 0;
    return modes;
}

bool is_flat_within(const Segment& arc, double sagitta_mm) {
    return sagitta_mm > 0 && arc.shape == Segment::Shape::arc && arc.plane == Plane::xy &&
           std::abs(arc.sweep_rad) < 6 &&
           arc.radius_to_mm(arc.from) * (1 - std::cos(arc.sweep_rad / 2)) < sagitta_mm;
}

class LinuxCncPlanner final : public ControllerPlanner {
public:
    LinuxCncPlanner(const ControllerModel& model, RampSink sink)
        : ControllerPlanner(model, 50, std::move(sink)),
          machine_(model.machine),
          limits_{AxisLimit(machine_.max_rate_mm_min / 60), AxisLimit(machine_.accel_mm_s2),
                  machine_.linuxcnc} {}

private:
    void plan(const Motion& motion, double source) override {
        const Segment& path = motion.path;
        if (const PathModes modes = modes_of(motion, machine_); modes != modes_) {
            end_chain();
            modes_ = modes;
        }
        if (path.shape == Segment::Shape::line) {
            chain(path.from, path.to, source, source + 1);
        } else if (is_flat_within(path, modes_.merge_mm)) {
            chain(path.from, path.point_at(0.5), source, source + 0.5);
            chain(path.point_at(0.5), path.to, source + 0.5, source + 1);
        } else {
            end_chain();
            curve_primitives(path, source, primitives_);
            for (const Primitive& shape : primitives_) enqueue(shape);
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
        if (!chain_.empty()) enqueue(line_primitive(chain_.front(), chain_.back(), chain_from_, chain_to_));
        chain_.clear();
    }

    [[nodiscard]] linuxcnc::Move move_along(const Primitive& shape) {
        double speed = std::min({limits_.speed.along(shape.axis_shares), machine_.max_path_rate_mm_min / 60,
                                 shape.length_mm / limits_.settings.servo_period_s});
        if (shape.turn_rad > 0)
            speed = std::min(
                speed, shape.bend_speed_mm_s(linuxcnc::normal_share * limits_.accel.across(shape.turn_axis)));
        return {.shape = shape,
                .left_mm = shape.length_mm,
                .feed_mm_s = modes_.feed_mm_s,
                .max_speed_mm_s = speed,
                .accel_mm_s2 = limits_.accel.along(shape.axis_shares),
                .tolerance_mm = modes_.blend_mm,
                .cornering = modes_.cornering,
                .rapid = modes_.rapid,
                .bytes = take_bytes()};
    }

    void enqueue(const Primitive& shape) {
        if (shape.length_mm < least_move_mm) return;
        linuxcnc::Move next = move_along(shape);
        if (last_) join(*last_, next, corner_between(*last_, next, limits_));
        last_ = next;
    }

    void join(linuxcnc::Move& before, linuxcnc::Move& after, const Corner& corner) {
        before.kink_share = std::max(before.kink_share, corner.kink_share);
        after.kink_share = corner.kink_share;
        after.overlaps = corner.kind == Corner::Kind::overlap;
        before.overlaps = before.overlaps || after.overlaps;
        after.left_mm -= corner.trim_after_mm;
        after.entry_mm_s = corner.speed_mm_s;

        const double start = source_left(before, before.left_mm);
        const double end = source_left(before, corner.trim_before_mm);
        const bool is_used_up = before.left_mm - corner.trim_before_mm < least_move_mm;
        if (!is_used_up) push_move(before, before.left_mm - corner.trim_before_mm, start, end);
        if (corner.length_mm == 0) return;
        const double entry = is_used_up ? before.entry_mm_s : corner.speed_mm_s;
        const double speed = std::min(corner.speed_mm_s, std::max(before.speed_mm_s(), after.speed_mm_s()));
        queue().push({.source_from = end,
                      .source_to = source_left(after, after.left_mm),
                      .length_mm = corner.length_mm,
                      .accel_mm_s2 = corner.accel_mm_s2,
                      .speed_mm_s = after.overlaps ? speed : within_servo_rate(speed, corner.length_mm),
                      .entry_limit2 = entry * entry,
                      .bytes = is_used_up ? before.bytes : 0,
                      .single_ramp_below_s = before.rapid ? 0 : single_ramp_below_s});
    }

    /// The source position at which `left_mm` of the move remain.
    static double source_left(const linuxcnc::Move& move, double left_mm) {
        return std::lerp(move.shape.source_to, move.shape.source_from,
                         std::min(1.0, left_mm / move.shape.length_mm));
    }

    [[nodiscard]] double within_servo_rate(double speed_mm_s, double length_mm) const {
        return std::min(speed_mm_s, length_mm / (least_cycles_per_move * limits_.settings.servo_period_s));
    }

    void push_move(const linuxcnc::Move& move, double length_mm, double source_from, double source_to) {
        double accel = move.accel_mm_s2 * (1 - move.kink_share) * (move.overlaps ? 0.5 : 1);
        // An overlap does not shorten the moves, so they still fill their servo periods.
        double top_speed =
            within_servo_rate(move.max_speed_mm_s, move.overlaps ? move.shape.length_mm : length_mm);
        if (move.shape.turn_rad > 0) {
            const double bend_speed = move.shape.bend_speed_mm_s(accel);
            top_speed = std::min(top_speed, std::sqrt(linuxcnc::normal_share) * bend_speed);
            const double turning_share = top_speed * top_speed / (bend_speed * bend_speed);
            accel *= std::sqrt(1 - turning_share * turning_share);
        }
        queue().push({.source_from = source_from,
                      .source_to = source_to,
                      .length_mm = length_mm,
                      .accel_mm_s2 = accel,
                      .speed_mm_s = std::min(move.feed_mm_s, top_speed),
                      .entry_limit2 = move.entry_mm_s * move.entry_mm_s,
                      .bytes = move.bytes,
                      .single_ramp_below_s = move.rapid || move.overlaps ? 0 : single_ramp_below_s});
    }

    void release() override {
        end_chain();
        if (!last_) return;
        // The last move still expects an overlap with one to come.
        last_->overlaps = last_->overlaps || last_->cornering == Cornering::blend;
        push_move(*last_, last_->left_mm, source_left(*last_, last_->left_mm), last_->shape.source_to);
        last_.reset();
    }

    Machine machine_;
    linuxcnc::Limits limits_;
    PathModes modes_;
    std::vector<Vec3> chain_;
    double chain_from_ = 0;
    double chain_to_ = 0;
    std::vector<Primitive> primitives_;
    std::optional<linuxcnc::Move> last_;
};

}  // namespace

std::unique_ptr<ControllerPlanner> make_linuxcnc_planner(const ControllerModel& model, RampSink sink) {
    return std::make_unique<LinuxCncPlanner>(model, std::move(sink));
}

}  // namespace hodo::feedrate
