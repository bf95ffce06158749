#pragma once

#include <hodo/smooth.hpp>

#include <array>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "apps/cli/arguments/command.hpp"

// Options that mean the same in every command that has them.
namespace hodo::cli {

/// How to read a program and what will run it, as typed.
struct ProgramArguments {
    using AxisLimits = std::optional<std::array<double, 3>>;

    std::string controller;
    std::string machine_file;
    bool no_machine = false;
    AxisLimits max_rate_mm_min;
    AxisLimits accel_mm_s2;
    AxisLimits jerk_mm_s3;
    std::optional<Units> units;
    std::optional<double> rotary_radius_mm;
    std::string towers;
    /// From --set and --resonance: keys of a machine file and their values, in the order typed.
    std::vector<std::pair<std::string, std::string>> settings;

    /// The one named, else the user's default one, else empty. It counts as an input for `refuse_clashes`.
    [[nodiscard]] std::string machine_file_in_use() const;
    /// Reads the machine file, says so, and applies the overrides.
    [[nodiscard]] ProgramOptions load() const;
};

/// Writes a default machine file that names only the controller. Throws Error rather than replace a file that
/// holds more.
void remember_controller(const std::string& name);

/// --controller, --machine and the options that describe the machine or the program, under their own heading.
void add_program_options(Command& command, ProgramArguments& arguments);

void add_tolerance_option(Command& command, double& tolerance_mm);
/// --tool-tolerance
void add_tool_tolerance_option(Command& command, std::map<int, double>& tolerance_mm);
void add_method_option(Command& command, Method& method);
/// --goal and --emit
void add_block_options(Command& command, SmoothOptions& options);
void add_threads_option(Command& command, int& threads);

}  // namespace hodo::cli
