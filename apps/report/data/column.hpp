#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

namespace hodo::report {

inline std::string base64_of(std::string_view bytes) {
    constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::string text;
    text.reserve((bytes.size() + 2) / 3 * 4);
    for (std::size_t at = 0; at < bytes.size(); at += 3) {
        const std::size_t count = std::min<std::size_t>(3, bytes.size() - at);
        std::uint32_t bits = 0;
        for (std::size_t i = 0; i < count; ++i)
            bits |= static_cast<std::uint8_t>(bytes[at + i]) << (16 - 8 * i);
        for (std::size_t i = 0; i < 4; ++i) text += i <= count ? digits[(bits >> (18 - 6 * i)) & 63] : '=';
    }
    return text;
}

/// Packs a number of each row, as base64. Numbers that change little take one or two bytes each. Each is
/// rounded to a multiple of `step`, and its difference from the last is written zigzag-coded as a base-128
/// varint. A difference of zero is followed by how many times it occurs in a row.
std::string packed_column(const auto& rows, double step, const auto& value_of) {
    constexpr double max_steps = 1e15;  // differences stay exact in JavaScript's numbers
    std::string bytes;
    const auto put = [&bytes](std::uint64_t number) {
        for (; number >= 128; number >>= 7) bytes += static_cast<char>(128 | (number & 127));
        bytes += static_cast<char>(number);
    };
    std::int64_t last = 0, repeats = 0;
    for (const auto& row : rows) {
        const auto value = static_cast<double>(std::invoke(value_of, row));
        const std::int64_t steps =
            std::isnan(value) ? 0 : std::llround(std::clamp(value / step, -max_steps, max_steps));
        const std::int64_t difference = steps - std::exchange(last, steps);
        if (difference == 0) {
            if (repeats++ == 0) put(0);
            continue;
        }
        if (repeats > 0) put(std::exchange(repeats, 0));
        put(difference > 0 ? 2 * difference : -2 * difference - 1);
    }
    if (repeats > 0) put(repeats);
    return base64_of(bytes);
}

}  // namespace hodo::report
