#include "apps/post/smooth/rewrite.hpp"

#include <algorithm>

#include "feedrate/interpolate/along_spline.hpp"
#include "gcode/source/limits.hpp"

namespace hodo::post {
namespace {

/// Where arcs would have done harm and lines then gain nothing, the harm is what explains the result.
KeptBecause more_telling(KeptBecause earlier, KeptBecause later) {
    const bool was_harm = earlier == KeptBecause::rougher || earlier == KeptBecause::rings_more;
    return was_harm && later == KeptBecause::no_gain ? earlier : later;
}

bool is_printable(const NewBlock& block) {
    const auto is_in_range = [](const Vec3& point) {
        return (point.array().abs() <= gcode::max_coordinate_mm).all();
    };
    const Segment& path = block.path;
    return block.kept || (is_in_range(path.to) && is_in_range(path.centre) &&
                          std::ranges::all_of(path.handles, is_in_range));
}

}  // namespace

Rewrite::Rewrite(const InputRun& run, const curve::RunSpline& spline, const Settings& settings,
                 ForEach for_each)
    : run_(&run), spline_(&spline), settings_(&settings), reasons_(run.moves.size()) {
    if (gcode::is_multiaxis(run.lines))
        rotary_ = std::make_unique<RotaryPlacement>(run, settings);
    else if (run.strategy.feeds != Feeds::timed)
        placement_ = place::Placement(spline, run.strategy.placing, for_each);
    // Nothing tells on which side of a rotary move the material lies.
    is_given_up_ = rotary_ && run.strategy.most_depth_mm < HUGE_VAL;
    print();
}

std::vector<NewBlock> Rewrite::blocks_with_feeds(int attempt) const {
    if (rotary_) return rotary_->blocks();
    const Strategy& strategy = run_->strategy;
    const place::Options& placing = strategy.placing;
    const Machine& machine = settings_->job.model.machine;
    const double feed_mm_min = run_->lines.front().feed_mm_min;
    if (strategy.feeds == Feeds::timed && !is_given_up_) {
        FitOptions fit = placing.fit;
        fit.tolerance_mm /= 1 + attempt;
        return place::within_limits(feedrate::timed_blocks(run_->moves, spline_->pieces(), feed_mm_min,
                                                           machine, fit, placing.rules.grid),
                                    run_->moves, placing);
    }
    std::vector<NewBlock> blocks = is_given_up_ ? place::kept_blocks(run_->moves) : placement_.blocks();
    if (strategy.unbent_share > 0)
        blocks =
            place::with_lines_for_arcs(blocks, placing, strategy.unbent_share * placing.fit.tolerance_mm);
    if (strategy.feeds == Feeds::bends)
        feedrate::plan_feed(blocks, run_->moves, spline_->pieces(), feed_mm_min, machine);
    return blocks;
}

bool Rewrite::is_worth_writing(std::span<const NewBlock> blocks) const {
    const auto is_copy = [](const NewBlock& block) { return block.kept && block.feed_mm_min == 0; };
    const auto is_arc = [](const Segment& move) { return move.shape == Segment::Shape::arc; };
    if (blocks.size() == run_->moves.size()) return !std::ranges::all_of(blocks, is_copy);
    return blocks.size() < run_->moves.size() || run_->strategy.may_add_blocks ||
           (run_->strategy.unbent_share > 0 && std::ranges::any_of(run_->moves, is_arc));
}

std::optional<NewText> Rewrite::first_that_passes(
    int most_tries, const std::function<std::vector<NewBlock>(int)>& propose,
    const std::function<void(const NewText&, std::size_t, int)>& revise) const {
    for (int attempt = 0; attempt < most_tries; ++attempt) {
        NewText text{propose(attempt)};
        if (text.blocks.empty()) return text;
        if (!std::ranges::all_of(text.blocks, is_printable)) break;
        text.printed = settings_->printer.print(run_->lines, text.blocks);
        text.read_back = settings_->printer.read_back(run_->lines, text.printed);
        if (text.read_back.size() != text.blocks.size() ||
            text.blocks.back().source_end != static_cast<double>(run_->moves.size()))
            break;
        const Verdict verdict = rotary_ ? rotary_->check(*run_, text) : check_run(*run_, text);
        text.deviation_mm = verdict.deviation_mm + gcode::slack_of(run_->lines);
        text.deviation_line = run_->cuts[verdict.deviation_move]->line;
        text.depth = rotary_ ? Depth{verdict.deviation_mm, true} : verdict.depth;
        text.depth_line = rotary_ ? text.deviation_line : run_->cuts[verdict.depth_move]->line;
        if (verdict.failures.empty()) return text;
        for (const std::size_t failure : verdict.failures) revise(text, failure, attempt);
    }
    return std::nullopt;
}

void Rewrite::revise(const NewText& text, std::size_t block, KeptBecause reason, place::Remedy remedy) {
    const double from = std::max(text.source_start(block), 0.0);
    const double to = std::min(text.blocks[block].source_end, static_cast<double>(reasons_.size()));
    for (auto move = static_cast<std::size_t>(from); static_cast<double>(move) < to; ++move)
        reasons_[move] = reason;
    if (rotary_)
        rotary_->restore((from + to) / 2);
    else if (run_->strategy.feeds != Feeds::timed)
        placement_.revise((from + to) / 2, remedy);
}

void Rewrite::print() {
    // A block is retried once and then given up, but the blocks that replace it may fail in their turn.
    constexpr int retrying_attempts = 4, most_attempts = 16;
    text_ = {};
    if (is_given_up_ && (rotary_ || run_->strategy.unbent_share == 0)) return;
    std::optional<NewText> text = first_that_passes(
        is_given_up_ ? 1 : most_attempts,
        [&](int attempt) {
            std::vector<NewBlock> blocks = blocks_with_feeds(attempt);
            if (settings_->filter) settings_->filter(blocks);
            if (!is_worth_writing(blocks)) blocks.clear();
            return blocks;
        },
        [&](const NewText& failed, std::size_t block, int attempt) {
            // A curve that leaves the input's path bulges into the material, however closely it is placed.
            const bool keeps_off = run_->strategy.most_depth_mm < HUGE_VAL;
            revise(failed, block, KeptBecause::failed_check,
                   keeps_off                     ? place::Remedy::straighten
                   : attempt < retrying_attempts ? place::Remedy::retry
                                                 : place::Remedy::give_up);
        });
    if (text)
        text_ = std::move(*text);
    else if (!is_given_up_)
        give_up(KeptBecause::failed_check);
}

void Rewrite::give_way(std::span<const std::size_t> blocks, KeptBecause reason) {
    for (const std::size_t block : blocks) revise(text_, block, reason, place::Remedy::straighten);
    print();
}

void Rewrite::give_way(KeptBecause reason) {
    const auto is_new_curve = [](const NewBlock& block) {
        return !block.kept && block.path.shape != Segment::Shape::line;
    };
    if (std::ranges::none_of(text_.blocks, is_new_curve)) return give_up(reason);
    place::Options lines = run_->strategy.placing;
    lines.rules.arc_planes = {};
    lines.native = false;
    placement_ = place::Placement(*spline_, std::move(lines));
    std::ranges::fill(reasons_, reason);
    print();
}

bool Rewrite::fall_back(double from, double to, place::Way least, KeptBecause reason) {
    if (text_.blocks.empty() || !placement_.fall_back(from, to, least)) return false;
    for (auto move = static_cast<std::size_t>(from); static_cast<double>(move) < to && move < reasons_.size();
         ++move)
        reasons_[move] = more_telling(reasons_[move], reason);
    return true;
}

void Rewrite::give_up(KeptBecause reason) {
    is_given_up_ = true;
    for (KeptBecause& own : reasons_) own = more_telling(own, reason);
    print();
}

}  // namespace hodo::post
