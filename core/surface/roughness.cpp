#include "core/surface/roughness.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace hodo::surface {
namespace {

constexpr std::size_t window_cuts = 1 << 15;  // five passes of the densest reliefs
constexpr std::size_t most_sites = 4096;
constexpr std::size_t fewest_sites = 20;  // for a mean that is worth showing
/// Passes that lie closer are one pass, cut twice.
constexpr double least_stepover_mm = 0.02;
constexpr double most_stepover_mm = 3;
/// A pass that lies further from its neighbours' cubic shows the part's own shape.
constexpr double most_residual_mm = 0.04;
constexpr double unmatched = std::numeric_limits<double>::infinity();

/// A bound on how far a move strays from its chord.
double bulge_of_mm(const Segment& move) {
    if (move.shape == Segment::Shape::arc)
        return move.radius_to_mm(move.from) * std::min(2.0, move.sweep_rad * move.sweep_rad / 8);
    double bulge_mm = 0;
    for (const Vec3& handle : move.handles)
        bulge_mm = std::max(bulge_mm, std::min((handle - move.from).norm(), (handle - move.to).norm()));
    return bulge_mm;
}

/// The crossing nearest to `from` that lies roughly in `direction`, or anywhere if that is zero.
const Vec3* next_pass(const std::vector<Vec3>& crossings, const Vec3& from, const Vec3& direction) {
    constexpr double least_cosine = 0.8;
    const Vec3* nearest = nullptr;
    double nearest_mm = most_stepover_mm;
    const double least_ahead = least_cosine * direction.norm();
    for (const Vec3& crossing : crossings) {
        const double distance_mm = (crossing - from).norm();
        if (distance_mm < least_stepover_mm || distance_mm >= nearest_mm ||
            (crossing - from).dot(direction) < least_ahead * distance_mm)
            continue;
        nearest = &crossing;
        nearest_mm = distance_mm;
    }
    return nearest;
}

/// Five passes in a row with `centre` in the middle, at like distances.
std::optional<std::array<Vec3, 5>> passes_around(const Vec3& centre, const std::vector<Vec3>& crossings) {
    constexpr double most_step_ratio = 3;
    const Vec3* left = next_pass(crossings, centre, Vec3::Zero());
    const Vec3* right = left ? next_pass(crossings, centre, centre - *left) : nullptr;
    if (!right) return {};
    const Vec3* far_left = next_pass(crossings, *left, *left - centre);
    const Vec3* far_right = next_pass(crossings, *right, *right - centre);
    if (!far_left || !far_right) return {};
    const auto [least_mm, most_mm] = std::minmax({(*far_left - *left).norm(), (*left - centre).norm(),
                                                  (*right - centre).norm(), (*far_right - *right).norm()});
    if (most_mm > most_step_ratio * least_mm) return {};
    return std::array{*far_left, *left, centre, *right, *far_right};
}

/// How far the middle pass lies from Lagrange's cubic through the others, square to the chord of the inner
/// two.
double residual_mm(const std::array<Vec3, 5>& passes, const Vec3& along) {
    const Vec3 across = (passes[3] - passes[1]).normalized();
    const Vec3 normal = along.cross(across);
    double height_mm = 0;
    for (const int pass : {0, 1, 3, 4}) {
        double term = (passes[pass] - passes[2]).dot(normal);
        for (const int other : {0, 1, 3, 4})
            if (other != pass)
                term *= (passes[2] - passes[other]).dot(across) / (passes[pass] - passes[other]).dot(across);
        height_mm += term;
    }
    return std::abs(height_mm);
}

bool is_level_ground(const std::array<Vec3, 5>& passes) {
    return std::ranges::all_of(passes,
                               [&](const Vec3& pass) { return std::abs(pass.z() - passes[2].z()) < 1e-6; });
}

}  // namespace

void CutWindow::add(const Segment& cut) {
    const bool is_line = cut.shape == Segment::Shape::line;
    cuts_.push_back({cut.from, cut.to, is_line ? -1 : static_cast<int>(curves_.size()),
                     is_line ? 0 : static_cast<float>(bulge_of_mm(cut))});
    if (!is_line) curves_.push_back(cut);
    const Vec3 bulge = Vec3::Constant(cuts_.back().bulge_mm);
    tree_.add(cuts_.size() - 1, {cut.from.cwiseMin(cut.to) - bulge, cut.from.cwiseMax(cut.to) + bulge});
}

void CutWindow::find_crossings(const Disc& disc, std::vector<Vec3>& crossings) const {
    crossings.clear();
    const double plane_mm = disc.point.dot(disc.normal);
    tree_.visit(disc, [&](std::size_t first, std::size_t end) {
        for (const Cut& cut : std::span(cuts_).subspan(first, end - first)) {
            const double from_mm = cut.from.dot(disc.normal) - plane_mm,
                         to_mm = cut.to.dot(disc.normal) - plane_mm;
            const double margin_mm = cut.bulge_mm + 1e-9;
            if (std::min(from_mm, to_mm) <= margin_mm && std::max(from_mm, to_mm) >= -margin_mm)
                cross(cut, disc, crossings);
        }
    });
}

void CutWindow::cross(const Cut& cut, const Disc& disc, std::vector<Vec3>& crossings) const {
    const auto ahead_mm = [&](const Vec3& point) { return (point - disc.point).dot(disc.normal); };
    const auto is_pass = [&](const Vec3& from, const Vec3& to) {
        constexpr double least_cosine = 0.7;
        return (ahead_mm(from) < 0) != (ahead_mm(to) < 0) &&
               std::abs((to - from).dot(disc.normal)) > least_cosine * (to - from).norm();
    };
    const auto share_to_plane = [&](const Vec3& from, const Vec3& to) {
        return ahead_mm(from) / (ahead_mm(from) - ahead_mm(to));
    };
    const auto keep = [&](const Vec3& crossing) {
        if ((crossing - disc.point).norm() <= disc.reach_mm) crossings.push_back(crossing);
    };
    if (cut.curve < 0) {
        if (is_pass(cut.from, cut.to))
            keep(cut.from + share_to_plane(cut.from, cut.to) * (cut.to - cut.from));
        return;
    }

    if (Eigen::AlignedBox3d(cut.from.cwiseMin(cut.to), cut.from.cwiseMax(cut.to))
            .exteriorDistance(disc.point) > disc.reach_mm + cut.bulge_mm)
        return;

    // A piece that turns so little crosses once, and a few steps along its chord's slope find the place.
    constexpr double most_turn_rad = 0.25;
    const Segment& curve = curves_[cut.curve];
    const int pieces = curve.shape == Segment::Shape::arc
                           ? 1 + static_cast<int>(std::abs(curve.sweep_rad) / most_turn_rad)
                           : 8;
    Vec3 from = curve.from;
    for (int piece = 1; piece <= pieces; ++piece) {
        const Vec3 to = piece == pieces ? curve.to : curve.point_at(1.0 * piece / pieces);
        if (is_pass(from, to)) {
            double t = (piece - 1 + share_to_plane(from, to)) / pieces;
            for (int step = 0; step < 3; ++step)
                t -= ahead_mm(curve.point_at(t)) / (pieces * (to - from).dot(disc.normal));
            keep(curve.point_at(std::clamp(t, 0.0, 1.0)));
        }
        from = to;
    }
}

std::vector<std::pair<Disc, std::size_t>> CutWindow::spread_discs(std::size_t count,
                                                                  double& spacing_mm) const {
    const auto length_mm = [&](const Cut& cut) {
        return cut.curve < 0 ? (cut.to - cut.from).norm() : curves_[cut.curve].length_mm();
    };
    double total_mm = 0;
    for (const Cut& cut : cuts_) total_mm += length_mm(cut);
    spacing_mm = total_mm / static_cast<double>(count);

    // Each disc is shifted by the golden ratio's sequence, lest they fall in step with the passes' length.
    const auto place_mm = [&](std::size_t disc) {
        const auto index = static_cast<double>(disc);
        return spacing_mm * (index + std::fmod(0.5 + 0.6180339887 * index, 1.0));
    };
    std::vector<std::pair<Disc, std::size_t>> discs;
    double start_mm = 0, next_mm = place_mm(0);
    for (const Cut& cut : cuts_) {
        const double own_mm = length_mm(cut);
        for (; next_mm < start_mm + own_mm && discs.size() < count; next_mm = place_mm(discs.size())) {
            const Segment path = cut.curve < 0 ? Segment::line(cut.from, cut.to) : curves_[cut.curve];
            const double t = (next_mm - start_mm) / own_mm;
            discs.emplace_back(Disc{path.point_at(t), path.tangent_at(t)}, &cut - cuts_.data());
        }
        start_mm += own_mm;
    }
    return discs;
}

void RoughnessGauge::add_original(const Segment& cut, int tool) {
    if (tool != tool_ || original_.size() == window_cuts) place_sites();
    tool_ = tool;
    original_.add(cut);
}

void RoughnessGauge::add_changed(const Segment& cut) {
    if (changed_.size() == window_cuts) match_sites();
    changed_.add(cut);
}

bool RoughnessGauge::try_site(Disc disc, std::size_t cut, double weight_mm) {
    // The reach that served the last site usually serves this one, and a wide search is dear.
    constexpr std::size_t ample_crossings = 10;
    disc.reach_mm = reach_mm_;
    original_.find_crossings(disc, crossings_);
    std::optional<Passes> passes = passes_around(disc.point, crossings_);
    if (!passes && crossings_.size() < ample_crossings) {
        disc.reach_mm = 2 * most_stepover_mm;
        original_.find_crossings(disc, crossings_);
        passes = passes_around(disc.point, crossings_);
    }
    if (!passes) return false;
    reach_mm_ = disc.reach_mm =
        1.25 * std::max((passes->front() - disc.point).norm(), (passes->back() - disc.point).norm());
    if (is_level_ground(*passes) || !(residual_mm(*passes, disc.normal) < most_residual_mm)) return false;
    sites_.push_back(
        {disc, cut, weight_mm, *passes, *passes, {unmatched, unmatched, unmatched, unmatched, unmatched}});
    return true;
}

void RoughnessGauge::place_sites() {
    if (original_.size() == 0) return;
    original_.index();
    const std::size_t count =
        std::max(original_.size() / cuts_per_site_, std::min(least_sites_, original_.size()));
    least_sites_ = std::max<std::size_t>(least_sites_ / 2, 8);
    double spacing_mm = 0;
    const auto discs = original_.spread_discs(count, spacing_mm);
    // A first round over the whole window shows whether it has neighbouring passes at all.
    constexpr std::size_t rounds = 7;
    bool has_passes = false;
    for (std::size_t round = 0; round < rounds && (round == 0 || has_passes); ++round)
        for (std::size_t k = round; k < discs.size(); k += rounds)
            has_passes |= try_site(discs[k].first, earlier_cuts_ + discs[k].second, spacing_mm);
    earlier_cuts_ += std::exchange(original_, {}).size();

    while (sites_.size() > most_sites) {
        for (std::size_t k = 0; k < sites_.size() / 2; ++k) {
            sites_[k] = sites_[2 * k + 1];
            sites_[k].weight_mm *= 2;
        }
        sites_.resize(sites_.size() / 2);
        cuts_per_site_ = std::min(2 * cuts_per_site_, window_cuts);
    }
}

void RoughnessGauge::match_sites() {
    place_sites();
    if (!sites_.empty()) changed_.index();
    for (Site& site : sites_) {
        changed_.find_crossings(site.disc, crossings_);
        for (std::size_t pass = 0; pass < site.original.size(); ++pass) {
            for (const Vec3& crossing : crossings_) {
                const double miss_mm = (crossing - site.original[pass]).norm();
                if (miss_mm >= site.miss_mm[pass]) continue;
                site.miss_mm[pass] = miss_mm;
                site.changed[pass] = crossing;
            }
        }
    }
    changed_ = {};
}

/// A crossing that is half a stepover away may belong to the next pass.
bool RoughnessGauge::is_matched(const Site& site) {
    return 2 * std::ranges::max(site.miss_mm) < (site.original[2] - site.original[1]).norm() &&
           std::isfinite(residual_mm(site.changed, site.disc.normal));
}

std::vector<RoughnessGauge::Reading> RoughnessGauge::take_readings() {
    match_sites();
    std::vector<Reading> readings;
    for (Site& site : sites_) {
        if (is_matched(site))
            readings.push_back({site.cut, site.weight_mm,
                                site.weight_mm * residual_mm(site.original, site.disc.normal),
                                site.weight_mm * residual_mm(site.changed, site.disc.normal)});
        site.miss_mm.fill(unmatched);
    }
    return readings;
}

std::optional<Roughness> RoughnessGauge::finish() {
    match_sites();
    if (sites_.size() < fewest_sites) return {};
    const bool is_alike = 2 * std::ranges::count_if(sites_, is_matched) > std::ssize(sites_);
    double weight_mm = 0, original = 0, changed = 0;
    for (const Site& site : sites_) {
        if (is_alike && !is_matched(site)) continue;
        weight_mm += site.weight_mm;
        original += site.weight_mm * residual_mm(site.original, site.disc.normal);
        changed += site.weight_mm * residual_mm(site.changed, site.disc.normal);
    }
    Roughness roughness{1e3 * original / weight_mm};
    if (is_alike) roughness.changed_um = 1e3 * changed / weight_mm;
    return roughness;
}

}  // namespace hodo::surface
