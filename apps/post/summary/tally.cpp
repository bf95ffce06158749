#include "apps/post/summary/tally.hpp"

#include <algorithm>

#include "core/text/text.hpp"

namespace hodo::post {

void Tally::leave_alone(const Reason& reason, std::int64_t line) {
    constexpr std::size_t most_places = 100;
    auto entry = std::ranges::find(left_alone_, reason.text, &LeftAlone::reason);
    if (entry == left_alone_.end())
        entry =
            left_alone_.insert(entry, {.reason = std::string(reason.text), .code = std::string(reason.code)});
    ++entry->cuts;
    if (!entry->places.empty() && entry->places.back().last + 1 == line)
        entry->places.back().last = line;
    else if (entry->places.size() < most_places)
        entry->places.push_back({line, line});
}

void Tally::add_copy(const gcode::Block& block) {
    if (block.kind != gcode::Block::Kind::cut) return;
    ++input_cuts_;
    ++output_cuts_;
    leave_alone(reason_for_copy(block), block.line);
}

void Tally::add(const RunOutcome& outcome) {
    const auto& blocks = outcome.blocks;
    input_cuts_ += static_cast<std::int64_t>(outcome.cuts.size());
    output_cuts_ += static_cast<std::int64_t>(blocks.empty() ? outcome.cuts.size() : blocks.size());
    ph_pieces_ += outcome.ph_pieces;
    peak_curvature_per_mm_ = std::max(peak_curvature_per_mm_, outcome.peak_curvature_per_mm);
    const RunReasons reasons(outcome, settings_);
    const auto add_kept = [&](std::size_t move) {
        leave_alone(reasons.reason_for(move), outcome.cuts[move]->line);
    };
    if (blocks.empty()) {
        for (std::size_t move = 0; move < outcome.cuts.size(); ++move) add_kept(move);
        return;
    }
    for (const NewBlock& block : blocks) {
        if (block.kept) {
            add_kept(static_cast<std::size_t>(block.source_end) - 1);
        } else if (&block != &blocks.back()) {
            ++inner_ends_;
            ends_on_spline_ += block.ends_on_spline ? 1 : 0;
        }
    }
    if (outcome.deviation_mm > deviation_mm_) {
        deviation_mm_ = outcome.deviation_mm;
        deviation_line_ = outcome.deviation_line;
    }
}

void Tally::fill(SmoothResult& result) const {
    result.input.cuts = input_cuts_;
    result.output.cuts = output_cuts_;
    result.ph_pieces = ph_pieces_;
    result.peak_curvature_per_mm = peak_curvature_per_mm_;
    result.ends_on_spline =
        inner_ends_ > 0 ? static_cast<double>(ends_on_spline_) / static_cast<double>(inner_ends_) : 1;
    result.max_deviation_mm = deviation_mm_;
    result.max_deviation_line = deviation_line_;
    result.left_alone = left_alone_;
    std::ranges::stable_sort(result.left_alone, std::greater{}, &LeftAlone::cuts);

    if (input_cuts_ == 0)
        add_note(result,
                 {"no_feed_moves", "no feed move (G1, G2 or G3) was found, so there is nothing to smooth"});
}

}  // namespace hodo::post
