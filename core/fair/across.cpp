#include "core/fair/across.hpp"

#include <algorithm>

#include "core/surface/neighbours.hpp"

namespace hodo::fair {
namespace {

/// The difference that is as likely to be a crease of the part as noise. In a clean program a small one
/// stands out.
double meant_among(std::span<float> differences_mm, double tolerance_mm) {
    // Noise is judged by the upper quartile, and hardly ever reaches six times that.
    constexpr double quartile = 0.75, most_noise = 6;
    const auto usual = differences_mm.begin() +
                       static_cast<std::ptrdiff_t>(quartile * static_cast<double>(differences_mm.size()));
    std::ranges::nth_element(differences_mm, usual);
    return std::clamp(most_noise * *usual, 0.2 * tolerance_mm, 2 * tolerance_mm);
}

}  // namespace

/// A sample as its neighbours see it.
struct AcrossPasses::Seen {
    Eigen::Vector3f pulled_along;
    Eigen::Vector3f bulge_mm;  // of the curve over the edge that starts here, times four
};

/// The samples of all passes, where they are before any pull.
struct AcrossPasses::Survey {
    std::vector<Vec3> points;
    std::vector<Seen> seen;
    std::optional<surface::PassTree> tree;
    double tolerance_mm = 0;

    void look_at(const AlongPass& pass, std::size_t first) {
        const std::span<const Sample> samples = pass.samples();
        for (std::size_t k = 0; k < samples.size(); ++k) {
            const Sample& sample = samples[k];
            points[first + k] = sample.moved_by(pass.offset_mm(k));
            const Pair bend = pass.curvature_per_mm(k);
            const Vec3 curvature = bend[0] * sample.up + bend[1] * sample.side;
            const auto half_bulge_mm = [&](double edge_mm) {
                return (-edge_mm * edge_mm / 4 * curvature).cast<float>().eval();
            };
            if (k > 0) seen[first + k - 1].bulge_mm += half_bulge_mm(samples[k - 1].ahead_mm);
            seen[first + k] = {(pass.pulled_lane(k) == 0 ? sample.up : sample.side).cast<float>(),
                               half_bulge_mm(sample.ahead_mm)};
        }
    }
};

AcrossPasses::AcrossPasses(std::span<const AlongPass> passes, const Pass& any, ForEach for_each)
    : passes_(passes), has_neighbours_(passes.size()) {
    constexpr std::size_t samples_per_slice = 4096;
    const double tolerance_mm = any.working_mm;
    for (const AlongPass& pass : passes)
        ends_.push_back((ends_.empty() ? 0 : ends_.back()) + pass.samples().size());
    const std::size_t count = ends_.back();
    Survey survey{std::vector<Vec3>(count), std::vector<Seen>(count), {}, tolerance_mm};
    offsets_mm_.resize(count);
    for_each(passes.size(), [&](std::size_t pass) {
        survey.look_at(passes[pass], ends_[pass] - passes[pass].samples().size());
        const std::span<double> own_mm = offsets_of(pass);
        for (std::size_t k = 0; k < own_mm.size(); ++k)
            own_mm[k] = passes[pass].offset_mm(k)[passes[pass].pulled_lane(k)];
    });
    // For the motion no evidence bounds the vertices, so exact passes must not pull each other at all.
    const bool is_exact = any.options.purpose == Purpose::motion && !any.errors.has_noise();
    if (is_exact || std::ranges::all_of(survey.points,
                                        [&](const Vec3& point) { return point.z() == survey.points[0].z(); }))
        return;
    survey.tree.emplace(survey.points, ends_);
    sites_.resize(count / samples_per_slice + 1);
    for_each(sites_.size(), [&](std::size_t slice) {
        sites_[slice] = sites_between(std::max<std::size_t>(slice * samples_per_slice, 1),
                                      std::min((slice + 1) * samples_per_slice, count - 1), survey);
    });
    std::vector<float> differences_mm;
    for (const std::vector<Site>& slice : sites_)
        for (const Site& site : slice) differences_mm.push_back(std::abs(site.found_mm));
    if (differences_mm.empty()) return;
    meant_difference_mm_ = meant_among(differences_mm, tolerance_mm);
    pulls_.resize(count);
    update_pulls(true);
    for (std::size_t pass = 0; pass < passes.size(); ++pass)
        has_neighbours_[pass] = static_cast<char>(
            std::ranges::any_of(pulls_on(pass), [](const Pull& pull) { return pull.stiffness_mm > 0; }));
}

std::vector<AcrossPasses::Site> AcrossPasses::sites_between(std::size_t first, std::size_t end,
                                                            const Survey& survey) const {
    const std::vector<Vec3>& points = survey.points;
    const std::vector<Seen>& seen = survey.seen;
    std::vector<Site> sites;
    if (!survey.tree) return sites;
    surface::NeighbourFinder finder(*survey.tree, survey.tolerance_mm);
    for (std::size_t own = first; own < end; ++own) {
        if (seen[own].pulled_along.isZero(0)) continue;
        const Vec3 before = points[own] - points[own - 1];
        const Vec3 after = points[own + 1] - points[own];
        const double before_mm = before.norm();
        const double after_mm = after.norm();
        const Vec3 direction = (after_mm / before_mm * before + before_mm / after_mm * after).normalized();
        const std::optional<surface::Neighbours> beside = finder.around(own, direction);
        if (!beside) continue;
        if (surface::are_copies(*beside, points[own])) {
            constexpr std::size_t skipped_among_copies = 8;
            own += skipped_among_copies;
            continue;
        }
        const Vec3 across = ((*beside)[2].point - (*beside)[1].point).normalized();
        const Vec3 normal = direction.cross(across);
        std::array<double, 5> across_mm{};
        for (std::size_t k = 0; k < beside->size(); ++k)
            across_mm[k] = ((*beside)[k].point - points[own]).dot(across);
        const Eigen::Vector<double, 5> factors = surface::fourth_difference(across_mm).normalized();
        const Eigen::Vector3f rough_normal = normal.cast<float>();
        Site site{};
        double difference_mm = 0;
        for (std::size_t k = 0; k < beside->size(); ++k) {
            const auto& [point, edge, share] = (*beside)[k];
            const double factor = factors[static_cast<int>(k)];
            site.samples[k] = edge;
            site.factors[2 * k] =
                static_cast<float>(factor * (1 - share)) * rough_normal.dot(seen[edge].pulled_along);
            site.factors[2 * k + 1] =
                static_cast<float>(factor * share) * rough_normal.dot(seen[edge + 1].pulled_along);
            difference_mm += factor * (normal.dot(point - points[own]) +
                                       share * (1 - share) * rough_normal.dot(seen[edge].bulge_mm));
        }
        site.samples.back() = static_cast<std::uint32_t>(own);
        site.factors.back() = static_cast<float>(factors[4]) * rough_normal.dot(seen[own].pulled_along);
        site.found_mm = static_cast<float>(difference_mm);
        for (std::size_t k = 0; k < site.factors.size(); ++k)
            difference_mm -= site.factors[k] * offsets_mm_[site.sample_of(k)];
        site.rest_mm = static_cast<float>(difference_mm);
        site.length_mm =
            static_cast<float>(std::min((before_mm + after_mm) / 2, length_scale(survey.tolerance_mm)));
        if (std::isfinite(difference_mm)) sites.push_back(site);
    }
    return sites;
}

std::span<const Pull> AcrossPasses::pulls_on(std::size_t pass) const {
    return std::span(pulls_).first(ends_[pass]).last(passes_[pass].samples().size());
}

std::span<double> AcrossPasses::offsets_of(std::size_t pass) {
    return std::span(offsets_mm_).first(ends_[pass]).last(passes_[pass].samples().size());
}

void AcrossPasses::update_pulls(bool reweighs) {
    // Against the trust in a vertex. More would begin to blur true detail.
    constexpr double trust_in_neighbours = 4;
    for (Pull& pull : pulls_) pull = {reweighs ? 0 : pull.stiffness_mm, 0};
    for (std::vector<Site>& slice : sites_)
        for (Site& site : slice) {
            double difference_mm = site.rest_mm;
#pragma GCC unroll 9
            for (std::size_t k = 0; k < site.factors.size(); ++k)
                difference_mm += site.factors[k] * offsets_mm_[site.sample_of(k)];
            if (reweighs) {
                const double doubt =
                    1 + difference_mm * difference_mm / (meant_difference_mm_ * meant_difference_mm_);
                site.weight_mm = static_cast<float>(trust_in_neighbours * site.length_mm / (doubt * doubt));
                // Half of Gershgorin's bound on the coupling between passes: the least for which the rounds
                // converge.
                double sum = 0;
                for (const float factor : site.factors) sum += std::abs(factor);
#pragma GCC unroll 9
                for (std::size_t k = 0; k < site.factors.size(); ++k)
                    pulls_[site.sample_of(k)].stiffness_mm +=
                        site.weight_mm * sum * std::abs(site.factors[k]) / 2;
            }
#pragma GCC unroll 9
            for (std::size_t k = 0; k < site.factors.size(); ++k)
                pulls_[site.sample_of(k)].force_mm2 -= site.weight_mm * difference_mm * site.factors[k];
        }
    for (std::size_t k = 0; k < pulls_.size(); ++k)
        pulls_[k].force_mm2 += pulls_[k].stiffness_mm * offsets_mm_[k];
}

}  // namespace hodo::fair
