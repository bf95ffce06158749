#pragma once

#include <string>

#include "tests/support/random_program.hpp"

namespace hodo::test {

inline constexpr int first_macro = 1100;

/// The code of a macro that hodo cannot know. To the hostile reader it moves the tool, leaves G0 and half the
/// feed behind, and sets these modes. `plane` is 0 for G17.
inline std::string macro_that_sets(bool incremental, bool inch, int plane) {
    return 'M' + std::to_string(first_macro + (incremental ? 1 : 0) + (inch ? 2 : 0) + 4 * plane);
}

/// Runs both programs as the least friendly firmware that goes by the trial's controller, with a reader that
/// shares no code with hodo. Gives their first difference in words, or nothing.
std::string hostile_difference(const Trial& trial, const std::string& changed);

}  // namespace hodo::test
