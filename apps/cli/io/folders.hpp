#pragma once

#include <string>
#include <vector>

// Which files of a folder are programs, and what their outputs are called.
namespace hodo::cli {

bool is_folder(const std::string& name);

/// part.nc gives part.smooth.nc, in `folder` unless that is empty.
std::string smoothed_name_of(const std::string& input, const std::string& folder = {});

/// By its name, or by the comment that hodo leaves near the start.
bool is_own_output(const std::string& name);

/// The files in it whose names are those of programs, in the order of the alphabet. Its subfolders are left
/// out. Throws FileError if there is none.
std::vector<std::string> programs_in(const std::string& folder);

}  // namespace hodo::cli
