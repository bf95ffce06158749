#include "core/fair/features.hpp"

#include <bit>
#include <numbers>

#include "core/fair/samples.hpp"

namespace hodo::fair {
namespace {

/// A line or a level this long is taken to be meant.
constexpr double meant_length_mm = 2;
/// No CAM program writes a longer chord for a curve that is worth smoothing.
constexpr double longest_chord_mm = 25;

/// In tolerances. A facet so deep is a side of a polygon, and a chord that would have to bulge so far to join
/// a fillet is a straight line.
constexpr double meant_depth = 8, meant_bulge = 5;

bool is_true_corner(const fit::Turn& turn, const Pass& pass) {
    const double tolerance_mm = pass.working_mm;
    // Steps of about the tolerance are the pixels or the rounding of a smooth curve.
    const bool is_step = std::min(turn.before_mm, turn.after_mm) < 2 * tolerance_mm &&
                         turn.angle_rad < 0.56 * std::numbers::pi;
    if (turn.angle_rad * 180 > pass.options.fit.corner_angle_deg * std::numbers::pi) return !is_step;
    // Rounding the tip of a deep facet only helps the motion.
    return pass.options.purpose == Purpose::surface && turn.depth_mm() > meant_depth * tolerance_mm;
}

/// A clear turn between two pieces of path that hardly bend is a crease of the part, however short its
/// chords.
void mark_creases(double tolerance_mm, std::span<Features> features) {
    constexpr double least_turn_rad = 0.2;
    constexpr double least_ratio = 8;
    for (std::size_t vertex = 2; vertex + 2 < features.size(); ++vertex) {
        const double beside_rad = std::max({features[vertex - 2].turn_rad, features[vertex - 1].turn_rad,
                                            features[vertex + 1].turn_rad, features[vertex + 2].turn_rad});
        if (features[vertex].turn_rad > std::max(least_turn_rad, least_ratio * beside_rad) &&
            std::min(features[vertex - 1].length_mm, features[vertex].length_mm) > 2 * tolerance_mm)
            features[vertex].is_corner = true;
    }
}

bool is_meant(const fit::Level& level, const Pass& pass, std::span<const Features> features) {
    const std::vector<Vec3>& points = pass.line->points;
    const double tolerance_mm = pass.working_mm;
    if (features[level.first].is_corner && features[level.last].is_corner) return true;
    double length_mm = 0;
    for (std::size_t edge = level.first; edge < level.last; ++edge) length_mm += features[edge].length_mm;
    // A gentle slope that is rounded to few decimals becomes a flight of low terraces.
    constexpr double share_of_tolerance = 0.3, rounding_steps = 1.5;
    const double lowest_true_step_mm = std::max(share_of_tolerance * tolerance_mm,
                                                std::min(rounding_steps * pass.errors.rounding_mm,
                                                         share_of_tolerance * pass.options.fit.tolerance_mm));
    const auto is_terrace_beside = [&, axis = level.axis](std::size_t edge_of_step, std::size_t edge_beyond) {
        return edge_beyond + 1 < points.size() &&
               std::abs(points[edge_of_step + 1][axis] - points[edge_of_step][axis]) < lowest_true_step_mm &&
               points[edge_beyond + 1][axis] == points[edge_beyond][axis] &&
               features[edge_of_step].length_mm < length_mm / 2 && !features[edge_of_step].is_corner &&
               !features[edge_of_step + 1].is_corner;
    };
    return length_mm >= meant_length_mm * length_scale(tolerance_mm) &&
           !(level.first >= 2 && is_terrace_beside(level.first - 1, level.first - 2)) &&
           !is_terrace_beside(level.last, level.last + 1);
}

bool is_straight_by_design(std::span<const Features> features, std::size_t edge, double tolerance_mm) {
    const Features& own = features[edge];
    const double length_mm = own.length_mm / length_scale(tolerance_mm);
    if (own.is_on_arc) return false;
    if (std::popcount(own.level_axes) >= 2 || length_mm > longest_chord_mm) return true;
    if (length_mm < meant_length_mm) return false;
    const Features& next = features[edge + 1];
    if (own.is_corner && next.is_corner) return true;
    // Beside the short chords of a fillet, a line would have to bulge beyond all reason to continue it.
    const bool dwarfs_a_neighbour = (!own.is_corner && own.length_mm > 3 * features[edge - 1].length_mm) ||
                                    (!next.is_corner && own.length_mm > 3 * next.length_mm);
    return dwarfs_a_neighbour && own.sag_mm > meant_bulge * tolerance_mm;
}

/// A chord that would have to sag far more than CAM allows, to pass smoothly through a vertex, is a straight
/// line. Two of them make a crease.
void mark_what_is_no_chord(const InputErrors& errors, std::span<Features> features) {
    // Chords grow at an inflection, and there the curvature at one end overrates the sag.
    constexpr double longest_ratio = 3.5;
    const double most_sag_mm = 2 * errors.facet_mm + 4 * errors.vertex_mm;
    for (std::size_t vertex = 1; vertex + 1 < features.size(); ++vertex) {
        Features &before = features[vertex - 1], &own = features[vertex];
        if (own.is_corner || own.is_on_arc || before.is_on_arc) continue;
        const double sag_per_mm = own.turn_rad / (4 * (before.length_mm + own.length_mm));
        const auto [shorter_mm, longer_mm] = std::minmax(before.length_mm, own.length_mm);
        if (sag_per_mm * shorter_mm * shorter_mm > most_sag_mm)
            own.is_corner = own.is_straight = before.is_straight = true;
        else if (sag_per_mm * longer_mm * longer_mm > most_sag_mm && longer_mm >= longest_ratio * shorter_mm)
            (own.length_mm > before.length_mm ? own : before).is_straight = true;
    }
}

}  // namespace

std::vector<Features> features_of(const Pass& pass) {
    const std::vector<Vec3>& points = pass.line->points;
    std::vector<Features> features(points.size());
    FitOptions fit = pass.options.fit;
    fit.tolerance_mm = pass.working_mm;
    for (const fit::Turn& turn : fit::turns_of(*pass.line, fit))
        features[turn.vertex].is_corner = is_true_corner(turn, pass);
    features.front().is_corner = features.back().is_corner = true;

    Vec3 before = Vec3::Zero();
    for (std::size_t edge = 0; edge + 1 < points.size(); ++edge) {
        Features& own = features[edge];
        const Vec3 step = points[edge + 1] - points[edge];
        own.length_mm = step.norm();
        own.is_on_arc = pass.line->is_on_curve(edge);
        const Vec3 direction = step / own.length_mm;
        if (edge > 0) own.turn_rad = (direction - before).norm();
        before = direction;
    }
    if (pass.options.purpose == Purpose::surface) mark_creases(pass.working_mm, features);
    for (std::size_t edge = 0; edge + 1 < points.size(); ++edge)
        for (const std::size_t end : {edge, edge + 1})
            if (!features[end].is_corner)
                features[edge].sag_mm =
                    std::max(features[edge].sag_mm, features[edge].length_mm * features[end].turn_rad / 8);
    const std::vector<std::uint8_t> level_axes = fit::level_axes_of(
        *pass.line, [&](const fit::Level& level) { return is_meant(level, pass, features); });
    for (std::size_t edge = 0; edge + 1 < points.size(); ++edge) features[edge].level_axes = level_axes[edge];
    for (std::size_t edge = 0; edge + 1 < points.size(); ++edge)
        features[edge].is_straight = is_straight_by_design(features, edge, pass.working_mm);
    if (pass.options.purpose == Purpose::surface) mark_what_is_no_chord(pass.errors, features);
    return features;
}

}  // namespace hodo::fair
