#pragma once

#include <string>

// The machine file that is used where a command names none.
namespace hodo::cli {

/// Empty if this user has none.
std::string default_machine_file();

/// Writes one that names only the controller. Throws Error rather than replace a file that holds more.
void remember_controller(const std::string& name);

}  // namespace hodo::cli
