#include "core/fair/input_errors.hpp"

#include <algorithm>
#include <array>

#include "core/surface/neighbours.hpp"

namespace hodo::fair {
namespace {

using surface::Crossing;

/// Of fewer values than make a sound estimate, it is `otherwise`.
double quantile(std::vector<double> values, double share, std::size_t least_count, double otherwise) {
    if (values.size() < least_count) return otherwise;
    const auto at = values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size()));
    std::ranges::nth_element(values, at);
    return *at;
}

/// Rounds to four steps an octave, so that like batches get the very same figure, and like passes equal
/// blocks.
double graded(double mm) {
    return mm > 0 && mm < HUGE_VAL ? 0.001 * std::exp2(std::round(4 * std::log2(mm / 0.001)) / 4) : mm;
}

/// The coarsest decimal grid, in inches or millimetres, on which nearly all straight moves lie.
double rounding_of(std::span<const fit::Polyline* const> passes) {
    constexpr std::size_t most_odd_percent = 2, ample_moves = 2000;
    std::vector<Vec3> moves;
    for (const fit::Polyline* pass : passes)
        for (std::size_t edge = 0; edge + 1 < pass->points.size() && moves.size() < ample_moves; ++edge)
            if (!pass->is_on_curve(edge)) moves.emplace_back(pass->points[edge + 1] - pass->points[edge]);
    // A handful of round numbers shows no grid, and is taken to have the usual one.
    constexpr std::size_t least_moves = 8;
    if (moves.size() < least_moves) return 0.001;
    for (const double step_mm : {0.0254, 0.01, 0.00254, 0.001, 0.000254}) {
        const auto odd = static_cast<std::size_t>(std::ranges::count_if(moves, [&](const Vec3& move) {
            return ((move / step_mm).array() - (move / step_mm).array().rint()).abs().maxCoeff() > 1e-3;
        }));
        if (100 * odd <= most_odd_percent * moves.size()) return step_mm;
    }
    return 0.0001;
}

/// Gathers the depths of the chords of curves, and the fourth differences of the vertices along a pass.
void measure_along(const fit::Polyline& pass, std::vector<double>& depths_mm, std::vector<double>& noise_mm) {
    constexpr double corner_rad = 0.6;
    const std::vector<Vec3>& points = pass.points;
    std::array<double, 4> lengths_mm{};  // of the last edges
    std::array<Vec3, 3> curvatures;      // at the vertices between them
    curvatures.fill(Vec3::Zero());
    Vec3 direction = Vec3::Zero();
    std::size_t edges = 0;  // since the last corner or arc
    for (std::size_t end = 1; end < points.size(); ++end) {
        std::shift_left(lengths_mm.begin(), lengths_mm.end(), 1);
        std::shift_left(curvatures.begin(), curvatures.end(), 1);
        const Vec3 step = points[end] - points[end - 1];
        lengths_mm[3] = step.norm();
        const Vec3 turn = step / lengths_mm[3] - direction;
        direction += turn;
        curvatures[2] = turn * (2 / (lengths_mm[2] + lengths_mm[3]));
        edges = pass.is_on_curve(end - 1) ? 0 : turn.squaredNorm() > corner_rad * corner_rad ? 1 : edges + 1;
        const auto are_alike = [&](std::size_t count, double ratio) {
            const auto [least_mm, most_mm] = std::ranges::minmax(std::span(lengths_mm).last(count));
            return edges >= count && most_mm < ratio * least_mm;
        };
        // A chord shows CAM's tolerance if both of its ends agree on a curve, and its neighbours are like it.
        const auto [less, more] = std::minmax({curvatures[1].norm(), curvatures[2].norm()});
        if (are_alike(3, 1.5) && curvatures[1].dot(curvatures[2]) > 0 && more < 2 * less)
            depths_mm.push_back(lengths_mm[2] * lengths_mm[2] * less / 8);

        // Between unlike chords, the edges of the part would count as noise. A floor has none.
        if (!are_alike(4, 2) ||
            (points[end - 4].z() == points[end - 2].z() && step.z() == 0 && curvatures[1].isZero(1e-9)))
            continue;
        const std::array<double, 5> at_mm{-lengths_mm[0] - lengths_mm[1], -lengths_mm[1], 0, lengths_mm[2],
                                          lengths_mm[2] + lengths_mm[3]};
        const Vec3 tangent = (points[end - 1] - points[end - 3]).normalized();
        // The curvature of a circle turns with the path, which is no noise.
        const auto upright = [&](std::size_t k) {
            const Vec3 own = (points[end - 2 + k] - points[end - 4 + k]).normalized();
            return Vec3(curvatures[k] -
                        curvatures[k].dot(tangent) / (1 + own.dot(tangent)) * (own + tangent));
        };
        const Vec3 fourth = ((upright(2) - upright(1)) / (at_mm[4] - at_mm[1]) -
                             (upright(1) - upright(0)) / (at_mm[3] - at_mm[0])) /
                            (2 * (at_mm[4] - at_mm[0]));
        noise_mm.push_back(fourth.norm() / surface::fourth_difference(at_mm).norm());
    }
}

/// The passes as CAM wrote them, looked at in a few hundred places.
class CrossSections {
public:
    explicit CrossSections(std::span<const fit::Polyline* const> passes) {
        for (const fit::Polyline* pass : passes) {
            for (const Vec3& point : pass->points) {
                along_mm_.push_back(points_.empty()
                                        ? 0
                                        : along_mm_.back() + (&point == pass->points.data()
                                                                  ? 0
                                                                  : (point - points_.back()).norm()));
                points_.push_back(point);
            }
            ends_.push_back(points_.size());
        }
        if (std::ranges::all_of(points_, [&](const Vec3& point) { return point.z() == points_[0].z(); }))
            return;
        const surface::PassTree tree(points_, ends_);
        surface::NeighbourFinder finder(tree, 0.01);
        for (int k = 0; k < most_sites; ++k) {
            // The golden ratio's sequence never falls in step with the passes.
            const Crossing own = at(along_mm_.back() * (k + std::fmod(0.6180339887 * k, 1.0)) / most_sites);
            const Vec3 direction = (points_[own.edge + 1] - points_[own.edge]).normalized();
            const std::optional<surface::Neighbours> beside = finder.search_around(own, direction);
            if (beside && !surface::are_copies(*beside, own.point))
                sites_.push_back({own, direction, *beside});
        }
    }

    [[nodiscard]] std::vector<double> fourth_differences_mm() const {
        std::vector<double> differences_mm;
        for (const auto& [own, direction, beside] : sites_) {
            const Vec3 across = (beside[2].point - beside[1].point).normalized();
            std::array<double, 5> across_mm{};
            Eigen::Vector<double, 5> heights_mm = Eigen::Vector<double, 5>::Zero();
            for (int k = 0; k < 4; ++k) {
                across_mm[k] = (beside[k].point - own.point).dot(across);
                heights_mm[k] = (beside[k].point - own.point).dot(direction.cross(across));
            }
            const double difference_mm = surface::fourth_difference(across_mm).normalized().dot(heights_mm);
            if (std::isfinite(difference_mm)) differences_mm.push_back(std::abs(difference_mm));
        }
        return differences_mm;
    }

    /// The share of the ripple along the passes that their second neighbours do not predict. Ribs at any
    /// angle repeat there, shifted one way on the left and the other way on the right. Noise does not.
    [[nodiscard]] double unshared_ripple() const {
        constexpr double most_ripple_mm = 0.04;  // more is an edge of the part
        std::array<double, 2 * most_shift + 1> misfits{}, sizes{};
        for (const auto& [own, direction, beside] : sites_) {
            const double own_mm = ripples_mm(own, direction)[most_shift];
            if (!(std::abs(own_mm) < most_ripple_mm)) continue;
            const Vec3 ahead =
                std::copysign(1.0, direction.cross(beside[3].point - beside[0].point).z()) * direction;
            const Ripples left = ripples_mm(beside[0], ahead), right = ripples_mm(beside[3], -ahead);
            for (std::size_t shift = 0; shift < sizes.size(); ++shift) {
                const double predicted_mm = (left[shift] + right[shift]) / 2;
                if (!(std::abs(predicted_mm) < 2 * most_ripple_mm)) continue;
                misfits[shift] += std::abs(own_mm - predicted_mm);
                sizes[shift] += std::abs(own_mm);
            }
        }
        double least = 1;
        for (std::size_t shift = 0; shift < sizes.size(); ++shift)
            if (3 * sizes[shift] > sizes[most_shift]) least = std::min(least, misfits[shift] / sizes[shift]);
        return least;
    }

private:
    static constexpr int most_sites = 400;
    // Ripple is the fourth difference of the height over a few steps, and is compared at a shift of many.
    static constexpr double step_mm = 0.1;
    static constexpr int ripple_steps = 7, most_shift = 24;
    using Ripples = std::array<double, 2 * most_shift + 1>;

    struct Site {
        Crossing own;
        Vec3 direction;
        surface::Neighbours beside;
    };

    [[nodiscard]] Crossing at(double mm) const {
        const auto edge = static_cast<std::uint32_t>(
            std::upper_bound(along_mm_.begin(), along_mm_.end() - 1, mm) - along_mm_.begin() - 1);
        const double share = (mm - along_mm_[edge]) / (along_mm_[edge + 1] - along_mm_[edge]);
        return {points_[edge] + share * (points_[edge + 1] - points_[edge]), edge, share};
    }

    /// Along a pass in this direction, centred on a crossing. They are NaN beyond its ends.
    [[nodiscard]] Ripples ripples_mm(const Crossing& centre, const Vec3& direction) const {
        constexpr int reach = most_shift + 2 * ripple_steps;
        const auto end = std::ranges::upper_bound(ends_, centre.edge);
        const std::size_t first = end == ends_.begin() ? 0 : end[-1];
        const double centre_mm = std::lerp(along_mm_[centre.edge], along_mm_[centre.edge + 1], centre.share);
        std::array<double, 2 * reach + 1> z_mm{};
        std::size_t edge = centre.edge;
        while (edge > first && along_mm_[edge] > centre_mm - reach * step_mm) --edge;
        for (int k = -reach; k <= reach; ++k) {
            const double mm = centre_mm + k * step_mm;
            while (edge + 2 < *end && along_mm_[edge + 1] < mm) ++edge;
            const double share = (mm - along_mm_[edge]) / (along_mm_[edge + 1] - along_mm_[edge]);
            z_mm[k + reach] = 0 <= share && share <= 1
                                  ? points_[edge].z() + share * (points_[edge + 1].z() - points_[edge].z())
                                  : NAN;
        }
        if ((points_[centre.edge + 1] - points_[centre.edge]).dot(direction) < 0) std::ranges::reverse(z_mm);
        Ripples ripples{};
        for (std::size_t k = 0; k < ripples.size(); ++k) {
            const auto z = [&](std::size_t point) { return z_mm[k + point * ripple_steps]; };
            ripples[k] = (z(0) - 4 * z(1) + 6 * z(2) - 4 * z(3) + z(4)) / std::sqrt(70.0);
        }
        return ripples;
    }

    std::vector<Vec3> points_;
    std::vector<double> along_mm_;
    std::vector<std::size_t> ends_;
    std::vector<Site> sites_;
};

}  // namespace

double InputErrors::needed_mm() const {
    constexpr double room = 1.4;  // the deepest chords are deeper than most, and the blocks need some too
    return room * (facet_mm + vertex_mm);
}

InputErrors errors_of(std::span<const fit::Polyline* const> passes) {
    constexpr std::size_t least_chords = 3, least_along = 8, least_across = 30;
    // CAM makes most chords as long as its tolerance allows, but not all.
    constexpr double facet_quantile = 0.8;
    // Rounding moves a vertex by half a step in each of three axes, and leaves a median difference of a
    // fifth of one. Noise has long tails: it reaches a dozen times its median.
    constexpr double rounding_reach = 0.9, rounding_median = 0.2, noise_reach = 12;
    constexpr double most_unshared_in_ribs = 0.15;
    if (passes.empty()) return {};
    std::vector<double> depths_mm, along_mm;
    for (const fit::Polyline* pass : passes) measure_along(*pass, depths_mm, along_mm);
    const CrossSections sections(passes);
    InputErrors errors{
        .rounding_mm = rounding_of(passes),
        .facet_mm = graded(quantile(std::move(depths_mm), facet_quantile, least_chords, 0)),
        .streak_mm = graded(quantile(sections.fourth_differences_mm(), 0.5, least_across, HUGE_VAL))};
    // Noise is rough both along and across the passes, and true detail is smooth in one of the two.
    const double along = quantile(std::move(along_mm), 0.5, least_along, 0);
    const double noise_mm =
        noise_reach * (std::min(along, errors.streak_mm) - rounding_median * errors.rounding_mm);
    errors.vertex_mm = rounding_reach * errors.rounding_mm;
    if (noise_mm > errors.vertex_mm && sections.unshared_ripple() > most_unshared_in_ribs)
        errors.vertex_mm = graded(noise_mm);
    return errors;
}

}  // namespace hodo::fair
