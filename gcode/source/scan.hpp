// The terminals of the grammar. Each advances its cursor only on success.
#pragma once

#include <hodo/error.hpp>

#include <algorithm>
#include <cmath>
#include <string>

#include "gcode/source/limits.hpp"
#include "gcode/source/line.hpp"

namespace hodo::gcode {

using Cursor = const char*;

struct Decimal {
    double value = 0;
    int decimals = 0;
    bool has_point = false;
};

/// The length of a space that word processors and joined files leave behind, or 0.
inline std::size_t wide_space_at(Cursor at, Cursor last) {
    const std::string_view rest(at, last - at);
    for (const std::string_view space :
         {"\xC2\xA0", "\xA0", "\xE2\x80\xAF", "\xE2\x80\x89", "\xE3\x80\x80", "\xEF\xBB\xBF"})
        if (rest.starts_with(space)) return space.size();
    return 0;
}

inline Cursor after_spaces(Cursor at, Cursor last) {
    while (at != last) {
        if (*at > ' ' && *at < 0x7F) break;
        const std::size_t size = *at == ' ' || *at == '\t' || *at == '\f' ? 1 : wide_space_at(at, last);
        if (size == 0) break;
        at += size;
    }
    return at;
}

/// Up to 15 digits both operands are exact, so the quotient is correctly rounded.
inline double scaled_by_ten(std::uint64_t digits, int exponent) {
    static constexpr std::array powers{1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8, 1e9,
                                       1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18};
    const auto value = static_cast<double>(static_cast<std::int64_t>(digits));
    if (exponent <= 0 && exponent >= -18) return value / powers[-exponent];
    return value * std::pow(10.0, std::clamp(exponent, -200, 200));
}

/// Fixed notation with no exponent, so `X1E5` is two words. Spaces may stand anywhere inside (RS274/NGC 3.3).
inline bool scan_decimal(Cursor& first, Cursor last, Decimal& number) {
    Cursor at = first, end = nullptr;
    const bool negative = at != last && *at == '-';
    if (negative || (at != last && *at == '+')) ++at;
    std::uint64_t digits = 0;
    int exponent = 0, decimals = 0;
    bool point = false;
    while (at != last) {
        if (is_digit(*at)) {
            if (digits < 100'000'000'000'000'000) {
                digits = 10 * digits + (*at - '0');
                exponent -= static_cast<int>(point);
            } else {
                exponent += static_cast<int>(!point);
            }
            decimals += static_cast<int>(point);
            end = ++at;
        } else if (*at == '.' && !point) {
            point = true;
            ++at;
            if (end != nullptr) end = at;
        } else if (const Cursor next = after_spaces(at, last); next != at) {
            at = next;
        } else {
            break;
        }
    }
    if (end == nullptr) return false;
    const double size = scaled_by_ten(digits, exponent);
    number = {negative && digits != 0 ? -size : size, decimals, point};
    first = end;
    return true;
}

/// Skips `[...]` or `(...)` with all that is nested or quoted inside, without recursion.
inline bool scan_brackets(Cursor& first, Cursor last) {
    if (first == last || (*first != '[' && *first != '(')) return false;
    int depth = 0;
    bool quoted = false;
    for (Cursor at = first; at != last; ++at) {
        quoted = quoted != (*at == '"');
        if (quoted) continue;
        depth += static_cast<int>(*at == '[' || *at == '(') - static_cast<int>(*at == ']' || *at == ')');
        if (depth > max_nesting)
            throw Error("brackets are nested more than " + std::to_string(max_nesting) + " deep");
        if (depth == 0) {
            first = at + 1;
            return true;
        }
    }
    first = last;
    return true;
}

}  // namespace hodo::gcode
