#include "apps/post/summary/reasons.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace hodo::post {
namespace {

constexpr Reason nothing_fits{"nothing_fits", "nothing longer fits within the tolerance"};
constexpr Reason units_in_doubt{"units_in_doubt",
                                "the units are in doubt, so only lines that are safe in inches are written"};
constexpr Reason lone_move{"lone_move", "the move stands alone between rapids or other lines"};

Reason reason_for_break(gcode::RunBreak cause) {
    switch (cause) {
        case gcode::RunBreak::feed:
            return {"feed_changes", "the feed (F) changes from move to move"};
        case gcode::RunBreak::power:
            return {"power_changes", "the laser power or spindle speed (S) changes from move to move"};
        case gcode::RunBreak::comment:
            return {"comments_differ", "each move has a comment of its own, which merging would lose"};
        case gcode::RunBreak::flow:
            return {"flow_changes", "the filament laid per millimetre changes from move to move"};
        case gcode::RunBreak::other:
            break;
    }
    return lone_move;
}

Reason reason_for_no_arcs(const gcode::Modes& modes, const Settings& settings) {
    if (settings.options.emit == Emit::lines || settings.options.emit == Emit::thinned)
        return {"lines_asked", "an arc would fit, but only lines were asked for"};
    if (!settings.job.controller.arcs)
        return {"arcs_off", "an arc would fit, but this controller is not known to take arcs"};
    if (modes.lines_only)
        return {
            "control_wants_lines",
            "an arc would fit, but the control's own compressor or tool-tip control wants straight moves"};
    if (modes.unit_in_doubt) return units_in_doubt;
    if (modes.x_mode == gcode::XMode::in_doubt)
        return {"x_mode_in_doubt", "an arc would fit, but X may be a radius or a diameter"};
    return {"arc_modes_unknown",
            "an arc would fit, but the position, plane or centre mode that it needs is not known"};
}

Reason reason_for_coarse_chords(const Job& job) {
    if (job.controller.chording.rule == ArcChording::Rule::by_sagitta)
        return {"chords_too_coarse",
                "an arc would fit, but Grbl's chords (arc tolerance, $12) would leave the tolerance"};
    if (job.model.planner == PlannerModel::klipper)
        return {
            "chords_too_coarse",
            "an arc would fit, but Klipper's chords (resolution in [gcode_arcs]) would leave the tolerance"};
    return {"chords_too_coarse",
            "an arc would fit, but the chords that the firmware cuts it into would leave the tolerance"};
}

}  // namespace

Reason reason_for_copy(const gcode::Block& cut) {
    if (cut.is_fittable()) return {"arc_mode_needed", "a later line relies on the G2 or G3 of this arc"};
    return {gcode::code_of(cut.obstacle), gcode::describe(cut.obstacle)};
}

Reason RunReasons::reason_for(std::size_t move) const {
    switch (rewrite_.reason_for(move)) {
        case KeptBecause::failed_check:
            return {"failed_check", "the new blocks did not pass the final check"};
        case KeptBecause::slower:
            return {"slower", "new blocks would run slower on this controller"};
        case KeptBecause::rougher:
            return {"rougher", "new blocks would leave a rougher surface"};
        case KeptBecause::rings_more:
            return {"rings_more", "new blocks would shake the machine more, in the model"};
        case KeptBecause::no_gain:
            return {"no_gain", "new blocks would gain too little in surface, vibration, time or size"};
        case KeptBecause::nothing_better:
            break;
    }
    const Finding start = finding_at(move), end = finding_at(move + 1);
    return (end.rank > start.rank ? end : start).reason;
}

RunReasons::Finding RunReasons::finding_at(std::size_t joint) const {
    if (joint > 0 && joint < run_.cuts.size()) {
        if (gcode::is_multiaxis(run_.lines))
            return {Finding::Rank::shape,
                    {"no_line_fits_all_axes",
                     "merging the move with its neighbour would leave the tolerance or change the feed on "
                     "some axis"}};
        return finding_between(run_.cuts[joint - 1]->path, run_.cuts[joint]->path);
    }
    const gcode::RunBreak cause = joint == 0 ? run_.starts_because : run_.ends_because;
    return {cause == gcode::RunBreak::other ? Finding::Rank::run_end : Finding::Rank::run_break,
            reason_for_break(cause)};
}

RunReasons::Finding RunReasons::finding_between(const Segment& before, const Segment& after) const {
    using Rank = Finding::Rank;
    const double corner_cosine = std::cos(settings_.options.corner_angle_deg * std::numbers::pi / 180);
    if (before.tangent_at(1).dot(after.tangent_at(0)) < corner_cosine)
        return {Rank::corner, {"corners", "the move ends at sharp corners, which stay as they are"}};
    if (before.shape != Segment::Shape::line || after.shape != Segment::Shape::line)
        return {Rank::arcs, {"already_arcs", "the CAM program has written arcs here already"}};

    // The circle through the three vertices, and how far it stands off the longer move.
    const Vec3 first = before.to - before.from, second = after.to - after.from;
    const double span_mm = (first + second).norm();
    const double off_chord_mm = first.cross(second).norm() / span_mm;
    const double radius_mm = first.norm() * second.norm() / (2 * off_chord_mm);
    const double sagitta_mm = std::max(first.squaredNorm(), second.squaredNorm()) / (8 * radius_mm);
    const bool line_fits = off_chord_mm < tolerance_mm_ / 2;
    // Millimetres that are read as inches are held to a 25th of the tolerance.
    if (!line_fits && run_.lines.front().after.unit_in_doubt && sagitta_mm < 25.4 * tolerance_mm_)
        return {Rank::setting, units_in_doubt};
    if (!line_fits && !(sagitta_mm < tolerance_mm_)) return {Rank::shape, nothing_fits};
    if (!line_fits)
        if (const std::optional<Reason> bar = run_.strategy.fitting.purpose == fair::Purpose::motion
                                                  ? std::nullopt
                                                  : bar_to_arc(before.from, before.to, after.to, radius_mm))
            return {Rank::setting, *bar};
    if (!run_.strategy.placing.follows_spline) return {Rank::shape, nothing_fits};
    return {Rank::shape,
            {"follows_curve", "a longer block would not follow the curve closely enough for a good surface"}};
}

std::optional<Reason> RunReasons::bar_to_arc(const Vec3& from, const Vec3& via, const Vec3& to,
                                             double radius_mm) const {
    const BlockRules& rules = run_.strategy.placing.rules;
    if (std::ranges::count(rules.arc_planes, true) == 0)
        return reason_for_no_arcs(run_.lines.front().after, settings_);

    // An arc turns about the axis that is nearest to the normal of the three vertices.
    int axis = 0;
    (via - from).cross(to - via).cwiseAbs().maxCoeff(&axis);
    const Plane plane = std::array{Plane::yz, Plane::zx, Plane::xy}[axis];
    if (!rules.arc_planes[static_cast<std::size_t>(plane)])
        return Reason{"plane_off",
                      "an arc would fit, but this controller is not known to take arcs in that plane"};
    if ((!rules.helices || rules.three_point_planes[static_cast<std::size_t>(plane)]) &&
        (from[axis] != via[axis] || via[axis] != to[axis]))
        return Reason{"helices_off",
                      "a helix would fit, but this controller is not known to take helices there"};

    constexpr double half_turn_rad = std::numbers::pi;
    const int chords = rules.chording.chords(radius_mm, half_turn_rad, 0);
    if (chords > 0 && radius_mm * (1 - std::cos(half_turn_rad / 2 / chords)) > 0.75 * tolerance_mm_)
        return reason_for_coarse_chords(settings_.job);
    return {};
}

}  // namespace hodo::post
