#pragma once

#include "apps/post/smooth/settings.hpp"
#include "core/place/run_plan.hpp"

namespace hodo::post {

/// Why a move that could be fitted is written as it came.
enum class KeptBecause : std::uint8_t { nothing_better, failed_check, slower };

/// One run on its way to the output. Whenever it has new text, that text has passed the final check.
class Rewrite {
public:
    Rewrite(gcode::Run run, const Settings& settings);
    Rewrite(const Rewrite&) = delete;
    Rewrite& operator=(const Rewrite&) = delete;

    [[nodiscard]] gcode::Run run() const { return run_; }
    [[nodiscard]] const gcode::Block& cut(std::size_t move) const { return *cuts_[move]; }
    [[nodiscard]] std::size_t moves() const { return cuts_.size(); }
    [[nodiscard]] const place::RunPlan& plan() const { return plan_; }
    [[nodiscard]] KeptBecause reason_for(std::size_t move) const { return reasons_[move]; }

    /// Empty where the run is copied whole.
    [[nodiscard]] std::span<const NewBlock> blocks() const { return blocks_; }
    [[nodiscard]] double source_start(std::size_t block) const {
        return block > 0 ? blocks_[block - 1].source_end : 0;
    }
    [[nodiscard]] const gcode::PrintedRun& printed() const { return printed_; }
    /// One for each block.
    [[nodiscard]] std::span<const gcode::Block> read_back() const { return read_back_; }
    [[nodiscard]] double deviation_mm() const { return deviation_mm_; }
    [[nodiscard]] std::int64_t deviation_line() const { return deviation_line_; }

    /// Puts lines in place of these blocks, or the input's own moves where they are lines already.
    void give_way(std::span<const std::size_t> slow_blocks);
    void copy_whole(KeptBecause reason);

private:
    void print_until_passed();
    [[nodiscard]] bool is_timed() const;
    [[nodiscard]] std::vector<NewBlock> timed_blocks(int round) const;
    [[nodiscard]] std::vector<NewBlock> planned_blocks() const;
    /// The blocks that do not pass.
    std::vector<std::size_t> check_blocks();
    [[nodiscard]] bool has_safe_feed(const gcode::Block& written) const;
    [[nodiscard]] bool keeps_flow(const gcode::Block& written, double source_from, double source_to) const;
    /// Notes the reason at the block's moves, and returns a source position inside it.
    double blame(std::size_t block, KeptBecause reason);

    gcode::Run run_;
    const Settings& settings_;
    std::vector<const gcode::Block*> cuts_;
    std::vector<Segment> moves_;
    place::RunPlan plan_;
    std::vector<KeptBecause> reasons_;
    std::vector<NewBlock> blocks_;
    gcode::PrintedRun printed_;
    std::vector<gcode::Block> read_back_;
    double deviation_mm_ = 0;
    std::int64_t deviation_line_ = 0;
};

}  // namespace hodo::post
