#pragma once

#include <hodo/path.hpp>

#include <optional>
#include <vector>

// Small controllers cut an arc into equal chords before they move. They find each vertex by turning the one
// before it with a truncated sine and cosine, and compute it exactly only now and then, so on a small arc the
// vertices drift off the circle. Both the sag of the chords and that drift come out of the tolerance.
// Rounding to motor steps is not modelled.
namespace hodo {

/// How one version of a firmware cuts an arc into chords.
struct ArcChording {
    enum class Rule : std::uint8_t {
        exact,            ///< It follows the arc itself.
        by_sagitta,       ///< Grbl family: chords that sag by `sagitta_mm`, and their number rounded down.
        by_length_range,  ///< Marlin 2.1: `chords_per_turn`, kept between `min_chord_mm` and `max_chord_mm`.
        by_length,        ///< Klipper: chords no shorter than `max_chord_mm`.
        by_length_or_angle,       ///< Marlin 2.0: as `by_length`, but at least `chords_per_turn`.
        by_radius,                ///< Prusa MK3S: as `by_length_range`, but with their number rounded up.
        by_sagitta_within_range,  ///< Prusa Buddy, RepRapFirmware: `sagitta_mm`, kept within the two lengths.
    };
    Rule rule = Rule::exact;
    double sagitta_mm = 0.002;
    double min_chord_mm = 0.1;
    double max_chord_mm = 1;
    int chords_per_turn = 72;
    /// Every vertex with a multiple of this number is exact, and the others drift.
    int exact_every = 1;
    /// The sine of a chord's angle is taken to be the angle, and the vertices drift outward.
    bool first_order_sine = false;
    /// For a clockwise arc, `chords_per_turn` is applied to the rest of the circle.
    bool clockwise_counts_rest = false;
    /// The rule gives only the fewest chords, as their number also depends on the speed or the rise.
    bool may_use_more = false;
    /// Where this is set, `by_sagitta` makes no chord quicker than this, nor shorter than `min_chord_mm`.
    double min_chord_s = 0;
    /// The target may be any of these too. The tolerance holds for all, and times are those of this one.
    std::vector<ArcChording> other_versions;

    /// The number of equal chords, or 0 where the arc is followed exactly. The sweep is negative if
    /// clockwise, and `rise_mm` is a helix's height.
    [[nodiscard]] int chords(double radius_mm, double sweep_rad, double rise_mm) const;
    [[nodiscard]] int chords(const Segment& arc) const;

    /// The chording of arcs that are run at this feed, which is 0 where it is not known.
    [[nodiscard]] ArcChording at_feed(double feed_mm_min) const;
};

/// How far the chords may lie inside and outside their circle.
struct ChordOffsets {
    double inward_mm = 0;
    double outward_mm = 0;
};

/// A quick bound over all versions for an arc of up to half a turn, in either direction. It allows for the
/// rounding of the centre. It is empty if a version may run the arc as one line.
std::optional<ChordOffsets> chord_offsets(const ArcChording& chording, double radius_mm, double sweep_rad,
                                          double rise_mm);

/// A polyline that is within `error_mm` of what the target may run, by Fréchet distance.
struct PathAsRun {
    std::vector<Vec3> points;
    double error_mm = 0;
};

/// Between them, these cover everything that any version may run for the arc. There are none where it is
/// followed exactly. Where a curve must stand for many ways to cut the arc, it is flattened to `sagitta_mm`.
std::vector<PathAsRun> paths_as_run(const Segment& arc, const ArcChording& chording, double sagitta_mm);

/// Appends the ends of the chords that this one version runs for an arc. They follow the circle through its
/// start, and the last jumps to its end. Returns false, appending nothing, where it follows the arc itself.
bool append_target_chords(const Segment& arc, const ArcChording& chording, std::vector<Vec3>& points);

}  // namespace hodo
