#include <hodo/controllers.hpp>

#include <algorithm>
#include <map>
#include <memory>

#include "apps/cli/arguments/shared_options.hpp"
#include "apps/cli/commands/commands.hpp"
#include "apps/cli/io/files.hpp"
#include "apps/cli/io/reports.hpp"
#include "apps/cli/io/wording.hpp"

namespace hodo::cli {
namespace {

struct ControllersArguments {
    std::string name;
    std::string json_file;
    bool remember = false;
};

std::string planner_of(const ControllerInfo& controller) {
    return controller.has_own_planner ? "own" : "generic";
}

TableRow row_of(const ControllerInfo& controller) {
    std::map<std::string, std::string> value(controller.dialect.begin(), controller.dialect.end());
    std::vector<std::string> planes;
    for (const auto& [key, code] : {std::pair{"arcs_xy", "17"}, {"arcs_zx", "18"}, {"arcs_yz", "19"}})
        if (value[key] == "true") planes.emplace_back(code);
    return {controller.name,
            value["decimals_mm"] + " / " + value["decimals_inch"],
            (controller.keeps_plane ? "own plane" : "G" + joined(planes, "/")) +
                (controller.has_three_point_arcs ? ", CIP" : "") + (value["arcs"] == "true" ? "" : " *"),
            value["helices"] == "auto"   ? "if used"
            : value["helices"] == "true" ? "yes"
                                         : "no",
            controller.splines,
            planner_of(controller),
            controller.rests_on};
}

std::string table_of_controllers() {
    std::vector<TableRow> rows{{"Name", "Decimals", "Arcs", "Helices", "Splines", "Planner", "Rests on"}};
    for (const ControllerInfo& controller : list_controllers()) rows.push_back(row_of(controller));
    return in_columns(rows) +
           "\nDecimals are for mm / inch. \"If used\": only where the program has helices already.\n"
           "\"Own plane\": the plane that the program has chosen is never changed.\n"
           "carvera, g2core and snapmaker are variants of smoothieware, tinyg and marlin.\n"
           "* Only where the machine file shows that it has arcs.\n"
           "Nothing has been run on a machine. `hodo controllers NAME` shows the settings of one.\n";
}

/// In the form of a machine file, ready to be changed.
std::string settings_as_toml(const ControllerInfo& controller) {
    std::string text = "# Rests on: " + controller.rests_on + "\nversion = 1\ncontroller = \"" +
                       controller.name + "\"\n\n[dialect]\n";
    for (const auto& [key, value] : controller.dialect)
        text += key + " = " + (Json::accept(value) ? value : '"' + value + '"') + '\n';
    return text;
}

Json controller_as_json(const ControllerInfo& controller) {
    Json dialect = Json::object();
    for (const auto& [key, value] : controller.dialect)
        dialect[key] = Json::accept(value) ? Json::parse(value) : Json(value);
    return {{"name", controller.name},
            {"rests_on", controller.rests_on},
            {"splines", controller.splines},
            {"planner", planner_of(controller)},
            {"dialect", dialect},
            {"keeps_plane", controller.keeps_plane},
            {"three_point_arcs", controller.has_three_point_arcs}};
}

Exit run_controllers(const ControllersArguments& arguments) {
    if (arguments.remember) {
        if (arguments.name.empty() || !arguments.json_file.empty())
            throw Error(
                "--remember takes a controller's name alone, as in `hodo controllers grbl --remember`");
        remember_controller(describe_controller(arguments.name).name);
        return Exit::success;
    }
    const auto chosen =
        arguments.name.empty() ? list_controllers() : std::vector{describe_controller(arguments.name)};
    Json list = Json::array();
    for (const ControllerInfo& controller : chosen) list.push_back(controller_as_json(controller));
    Reports reports({.json_file = arguments.json_file});
    reports.write_json({{"version", HODO_VERSION}, {"controllers", list}});
    if (arguments.json_file != "-")
        print(arguments.name.empty() ? table_of_controllers() : settings_as_toml(chosen.front()));
    reports.commit();
    return Exit::success;
}

}  // namespace

Command controllers_command() {
    const auto arguments = std::make_shared<ControllersArguments>();
    Command command{.name = "controllers",
                    .summary = "List the controllers that hodo reads and writes for, or the settings of one",
                    .examples = {"hodo controllers", "hodo controllers grbl --remember",
                                 "hodo controllers fanuc > mill.toml"}};
    command.argument("NAME", "Show this controller's settings, in the form of a machine file",
                     arguments->name, Option::Kind::optional_argument);
    command.flag("--remember", "Make this controller the default of all later commands", arguments->remember);
    command.file("--json", "Write the table for programs", arguments->json_file);
    command.run = [arguments] { return run_controllers(*arguments); };
    return command;
}

}  // namespace hodo::cli
