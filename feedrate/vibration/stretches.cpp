#include "feedrate/vibration/stretches.hpp"

#include <algorithm>
#include <cmath>

#include "feedrate/planners/lookahead.hpp"
#include "feedrate/tracer.hpp"

namespace hodo::feedrate {
namespace {

constexpr double most_slice_rad = 0.1;
constexpr double most_slices = 4096;

/// The motion at `bend`, on a route that is `scale` times as long as the phase.
AxisMotion motion_at(const Bend& bend, const Phase& phase, double t, double scale = 1) {
    const double speed = scale * phase.speed_at(t);
    return {speed * bend.tangent, scale * phase.accel_at(t) * bend.tangent + speed * speed * bend.curvature};
}

/// It has both velocities exactly, so no slice begins with a false jolt.
Stretch stretch_between(const AxisMotion& from, const AxisMotion& to, double seconds, bool cuts) {
    // No mode feels the jerk of a shorter slice, and its size would only cost precision.
    constexpr double least_jerk_s = 0.001;
    const Vec3 rise = seconds < least_jerk_s ? Vec3::Zero().eval() : to.accel_mm_s2 - from.accel_mm_s2;
    return {
        {from.velocity_mm_s, (to.velocity_mm_s - from.velocity_mm_s) / seconds - rise / 2, rise / seconds},
        seconds,
        cuts};
}

void add_slices(const PlannerBlock& block, const Phase& phase, std::vector<Stretch>& stretches) {
    const double turn_rad = block.turn_rad.norm();
    const double rad_per_mm = turn_rad / block.length_mm;
    const Vec3 axis = block.turn_rad / turn_rad;
    const auto motion_after = [&](double t) {
        const Vec3 tangent =
            Eigen::AngleAxisd(rad_per_mm * phase.distance_at(t), axis) * block.start_direction;
        return motion_at({tangent, rad_per_mm * axis.cross(tangent)}, phase, t);
    };
    const double slices = std::clamp(
        std::ceil(rad_per_mm * (phase.end_mm() - phase.start_mm) / most_slice_rad), 1.0, most_slices);
    AxisMotion from = motion_after(0);
    for (int k = 1; k <= slices; ++k) {
        const AxisMotion to = motion_after(phase.seconds * k / slices);
        stretches.push_back(stretch_between(from, to, phase.seconds / slices, !block.is_idle));
        from = to;
    }
}

/// Walks the phases and the pieces of a passage together.
void add_route(const Passage& passage, std::vector<Stretch>& stretches) {
    constexpr double least_slice_s = 1e-5;
    const double scale = passage.route_scale;
    const std::span<const RoutePiece> pieces = passage.route.pieces();
    auto piece = pieces.begin();
    double piece_start_mm = 0;
    for (const Phase& phase : passage.phases) {
        const auto bend_after = [&](double t) {
            return piece->bend_at(piece->parameter_at(scale * phase.distance_at(t) - piece_start_mm));
        };
        for (double from_s = 0; from_s < phase.seconds;) {
            const double at_mm = scale * phase.distance_at(from_s);
            for (; piece + 1 != pieces.end() && at_mm >= piece_start_mm + piece->length_mm(); ++piece)
                piece_start_mm += piece->length_mm();
            const Bend bend = bend_after(from_s);
            const double length_mm = piece->length_mm();
            double reach_mm = piece + 1 == pieces.end() ? Machine::unlimited : piece_start_mm + length_mm;
            if (!piece->is_straight())
                reach_mm = std::min(reach_mm, at_mm + std::clamp(most_slice_rad / bend.curvature.norm(),
                                                                 length_mm / most_slices, length_mm / 4));
            double to_s = phase.seconds;
            if (reach_mm < scale * phase.end_mm())
                to_s = std::min(to_s, std::max(phase.time_at(reach_mm / scale, from_s),
                                               from_s + least_slice_s * (1 + from_s)));
            stretches.push_back(stretch_between(motion_at(bend, phase, from_s, scale),
                                                motion_at(bend_after(to_s), phase, to_s, scale),
                                                to_s - from_s, true));
            const double middle_mm = phase.distance_at((from_s + to_s) / 2);
            const Mark& mark = *std::ranges::lower_bound(passage.marks.begin(), passage.marks.end() - 1,
                                                         middle_mm, {}, &Mark::end_mm);
            stretches.back().line = mark.line;
            stretches.back().cuts = !mark.rapid;
            from_s = to_s;
        }
    }
}

}  // namespace

void cut_into_stretches(const Ramp& ramp, std::vector<Stretch>& stretches) {
    const PlannerBlock& block = ramp.block;
    stretches.clear();
    if (ramp.wait_s > 0) stretches.push_back({.seconds = ramp.wait_s});
    if (ramp.seconds <= 0) return;
    if (block.is_overlap()) {
        stretches.push_back(stretch_between({ramp.entry_mm_s * block.start_direction},
                                            {ramp.exit_mm_s * block.end_direction}, ramp.seconds,
                                            !block.is_idle));
        return;
    }
    for (const Phase& phase : ramp.phases()) {
        if (phase.seconds == 0) continue;
        if (block.turn_rad.isZero(0)) {
            stretches.push_back(
                {motion_at({block.start_direction}, phase, 0), phase.seconds, !block.is_idle});
        } else {
            add_slices(block, phase, stretches);
        }
    }
}

void cut_into_stretches(const Passage& passage, std::vector<Stretch>& stretches) {
    if (passage.ramp != nullptr) {
        cut_into_stretches(*passage.ramp, stretches);
        // What a blend sets off rings on in the move after it.
        for (Stretch& stretch : stretches) stretch.line = passage.marks.back().line;
        return;
    }
    stretches.clear();
    if (passage.wait_s > 0)
        stretches.push_back({.seconds = passage.wait_s, .line = passage.marks.front().line});
    add_route(passage, stretches);
}

}  // namespace hodo::feedrate
