#include <array>
#include <cstdint>
#include <vector>

#include "tests/fuzz/read_all.hpp"

namespace {

/// Every row and variant, and the empty name, which leaves the choice to the program's own signs.
std::vector<std::string> controller_names() {
    std::vector<std::string> names(1);
    for (const auto& row : hodo::gcode::controllers()) names.emplace_back(row.name);
    for (const auto& row : hodo::gcode::controller_variants()) names.emplace_back(row.variant);
    return names;
}

}  // namespace

/// Any bytes are refused or read, with no options and for one controller. Their number chooses the controller
/// and the other options.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    static const std::vector<std::string> names = controller_names();
    const std::string text(data, data + size);
    hodo::test::read_all(text, {});

    hodo::ProgramOptions options{.controller = names[size % names.size()]};
    const std::size_t choice = size / names.size();
    options.towers = std::array{"", "", "XYUV", "XYZA"}.at(choice % 4);
    if (choice % 3 == 1) options.machine.startup_codes = text.substr(0, text.find('\n'));
    if (choice % 5 == 1) options.machine.dialect = {{"lathe_x", "diameter"}, {"integers", "increments"}};
    if (choice % 5 == 2) options.machine.dialect = {{"calls_keep_modes", "true"}};
    hodo::test::read_all(text, options);
    return 0;
}
