#pragma once

#include <string>

#include "apps/cli/arguments/command.hpp"
#include "apps/post/options/table.hpp"

// The options that the command shares with the other front ends, and the user's default machine file.
namespace hodo::cli {

using post::Task;

struct RequestArguments {
    post::Request typed;
    std::string machine_file;
    bool no_machine = false;

    /// The one named, else the user's default one, else empty. It counts as an input for `refuse_clashes`.
    [[nodiscard]] std::string machine_file_in_use() const;
    /// What was typed, with the machine file, which it reads and names.
    [[nodiscard]] post::Request load() const;
};

/// The task's rows of the table of options. Those about the machine get a heading of their own.
void add_options(Command& command, Task task, RequestArguments& arguments);

/// Writes a default machine file that names only the controller. Throws Error rather than replace a file that
/// holds more.
void remember_controller(const std::string& name);

}  // namespace hodo::cli
