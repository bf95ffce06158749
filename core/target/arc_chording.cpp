#include "core/target/arc_chording.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

namespace hodo {
namespace {

constexpr double full_turn_rad = 2 * std::numbers::pi;

/// A firmware that computes in single precision may find an arc longer or shorter by this share.
constexpr double single_precision_share = 0.0005;
/// The same, together with what the rounding of a centre adds.
constexpr double unprinted_arc_share = 0.002;

void for_each_version(const ArcChording& chording, const auto& visit) {
    visit(chording);
    for (const ArcChording& version : chording.other_versions) visit(version);
}

double rise_mm_of(const Segment& arc) {
    return (arc.to - arc.from)[axes_of(arc.plane).normal];
}

/// Bounds on where chords lie, as shares of the radius, and on the angle by which they run ahead of the arc.
struct ChordStray {
    double inward = 0;
    double outward = 0;
    double lead_rad = 0;
};

/// A step of angle a multiplies the spoke by (1 - a^2/2) + i (a - a^3/6), whose squared size is
/// 1 - a^4/12 + a^6/36. Without the cubic term it is 1 + a^4/4. The bounds fall as the chords grow in number.
ChordStray stray_of(const ArcChording& version, double sweep_rad, int chords) {
    const double angle = std::abs(sweep_rad) / chords;
    const double square = angle * angle;
    const double fourth = square * square;
    const int steps = std::min(std::max(chords - 1, 1), version.exact_every - 1);
    if (steps == 0) return {square / 8, 0, angle * square / 24};
    const double overturn = version.first_order_sine ? square / 6 : fourth / 24;
    const double shrinkage = version.first_order_sine ? 0 : steps * fourth / 24;
    const double growth =
        steps * fourth * (version.first_order_sine ? 1.0 / 8 : std::max(square - 3, 0.0) / 72);
    return {square * (1 + overturn) * (1 + overturn) / 8 + shrinkage, growth * (1 + growth),
            angle * (square / 24 + steps * overturn)};
}

void append_chord_ends(const Segment& arc, const ArcChording& version, int chords,
                       std::vector<Vec3>& points) {
    const auto [u, v, w] = axes_of(arc.plane);
    const double angle = arc.sweep_rad / chords;
    const std::complex<double> step(1 - angle * angle / 2,
                                    version.first_order_sine ? angle : angle - angle * angle * angle / 6);
    const std::complex<double> first(arc.from[u] - arc.centre[u], arc.from[v] - arc.centre[v]);
    std::complex<double> spoke = first;
    for (int k = 1; k < chords; ++k) {
        spoke = k % version.exact_every == 0 ? first * std::polar(1.0, k * angle) : spoke * step;
        Vec3& point = points.emplace_back();
        point[u] = arc.centre[u] + spoke.real();
        point[v] = arc.centre[v] + spoke.imag();
        point[w] = arc.from[w] + rise_mm_of(arc) * k / chords;
    }
    points.push_back(arc.to);
}

/// The middle of the ring that holds `fewest` chords, and any greater number.
PathAsRun middle_of_chords(const Segment& arc, const ArcChording& version, int fewest, double sagitta_mm) {
    const ChordStray stray = stray_of(version, arc.sweep_rad, fewest);
    const double radius_mm = arc.radius_to_mm(arc.from);
    const double middle_mm = radius_mm * std::max(1 + (stray.outward - stray.inward) / 2, 0.5);
    const auto on_middle = [&](const Vec3& end) {
        Vec3 point = arc.centre + (end - arc.centre) * (middle_mm / arc.radius_to_mm(end));
        point[axes_of(arc.plane).normal] = end[axes_of(arc.plane).normal];
        return point;
    };
    const Segment middle =
        Segment::arc(on_middle(arc.from), on_middle(arc.to), arc.centre, arc.plane, arc.sweep_rad);
    const double half_width_mm =
        std::max(middle_mm - radius_mm * (1 - stray.inward), radius_mm * (1 + stray.outward) - middle_mm);
    PathAsRun path{{middle.from},
                   half_width_mm + sagitta_mm + std::abs(arc.radius_to_mm(arc.to) - radius_mm) +
                       std::abs(rise_mm_of(arc) / arc.sweep_rad) * stray.lead_rad};
    flatten(middle, sagitta_mm, path.points);
    return path;
}

}  // namespace

int ArcChording::chords(double radius_mm, double sweep_rad, double rise_mm) const {
    const double flat_mm = std::abs(sweep_rad) * radius_mm;
    const double turns = std::abs(sweep_rad) / full_turn_rad;
    const auto length_mm = [&] { return std::sqrt(flat_mm * flat_mm + rise_mm * rise_mm); };
    const auto within_range = [&](double chord_mm) {
        return std::min(std::max(chord_mm, min_chord_mm), max_chord_mm);
    };
    double count = 1;
    switch (rule) {
        case Rule::exact:
            return 0;
        case Rule::by_sagitta:
            if (2 * radius_mm > sagitta_mm)
                count = flat_mm / (2 * std::sqrt(sagitta_mm * (2 * radius_mm - sagitta_mm)));
            if (min_chord_s > 0) count = std::min(count, flat_mm / min_chord_mm);
            break;
        case Rule::by_length_range:
            count = std::max({std::floor(flat_mm / max_chord_mm), std::ceil(chords_per_turn * turns), 1.0});
            if (flat_mm > count * max_chord_mm) count = std::ceil(flat_mm / max_chord_mm);
            if (flat_mm < count * min_chord_mm) count = flat_mm / min_chord_mm;
            break;
        case Rule::by_length:
            count = length_mm() / max_chord_mm;
            break;
        case Rule::by_length_or_angle: {
            const double counted_turns = clockwise_counts_rest && sweep_rad < 0 ? 1 - turns : turns;
            count = std::max(length_mm() / max_chord_mm, std::ceil(chords_per_turn * counted_turns));
            break;
        }
        case Rule::by_radius: {
            const double chord_mm =
                chords_per_turn > 0 ? full_turn_rad * radius_mm / chords_per_turn : max_chord_mm;
            count = std::ceil(length_mm() / within_range(chord_mm));
            break;
        }
        case Rule::by_sagitta_within_range:
            count = flat_mm / within_range(std::sqrt(8 * radius_mm * sagitta_mm)) + 0.8;
            break;
    }
    return count > 1 ? static_cast<int>(std::min(count, 4e6)) : 1;
}

int ArcChording::chords(const Segment& arc) const {
    return chords(arc.radius_to_mm(arc.from), arc.sweep_rad, rise_mm_of(arc));
}

ArcChording ArcChording::at_feed(double feed_mm_min) const {
    ArcChording chording = *this;
    if (min_chord_s > 0)
        chording.min_chord_mm =
            feed_mm_min > 0 ? std::max(min_chord_mm, feed_mm_min / 60 * min_chord_s) : HUGE_VAL;
    for (ArcChording& version : chording.other_versions) version = version.at_feed(feed_mm_min);
    return chording;
}

std::optional<ChordOffsets> chord_offsets(const ArcChording& chording, double radius_mm, double sweep_rad,
                                          double rise_mm) {
    // Up to half a turn, no version gives a clockwise arc fewer chords than its mirror image.
    const double least_rad = (1 - unprinted_arc_share) * std::abs(sweep_rad);
    ChordOffsets offsets;
    bool is_one_line = false;
    for_each_version(chording, [&](const ArcChording& version) {
        if (version.rule == ArcChording::Rule::exact) return;
        const int chords = version.chords(radius_mm, least_rad, rise_mm);
        const ChordStray stray = stray_of(version, sweep_rad, chords);
        is_one_line |= chords == 1;
        offsets = {std::max(offsets.inward_mm, radius_mm * stray.inward),
                   std::max(offsets.outward_mm, radius_mm * stray.outward)};
    });
    return is_one_line ? std::nullopt : std::optional(offsets);
}

std::vector<PathAsRun> paths_as_run(const Segment& arc, const ArcChording& chording, double sagitta_mm) {
    std::vector<PathAsRun> paths;
    for_each_version(chording, [&](const ArcChording& version) {
        if (version.rule == ArcChording::Rule::exact) return;
        const auto chords_at = [&](double scale) {
            return version.chords(arc.radius_to_mm(arc.from), scale * arc.sweep_rad, rise_mm_of(arc));
        };
        const int shorter = chords_at(1 - single_precision_share);
        const int longer = chords_at(1 + single_precision_share);
        if (version.may_use_more) {
            paths.push_back(middle_of_chords(arc, version, std::min(shorter, longer), sagitta_mm));
            return;
        }
        // Rounding tips the number by one, however large it is.
        const int nominal = chords_at(1);
        const int fewest = std::max(std::min({shorter, longer, nominal}), nominal - 1);
        const int most = std::min(std::max({shorter, longer, nominal}), nominal + 1);
        for (int chords = fewest; chords <= most; ++chords) {
            PathAsRun path{{arc.from}};
            append_chord_ends(arc, version, chords, path.points);
            paths.push_back(std::move(path));
        }
    });
    return paths;
}

bool append_target_chords(const Segment& arc, const ArcChording& chording, std::vector<Vec3>& points) {
    const int chords = chording.chords(arc);
    if (chords > 0) append_chord_ends(arc, chording, chords, points);
    return chords > 0;
}

}  // namespace hodo
