#pragma once

#include <hodo/smooth.hpp>

#include <string>

namespace hodo::test {

struct Trial {
    std::string program;
    SmoothOptions options;
    bool is_laser = false;
    bool repeats_power = false;  ///< Every cut states S.
};

/// A program for a mill, laser, lathe, printer, rotary machine or hot wire that mixes modes, units, planes,
/// offsets, cycles and awkward curves, with random options. With `for_rs274` it is meant for LinuxCNC, and
/// written without splines.
Trial random_trial(std::uint64_t seed, bool for_rs274 = false);

/// A program for a mill or a laser that also has unknown codes, saved modes, taps and feeds on rapids, in the
/// forms that `hostile_difference` reads.
Trial hostile_trial(std::uint64_t seed);

/// Any options that `controller` can be given; an empty one is to be detected.
SmoothOptions random_options(std::uint64_t seed, const std::string& controller);

/// The options as `hodo smooth` takes them.
std::string command_line_of(const SmoothOptions& options);

}  // namespace hodo::test
