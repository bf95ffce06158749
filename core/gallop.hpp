#pragma once

#include <algorithm>
#include <cstddef>

namespace hodo {

/// The greatest index up to `most` that fits, or else `least`, which is never tried. The search strides out
/// from `guess` and then halves, so it may miss one that fits beyond one that does not. Each index for which
/// `fits` returns true is greater than the one before.
std::size_t furthest_that_fits(std::size_t least, std::size_t most, std::size_t guess, const auto& fits) {
    std::size_t good = least;
    std::size_t bad = most + 1;
    std::size_t next = guess;
    for (std::size_t stride = 1 + (std::max(guess, least) - least) / 4; good + 1 < bad; stride *= 2) {
        next = std::clamp(next, good + 1, bad - 1);
        (fits(next) ? good : bad) = next;
        const std::size_t middle = (good + bad) / 2;
        next = bad > most ? good + stride : good == least && bad > middle + stride ? bad - stride : middle;
    }
    return good;
}

}  // namespace hodo
