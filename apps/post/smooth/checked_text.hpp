#pragma once

#include "apps/post/smooth/draft.hpp"

namespace hodo::post {

/// Prints the blocks of the draft's outcome, reads the text back and checks it against the input. Returns the
/// blocks that fail, or nothing if the text as a whole is unsound.
std::optional<std::vector<std::size_t>> print_and_check(Draft& draft, const Settings& settings);

/// A block for each move, which copies its line.
std::vector<NewBlock> kept_blocks(std::span<const Segment> moves);

}  // namespace hodo::post
