#include "gcode/write/numbers.hpp"

#include <array>
#include <cstdlib>

namespace hodo::gcode {

void append_number(std::string& text, Nanos value, NumberStyle style) {
    std::array<char, 24> buffer;
    char* const end = buffer.data() + buffer.size();
    char* at = end;
    auto whole = static_cast<std::uint64_t>(std::abs(value)) / nanos_per_unit;
    auto fraction = static_cast<std::uint32_t>(std::abs(value) % nanos_per_unit);
    const bool is_whole = fraction == 0;
    if (!is_whole) {
        int places = max_decimals;
        for (; fraction % 10 == 0; fraction /= 10) --places;
        for (; places > 0; --places, fraction /= 10) *--at = static_cast<char>('0' + fraction % 10);
    }
    if (!is_whole || style.point) *--at = '.';
    if (whole == 0 && (is_whole || style.leading_zero)) *--at = '0';
    for (; whole != 0; whole /= 10) *--at = static_cast<char>('0' + whole % 10);
    if (value < 0) *--at = '-';
    text.append(at, static_cast<std::size_t>(end - at));
}

}  // namespace hodo::gcode
