#pragma once

#include <cstdint>
#include <cstdlib>
#include <string>

#include "core/text/numbers.hpp"

namespace hodo::gcode {

/// A number as it is printed, in billionths. Sums and differences of these are exact.
using Nanos = std::int64_t;

inline constexpr int max_decimals = 9;
inline constexpr Nanos nanos_per_unit = 1'000'000'000;

/// One step in the last of `decimals` places.
constexpr Nanos step_of(int decimals) {
    Nanos step = 1;
    for (int place = decimals; place < max_decimals; ++place) step *= 10;
    return step;
}

/// The same as a plain number, such as 0.001.
constexpr double step_in_units(int decimals) {
    return static_cast<double>(step_of(decimals)) / nanos_per_unit;
}

/// Saturates far beyond any coordinate, also for what is not a number.
inline Nanos nanos_of(double value, Nanos step = 1) {
    constexpr double limit = 4e9;
    const double bounded = value > -limit ? (value < limit ? value : limit) : -limit;
    const double steps = bounded * (static_cast<double>(nanos_per_unit) / static_cast<double>(step));
    return step * static_cast<Nanos>(steps < 0 ? steps - 0.5 : steps + 0.5);
}

/// Sums of increments stay on the picometre grid, so that they do not depend on how the way was divided.
inline double without_drift(double value) {
    return static_cast<double>(nanos_of(value)) / nanos_per_unit;
}

/// All the digits of a number, but for the noise of converting one that lies on the grid.
inline Nanos snapped(double value, Nanos step) {
    const Nanos exact = nanos_of(value), on_grid = nanos_of(value, step);
    return std::abs(exact - on_grid) <= 2 ? on_grid : exact;
}

struct NumberStyle {
    bool point = true;         ///< `10.` and not `10`
    bool leading_zero = true;  ///< `0.5` and not `.5`
};

/// Fixed notation with no trailing zeros and no `-0`, in any locale.
void append_number(std::string& text, Nanos value, NumberStyle style);

using hodo::plain_number;

}  // namespace hodo::gcode
