#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/text/numbers.hpp"

// Figures as people read them, the same in any locale.
namespace hodo::cli {

/// "812 B", "3.4 kB", "12.0 MB"
std::string size_in_words(std::int64_t bytes);
/// "4.21 s", "3 min 07 s", "2 h 05 min 00 s"
std::string time_in_words(double seconds);
/// "0.01 mm (0.00039 in)"
std::string tolerance_in_words(double length_mm);
/// "78% fewer", "0.2% more", "6.8 times the input's" or "the same"; `less` is the word for a decrease.
std::string change_in_words(double before, double after, std::string_view less);

using TableRow = std::vector<std::string>;
/// Lines whose cells stand under each other.
std::string in_columns(const std::vector<TableRow>& rows);

}  // namespace hodo::cli
