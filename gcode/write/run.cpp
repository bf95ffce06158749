#include "gcode/write/run.hpp"

#include <algorithm>
#include <limits>

namespace hodo::gcode {
namespace {

/// The rates of filament per millimetre that all moves of a run so far may have been meant to have.
class FlowRange {
public:
    /// Narrows the range to suit `cut`; false if nothing would be left of it.
    bool admit(const Block& cut) {
        // Slicers round E to four decimals or more and lengths to three, and a width may vary by a twentieth.
        constexpr double extrusion_noise_mm = 1e-4, length_noise_mm = 0.0015, spread = 0.025;
        double low = 0, high = 0;
        if (cut.extrusion_mm > 0) {
            const double length_mm = cut.path.length_mm();
            const double noise_mm = std::min(extrusion_noise_mm, cut.extrusion_mm / 2);
            low = (1 - spread) * (cut.extrusion_mm - noise_mm) / (length_mm + length_noise_mm);
            high = (1 + spread) * (cut.extrusion_mm + noise_mm) /
                   std::max(length_mm - length_noise_mm, length_mm / 4);
        } else if (cut.path.shape == Segment::Shape::line && cut.path.from == cut.path.to) {
            return true;
        }
        low_ = std::max(low_, low);
        high_ = std::min(high_, high);
        return low_ <= high_;
    }

private:
    double low_ = 0;
    double high_ = std::numeric_limits<double>::infinity();
};

/// The F words of a run so far.
class FeedRange {
public:
    /// Widens the range to hold that of `cut`; false if the lowest could then not stand for all.
    bool admit(const Block& cut) {
        // Posts that compute each F leave noise in its last digit.
        constexpr double spread = 0.001;
        low_ = std::min(low_, cut.after.feed_word);
        high_ = std::max(high_, cut.after.feed_word);
        is_fixed_ |= cut.feed_is_fixed;
        return high_ - low_ <= (is_fixed_ ? 0 : spread * high_);
    }

private:
    double low_ = std::numeric_limits<double>::infinity();
    double high_ = 0;
    bool is_fixed_ = false;
};

/// Takes cuts into a run for as long as they agree. A fittable line can change no other mode that matters.
class RunTraits {
public:
    RunTraits(const Block& first, RunRules rules) : first_(first), rules_(rules) { admit(first); }

    /// Nothing if the cut belongs to the run.
    std::optional<RunBreak> admit(const Block& cut) {
        if (&cut != &first_ && changes_plane(cut) && !rules_.planes_may_differ) return RunBreak::other;
        if (rules_.isolates_retraced && cut.is_retraced != first_.is_retraced) return RunBreak::other;
        if (cut.after.power != first_.after.power) return RunBreak::power;
        if (cut.after.passes_corner != first_.after.passes_corner) return RunBreak::other;
        if ((cut.inverse_time_s == 0 && !feeds_.admit(cut)) ||
            (!rules_.feeds_may_differ && cut.after.feed_word != first_.after.feed_word) ||
            cut.after.feed_in_doubt != first_.after.feed_in_doubt ||
            (cut.after.feed_has_point != first_.after.feed_has_point && !rules_.points_may_differ))
            return RunBreak::feed;
        if (!flow_.admit(cut)) return RunBreak::flow;
        if (cut.trailing_comment() != first_.trailing_comment() && !rules_.comments_may_differ)
            return RunBreak::comment;
        return std::nullopt;
    }

private:
    const Block& first_;
    RunRules rules_;
    FeedRange feeds_;
    FlowRange flow_;
};

bool may_be_in_run(const Block& block) {
    return block.is_fittable() || is_multiaxis_move(block);
}

/// The end of the multiaxis run that starts at `first`. It takes in a few lines at a time during which the
/// extra axes rest, as those do where they turn back. Longer stretches are better off with arcs.
std::size_t end_of_multiaxis_run(std::span<const Block> blocks, std::size_t first, RunRules rules) {
    constexpr int most_resting_moves = 8;
    RunTraits traits(blocks[first], rules);
    std::size_t end = first + 1;
    int resting_moves = 0;
    for (std::size_t next = end; next < blocks.size() && resting_moves <= most_resting_moves; ++next) {
        const Block& block = blocks[next];
        if (block.kind == Block::Kind::blank) continue;
        if (!may_be_in_run(block) || block.path.shape != Segment::Shape::line || traits.admit(block)) break;
        resting_moves = block.is_fittable() ? resting_moves + 1 : 0;
        if (resting_moves == 0) end = next + 1;
    }
    return end;
}

/// Why `next` is in another run than `last`, which is the cut before it.
RunBreak break_between(const Block& last, const Block& next, RunRules rules) {
    if (!may_be_in_run(last) || !may_be_in_run(next)) return RunBreak::other;
    if (const std::optional<RunBreak> reason = RunTraits(last, rules).admit(next)) return *reason;
    // The two agree, so something has drifted too far since the start of the run.
    if (last.after.feed_word != next.after.feed_word && next.inverse_time_s == 0) return RunBreak::feed;
    return next.extrusion_mm > 0 ? RunBreak::flow : RunBreak::other;
}

}  // namespace

bool may_be_slowed(Run run) {
    // A comment may count or name its line.
    const bool has_own_comment = run.size() == 1 && !run.front().trailing_comment().empty();
    return !has_own_comment && !is_multiaxis(run) && std::ranges::none_of(run, &Block::feed_is_fixed);
}

bool motion_is_restated(std::span<const Block> following, bool is_restated_after) {
    for (const Block& block : following) {
        if (block.wording.reliance == Wording::Reliance::hidden) return false;
        if (block.wording.reliance == Wording::Reliance::plain_move || block.wording.states_motion ||
            !block.after.in_arc_mode())
            return true;
    }
    return is_restated_after;
}

std::vector<Run> find_runs(std::span<const Block> blocks, bool is_restated_after, RunRules rules) {
    std::vector<Run> runs;
    for (std::size_t first = 0; first < blocks.size();) {
        if (is_multiaxis_move(blocks[first])) {
            runs.push_back(blocks.subspan(first, end_of_multiaxis_run(blocks, first, rules) - first));
            first += runs.back().size();
            continue;
        }
        if (!blocks[first].is_fittable()) {
            ++first;
            continue;
        }
        RunTraits traits(blocks[first], rules);
        std::size_t end = first + 1, end_before = first;
        for (std::size_t next = end; next < blocks.size(); ++next) {
            if (blocks[next].kind == Block::Kind::blank) continue;
            if (!blocks[next].is_fittable() || traits.admit(blocks[next])) break;
            end_before = end;
            end = next + 1;
        }
        const bool keeps_last = blocks[end - 1].after.in_arc_mode() &&
                                !motion_is_restated(blocks.subspan(end), is_restated_after);
        if (const std::size_t size = (keeps_last ? end_before : end) - first; size > 0)
            runs.push_back(blocks.subspan(first, size));
        first = end;
    }
    return runs;
}

std::pair<RunBreak, RunBreak> breaks_around(Run run, std::span<const Block> blocks, RunRules rules) {
    const auto is_written = [](const Block& block) { return block.kind != Block::Kind::blank; };
    const auto start = static_cast<std::size_t>(run.data() - blocks.data());
    const std::span earlier = blocks.first(start), later = blocks.subspan(start + run.size());
    const auto before = std::find_if(earlier.rbegin(), earlier.rend(), is_written);
    const auto after = std::ranges::find_if(later, is_written);
    return {before == earlier.rend() ? RunBreak::other : break_between(*before, run.front(), rules),
            after == later.end() ? RunBreak::other : break_between(run.back(), *after, rules)};
}

double slack_of(Run run) {
    return std::ranges::max_element(run, {}, &Block::slack_mm)->slack_mm;
}

std::vector<const Block*> cuts_of(Run run) {
    std::vector<const Block*> cuts;
    cuts.reserve(run.size());
    for (const Block& block : run)
        if (block.kind == Block::Kind::cut) cuts.push_back(&block);
    return cuts;
}

std::string_view shared_comment(std::span<const Block* const> cuts, double source_start, double source_end) {
    auto index = std::min(static_cast<std::size_t>(std::max(source_start, 0.0)), cuts.size() - 1);
    const std::string_view comment = cuts[index]->trailing_comment();
    if (comment.empty()) return comment;
    while (++index < cuts.size() && static_cast<double>(index) < source_end)
        if (cuts[index]->trailing_comment() != comment) return {};
    return comment;
}

const Block& slowest_cut(Run run) {
    return *std::ranges::min_element(run, {}, [](const Block& block) { return block.after.feed_word; });
}

}  // namespace hodo::gcode
