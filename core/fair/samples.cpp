#include "core/fair/samples.hpp"

#include <bit>

#include "core/fair/features.hpp"
#include "core/fair/tune.hpp"

namespace hodo::fair {
namespace {

class Sampler {
public:
    explicit Sampler(const Pass& pass)
        : line_(*pass.line),
          features_(features_of(pass)),
          eases_(pass.purpose == Purpose::motion),
          tolerance_mm_(pass.fit.tolerance_mm),
          scale_(length_scale(tolerance_mm_)),
          sampling_(sampling_for(pass.purpose, tolerance_mm_)),
          cluster_mm_(TUNE(CLUSTER, 4) * tolerance_mm_) {}

    std::vector<Sample> list() {
        samples_.reserve(2 * features_.size());
        for (std::size_t vertex = 0; vertex < features_.size(); ++vertex) {
            if (is_within_flat(vertex)) continue;
            vertex = add_vertices_from(vertex);
            if (vertex + 1 < features_.size()) add_inner_points(vertex);
        }
        return std::move(samples_);
    }

private:
    /// A straight line needs no samples but its ends, however many moves it is written in.
    [[nodiscard]] bool is_within_flat(std::size_t vertex) const {
        const Features& own = features_[vertex];
        return !own.is_corner && std::popcount(own.level_axes) >= 2 &&
               own.level_axes == features_[vertex - 1].level_axes;
    }

    /// Whether the vertex must be a sample of its own.
    [[nodiscard]] bool stands_alone(std::size_t vertex) const {
        const Features& own = features_[vertex];
        if (own.is_corner) return true;
        const Features& before = features_[vertex - 1];
        return own.level_axes != before.level_axes || own.is_straight || before.is_straight ||
               own.is_on_arc || before.is_on_arc;
    }

    /// A vertex speaks for half of each chord beside it, up to the length over which a curve is judged.
    [[nodiscard]] double weight_at(std::size_t vertex) const {
        const double before_mm = vertex > 0 ? features_[vertex - 1].length_mm : 0;
        return std::min(before_mm / 2, scale_) + std::min(features_[vertex].length_mm / 2, scale_);
    }

    /// Vertices closer than a few tolerances tell more of their rounding than of the curve, and become one
    /// sample at their mean. Returns the last that was taken in.
    std::size_t add_vertices_from(std::size_t first) {
        const std::vector<Vec3>& points = line_.points;
        const bool is_alone = stands_alone(first);
        std::size_t last = first;
        Vec3 sum = Vec3::Zero();
        double weight_mm = weight_at(first);
        for (double way_mm = 0; !is_alone && !stands_alone(last + 1) && (way_mm += features_[last].length_mm) < cluster_mm_;) {
            sum += points[++last] - points[first];
            weight_mm += weight_at(last);
        }
        const Features& after = features_[last];
        const Features& before = features_[first > 0 ? first - 1 : 0];
        const bool is_end = first == 0 || last + 1 == points.size();
        const bool ends_straight = before.is_straight || after.is_straight;
        const Sample sample{
            .on_input = {.point = points[first] + sum / static_cast<double>(last - first + 1),
                         .place = static_cast<double>(first + last) / 2,
                         .level_axes = after.level_axes,
                         .is_corner = after.is_corner,
                         .starts_straight = after.is_straight && !has_eased_ends(last)},
            .weight_mm = weight_mm,
            .is_fixed = is_end || (!eases_ && (ends_straight || before.is_on_arc || after.is_on_arc)) ||
                        (ends_straight && after.is_corner),
            .is_break = after.is_corner || (ends_straight && !eases_)};
        const auto is_crowded = [&] {
            return !samples_.empty() && (sample.on_input.point - samples_.back().on_input.point).norm() < cluster_mm_ / 2;
        };
        if (is_alone && last_may_go_ && is_crowded()) samples_.pop_back();
        if (!is_alone && is_crowded()) return last;
        samples_.push_back(sample);
        last_may_go_ = !is_alone;
        return last;
    }

    [[nodiscard]] bool has_eased_ends(std::size_t edge) const {
        return eases_ && std::popcount(features_[edge].level_axes) < 2;
    }

    void add_inner_points(std::size_t edge) {
        // A chord says little about the curve, whereas the input's arcs are meant.
        const double trust_in_chords = TUNE(CHORD, 0.01);
        const Features& own = features_[edge];
        const auto add = [&](double along_mm, double weight_mm, bool is_fixed, bool starts_straight) {
            const double place = static_cast<double>(edge) + along_mm / own.length_mm;
            samples_.push_back({.on_input = {.point = line_.point_at(place),
                                             .place = place,
                                             .level_axes = own.level_axes,
                                             .starts_straight = starts_straight},
                                .weight_mm = weight_mm,
                                .is_fixed = is_fixed});
            last_may_go_ = true;
        };
        if (own.is_straight) {
            if (!has_eased_ends(edge)) return;
            constexpr int eased_steps = 5;
            constexpr int steps = eased_steps + 2;  // two fixed ones hold the line's direction
            const double step_mm = std::min(sampling_.spacing_mm, own.length_mm / (2 * steps + 1));
            const double weight_mm = trust_in_chords * step_mm;
            for (int k = 1; k <= steps; ++k)
                add(k * step_mm, weight_mm, k > eased_steps || own.is_corner, k == steps);
            for (int k = steps; k >= 1; --k)
                add(own.length_mm - k * step_mm, weight_mm, k > eased_steps || features_[edge + 1].is_corner, false);
            return;
        }
        if (own.is_on_arc && !eases_) return;
        const bool is_bent = own.sag_mm > 0.1 * tolerance_mm_ && own.length_mm > 1.5 * cluster_mm_;
        const int steps = static_cast<int>(
            std::clamp(std::round(own.length_mm / sampling_.spacing_mm), is_bent ? 2.0 : 1.0, sampling_.most_per_chord));
        const double step_mm = own.length_mm / steps;
        for (int k = 1; k < steps; ++k) add(k * step_mm, trust_in_chords * step_mm, false, false);
    }

    const fit::Polyline& line_;
    std::vector<Features> features_;
    bool eases_;
    double tolerance_mm_;
    double scale_;
    Sampling sampling_;
    double cluster_mm_;
    std::vector<Sample> samples_;
    bool last_may_go_ = false;
};

/// The direction with no part along a level axis; zero if little of it is left.
Vec3 free_part(Vec3 direction, unsigned level_axes) {
    if (level_axes == 0) return direction;
    for (int axis = 0; axis < 3; ++axis)
        if ((level_axes >> axis & 1U) != 0) direction[axis] = 0;
    const double length = direction.norm();
    return length > 0.75 ? Vec3(direction / length) : Vec3::Zero();
}

void add_directions(std::span<Sample> samples) {
    Vec3 before = Vec3::Zero();
    Vec3 side = Vec3::UnitY();
    for (std::size_t k = 0; k + 1 < samples.size(); ++k) {
        Sample& sample = samples[k];
        const Vec3 step = samples[k + 1].on_input.point - sample.on_input.point;
        sample.ahead_mm = std::max(step.norm(), 1e-9);
        const Vec3 after = step / sample.ahead_mm;
        const Vec3 turn = after - before;
        const Vec3 tangent = (after + before).normalized();
        before = after;
        const Vec3 level_normal(-tangent.y(), tangent.x(), 0);
        if (level_normal.squaredNorm() > 1e-6) {
            const double agreement = level_normal.normalized().dot(side);
            side = std::copysign(1.0, agreement) * level_normal.normalized();
            // Close to the vertical the directions spin round the path, and curvatures cannot be compared.
            sample.is_break = sample.is_break || std::abs(agreement) < 0.7;
        }
        if (k == 0) continue;
        const Vec3 up = tangent.cross(side);
        sample.curvature_per_mm = Pair(turn.dot(up), turn.dot(side)) * (2 / (samples[k - 1].ahead_mm + sample.ahead_mm));
        // The tip of a hairpin has no normal to speak of.
        if (sample.is_fixed || turn.squaredNorm() > 2.4) continue;
        const unsigned level_axes = sample.on_input.level_axes | samples[k - 1].on_input.level_axes;
        sample.up = free_part(up, level_axes);
        sample.side = free_part(side, level_axes);
    }
}

}  // namespace

Sampling sampling_for(Purpose purpose, double tolerance_mm) {
    // For the motion each sample may become the end of a block. For the surface they need only show a bend.
    const double scale = length_scale(tolerance_mm);
    return purpose == Purpose::motion ? Sampling{TUNE(MSPACING, 0.1) * scale, TUNE(MMOST, 40)} : Sampling{TUNE(SPACING, 0.3) * scale, TUNE(MOST, 12)};
}

std::vector<Sample> samples_of(const Pass& pass) {
    std::vector<Sample> samples = Sampler(pass).list();
    add_directions(samples);
    return samples;
}

}  // namespace hodo::fair
