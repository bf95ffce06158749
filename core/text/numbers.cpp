#include "core/text/numbers.hpp"

#include <array>
#include <charconv>

namespace hodo {
namespace {

std::string formatted(double number, std::chars_format format, int precision) {
    std::array<char, 400> digits{};  // The largest double has 309.
    char* const first = digits.data();
    return {first, std::to_chars(first, first + digits.size(), number, format, precision).ptr};
}

}  // namespace

std::string with_decimals(double number, int decimals) {
    return formatted(number, std::chars_format::fixed, decimals);
}

std::string plain_number(double number, int max_decimals) {
    std::string text = with_decimals(number, max_decimals);
    if (text.find('.') != std::string::npos) text.erase(text.find_last_not_of('0') + 1);
    if (text.back() == '.') text.pop_back();
    return text == "-0" ? "0" : text;
}

std::string significant(double number, int max_digits) {
    return formatted(number, std::chars_format::general, max_digits);
}

std::string in_mm(double length_mm) {
    return plain_number(length_mm, 7) + " mm";
}

std::string grouped(std::int64_t count) {
    std::string text = std::to_string(count);
    const std::size_t sign = count < 0 ? 1 : 0;
    for (std::size_t end = text.size(); end > 3 + sign; end -= 3) text.insert(end - 3, 1, ',');
    return text;
}

std::string counted(std::int64_t count, std::string_view noun) {
    return grouped(count) + ' ' + std::string(noun) + (count == 1 ? "" : "s");
}

std::string joined(std::span<const std::string> parts, std::string_view separator) {
    std::string text;
    for (const std::string& part : parts) text.append(&part == parts.data() ? "" : separator).append(part);
    return text;
}

}  // namespace hodo
