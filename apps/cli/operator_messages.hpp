#pragma once

#include <hodo/error.hpp>

#include <iosfwd>
#include <span>

namespace hodo::cli {

/// Copies a program for LinuxCNC, with each warning as a `(MSG, ...)` line at its start. AXIS shows what a
/// filter prints only if the filter fails, so this is how a warning reaches the operator.
void copy_with_messages(std::istream& program, std::span<const Warning> warnings, std::ostream& out);

}  // namespace hodo::cli
