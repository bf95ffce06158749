#pragma once

#include <hodo/smooth.hpp>

#include <string>

namespace hodo::cli {

/// One program that `hodo smooth` has rewritten.
struct SmoothedFile {
    std::string input_name;
    std::string output_name;
    SmoothResult result;
};

/// The closing lines, for a machinist.
void say_summary(const SmoothedFile& file, const SmoothOptions& options);

}  // namespace hodo::cli
