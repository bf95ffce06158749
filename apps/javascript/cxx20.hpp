#pragma once

// Included before every source of the WebAssembly build. Debian's Emscripten comes with libc++ 13, which
// lacks these parts of the standard library.
#include <version>

#if _LIBCPP_VERSION < 15000

#include <algorithm>
#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <range/v3/algorithm.hpp>
#include <ranges>
#include <string>

namespace std::ranges {

// The library from which these were standardised.
using ::ranges::adjacent_find, ::ranges::all_of, ::ranges::any_of, ::ranges::binary_search, ::ranges::copy,
    ::ranges::copy_if, ::ranges::count, ::ranges::count_if, ::ranges::equal, ::ranges::equal_range,
    ::ranges::fill, ::ranges::find, ::ranges::find_first_of, ::ranges::find_if, ::ranges::find_if_not,
    ::ranges::for_each, ::ranges::is_sorted, ::ranges::lower_bound, ::ranges::max, ::ranges::max_element,
    ::ranges::min, ::ranges::min_element, ::ranges::minmax, ::ranges::minmax_element, ::ranges::mismatch,
    ::ranges::move, ::ranges::none_of, ::ranges::nth_element, ::ranges::partition_point, ::ranges::replace,
    ::ranges::replace_if, ::ranges::reverse, ::ranges::rotate, ::ranges::search, ::ranges::sort,
    ::ranges::stable_sort, ::ranges::transform, ::ranges::upper_bound;

}  // namespace std::ranges

namespace std {

// The C library serves, since the locale here is always "C".
inline from_chars_result from_chars(const char* first, const char* last, double& value) {
    const string text(first, find_if(first, last, [](char c) { return c == 'x' || c == 'X' || c <= ' '; }));
    char* end = nullptr;
    const double read = strtod(text.c_str(), &end);
    if (end == text.c_str()) return {first, errc::invalid_argument};
    value = read;
    return {first + (end - text.c_str()), errc()};
}

inline to_chars_result to_chars(char* first, char* last, double value, chars_format format, int precision) {
    const char* pattern = format == chars_format::fixed        ? "%.*f"
                          : format == chars_format::scientific ? "%.*e"
                                                               : "%.*g";
    const int size = snprintf(first, last - first, pattern, precision, value);
    return size < last - first ? to_chars_result{first + size, errc()}
                               : to_chars_result{last, errc::value_too_large};
}

}  // namespace std

#endif
