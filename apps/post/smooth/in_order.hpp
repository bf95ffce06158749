#pragma once

#include <cstddef>
#include <functional>

#include "core/loops.hpp"

namespace hodo::post {

/// The three stages of a stream of work. Each gets the number of a slot, below `slots_for(threads)`, that no
/// other piece of work holds meanwhile.
struct Stages {
    std::function<bool(std::size_t)> read;   ///< one at a time; false at the end
    std::function<void(std::size_t)> work;   ///< side by side
    std::function<void(std::size_t)> write;  ///< one at a time, in the order of reading
};

/// `threads` of 0 means every core.
std::size_t slots_for(int threads);

/// For loops within a stage, which the idle threads then share.
ForEach loops_for(int threads);

/// An exception from a stage ends the stream and is thrown again here.
void run_in_order(const Stages& stages, int threads);

}  // namespace hodo::post
