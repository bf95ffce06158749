#include "apps/cli/default_machine.hpp"

#include <hodo/controllers.hpp>

#include <algorithm>
#include <filesystem>

#include "apps/cli/console.hpp"
#include "apps/cli/files.hpp"
#include "apps/cli/platform.hpp"

namespace hodo::cli {
namespace {

/// The controller's settings are left out, so that a later release may correct them.
std::string file_naming(const std::string& controller) {
    return "version = 1\ncontroller = \"" + controller + "\"\n";
}

bool names_only_a_controller(const std::string& text) {
    return std::ranges::any_of(list_controllers(),
                               [&](const ControllerInfo& each) { return text == file_naming(each.name); });
}

}  // namespace

std::string default_machine_file() {
    const platform::Path settings = platform::settings_folder();
    if (settings.empty()) return {};
    for (const char* name : {"machine.toml", "machine.txt"}) {
        const platform::Path path = settings / "hodo" / name;
        if (std::error_code unknown; std::filesystem::exists(path, unknown)) return platform::name_of(path);
    }
    return {};
}

void remember_controller(const std::string& name) {
    const platform::Path settings = platform::settings_folder();
    if (settings.empty())
        throw Error("this user has no folder for settings; give --controller with each command");
    if (const std::string present = default_machine_file();
        !present.empty() && !names_only_a_controller(read_small_file(present)))
        throw FileError(present,
                        "it holds settings of yours, so it is left as it is; name the controller there, or "
                        "remove the file first");
    // If the folder cannot be made, creating the file says why.
    std::error_code ignored;
    std::filesystem::create_directories(settings / "hodo", ignored);
    OutputFile file(platform::name_of(settings / "hodo" / "machine.toml"));
    file.stream() << file_naming(name);
    file.finish();
    file.commit();
    say("From now on hodo writes for " + name +
        ", unless a command names another controller.\n"
        "Remove " +
        file.name() + " to undo this.");
}

}  // namespace hodo::cli
