#pragma once

#include <hodo/machine.hpp>

#include <optional>
#include <string>

namespace hodo {

enum class Units : std::uint8_t { mm, inch };

/// On which side of a level contour the material lies, as seen from above along the cut.
enum class Material : std::uint8_t { unknown, left, right };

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
    /// For every cut. Where it is unknown, it is taken from the evidence in the program.
    Material material = Material::unknown;
};

}  // namespace hodo
