#pragma once

#include <hodo/machine.hpp>

#include <optional>
#include <string>

namespace hodo {

enum class Units : std::uint8_t { mm, inch };

/// It is safe on any machine of ordinary size, even if the axis is really a linear one in inches.
inline constexpr double default_rotary_radius_mm = 1500;

/// How to read a program, and what will run it.
struct ProgramOptions {
    /// Empty takes it from the machine, else from the program's own signs, else `generic`.
    std::string controller;
    Machine machine;
    /// For a program that does not say.
    std::optional<Units> units;
    /// How far the tool's point of contact can be from a rotary axis. It turns angles into distances.
    std::optional<double> rotary_radius_mm;
    /// The axes of a foam cutter's two towers, such as "XYUV". Empty for other machines.
    std::string towers;
};

}  // namespace hodo
