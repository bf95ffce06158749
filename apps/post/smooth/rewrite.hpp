#pragma once

#include <algorithm>
#include <memory>

#include "apps/post/smooth/rotary.hpp"
#include "core/place/placement.hpp"

namespace hodo::post {

/// Why a move that could be fitted is written as it came.
enum class KeptBecause : std::uint8_t { nothing_better, failed_check, slower, rougher, rings_more, no_gain };

/// The text that takes the place of one run. It has always passed the final check: whatever changes the
/// blocks prints them, reads the text back and checks it, and revises the blocks that fail.
class Rewrite {
public:
    Rewrite() = default;
    /// The arguments must outlive it.
    Rewrite(const InputRun& run, const curve::RunSpline& spline, const Settings& settings, ForEach for_each);

    [[nodiscard]] const InputRun& run() const { return *run_; }
    [[nodiscard]] const curve::RunSpline& spline() const { return *spline_; }
    [[nodiscard]] const place::Placement& placement() const { return placement_; }
    [[nodiscard]] const NewText& text() const { return text_; }
    /// The lines of the output.
    [[nodiscard]] gcode::Run lines() const {
        return text_.blocks.empty() ? run_->lines : gcode::Run(text_.read_back);
    }
    [[nodiscard]] KeptBecause reason_for(std::size_t move) const { return reasons_[move]; }
    [[nodiscard]] bool is_given_up() const { return is_given_up_; }
    [[nodiscard]] std::size_t piece_count() const {
        return rotary_ ? rotary_->piece_count() : spline_->piece_count();
    }

    /// Puts lines in place of these blocks where they are curves, and else the input's moves.
    void give_way(std::span<const std::size_t> blocks, KeptBecause reason);
    /// The same for the whole run.
    void give_way(KeptBecause reason);
    /// Places the sections between two source positions in their next way. False if they are the input's
    /// already. `print` must follow.
    bool fall_back(double from, double to, place::Way least, KeptBecause reason);
    /// Makes the text anew from the placement, and so without any feeds that were swapped in.
    void print();
    /// Copies the whole run, but for the arcs that must become lines.
    void give_up(KeptBecause reason);

    /// The one repair loop. It asks for blocks until their text passes, and names the failures of each try.
    /// Nothing comes back if none passes, and an empty text if no blocks are proposed.
    [[nodiscard]] std::optional<NewText> first_that_passes(
        int most_tries, const std::function<std::vector<NewBlock>(int attempt)>& propose,
        const std::function<void(const NewText&, std::size_t failure, int attempt)>& revise) const;
    /// Takes a text from there, and hands back the one that it had.
    void swap_text(NewText& text) { std::swap(text_, text); }

private:
    [[nodiscard]] std::vector<NewBlock> blocks_with_feeds(int attempt) const;
    [[nodiscard]] bool is_worth_writing(std::span<const NewBlock> blocks) const;
    void revise(const NewText& text, std::size_t block, KeptBecause reason, place::Remedy remedy);

    const InputRun* run_ = nullptr;
    const curve::RunSpline* spline_ = nullptr;
    const Settings* settings_ = nullptr;
    place::Placement placement_;
    std::unique_ptr<RotaryPlacement> rotary_;  // in its place, where extra axes move
    bool is_given_up_ = false;
    std::vector<KeptBecause> reasons_;  // one for each move
    NewText text_;
};

inline bool changes_anything(std::span<const Rewrite> rewrites) {
    return std::ranges::any_of(rewrites,
                               [](const Rewrite& rewrite) { return !rewrite.text().blocks.empty(); });
}

}  // namespace hodo::post
