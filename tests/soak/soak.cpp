// The property test of tests/apps/random_programs_test.cpp, for as many seeds as there is time for.
#include <cstdio>
#include <fstream>
#include <optional>

#include "tests/support/promises.hpp"
#include "tests/support/rs274.hpp"

namespace hodo::test {
namespace {

struct SoakTally {
    long long programs = 0;
    long long broken = 0;
    long long judged_by_rs274 = 0;
    long long cuts_in = 0;
    long long cuts_out = 0;
};

std::string fault_of(const Trial& trial, bool with_rs274, SoakTally& tally) {
    try {
        const Smoothed smoothed = smooth_trial(trial);
        tally.cuts_in += smoothed.result.input.cuts;
        tally.cuts_out += smoothed.result.output.cuts;
        if (std::string fault = broken_promise(trial, smoothed); !fault.empty() || !with_rs274) return fault;
        const std::string& startup_codes = trial.options.program.machine.startup_codes;
        const std::optional<std::string> before = canonical_commands(trial.program, startup_codes);
        if (!before) return "";
        ++tally.judged_by_rs274;
        const std::optional<std::string> after = canonical_commands(smoothed.text, startup_codes);
        if (!after) return "rs274 refuses the output";
        double tolerance_mm = trial.options.tolerance_mm;
        for (const auto& entry : trial.options.tool_tolerance_mm)
            tolerance_mm = std::max(tolerance_mm, entry.second);
        return canonical_difference(*before, *after, tolerance_mm);
    } catch (const std::exception& error) {
        return std::string("refused: ") + error.what();
    }
}

std::string first_word(const std::string& fault) {
    return fault.substr(0, fault.find(' '));
}

/// Drops ever shorter stretches of lines, as long as a fault of the same sort remains.
void shrink(Trial& trial, const std::string& fault, bool with_rs274) {
    SoakTally ignored;
    for (int lines = 64; lines > 0; lines /= 2) {
        for (std::size_t from = trial.program.find('\n') + 1; from < trial.program.size();) {
            std::size_t to = from;
            for (int k = 0; k < lines && to < trial.program.size(); ++k)
                to = trial.program.find('\n', to) + 1;
            Trial shorter = trial;
            shorter.program.erase(from, to - from);
            if (first_word(fault_of(shorter, with_rs274, ignored)) == first_word(fault))
                trial = shorter;
            else
                from = to;
        }
    }
}

int soak(std::uint64_t first_seed, std::uint64_t count, bool with_rs274) {
    SoakTally tally;
    for (std::uint64_t seed = first_seed; seed < first_seed + count; ++seed, ++tally.programs) {
        Trial trial = random_trial(seed, with_rs274);
        if (count == 1) std::ofstream("soak.nc", std::ios::binary) << trial.program;
        std::string fault = fault_of(trial, with_rs274, tally);
        if (!fault.empty()) ++tally.broken;
        if (count == 1 && !fault.empty()) {
            shrink(trial, fault, with_rs274);
            fault = fault_of(trial, with_rs274, tally);
            std::ofstream("soak.nc", std::ios::binary) << trial.program;
        }
        if (count == 1 || !fault.empty())
            std::printf("seed %s: %s\n    %s\n", std::to_string(seed).c_str(), fault.c_str(),
                        command_line_of(trial.options).c_str());
        std::fflush(stdout);
    }
    std::printf(
        "%lld programs, %lld judged by rs274, %lld broke a promise; %lld cutting blocks became %lld\n",
        tally.programs, tally.judged_by_rs274, tally.broken, tally.cuts_in, tally.cuts_out);
    return tally.broken == 0 && (!with_rs274 || tally.judged_by_rs274 > 0) ? 0 : 1;
}

}  // namespace
}  // namespace hodo::test

int main(int argc, char** argv) {
    const bool with_rs274 = argc == 4 && std::string(argv[3]) == "--rs274";
    if ((argc != 3 && !with_rs274) || std::atoll(argv[2]) < 1) {
        std::fputs(
            "usage: soak FIRST_SEED COUNT [--rs274]\nA count of 1 writes the program to soak.nc, cut down to "
            "its fault if it has one.\n",
            stderr);
        return 2;
    }
    return hodo::test::soak(std::atoll(argv[1]), std::atoll(argv[2]), with_rs274);
}
