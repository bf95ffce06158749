#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>

namespace hodo {

/// Calls `work` once for each index below `count`, perhaps side by side. The calls must not depend on each
/// other.
using ForEach = void (*)(std::size_t count, const std::function<void(std::size_t)>& work);

inline void one_by_one(std::size_t count, const std::function<void(std::size_t)>& work) {
    for (std::size_t k = 0; k < count; ++k) work(k);
}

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
