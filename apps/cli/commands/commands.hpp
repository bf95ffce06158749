#pragma once

#include "apps/cli/arguments/command.hpp"

namespace hodo::cli {

Command smooth_command();
Command simulate_command();
Command compare_command();
Command verify_command();
Command curve_command();
Command controllers_command();

/// Adds `completion` and `manual`, which describe all of `commands` and must not outlive them.
void add_help_commands(std::vector<Command>& commands);

}  // namespace hodo::cli
