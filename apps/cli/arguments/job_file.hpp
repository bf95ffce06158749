#pragma once

#include <span>
#include <string>

#include "apps/cli/arguments/command.hpp"

namespace hodo::cli {

/// An option as it was typed.
struct Given {
    const Option* option;
    std::string value;
};

/// Sets those of the command's options that the file of --options holds and `typed` does not override. Throws
/// FileError for a key that none of `commands` has.
void apply_job_file(const std::string& file, const Command& command, std::span<const Command> commands,
                    std::span<const Given> typed);

}  // namespace hodo::cli
