#include <algorithm>
#include <map>
#include <utility>

#include "apps/post/smooth/guards.hpp"

namespace hodo::post {
namespace {

constexpr std::size_t cuts_per_site = 14;

using feedrate::Loss;

bool marks_part(const feedrate::Motion& motion) {
    return !motion.is_idle() && motion.path.from != motion.path.to;
}

std::size_t signature_of(std::span<const feedrate::Motion> motions) {
    constexpr std::uint64_t prime = 1099511628211U;
    std::uint64_t signature = 1;
    for (const feedrate::Motion& motion : motions)
        signature = (signature ^ Eigen::numext::bit_cast<std::uint64_t>(
                                     motion.path.to.sum() + motion.path.sweep_rad + motion.feed_mm_min)) *
                    prime;
    return static_cast<std::size_t>(signature ^ (signature >> 32U));
}

bool has_facets(const Rewrite& rewrite) {
    constexpr double least_facet_mm = 0.001;
    return rewrite.spline().errors.facet_mm >= least_facet_mm;
}

KeptBecause reason_for(Loss loss) {
    return loss == Loss::roughness   ? KeptBecause::rougher
           : loss == Loss::vibration ? KeptBecause::rings_more
                                     : KeptBecause::no_gain;
}

}  // namespace

bool doubts_surface(std::span<const Rewrite> rewrites, const BatchMotions& motions) {
    constexpr double clear_ratio = 0.95;  // beyond the scatter of a few hundred sites
    surface::RoughnessGauge gauge(cuts_per_site);
    for (const feedrate::Motion& motion : motions.input())
        if (marks_part(motion)) gauge.add_original(motion.path, motion.tool);
    for (const feedrate::Motion& motion : motions.output(rewrites).motions)
        if (marks_part(motion)) gauge.add_changed(motion.path);
    const std::optional<surface::Roughness> roughness = gauge.finish();
    return roughness && roughness->changed_um.value_or(HUGE_VAL) > clear_ratio * roughness->original_um;
}

WorthGuard::WorthGuard(const BatchMotions& motions, std::span<Rewrite> rewrites, const Settings& settings,
                       ForEach for_each)
    : motions_(motions),
      rewrites_(rewrites),
      model_(settings.job.model),
      for_each_(for_each),
      stretches_(1),
      gauge_(cuts_per_site) {
    // Enough for a sound measure, and few enough that one bad place costs little else.
    constexpr std::size_t least_motions = 400;
    const std::span<const feedrate::Motion> input = motions.input();
    for (std::size_t run = 0; run < rewrites.size(); ++run)
        for (std::size_t start = 0; const curve::SectionSpline& part : rewrites[run].spline().parts) {
            const auto motion =
                static_cast<std::size_t>(motions.source_at(*motions.runs[run].cuts[start], 0));
            if (motion >= stretches_.back().first_motion + least_motions)
                stretches_.push_back({run, static_cast<double>(start), motion});
            start = part.section.end;
        }
    // Where the controller blends lines itself, taking out facets cannot show as less vibration.
    facets_pay_for_bytes_ = feedrate::unfelt_rise_um(model_) > 0 && std::ranges::any_of(rewrites, has_facets);
    stretches_.push_back({rewrites.size(), 0, input.size()});
    changes_.resize(stretches_.size() - 1);
    for_each(changes_.size(), [&](std::size_t k) {
        const auto own = input.first(stretches_[k + 1].first_motion).subspan(stretches_[k].first_motion);
        changes_[k].before = changes_[k].after = feedrate::costs_of(own, model_);
        changes_[k].unfelt_um = feedrate::unfelt_rise_um(model_);
        stretches_[k].signature = signature_of(own);
    });
    for (std::size_t k = 0, stretch = 0; k < input.size(); ++k) {
        while (stretches_[stretch + 1].first_motion <= k) ++stretch;
        if (!marks_part(input[k])) continue;
        gauge_.add_original(input[k].path, input[k].tool);
        stretch_of_cut_.push_back(stretch);
    }
}

void WorthGuard::measure() {
    const feedrate::Replacement output = motions_.output(rewrites_);
    std::vector<surface::RoughnessGauge::Reading> readings;
    for_each_(changes_.size() + 1, [&](std::size_t task) {
        if (task == 0) {
            for (const feedrate::Motion& motion : output.motions)
                if (marks_part(motion)) gauge_.add_changed(motion.path);
            readings = gauge_.take_readings();
            return;
        }
        const auto first_of = [&](std::size_t stretch) {
            const auto source = static_cast<double>(stretches_[stretch].first_motion);
            return static_cast<std::size_t>(std::ranges::upper_bound(output.source_ends, source) -
                                            output.source_ends.begin());
        };
        const std::size_t k = task - 1;
        const auto own = std::span(output.motions).first(first_of(k + 1)).subspan(first_of(k));
        if (const std::size_t signature = signature_of(own);
            signature != std::exchange(stretches_[k].signature, signature))
            changes_[k].after = feedrate::costs_of(own, model_);
    });
    for (feedrate::Change& change : changes_)
        for (feedrate::Costs* costs : {&change.before, &change.after})
            costs->sites = costs->site_mm = costs->roughness_um_mm = 0;
    for (const auto& [cut, weight_mm, before_mm2, after_mm2] : readings) {
        feedrate::Change& change = changes_[stretch_of_cut_[cut]];
        change.before += {.sites = 1, .site_mm = weight_mm, .roughness_um_mm = 1e3 * before_mm2};
        change.after += {.sites = 1, .site_mm = weight_mm, .roughness_um_mm = 1e3 * after_mm2};
    }
}

bool WorthGuard::give_way(std::size_t stretch, Loss loss, std::vector<char>& is_changed) {
    const Stretch &own = stretches_[stretch], &next = stretches_[stretch + 1];
    // Lines take no fewer bytes than arcs.
    const place::Way least = loss == Loss::bytes ? place::Way::merged : place::Way::lines;
    bool gives_way = false;
    for (std::size_t run = own.first_run; run <= next.first_run && run < rewrites_.size(); ++run) {
        const double from = run == own.first_run ? own.first_source : 0,
                     to = run == next.first_run ? next.first_source : HUGE_VAL;
        if (!motions_.runs[run].strategy.must_earn_its_place ||
            !rewrites_[run].fall_back(from, to, least, reason_for(loss)))
            continue;
        is_changed[run] = 1;
        gives_way = true;
    }
    return gives_way;
}

/// A wall would show a line if one depth of its contour gave way and the next did not.
void WorthGuard::keep_depths_alike(std::vector<char>& is_changed) {
    std::map<std::array<double, 7>, std::pair<place::Way, KeptBecause>> ways;
    for (const bool applies : {false, true})
        for (std::size_t run = 0; run < rewrites_.size(); ++run) {
            const std::vector<curve::SectionSpline>& parts = rewrites_[run].spline().parts;
            for (std::size_t k = 0; k < parts.size() && motions_.runs[run].strategy.must_earn_its_place;
                 ++k) {
                const curve::Section& section = parts[k].section;
                if (!section.track) continue;
                const std::vector<Vec3>& points = section.track->line().points;
                const Vec3 &first = points.front(), &middle = points[points.size() / 2],
                           &last = points.back();
                auto& [way, reason] = ways[{first.x(), first.y(), middle.x(), middle.y(), last.x(), last.y(),
                                            static_cast<double>(points.size())}];
                const place::Way own = rewrites_[run].placement().way_of(k);
                const auto end = static_cast<double>(section.end);
                if (own > way)
                    std::tie(way, reason) = std::pair(own, rewrites_[run].reason_for(section.end - 1));
                if (applies && own < way && rewrites_[run].fall_back(end - 1, end, way, reason))
                    is_changed[run] = 1;
            }
        }
}

bool WorthGuard::repair(bool counts_bytes) {
    constexpr int most_rounds = 10;
    bool has_changed = false;
    measure();
    for (int round = 0; round < most_rounds; ++round, measure()) {
        std::vector<char> is_changed(rewrites_.size());
        bool has_losers = true;
        while (has_losers && std::ranges::count(is_changed, 1) == 0) {
            const std::vector<Loss> losses =
                feedrate::losses_of(changes_, round, counts_bytes && !facets_pay_for_bytes_);
            has_losers = std::ranges::count(losses, Loss::none) < std::ssize(losses);
            for (std::size_t k = 0; k < losses.size(); ++k)
                if (losses[k] != Loss::none) changes_[k].may_give_way = give_way(k, losses[k], is_changed);
        }
        if (!has_losers) break;
        has_changed = true;
        keep_depths_alike(is_changed);
        for_each_(rewrites_.size(), [&](std::size_t run) {
            if (is_changed[run] != 0) rewrites_[run].print();
        });
    }
    return has_changed;
}

Loss WorthGuard::loss() const {
    return feedrate::loss_of(feedrate::sum_of(changes_), !facets_pay_for_bytes_);
}

void WorthGuard::give_up_unless_worthwhile() {
    constexpr double least_gain = 0.03;
    constexpr double stamp_bytes = 48;  // of the comment that a changed program gets
    feedrate::Change whole = feedrate::sum_of(changes_);
    // Only in a program of a few lines can it outweigh a fifth of the blocks.
    if (5 * whole.after.blocks > 4 * whole.before.blocks) whole.after.bytes += stamp_bytes;
    const Loss loss = feedrate::loss_of(whole, !facets_pay_for_bytes_);
    // The roughness does not see facets that all passes share, or those of a contour.
    double faired_moves = 0;
    for (const Rewrite& rewrite : rewrites_)
        if (has_facets(rewrite))
            faired_moves += static_cast<double>(std::ranges::count_if(
                rewrite.text().blocks, [](const NewBlock& block) { return !block.kept; }));
    const bool gains = feedrate::gains(whole, least_gain) ||
                       whole.after.blocks < (1 - least_gain) * whole.before.blocks ||
                       2 * faired_moves > whole.before.blocks;
    for (Rewrite& rewrite : rewrites_)
        if ((loss != Loss::none || !gains) && rewrite.run().strategy.must_earn_its_place &&
            !rewrite.text().blocks.empty())
            rewrite.give_up(reason_for(loss));
}

}  // namespace hodo::post
