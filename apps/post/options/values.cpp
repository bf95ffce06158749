// Values as people type them.
#include <algorithm>
#include <charconv>
#include <cmath>

#include "apps/post/options/table.hpp"
#include "core/text/numbers.hpp"

namespace hodo::post {
namespace {

std::string as_typed(std::string_view text) {
    return "'" + std::string(text) + "'";
}

struct Quantity {
    double number = 0;
    std::string unit;  ///< in small letters
};

std::optional<Quantity> quantity_in(std::string_view text) {
    std::string_view rest = text.substr(std::min(text.find_first_not_of(" \t+"), text.size()));
    Quantity quantity;
    const auto [end, fault] = std::from_chars(rest.data(), rest.data() + rest.size(), quantity.number);
    if (fault != std::errc() || !std::isfinite(quantity.number)) return std::nullopt;
    for (const char letter : rest.substr(end - rest.data()))
        if (letter != ' ' && letter != '\t')
            quantity.unit += letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    return quantity;
}

std::string comma_hint(std::string_view text) {
    return text.find(',') != std::string_view::npos ? "; write it with a decimal point" : "";
}

}  // namespace

double parse_number(std::string_view text, double least, double most, std::string_view unit) {
    const std::optional<Quantity> quantity = quantity_in(text);
    if (!quantity || !(quantity->unit.empty() || quantity->unit == unit))
        throw Error(as_typed(text) + " is not a number" + comma_hint(text));
    if (quantity->number < least || quantity->number > most)
        throw Error(as_typed(text) + " is not between " + plain_number(least) + " and " + plain_number(most));
    return quantity->number;
}

int parse_integer(std::string_view text, int least, int most) {
    const double number = parse_number(text, least, most);
    if (number != std::floor(number)) throw Error(as_typed(text) + " is not a whole number");
    return static_cast<int>(number);
}

double parse_length_mm(std::string_view text) {
    const std::optional<Quantity> length = quantity_in(text);
    const std::string unit = length ? length->unit : "";
    const bool inches = unit == "in" || unit == "inch" || unit == "inches" || unit == "\"";
    if (!length || !(inches || unit.empty() || unit == "mm"))
        throw Error(as_typed(text) + " is not a length; write millimetres as 0.01, or inches as 0.0005in" +
                    comma_hint(text));
    if (length->number <= 0) throw Error(as_typed(text) + " is not above zero");
    return inches ? length->number * 25.4 : length->number;
}

}  // namespace hodo::post
