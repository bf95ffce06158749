#pragma once

#include <cstddef>
#include <cstdint>

namespace hodo::gcode {

// A program beyond any of these is refused.
inline constexpr std::size_t max_line_bytes = 1'000'000;
inline constexpr int max_nesting = 100;
inline constexpr double max_coordinate_mm = 1e6;
inline constexpr double max_arc_turns = 10'000;
inline constexpr std::size_t max_binary_block_bytes = 16 << 20;
inline constexpr std::size_t max_binary_envelope_bytes = 64 << 20;

// Beyond these, cycles, loops and calls are no longer followed, and the time is said to lack them.
inline constexpr std::size_t max_cycle_moves = 1'000'000;
inline constexpr std::int64_t max_followed_bytes = 32 << 20;
inline constexpr std::int64_t max_followed_lines = 5'000'000;

}  // namespace hodo::gcode
