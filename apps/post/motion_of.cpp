#include "apps/post/motion_of.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <utility>

namespace hodo::post {
namespace {

using gcode::Block;

feedrate::Cornering cornering_of(gcode::PathMode mode) {
    switch (mode) {
        case gcode::PathMode::exact_path:
            return feedrate::Cornering::exact_path;
        case gcode::PathMode::exact_stop:
            return feedrate::Cornering::exact_stop;
        case gcode::PathMode::blend:
            return feedrate::Cornering::blend;
        case gcode::PathMode::unstated:
            break;
    }
    return feedrate::Cornering::unstated;
}

/// A value that no machine could move with is ignored.
void apply_limit_change(const gcode::LimitChange& change, feedrate::ProgramLimits& limits) {
    using Limit = gcode::LimitChange::Limit;
    const auto set = [&](auto& limit, double least = 1e-3, double most = 1e12) {
        if (change.value >= least && change.value <= most) limit = change.value;
    };
    const int axis = std::clamp(change.axis, 0, 3);
    switch (change.limit) {
        case Limit::axis_speed_mm_s:
            return set(limits.speed[axis]);
        case Limit::axis_accel_mm_s2:
            return set(limits.accel[axis]);
        case Limit::axis_jerk_mm_s:
            return set(limits.speed_jump[axis], 0);
        case Limit::print_accel_mm_s2:
            return set(change.from_klipper_command ? limits.path_accel : limits.print_accel);
        case Limit::travel_accel_mm_s2:
            return set(change.from_klipper_command ? limits.path_accel : limits.travel_accel);
        case Limit::retract_accel_mm_s2:
            return set(limits.retract_accel);
        case Limit::junction_deviation_mm:
            return set(limits.junction_deviation, 0);
        case Limit::feed_factor:
            return set(limits.feed_scale);
        case Limit::speed_mm_s:
            return set(limits.path_speed);
        case Limit::square_corner_speed_mm_s:
            return set(limits.square_corner_speed, 0);
        case Limit::minimum_cruise_ratio:
            limits.accel_to_decel.reset();
            return set(limits.minimum_cruise_ratio, 0, 0.999);
        case Limit::accel_to_decel_mm_s2:
            return set(limits.accel_to_decel);
    }
}

feedrate::ProgramLimits limits_after(const Block& block, feedrate::ProgramLimits limits) {
    feedrate::ProgramLimits stated;
    for (const gcode::LimitChange& change : block.limit_changes) {
        apply_limit_change(change, limits);
        apply_limit_change(change, stated);
    }
    // Klipper ignores an M204 that has only one of P and T.
    if (stated.print_accel && stated.travel_accel)
        limits.path_accel = std::min(stated.print_accel, stated.travel_accel);
    return limits;
}

/// The steady feed that takes as long as the move does under G96, if the spindle has no top speed.
double surface_feed_mm_min(const Block& cut) {
    constexpr int probes = 16;
    double radius_mm = 0;
    for (int k = 0; k < probes; ++k)
        radius_mm += std::abs(cut.path.point_at((k + 0.5) / probes).x()) / probes;
    if (radius_mm == 0) return 0;
    const gcode::Modes& modes = cut.after;
    // S is in feet or metres a minute.
    const double surface_mm_min = modes.power * (modes.unit == gcode::LengthUnit::inch ? 304.8 : 1000);
    return modes.feed_word * modes.mm_per_unit() * surface_mm_min / (2 * std::numbers::pi * radius_mm);
}

}  // namespace

bool has_surface_feed(const Block& block) {
    const gcode::Modes& modes = block.after;
    return block.kind == Block::Kind::cut && modes.surface_speed &&
           modes.feed_mode == gcode::FeedMode::per_turn && modes.power > 0 && modes.feed_word > 0 &&
           modes.knows(0);
}

bool MotionTracker::take_line(const Block& block) {
    constexpr std::size_t most_bytes = 1 << 28;
    // Senders leave out comments and blank lines, and end a line with one byte.
    if (block.kind == Block::Kind::blank || block.kind == Block::Kind::comment) return false;
    const std::size_t size =
        block.text.size() - block.wording.comment_size - (block.text.ends_with("\r\n") ? 1 : 0);
    if (bytes_ + size < most_bytes) {
        bytes_ += static_cast<int>(size);
        ++lines_;
    }
    stopped_ = stopped_ || block.stops_before;
    if (!block.limit_changes.empty())
        limits_ = std::make_shared<const feedrate::ProgramLimits>(
            limits_after(block, limits_ ? *limits_ : feedrate::ProgramLimits{}));
    return true;
}

feedrate::Motion MotionTracker::start_motion(const Block& block, const Segment& path) {
    return {.path = path,
            .stops_before = std::exchange(stopped_, false),
            .line = block.line,
            .tool = block.tool,
            .bytes = std::exchange(bytes_, 0),
            .cornering = cornering_of(block.path_mode),
            .blend_tolerance_mm = block.blend_tolerance_mm,
            .merge_tolerance_mm = block.merge_tolerance_mm,
            .limits = limits_,
            .lines = std::exchange(lines_, 0),
            .s_curve_scale = block.s_curve_scale};
}

void MotionTracker::append_motions(const Block& block, std::vector<feedrate::Motion>& motions) {
    if (!has_known_moves(block, retraction_)) {
        if (std::optional<feedrate::Motion> motion = motion_of(block)) motions.push_back(std::move(*motion));
        return;
    }
    take_line(block);
    const auto append = [&](const Vec3& from, const Vec3& to, double feed_mm_min) -> feedrate::Motion& {
        feedrate::Motion& motion = motions.emplace_back(start_motion(block, Segment::line(from, to)));
        motion.feed_mm_min = feed_mm_min;
        motion.rapid = feed_mm_min == 0;
        return motion;
    };
    for (const auto& move : block.cycle_moves) {
        append(move.from, move.to, move.feed_mm_min).cornering = feedrate::Cornering::exact_path;
        if (move.dwell_s > 0) append(move.to, move.to, 0).dwell_s = move.dwell_s;
    }
    if (!block.cycle_moves.empty()) return;
    // The nozzle is lifted after the filament has gone back, and lowered before it returns.
    const bool retracts = block.firmware_retraction == gcode::FirmwareRetraction::retract;
    if (std::exchange(is_retracted_, retracts) == retracts) return;
    const Vec3& place = block.path.to;
    const Vec3 lifted = place + retraction_.lift_mm * Vec3::UnitZ();
    if (!retracts && lifted != place) append(lifted, place, 0);
    append(place, place, 60 * (retracts ? retraction_.speed_mm_s : retraction_.recover_speed_mm_s))
        .extrusion_mm =
        retracts ? -retraction_.length_mm : retraction_.length_mm + retraction_.recover_extra_mm;
    if (retracts && lifted != place) append(place, lifted, 0);
}

std::optional<feedrate::Motion> MotionTracker::motion_of(const Block& block) {
    std::optional<feedrate::Motion> motion;
    if (!take_line(block)) return motion;
    const bool moves = block.kind == Block::Kind::cut || block.kind == Block::Kind::rapid;
    if (!moves) stopped_ = stopped_ || block.untimed;
    if (!moves && block.dwell_s <= 0) return motion;
    motion = start_motion(block, block.path);
    motion->rapid = block.kind == Block::Kind::rapid;
    motion->feed_mm_min = has_surface_feed(block) ? surface_feed_mm_min(block) : block.feed_mm_min;
    motion->extrusion_mm = moves ? block.extrusion_mm : 0;
    motion->dwell_s = block.dwell_s;
    has_extruded_ = has_extruded_ || motion->extrusion_mm > 0;
    motion->travels = has_extruded_ && motion->extrusion_mm <= 0;
    // The interpreter gives no feed where it does not know the start, but the time is known.
    if (block.inverse_time_s > 0) motion->feed_mm_min = 60 * block.path.length_mm() / block.inverse_time_s;
    if (!moves || !block.moves_extra_axes()) return motion;
    motion->moves_extra_axes = true;
    std::ranges::transform(block.extra_to, block.extra_from, motion->extra_travel.begin(), std::minus{});
    motion->inverse_time_s = block.inverse_time_s;
    motion->mm_per_unit = block.after.mm_per_unit();
    return motion;
}

void TimeCaveat::add(const Block& block) {
    const bool cuts = block.kind == Block::Kind::cut;

    if (has_surface_feed(block)) {
        lacks_spindle_limit_ = true;
    } else if (cuts && block.feed_mm_min <= 0 && block.inverse_time_s <= 0) {
        guesses_feed_ = true;
    }
    guesses_dwell_ = guesses_dwell_ || block.dwell_unit_is_guessed;
    // Every program finds its way from an unknown place, at its start and after each change of offsets.
    if (cuts || block.kind == Block::Kind::rapid || has_known_moves(block, retraction_)) return;
    if (block.firmware_retraction != gcode::FirmwareRetraction::none) {
        lacks_retractions_ = true;
    } else if (block.kind == Block::Kind::opaque) {
        lacks_moves_ = true;
    } else if (block.untimed) {
        lacks_actions_ = true;
    }
}

std::string TimeCaveat::words() const {
    std::string words;
    const auto say_if = [&](bool holds, std::string_view text) {
        if (holds) words.append(words.empty() ? "" : "; ").append(text);
    };
    say_if(lacks_moves_ && lacks_actions_, "without cycles, macros, tool changes, homing and waits");
    say_if(lacks_moves_ && !lacks_actions_,
           "without cycles, macros and other lines that hodo does not follow");
    say_if(lacks_actions_ && !lacks_moves_, "without tool changes, homing and waits");
    say_if(lacks_retractions_, "without G10 and G11, whose length the machine file does not give");
    say_if(guesses_feed_, "cuts of unknown feed are taken at top speed");
    say_if(lacks_spindle_limit_, "under G96 the spindle is taken to have no top speed");
    say_if(guesses_dwell_, "G4 P is taken for seconds");
    return words;
}

}  // namespace hodo::post
