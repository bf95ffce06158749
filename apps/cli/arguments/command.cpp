// The only file that includes CLI11.
#include "apps/cli/arguments/command.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "apps/cli/arguments/job_file.hpp"
#include "apps/cli/io/console.hpp"
#include "apps/cli/io/files.hpp"
#include "apps/cli/io/wording.hpp"
#include "apps/post/options/table.hpp"

namespace hodo::cli {
namespace {

auto file_name_setter(std::string& target) {
    return [&target](const std::string& text) {
        if (text.empty()) throw Error("the file name is empty");
        target = text;
    };
}

/// In lines that fit beside an option's name.
std::string wrapped(std::string text) {
    constexpr std::size_t most_columns = 68;
    for (std::size_t start = 0; text.size() - start > most_columns;) {
        const std::size_t space = text.rfind(' ', start + most_columns);
        start = space != std::string::npos && space > start ? space : text.find(' ', start);
        if (start == std::string::npos) break;
        text[start++] = '\n';
    }
    return text;
}

void declare(CLI::App& app, const Option& option, std::vector<Given>& typed) {
    using Kind = Option::Kind;
    if (option.kind == Kind::flag) {
        app.add_flag_callback(
               option.names,
               [&option, &typed] {
                   typed.push_back({&option, {}});
               },
               wrapped(option.help))
            ->group(option.heading);
        return;
    }
    const auto note_all = [&option, &typed](const CLI::results_t& values) {
        for (const std::string& text : values) typed.push_back({&option, text});
        return true;
    };
    CLI::Option* declared = app.add_option(option.names, note_all, wrapped(option.help));
    const bool lists_choices = option.value_name.empty();
    declared->type_name(lists_choices ? joined(option.choices, "|") : option.value_name);
    if (declared->nonpositional()) declared->group(option.heading);
    if (option.kind == Kind::value) declared->take_last();
    if (option.kind == Kind::repeated_value) declared->take_all();
    if (option.kind == Kind::arguments) declared->expected(1, -1)->allow_extra_args();
    if (option.kind == Kind::argument || option.kind == Kind::arguments) declared->required();
}

void declare(CLI::App& app, const Command& command, std::vector<Given>& typed) {
    CLI::App* subcommand = app.add_subcommand(command.name, command.summary)->group("Commands");
    for (const Option& option : command.options) declare(*subcommand, option, typed);
    subcommand->footer("Examples:\n  " + joined(command.examples, "\n  "));
    if (command.examples.empty()) subcommand->footer("");
}

void describe(CLI::App& app) {
    app.get_formatter()->column_width(30);
    app.get_formatter()->label("REQUIRED", "");
    app.get_formatter()->label("SUBCOMMAND", "COMMAND");
    app.get_formatter()->label("Positionals", "Files (- is standard input or output)");
    app.set_help_flag("-h,--help", "Print this help");
    app.set_version_flag("--version", "hodo " HODO_VERSION, "Print the version");
    app.footer(
        "Examples:\n"
        "  hodo controllers grbl --remember     names your controller once and for all\n"
        "  hodo smooth part.nc                  writes part.smooth.nc, within 0.01 mm\n"
        "  hodo verify part.nc part.smooth.nc   checks it\n"
        "  hodo smooth --help                   lists a command's options\n\n"
        "Exit status: 0 done, 1 verify found a difference, 2 bad usage or input.");
    app.require_subcommand(0, 1);
}

Exit parse_and_run(std::span<const Command> commands, std::vector<std::string> words) {
    CLI::App app("hodo rewrites a G-code program for a better surface, fewer blocks or less vibration.",
                 "hodo");
    describe(app);
    std::vector<Given> typed;
    for (const Command& command : commands) declare(app, command, typed);

    const std::string first = words.empty() ? "--help" : words.front();
    const auto command = std::ranges::find(commands, first, &Command::name);
    const std::string advice = "see 'hodo " + (command == commands.end() ? "" : first + " ") + "--help'";
    if (command == commands.end() && !first.starts_with('-'))
        throw Error("'" + first + "' is neither a command nor a file; " + advice);
    try {
        std::ranges::reverse(words);  // CLI11 takes them from the back
        app.parse(words);
    } catch (const CLI::CallForHelp&) {
        print(app.help());
        return Exit::success;
    } catch (const CLI::CallForVersion& version) {
        print(version.what() + std::string("\n"));
        return Exit::success;
    } catch (const CLI::ParseError& error) {
        throw Error(error.what() + ("; " + advice));
    }
    if (command == commands.end()) {
        say(app.help());
        return Exit::refused;
    }
    for (const Given& job : typed) {
        if (job.option->names != "--options") continue;
        for (const Given& other : typed)
            if (&other != &job && other.option->value_name == "FILE")
                refuse_clashes({job.value}, {other.value == "-" ? "" : other.value});
        apply_job_file(job.value, *command, commands, typed);
    }
    for (const Given& given : typed) given.option->take(given.value);
    return command->run();
}

}  // namespace

void Option::take(const std::string& text) const {
    try {
        if (!choices.empty() && std::ranges::count(choices, text) == 0)
            throw Error("'" + text + "' is not one of " + joined(choices, ", "));
        set(text);
    } catch (const Error& error) {
        throw Error(long_name() + ": " + error.what());
    }
}

void Command::add_job_file() {
    value("--options", "FILE", "A job's options, as TOML; those that are typed override them",
          [](const std::string&) {});
}

void Command::lead_with(const std::vector<std::string>& long_names) {
    const auto rest = std::stable_partition(options.begin(), options.end(), [&](const Option& option) {
        return std::ranges::count(long_names, option.long_name()) > 0;
    });
    for (auto option = options.begin(); option != rest; ++option) option->heading = "Options";
}

void Command::add(Option option) {
    option.heading = heading;
    options.push_back(std::move(option));
}

void Command::flag(std::string names, std::string help, bool& target) {
    add({.kind = Option::Kind::flag,
         .names = std::move(names),
         .help = std::move(help),
         .set = [&target](const std::string&) { target = true; }});
}

void Command::value(std::string names, std::string value_name, std::string help,
                    std::function<void(const std::string&)> set) {
    add({.names = std::move(names),
         .value_name = std::move(value_name),
         .help = std::move(help),
         .set = std::move(set)});
}

void Command::file(std::string names, std::string help, std::string& target) {
    value(std::move(names), "FILE", std::move(help), file_name_setter(target));
}

void Command::number(std::string names, std::string value_name, std::string help, double& target,
                     double least, double most) {
    value(
        std::move(names), std::move(value_name), std::move(help),
        [&target, least, most](const std::string& text) { target = post::parse_number(text, least, most); });
}

void Command::argument(std::string value_name, std::string help, std::string& target, Option::Kind kind) {
    add({.kind = kind,
         .names = std::move(value_name),
         .help = std::move(help),
         .set = file_name_setter(target)});
}

Exit run_command_line(std::span<const Command> commands, std::vector<std::string> words) {
    try {
        return parse_and_run(commands, std::move(words));
    } catch (const std::exception& error) {
        report_failure(error);
        return Exit::refused;
    }
}

}  // namespace hodo::cli
