#pragma once

#include <array>
#include <string_view>

namespace hodo {

inline constexpr int extra_axis_count = 6;
inline constexpr std::string_view extra_axis_letters = "ABCUVW";

/// The positions of A, B and C in degrees, and of U, V and W in millimetres.
using ExtraAxes = std::array<double, extra_axis_count>;

constexpr bool is_rotary_axis(int extra_axis) {
    return extra_axis < 3;
}

}  // namespace hodo
