#include "apps/cli/arguments/values.hpp"

#include <hodo/error.hpp>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/text/numbers.hpp"

namespace hodo::cli {
namespace {

std::string as_typed(std::string_view text) {
    return "'" + std::string(text) + "'";
}

double finite_number(std::string_view text) {
    std::string_view digits = text.substr(0, text.find_last_not_of(' ') + 1);
    digits.remove_prefix(std::min(digits.find_first_not_of(" +"), digits.size()));
    double number = 0;
    const auto [end, fault] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
    if (fault == std::errc() && end == digits.data() + digits.size() && std::isfinite(number)) return number;
    const bool has_comma = text.find(',') != std::string_view::npos;
    throw Error(as_typed(text) + " is not a number" + (has_comma ? "; write it with a decimal point" : ""));
}

}  // namespace

double parse_number(std::string_view text, double least, double most) {
    const double number = finite_number(text);
    if (number < least || number > most)
        throw Error(as_typed(text) + " is not between " + plain_number(least) + " and " + plain_number(most));
    return number;
}

int parse_integer(std::string_view text, int least, int most) {
    const double number = parse_number(text, least, most);
    if (number != std::floor(number)) throw Error(as_typed(text) + " is not a whole number");
    return static_cast<int>(number);
}

double parse_tolerance_mm(std::string_view text) {
    const std::size_t digits = text.find_last_of("0123456789.") + 1;
    std::string_view unit = text.substr(digits);
    if (unit.starts_with(' ')) unit.remove_prefix(1);
    const bool inches = unit == "in" || unit == "inch" || unit == "\"";
    if (digits == 0 || !(inches || unit.empty() || unit == "mm"))
        throw Error(as_typed(text) + " is not a length; write millimetres as 0.01, or inches as 0.0005in");
    const double length = finite_number(text.substr(0, digits));
    if (length <= 0) throw Error(as_typed(text) + " is not above zero");
    return inches ? length * 25.4 : length;
}

std::array<double, 3> parse_axis_limits(std::string_view text) {
    const auto commas = std::ranges::count(text, ',');
    if (commas != 0 && commas != 2)
        throw Error(as_typed(text) + " is neither one limit for all axes nor three as X,Y,Z");
    std::array<double, 3> limits{};
    for (double& limit : limits) {
        const std::size_t comma = text.find(',');
        limit = parse_number(text.substr(0, comma), 0.001, 1e12);
        if (comma != std::string_view::npos) text.remove_prefix(comma + 1);
    }
    return limits;
}

}  // namespace hodo::cli
