#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

// Numbers as people read them in messages and settings, the same in any locale.
namespace hodo {

/// Exactly so many decimals: "0.0100".
std::string with_decimals(double number, int decimals);
/// No zeros at the end, and never "-0": "0.01", "5".
std::string plain_number(double number, int max_decimals = 9);
/// At most so many significant digits, for a number of any size: "0.0123457", "1e+30".
std::string significant(double number, int max_digits = 6);
/// "0.01 mm"
std::string in_mm(double length_mm);
/// "112,034"
std::string grouped(std::int64_t count);
/// "1 block", "2,500 blocks"
std::string counted(std::int64_t count, std::string_view noun);
/// "a, b, c"
std::string joined(std::span<const std::string> parts, std::string_view separator);

}  // namespace hodo
