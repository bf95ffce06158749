#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <numeric>

#include "gcode/dialect/controller.hpp"
#include "tests/support/promises.hpp"

/// Any bytes are refused, or smoothed with every promise kept. The first line also decides the options, so
/// that a finding is a plain program.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::uint64_t seed = std::accumulate(data, std::find(data, data + size, '\n'), std::uint64_t{0});
    const std::span<const hodo::gcode::Controller> table = hodo::gcode::controllers();
    const std::size_t row = seed % (table.size() + 1);
    hodo::test::Trial trial{
        {data, data + size},
        hodo::test::random_options(seed, std::string(row < table.size() ? table[row].name : ""))};
    // Only the program itself can say that it is in another language.
    if (row < table.size() && table[row].language != hodo::gcode::Language::iso)
        trial.options.program.controller.clear();
    if (seed % 7 == 1) trial.options.program.towers = "XYUV";
    if (seed % 11 == 1) trial.options.program.machine.startup_codes = "G20 G18 G7";
    // A few bytes can ask for millions of timed blocks, which is allowed but would use up the time.
    if (trial.options.emit == hodo::Emit::timed) trial.options.emit = hodo::Emit::automatic;

    hodo::test::Smoothed smoothed;
    try {
        smoothed = hodo::test::smooth_trial(trial);
    } catch (const hodo::Error&) {
        return 0;
    }
    const std::string fault = hodo::test::broken_promise(trial, smoothed);
    if (fault.empty()) return 0;
    std::fprintf(stderr, "%s\n%s\n", fault.c_str(), hodo::test::command_line_of(trial.options).c_str());
    std::abort();
}
