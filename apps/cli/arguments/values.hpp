#pragma once

#include <array>
#include <string_view>

// Values as typed on the command line, in any locale. Each function throws Error, naming the cause.
namespace hodo::cli {

double parse_number(std::string_view text, double least, double most);
int parse_integer(std::string_view text, int least, int most);

/// Millimetres, or inches if followed by "in".
double parse_tolerance_mm(std::string_view text);

/// One positive limit for all axes, or three as "X,Y,Z".
std::array<double, 3> parse_axis_limits(std::string_view text);

}  // namespace hodo::cli
