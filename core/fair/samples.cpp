#include "core/fair/samples.hpp"

#include <array>
#include <bit>
#include <optional>
#include <utility>

#include "core/fair/features.hpp"

namespace hodo::fair {
namespace {

class Sampler {
public:
    Sampler(const Pass& pass, std::span<const Features> features)
        : line_(*pass.line),
          features_(features),
          eases_(pass.options.purpose == Purpose::motion),
          tolerance_mm_(pass.working_mm),
          scale_(length_scale(tolerance_mm_)),
          sampling_(sampling_for(pass.options.purpose, tolerance_mm_)),
          cluster_mm_(4 * tolerance_mm_) {}

    std::vector<Sample> list() {
        samples_.reserve(2 * features_.size());
        for (std::size_t vertex = 0; vertex < features_.size(); ++vertex) {
            // Where the path is eased, the last move of a line needs samples too.
            if (is_within_line(vertex) && (!eases_ || is_within_line(vertex + 1))) continue;
            vertex = add_vertices_from(vertex);
            if (vertex + 1 < features_.size()) add_inner_points(vertex);
        }
        return std::move(samples_);
    }

private:
    /// A straight line needs no samples but its ends, however many moves it is written in.
    [[nodiscard]] bool is_within_line(std::size_t vertex) const {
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
        for (double way_mm = 0;
             !is_alone && !stands_alone(last + 1) && (way_mm += features_[last].length_mm) < cluster_mm_;) {
            sum += points[++last] - points[first];
            weight_mm += weight_at(last);
        }
        const Features& after = features_[last];
        const Features& before = features_[first > 0 ? first - 1 : 0];
        const bool is_end = first == 0 || last + 1 == points.size();
        const bool ends_straight = before.is_straight || after.is_straight;
        const Vec3 mean = points[first] + sum / static_cast<double>(last - first + 1);
        const auto place = static_cast<double>(first);
        const Sample sample{
            .on_input = {.point = mean,
                         .place = last == first ? place
                                                : line_.nearest_place(mean, place, static_cast<double>(last)),
                         .level_axes = is_eased(last, false) ? levels_around(last) : after.level_axes,
                         .is_corner = after.is_corner,
                         .starts_straight = after.is_straight && !is_eased(last, false)},
            .weight_mm = weight_mm,
            .is_fixed = is_end || (!eases_ && (ends_straight || before.is_on_arc || after.is_on_arc)) ||
                        (ends_straight && after.is_corner),
            .is_break = after.is_corner || (ends_straight && !eases_)};
        const auto is_crowded = [&] {
            return !samples_.empty() &&
                   (sample.on_input.point - samples_.back().on_input.point).norm() < cluster_mm_ / 2;
        };
        if (is_alone && last_may_go_ && is_crowded()) samples_.pop_back();
        if (!is_alone && is_crowded()) return last;
        samples_.push_back(sample);
        last_may_go_ = !is_alone;
        return last;
    }

    /// Whether this end of a straight line may bend into the curve beside it.
    [[nodiscard]] bool is_eased(std::size_t edge, bool at_end) const {
        const Features& own = features_[edge];
        const std::size_t vertex = edge + (at_end ? 1 : 0);
        if (!eases_ || !own.is_straight || features_[vertex].is_corner || is_within_line(vertex))
            return false;
        if (std::popcount(own.level_axes) < 2) return true;
        // A wall may bend at its end, but a floor stays level.
        const bool leaves_floor = ((own.level_axes & ~levels_around(vertex)) & 4U) != 0;
        return !leaves_floor && own.length_mm > (2 * end_steps + 1) * sampling_.spacing_mm;
    }

    [[nodiscard]] std::uint8_t levels_around(std::size_t vertex) const {
        return features_[vertex - 1].level_axes & features_[vertex].level_axes;
    }

    Sample& add_on_edge(std::size_t edge, double along_mm, double step_mm) {
        // A chord says little about the curve.
        constexpr double trust_in_chords = 0.01;
        const double place = static_cast<double>(edge) + along_mm / features_[edge].length_mm;
        last_may_go_ = true;
        return samples_.emplace_back(Sample{.on_input = {.point = line_.point_at(place),
                                                         .place = place,
                                                         .level_axes = features_[edge].level_axes},
                                            .weight_mm = trust_in_chords * step_mm});
    }

    /// Divides the step next to an end of the edge, if that end is a kink too sharp to be rounded in one
    /// step.
    void refine(std::size_t edge, bool at_end, double step_mm) {
        const Features& end = features_[edge + (at_end ? 1 : 0)];
        if (!eases_ || end.is_corner) return;
        constexpr double most_parts = 4;
        const double wanted_parts = 1 + end.turn_rad * step_mm / tolerance_mm_;
        const int parts =
            static_cast<int>(std::min({wanted_parts, step_mm / (0.6 * cluster_mm_), most_parts}));
        const double start_mm = at_end ? features_[edge].length_mm - step_mm : 0;
        for (int k = 1; k < parts; ++k) add_on_edge(edge, start_mm + k * step_mm / parts, step_mm / parts);
    }

    /// A fixed sample near the end of a line shows the curve beside it which way the line runs.
    void add_end_of_line(std::size_t edge, bool at_end) {
        const Features& own = features_[edge];
        const std::size_t vertex = edge + (at_end ? 1 : 0);
        if (!eases_ || features_[vertex].is_corner || is_within_line(vertex)) return;
        const auto along_mm = [&](double from_end_mm) {
            return at_end ? own.length_mm - from_end_mm : from_end_mm;
        };
        if (!is_eased(edge, at_end)) {
            const double step_mm = std::min(sampling_.spacing_mm / 2, own.length_mm / 3);
            Sample& pin = add_on_edge(edge, along_mm(step_mm), step_mm);
            pin.is_fixed = pin.on_input.starts_straight = true;
            last_may_go_ = false;
            return;
        }
        const double step_mm = std::min(sampling_.spacing_mm, own.length_mm / (2 * end_steps + 1));
        const std::size_t first = samples_.size();
        if (!at_end) refine(edge, false, step_mm);
        for (int k = 1; k <= end_steps; ++k) {
            const int steps = at_end ? end_steps + 1 - k : k;
            add_on_edge(edge, along_mm(steps * step_mm), step_mm).is_fixed = steps > end_steps - 2;
        }
        if (at_end) refine(edge, true, step_mm);
        for (Sample& sample : std::span(samples_).subspan(first))
            sample.on_input.level_axes = levels_around(vertex);
        if (at_end) return;
        samples_.back().on_input.starts_straight = true;
        samples_.back().on_input.level_axes = own.level_axes;
    }

    void add_inner_points(std::size_t edge) {
        const Features& own = features_[edge];
        if (own.is_straight) {
            add_end_of_line(edge, false);
            add_end_of_line(edge, true);
            return;
        }
        if (own.is_on_arc && !eases_) return;
        const bool is_bent = own.sag_mm > 0.1 * tolerance_mm_ && own.length_mm > 1.5 * cluster_mm_;
        const int steps = static_cast<int>(std::clamp(std::round(own.length_mm / sampling_.spacing_mm),
                                                      is_bent ? 2.0 : 1.0, sampling_.most_per_chord));
        const double step_mm = own.length_mm / steps;
        const bool starts_sharper = own.turn_rad >= features_[edge + 1].turn_rad;
        if (steps > 1 || starts_sharper) refine(edge, false, step_mm);
        for (int k = 1; k < steps; ++k) add_on_edge(edge, k * step_mm, step_mm);
        if (steps > 1 || !starts_sharper) refine(edge, true, step_mm);
    }

    /// Samples at the eased end of a line. The two innermost are fixed, and hold the line's direction.
    static constexpr int end_steps = 7;

    const fit::Polyline& line_;
    std::span<const Features> features_;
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
        sample.curvature_per_mm =
            Pair(turn.dot(up), turn.dot(side)) * (2 / (samples[k - 1].ahead_mm + sample.ahead_mm));
        // The tip of a hairpin has no normal to speak of.
        if (sample.is_fixed || turn.squaredNorm() > 2.4) continue;
        const unsigned level_axes = sample.on_input.level_axes | samples[k - 1].on_input.level_axes;
        sample.up = free_part(up, level_axes);
        sample.side = free_part(side, level_axes);
    }
}

/// How far the middle of a chord lies inside the curve, by the curvature at each of its ends.
std::array<Vec3, 2> bulges_mm(const Pass& pass, std::span<const Features> features, std::size_t edge) {
    const double deepest_mm = 1.3 * pass.errors.facet_mm + pass.errors.vertex_mm;
    const double length_mm = features[edge].length_mm;
    const auto bulge_by = [&](std::size_t vertex) -> std::optional<Vec3> {
        if (features[vertex].is_corner || features[vertex].is_straight || features[vertex - 1].is_straight)
            return {};
        const Vec3* point = &pass.line->points[vertex];
        const double before_mm = features[vertex - 1].length_mm, after_mm = features[vertex].length_mm;
        return ((point[0] - point[-1]) / before_mm - (point[1] - point[0]) / after_mm) *
               (length_mm * length_mm / (4 * (before_mm + after_mm)));
    };
    const auto capped = [&](const Vec3& bulge) {
        return Vec3(std::min(1.0, deepest_mm / (bulge.norm() + 1e-12)) * bulge);
    };
    const std::optional<Vec3> start = bulge_by(edge), end = bulge_by(edge + 1);
    if (start && end) return {capped(*start), capped(*end)};
    // Beside a corner or a line, the curve goes on only as far as two vertices agree on it.
    const Vec3 near = start.value_or(end.value_or(Vec3::Zero()));
    if ((!start && !end) || near.norm() > deepest_mm ||
        length_mm > 2 * features[start ? edge - 1 : edge + 1].length_mm)
        return {Vec3::Zero(), Vec3::Zero()};
    const Vec3 far = bulge_by(start ? edge - 1 : edge + 2).value_or(Vec3::Zero());
    const Vec3 lesser = near.dot(far) <= 0 ? Vec3::Zero() : near.norm() < far.norm() ? near : far;
    return {lesser, lesser};
}

/// A vertex may move by its own error. A chord must also stay between the parabolas of its two bulges.
void add_bounds(const Pass& pass, std::span<const Features> features, std::span<Sample> samples) {
    std::size_t edge = features.size();
    std::array<Vec3, 2> bulges{Vec3::Zero(), Vec3::Zero()};
    for (Sample& sample : samples) {
        sample.least_mm.setConstant(-pass.errors.vertex_mm);
        sample.most_mm.setConstant(pass.errors.vertex_mm);
        const auto own_edge = static_cast<std::size_t>(sample.on_input.place);
        const double t = sample.on_input.place - static_cast<double>(own_edge);
        if (t == 0) continue;
        if (std::exchange(edge, own_edge) != own_edge) bulges = bulges_mm(pass, features, edge);
        const auto in_lanes = [&](const Vec3& bulge) {
            return Pair(4 * t * (1 - t) * Pair(bulge.dot(sample.up), bulge.dot(sample.side)));
        };
        sample.least_mm += in_lanes(bulges[0]).min(in_lanes(bulges[1]));
        sample.most_mm += in_lanes(bulges[0]).max(in_lanes(bulges[1]));
    }
}

}  // namespace

Sampling sampling_for(Purpose purpose, double tolerance_mm) {
    // For the motion each sample may become the end of a block. For the surface they need only show a bend.
    const double scale = length_scale(tolerance_mm);
    return purpose == Purpose::motion ? Sampling{0.1 * scale, 40} : Sampling{0.3 * scale, 12};
}

std::vector<Sample> samples_of(const Pass& pass) {
    const std::vector<Features> features = features_of(pass);
    std::vector<Sample> samples = Sampler(pass, features).list();
    add_directions(samples);
    if (pass.options.purpose == Purpose::surface) add_bounds(pass, features, samples);
    return samples;
}

}  // namespace hodo::fair
