#include "apps/cli/arguments/shared_options.hpp"

#include <hodo/controllers.hpp>

#include <algorithm>
#include <filesystem>

#include "apps/cli/arguments/values.hpp"
#include "apps/cli/io/console.hpp"
#include "apps/cli/io/files.hpp"
#include "apps/cli/io/platform.hpp"
#include "apps/cli/io/wording.hpp"
#include "gcode/dialect/controller.hpp"

namespace hodo::cli {
namespace {

/// In lines that fit beside an option's name.
std::string wrapped(std::span<const std::string> words) {
    constexpr std::size_t most_columns = 68;
    std::string text;
    std::size_t line_start = 0;
    for (const std::string& word : words) {
        const bool is_full = text.size() - line_start + word.size() >= most_columns;
        if (!text.empty()) text += is_full ? '\n' : ' ';
        if (is_full) line_start = text.size();
        text += word;
    }
    return text;
}

void add_limit_option(Command& command, std::string name, const std::string& meaning,
                      ProgramArguments::AxisLimits& limits) {
    command.value(std::move(name), "N|X,Y,Z", "Each axis's " + meaning + ", in place of the machine file's",
                  [&limits](const std::string& text) { limits = parse_axis_limits(text); });
}

void override_limits(const ProgramArguments::AxisLimits& typed, Vec3& limits) {
    if (typed) limits = Vec3(typed->data());
}

/// Lets a mistake be reported for the file or option that holds it, and not for the program.
void check_dialect(const Machine& machine) {
    gcode::Controller row =
        gcode::controller_named(machine.controller.empty() ? "generic" : machine.controller);
    for (const auto& [key, value] : machine.dialect) gcode::override_setting(row, key, value);
}

void add_setting_options(Command& command, ProgramArguments& arguments) {
    const auto add = [&arguments](const std::string& key, const std::string& value) {
        // Trying it at once lets the message name the option.
        Machine trial;
        set_machine_value(trial, key, value);
        check_dialect(trial);
        arguments.settings.emplace_back(key, value);
    };
    command.value(
        "--resonance", "HZ[,HZ...]",
        "The machine's modes, for the vibration model\n(default: the machine file's, else a broad band)",
        [add](const std::string& text) { add("resonance.hz", text); });
    const auto set = [add](const std::string& text) {
        const std::size_t equals = text.find('=');
        if (equals == std::string::npos) throw Error("'" + text + "' is not KEY=VALUE, such as helices=true");
        add(text.substr(0, equals), text.substr(equals + 1));
    };
    command.add({.kind = Option::Kind::repeated_value,
                 .names = "--set",
                 .value_name = "KEY=VALUE",
                 .help = "Any key of hodo's machine file, such as link.baud=115200;\nmay be repeated",
                 .set = set});
}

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

std::string ProgramArguments::machine_file_in_use() const {
    if (no_machine && !machine_file.empty()) throw Error("give either --machine or --no-machine, not both");
    return no_machine || !machine_file.empty() ? machine_file : default_machine_file();
}

ProgramOptions ProgramArguments::load() const {
    ProgramOptions options{
        .controller = controller, .units = units, .rotary_radius_mm = rotary_radius_mm, .towers = towers};
    if (const std::string file = machine_file_in_use(); !file.empty()) {
        options.machine = about_file(file, [&] {
            Machine machine = parse_machine_file(read_small_file(file), platform::path_of(file));
            check_dialect(machine);
            return machine;
        });
        const std::vector<std::string>& assumed = options.machine.assumed;
        say("Machine: " + file + (assumed.empty() ? "" : "; assumed: " + joined(assumed, ", ")));
    }
    for (const auto& [key, value] : settings) set_machine_value(options.machine, key, value);
    override_limits(max_rate_mm_min, options.machine.max_rate_mm_min);
    override_limits(accel_mm_s2, options.machine.accel_mm_s2);
    override_limits(jerk_mm_s3, options.machine.jerk_mm_s3);
    return options;
}

void add_program_options(Command& command, ProgramArguments& arguments) {
    command.heading = "Controller and machine";
    Option controller{.names = "-c,--controller", .value_name = "NAME"};
    for (const gcode::Controller& row : gcode::controllers()) controller.choices.emplace_back(row.name);
    controller.help = wrapped(controller.choices) + "\n(default: the machine file's, else detected)";
    for (const gcode::Controller& row : gcode::controller_variants())
        controller.choices.emplace_back(row.variant);
    controller.set = [&arguments](const std::string& name) { arguments.controller = name; };
    command.add(std::move(controller));

    const platform::Path usual = platform::settings_folder() / "hodo" / "machine.toml";
    command.file("-m,--machine",
                 "hodo's TOML or the controller's own settings, such as a $$ dump\n(default: " +
                     platform::name_of(usual) + ", if it exists)",
                 arguments.machine_file);
    command.flag("--no-machine", "Ignore the default machine file", arguments.no_machine);
    add_limit_option(command, "--max-rate", "speed in mm/min", arguments.max_rate_mm_min);
    add_limit_option(command, "--accel", "acceleration in mm/s^2", arguments.accel_mm_s2);
    add_limit_option(command, "--jerk", "jerk in mm/s^3", arguments.jerk_mm_s3);
    add_setting_options(command, arguments);
    command.choice<std::optional<Units>, Units>("--units", "For a program that has neither G20 nor G21",
                                                arguments.units, {{"mm", Units::mm}, {"inch", Units::inch}});
    command.value("--rotary-radius", "MM",
                  "How far the cut can be from a rotary axis (default: 1500,\nwhich is safe; the true radius "
                  "gains more)",
                  [&arguments](const std::string& text) {
                      arguments.rotary_radius_mm = parse_number(text, 0.001, 1e6);
                  });
    command.value("--towers", "AXES", "The axes of a foam cutter's two towers, such as XYUV",
                  [&arguments](const std::string& text) { arguments.towers = text; });
}

void add_tolerance_option(Command& command, double& tolerance_mm) {
    command.value(
        "-t,--tolerance", "MM",
        "How far the path may move: millimetres, whatever the program's\nunits, or inches as 0.0005in "
        "(default: " +
            plain_number(tolerance_mm, 6) + ")",
        [&tolerance_mm](const std::string& text) { tolerance_mm = parse_tolerance_mm(text); });
}

void add_tool_tolerance_option(Command& command, std::map<int, double>& tolerance_mm) {
    const auto set = [&tolerance_mm](const std::string& text) {
        const std::size_t equals = text.find('=');
        if (equals == std::string::npos) throw Error("'" + text + "' is not TOOL=TOLERANCE, such as 1=0.05");
        const std::size_t first = text.starts_with('T') || text.starts_with('t') ? 1 : 0;
        const int tool = parse_integer(text.substr(first, equals - first), 0, 99'999'999);
        tolerance_mm[tool] = parse_tolerance_mm(text.substr(equals + 1));
    };
    command.add({.kind = Option::Kind::repeated_value,
                 .names = "--tool-tolerance",
                 .value_name = "TOOL=MM",
                 .help = "One tool's own tolerance, such as 1=0.05; may be repeated",
                 .set = set});
}

void add_method_option(Command& command, Method& method) {
    Option option{.names = "--method", .value_name = "NAME"};
    for (const Method each : all_methods) option.choices.emplace_back(name_of(each));
    option.help = joined(option.choices, " ") +
                  "\n(the kind of PH curve; default: " + std::string(name_of(method)) + ")";
    option.set = [&method](const std::string& name) { method = method_named(name).value_or(method); };
    command.add(std::move(option));
}

void add_block_options(Command& command, SmoothOptions& options) {
    command.choice("--goal",
                   "finish: the best surface; compact: the fewest blocks; smooth: the\nleast vibration "
                   "(default: finish, but compact for prints)",
                   options.goal,
                   {{"auto", Goal::automatic},
                    {"finish", Goal::finish},
                    {"compact", Goal::compact},
                    {"smooth", Goal::smooth}});
    command.choice("--emit", "What to write (default: arcs where the controller takes them)", options.emit,
                   {{"auto", Emit::automatic},
                    {"arcs", Emit::arcs},
                    {"lines", Emit::lines},
                    {"spline", Emit::spline},
                    {"timed", Emit::timed}});
    command.number("--max-slowdown", "PERCENT",
                   "How much longer the job may take; --goal smooth spends it on\nlower feeds (default: 0.2)",
                   options.max_slowdown_percent, 0, 1e6);
    command.flag("--drop-move-comments",
                 "Merge moves that each have their own comment, and lose the comments",
                 options.drop_move_comments);
}

void add_threads_option(Command& command, int& threads) {
    command.value("--threads", "N", "The result is the same for any number (default: 0, up to one a core)",
                  [&threads](const std::string& text) { threads = parse_integer(text, 0, 256); });
}

}  // namespace hodo::cli
