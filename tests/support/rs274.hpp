#pragma once

#include <optional>
#include <string>

// An outside opinion from LinuxCNC's own interpreter, which shares no code with hodo's reader.
namespace hodo::test {

/// The comparison counts angles at this radius, so it holds for programs smoothed with any greater one.
inline constexpr double least_rotary_radius_mm = 5;

bool has_rs274();

/// The canonical commands that it makes of a program; nothing if it refuses the program.
std::optional<std::string> canonical_commands(std::string program, const std::string& startup_codes = "");

/// The first way in which the commands other than feed moves differ, or the feed moves are faster or further
/// apart than the tolerance plus rs274's rounding to four decimals. Empty if there is none. It sees neither
/// U, V and W nor the feeds of inverse time.
std::string canonical_difference(const std::string& original, const std::string& changed,
                                 double tolerance_mm);

}  // namespace hodo::test
