#pragma once

#include <cstddef>

namespace hodo::gcode {

// A program beyond any of these is refused.
inline constexpr std::size_t max_line_bytes = 1'000'000;
inline constexpr int max_nesting = 100;
inline constexpr double max_coordinate_mm = 1e6;
inline constexpr double max_arc_turns = 10'000;

}  // namespace hodo::gcode
