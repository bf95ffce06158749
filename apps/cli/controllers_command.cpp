#include <algorithm>
#include <memory>

#include "apps/cli/commands.hpp"
#include "apps/cli/files.hpp"
#include "apps/cli/json_file.hpp"
#include "apps/cli/wording.hpp"
#include "gcode/dialect/controller.hpp"

namespace hodo::cli {
namespace {

using TableRow = std::vector<std::string>;

struct ControllersArguments {
    std::string name;
    std::string json_file;
};

std::string arcs_in_words(const gcode::Controller& controller) {
    std::vector<std::string> planes;
    for (std::size_t plane = 0; plane < 3; ++plane)
        if (controller.arc_planes.at(plane)) planes.push_back(std::to_string(17 + plane));
    return "G" + joined(planes, "/") + (controller.arcs ? "" : " *");
}

std::string_view spline_form_of(const gcode::Controller& controller) {
    constexpr std::array<std::string_view, 4> forms{"none", "G5", "G06.2", "POLY"};
    return forms.at(static_cast<std::size_t>(controller.spline_form));
}

std::string_view planner_of(const gcode::Controller& controller) {
    return controller.planner == PlannerModel::generic ? "generic" : "own";
}

std::string in_columns(const std::vector<TableRow>& rows) {
    std::vector<std::size_t> widths(rows.front().size());
    for (const TableRow& row : rows)
        for (std::size_t k = 0; k < row.size(); ++k) widths[k] = std::max(widths[k], row[k].size());
    std::string text;
    for (const TableRow& row : rows) {
        for (std::size_t k = 0; k + 1 < row.size(); ++k)
            text += row[k] + std::string(widths[k] + 2 - row[k].size(), ' ');
        text += row.back() + '\n';
    }
    return text;
}

std::string table_of_controllers() {
    constexpr std::array<std::string_view, 3> helices{"no", "yes", "if used"};
    std::vector<TableRow> rows{{"Name", "Decimals", "Arcs", "Helices", "Splines", "Planner", "Rests on"}};
    for (const gcode::Controller& controller : gcode::controllers())
        rows.push_back(
            {std::string(controller.name),
             std::to_string(controller.decimals_mm) + " / " + std::to_string(controller.decimals_inch),
             arcs_in_words(controller), std::string(helices.at(static_cast<std::size_t>(controller.helices))),
             std::string(spline_form_of(controller)), std::string(planner_of(controller)),
             std::string(controller.evidence)});
    return in_columns(rows) +
           "\nDecimals are for mm / inch. \"If used\": only where the program has helices already.\n"
           "* Only where the machine file shows that it has arcs.\n"
           "Nothing has been run on a machine. `hodo controllers NAME` shows the settings of one.\n";
}

/// In the form of a machine file, ready to be changed.
std::string settings_as_toml(const gcode::Controller& controller) {
    std::string text = "# Rests on: " + std::string(controller.evidence) + "\nversion = 1\ncontroller = \"" +
                       std::string(controller.name) + "\"\n\n[dialect]\n";
    for (const auto& [key, value] : gcode::settings_of(controller))
        text += std::string(key) + " = " + (Json::accept(value) ? value : '"' + value + '"') + '\n';
    return text;
}

Json controller_as_json(const gcode::Controller& controller) {
    Json dialect = Json::object();
    for (const auto& [key, value] : gcode::settings_of(controller))
        dialect[std::string(key)] = Json::accept(value) ? Json::parse(value) : Json(value);
    return {{"name", controller.name},
            {"rests_on", controller.evidence},
            {"splines", spline_form_of(controller)},
            {"planner", planner_of(controller)},
            {"dialect", dialect}};
}

Exit run_controllers(const ControllersArguments& arguments) {
    const std::span<const gcode::Controller> chosen =
        arguments.name.empty() ? gcode::controllers()
                               : std::span(&gcode::controller_named(arguments.name), 1);
    Json list = Json::array();
    for (const gcode::Controller& controller : chosen) list.push_back(controller_as_json(controller));
    JsonFile json(arguments.json_file);
    json.write({{"version", HODO_VERSION}, {"controllers", list}});
    if (arguments.json_file != "-")
        print(arguments.name.empty() ? table_of_controllers() : settings_as_toml(chosen.front()));
    json.commit();
    return Exit::success;
}

}  // namespace

Command controllers_command() {
    const auto arguments = std::make_shared<ControllersArguments>();
    Command command{.name = "controllers",
                    .summary = "List the controllers that hodo reads and writes for, or the settings of one",
                    .examples = {"hodo controllers", "hodo controllers fanuc > mill.toml"}};
    command.argument("NAME", "Show this controller's settings, in the form of a machine file",
                     arguments->name, Option::Kind::optional_argument);
    command.file("--json", "Write the table for programs", arguments->json_file);
    command.run = [arguments] { return run_controllers(*arguments); };
    return command;
}

}  // namespace hodo::cli
