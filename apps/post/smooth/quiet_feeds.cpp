#include <algorithm>

#include <algorithm>
#include <utility>

#include "apps/post/smooth/guards.hpp"
#include "feedrate/guard/quiet_feed.hpp"

namespace hodo::post {
namespace {

/// The blocks of one run, cut into the parts that may each get a feed.
struct Division {
    Rewrite* rewrite = nullptr;
    std::vector<NewBlock> blocks;
    std::vector<NewBlock> parts;
    std::vector<std::size_t> part_ends;  // one for each block
    std::size_t first_motion = 0;
    std::optional<NewText> before;  // once the text has been changed
};

/// A batch as the planner sees it, with a motion for each part.
class PartedBatch {
public:
    PartedBatch(const BatchMotions& input, std::span<Rewrite> rewrites, const Machine& machine)
        : machine_(machine), tracker_(input.batch.tracker) {
        visit_batch(
            input.batch, input.runs, [&](const gcode::Block& block) { add_whole(block); },
            [&](std::size_t run) { add_run(rewrites[run]); });
    }

    std::vector<feedrate::Motion> motions;
    std::vector<feedrate::FeedFreedom> freedom;
    std::vector<Division> divisions;

private:
    void add_whole(const gcode::Block& block) {
        tracker_.append_motions(block, motions);
        freedom.resize(motions.size(), feedrate::FeedFreedom::none);
    }

    /// About how fast the joint before a block can be taken, by the rule of junction deviation.
    [[nodiscard]] double joint_mm_s(std::span<const NewBlock> blocks, std::size_t block) const {
        if (block == 0 || block == blocks.size()) return 0;
        const double turn_rad =
            (blocks[block].path.tangent_at(0) - blocks[block - 1].path.tangent_at(1)).norm();
        return feedrate::junction_jump_mm_s(machine_) / std::max(turn_rad, 1e-6);
    }

    void add_run(Rewrite& rewrite) {
        const InputRun& run = rewrite.run();
        const NewText& text = rewrite.text();
        const bool is_copied = text.blocks.empty();
        if (run.strategy.feeds != Feeds::quiet || (is_copied && rewrite.is_given_up())) {
            for (const gcode::Block& block : rewrite.lines()) add_whole(block);
            return;
        }
        Division& division = divisions.emplace_back();
        division = {.rewrite = &rewrite,
                    .blocks = is_copied ? place::kept_blocks(run.moves) : text.blocks,
                    .first_motion = motions.size()};
        for (std::size_t k = 0; k < division.blocks.size(); ++k) {
            const gcode::Block& cut = is_copied ? *run.cuts[k] : text.read_back[k];
            const std::size_t first = division.parts.size();
            feedrate::append_graded_parts(
                division.blocks[k], k > 0 ? division.blocks[k - 1].source_end : 0, run.moves,
                run.strategy.placing.rules.grid,
                {cut.feed_mm_min / 60, machine_.accel_mm_s2.minCoeff(), joint_mm_s(division.blocks, k),
                 joint_mm_s(division.blocks, k + 1), run.strategy.placing.limits.least_move_mm.norm()},
                division.parts);
            division.part_ends.push_back(division.parts.size());
            feedrate::Motion motion = tracker_.motion_of(cut).value_or(feedrate::Motion{.path = cut.path});
            for (std::size_t part = first; part < division.parts.size(); ++part) {
                if (division.parts.size() > first + 1) motion.path = division.parts[part].path;
                motions.push_back(motion);
                freedom.push_back(part == first ? feedrate::FeedFreedom::lower
                                                : feedrate::FeedFreedom::part_of_line);
                motion.stops_before = false;
                motion.bytes = motion.lines = 0;
            }
        }
    }

    const Machine& machine_;
    MotionTracker tracker_;
};

/// The parts with their feeds, joined again where those are equal. A block that `stays_whole` gets the
/// highest feed of its parts. `owners` receives the block that each came from.
std::vector<NewBlock> joined_parts(const Division& division, std::span<const double> feeds_mm_min,
                                   std::span<const char> stays_whole, std::vector<std::size_t>& owners) {
    std::vector<NewBlock> joined;
    owners.clear();
    for (std::size_t block = 0, first = 0; block < division.blocks.size();
         first = division.part_ends[block++]) {
        const std::span<const double> feeds = feeds_mm_min.subspan(first, division.part_ends[block] - first);
        const auto [least, most] = std::ranges::minmax(feeds);
        if (least == most || stays_whole[block] != 0) {
            joined.push_back(division.blocks[block]);
            if (least > 0) joined.back().feed_mm_min = most;
        } else {
            for (std::size_t k = 0; k < feeds.size(); ++k) {
                NewBlock part = division.parts[first + k];
                if (feeds[k] > 0) part.feed_mm_min = feeds[k];
                if (k > 0 && feeds[k] == feeds[k - 1]) {
                    part.path.from = joined.back().path.from;
                    joined.pop_back();
                }
                joined.push_back(std::move(part));
            }
        }
        owners.resize(joined.size(), block);
    }
    return joined;
}

void undo(Division& division) {
    if (division.before) division.rewrite->swap_text(*division.before);
    division.before.reset();
}

void print_with_feeds(Division& division, std::span<const double> feeds_mm_min) {
    constexpr int most_tries = 4;
    if (std::ranges::max(feeds_mm_min) == 0) return;
    std::vector<char> stays_whole(division.blocks.size());
    std::vector<std::size_t> owners;
    division.before = division.rewrite->first_that_passes(
        most_tries, [&](int) { return joined_parts(division, feeds_mm_min, stays_whole, owners); },
        [&](const NewText&, std::size_t failure, int) { stays_whole[owners[failure]] = 1; });
    if (division.before) division.rewrite->swap_text(*division.before);
}

}  // namespace

void spend_spare_time(std::span<Rewrite> rewrites, const BatchMotions& motions,
                      const feedrate::TimeGuard& guard, const Settings& settings) {
    constexpr int most_tries = 3;
    const feedrate::ControllerModel& model = settings.job.model;
    double spare_s = guard.spare_s(motions.output(rewrites));
    PartedBatch parted(motions, rewrites, model.machine);
    for (int attempt = 0; attempt < most_tries && spare_s > 0; ++attempt) {
        const std::vector<double> feeds_mm_min =
            feedrate::quiet_feeds_mm_min(parted.motions, parted.freedom, model, spare_s);
        for (Division& division : parted.divisions)
            print_with_feeds(division,
                             std::span(feeds_mm_min).subspan(division.first_motion, division.parts.size()));
        // The printed feeds are rounded down, and take time on the link.
        const double left_s = guard.spare_s(motions.output(rewrites));
        if (left_s >= 0) break;
        std::ranges::for_each(parted.divisions, undo);
        spare_s = 0.95 * spare_s + 1.5 * left_s;
    }
}

}  // namespace hodo::post
