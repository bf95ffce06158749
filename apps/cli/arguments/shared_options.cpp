#include "apps/cli/arguments/shared_options.hpp"

#include <hodo/controllers.hpp>

#include <algorithm>
#include <filesystem>
#include <functional>

#include "apps/cli/io/console.hpp"
#include "apps/cli/io/files.hpp"
#include "apps/cli/io/platform.hpp"
#include "apps/cli/io/wording.hpp"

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

/// The machine file that is used where a command names none. Empty if this user has none.
std::string default_machine_file() {
    const platform::Path settings = platform::settings_folder();
    if (settings.empty()) return {};
    for (const char* name : {"machine.toml", "machine.txt"}) {
        const platform::Path path = settings / "hodo" / name;
        if (std::error_code unknown; std::filesystem::exists(path, unknown)) return platform::name_of(path);
    }
    return {};
}

}  // namespace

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
    Outputs outputs;
    OutputFile& file = *outputs.open(platform::name_of(settings / "hodo" / "machine.toml"));
    file.stream() << file_naming(name);
    outputs.commit();
    say("From now on hodo writes for " + name +
        ", unless a command names another controller.\n"
        "Remove " +
        file.name() + " to undo this.");
}

std::string RequestArguments::machine_file_in_use() const {
    if (no_machine && !machine_file.empty()) throw Error("give either --machine or --no-machine, not both");
    return no_machine || !machine_file.empty() ? machine_file : default_machine_file();
}

post::Request RequestArguments::load() const {
    post::Request request = typed;
    if (const std::string file = machine_file_in_use(); !file.empty()) {
        about_file(file, [&] {
            request.use_machine(parse_machine_file(read_small_file(file), platform::path_of(file)));
        });
        const std::vector<std::string>& assumed = request.machine.assumed;
        say("Machine: " + file + (assumed.empty() ? "" : "; assumed: " + joined(assumed, ", ")));
    }
    return request;
}

void add_options(Command& command, Task task, RequestArguments& arguments) {
    using Kind = post::OptionRow::Kind;
    if (task != Task::curve) command.add_job_file();
    for (const post::OptionRow* row : post::options_of(task)) {
        if (row->is_about_machine) command.heading = "Controller and machine";
        const std::string names =
            (row->letter != 0 ? std::string{'-', row->letter, ','} : "") + as_flag(row->name, {});
        const std::string help =
            post::respelled(row->help, as_flag) + (row->kind == Kind::pairs ? "; may be repeated" : "");
        if (row->name == "machine") {
            // The file may include others, and has a default, so it is read later.
            const std::string usual =
                platform::name_of(platform::settings_folder() / "hodo" / "machine.toml");
            command.file(names, std::string(help).append(" (default: " + usual + ", if it exists)"),
                         arguments.machine_file);
            command.flag("--no-machine", "Ignore the default machine file", arguments.no_machine);
            continue;
        }
        const bool repeats = row->kind == Kind::pairs || row->kind == Kind::list;
        command.add({row->kind == Kind::flag ? Option::Kind::flag
                     : repeats               ? Option::Kind::repeated_value
                                             : Option::Kind::value,
                     names, row->value_name, help, std::bind_front(row->set, std::ref(arguments.typed)),
                     row->choices});
    }
}

}  // namespace hodo::cli
