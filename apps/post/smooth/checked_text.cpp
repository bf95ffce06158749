#include "apps/post/smooth/checked_text.hpp"

#include <algorithm>

#include "apps/post/smooth/final_check.hpp"
#include "gcode/source/limits.hpp"

namespace hodo::post {
namespace {

bool is_printable(const NewBlock& block) {
    const auto is_in_range = [](const Vec3& point) {
        return (point.array().abs() <= gcode::max_coordinate_mm).all();
    };
    const Segment& path = block.path;
    return block.kept || (is_in_range(path.to) && is_in_range(path.centre) &&
                          std::ranges::all_of(path.handles, is_in_range));
}

}  // namespace

std::optional<std::vector<std::size_t>> print_and_check(Draft& draft, const Settings& settings) {
    RunOutcome& outcome = draft.outcome;
    if (!std::ranges::all_of(outcome.blocks, is_printable)) return std::nullopt;
    outcome.printed = settings.printer.print(outcome.run, outcome.blocks);
    outcome.read_back = settings.printer.read_back(outcome.run, outcome.printed);
    if (outcome.read_back.size() != outcome.blocks.size() ||
        outcome.blocks.back().source_end != static_cast<double>(draft.moves.size()))
        return std::nullopt;

    const place::Options& placing = draft.strategy.placing;
    Verdict verdict = draft.rotary ? draft.rotary->check(outcome)
                                   : check_run(outcome.cuts, draft.moves, outcome.blocks, outcome.read_back,
                                               placing.rules, placing.fit.tolerance_mm);
    outcome.deviation_mm = verdict.deviation_mm;
    outcome.deviation_line = outcome.cuts[verdict.deviation_move]->line;
    return std::move(verdict.failures);
}

std::vector<NewBlock> kept_blocks(std::span<const Segment> moves) {
    std::vector<NewBlock> blocks;
    blocks.reserve(moves.size());
    for (const Segment& move : moves)
        blocks.push_back({.path = move, .source_end = static_cast<double>(blocks.size() + 1), .kept = true});
    return blocks;
}

}  // namespace hodo::post
