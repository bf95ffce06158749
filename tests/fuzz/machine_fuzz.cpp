#include <hodo/machine.hpp>

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <functional>

#include "tests/fuzz/read_all.hpp"

namespace {

/// The dialect's overrides and the start-up codes take effect only when a program is read.
void use_machine(const std::function<hodo::Machine()>& make) {
    hodo::ProgramOptions options;
    try {
        options.machine = make();
    } catch (const hodo::Error&) {
        return;
    }
    hodo::check_machine(options.machine);
    hodo::test::read_all("G0 X0 Y0 Z0 A0\nG1 X1. F90.\nG2 X3. I1.\nG1 A5.\n", options);
}

/// The second half of the text is also the file `part.inc`, which the text may include.
hodo::Machine with_included_file(const std::string& text) {
    const std::filesystem::path folder = "included";
    std::filesystem::create_directories(folder);
    std::ofstream(folder / "part.inc", std::ios::binary) << text.substr(text.size() / 2);
    return hodo::parse_machine_file(text, folder / "machine.ini");
}

/// Each line is one `--set KEY=VALUE`.
hodo::Machine with_values_set(const std::string& text) {
    hodo::Machine machine;
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);)
        if (const std::size_t at = line.find('='); at != std::string::npos)
            hodo::set_machine_value(machine, line.substr(0, at), line.substr(at + 1));
    return machine;
}

}  // namespace

/// Any bytes are refused, or give a machine that passes its own check.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string text(data, data + size);
    use_machine([&] { return hodo::parse_machine(text); });
    use_machine([&] { return with_values_set(text); });
    // Without a slash, no name leads out of the scratch folder.
    if (text.find_first_of("/\\") == std::string::npos) use_machine([&] { return with_included_file(text); });
    return 0;
}
