#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace hodo::post {

/// How one front end writes an option, from its long name and a value that may be empty.
using Spelling = std::function<std::string(std::string_view name, std::string_view value)>;

/// The libraries name an option in backticks, as `units` or `controller = marlin`. This puts the front end's
/// spelling in their place, and leaves alone whatever else stands in backticks.
std::string respelled(std::string_view message, const Spelling& spelling);

}  // namespace hodo::post
