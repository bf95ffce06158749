#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace hodo::cli {

enum class Exit : std::uint8_t {
    success = 0,
    difference = 1,  ///< found by `verify`
    refused = 2,     ///< bad usage, or input that cannot be processed
};

/// One thing that may be typed after a command.
struct Option {
    enum class Kind : std::uint8_t { flag, value, repeated_value, argument, optional_argument, arguments };

    Kind kind = Kind::value;
    std::string names;       ///< such as "-o,--output", or "IN" for an argument
    std::string value_name;  ///< such as "FILE"
    std::string help;
    /// Called with each value as typed. The message of an Error that it throws gets the option's name in
    /// front.
    std::function<void(const std::string&)> set;
    std::vector<std::string> choices;  ///< empty where the value is free
    std::string heading;               ///< in --help

    /// Such as "--output".
    [[nodiscard]] std::string long_name() const { return names.substr(names.find(',') + 1); }
    /// Each of its values is KEY=VALUE.
    [[nodiscard]] bool takes_pairs() const { return value_name.find('=') != std::string::npos; }
    /// Checks the value against the choices, and calls `set`.
    void take(const std::string& text) const;
};

/// A subcommand as plain data, which keeps the slow-compiling parser out of each command's file. The targets
/// of its options must live as long as `run` does.
struct Command {
    std::string name;
    std::string summary;
    std::vector<std::string> examples;
    std::vector<Option> options;
    std::function<Exit()> run;
    std::string heading = "Options";  ///< of the options added from now on

    void add(Option option);
    /// --options
    void add_job_file();
    /// Puts these options first in --help, under the heading of --help itself.
    void lead_with(const std::vector<std::string>& long_names);
    void flag(std::string names, std::string help, bool& target);
    void value(std::string names, std::string value_name, std::string help,
               std::function<void(const std::string&)> set);
    void file(std::string names, std::string help, std::string& target);
    /// A number from `least` to `most`.
    void number(std::string names, std::string value_name, std::string help, double& target, double least,
                double most);
    void argument(std::string value_name, std::string help, std::string& target,
                  Option::Kind kind = Option::Kind::argument);

    template <class Target, class Value = Target>
    void choice(std::string names, std::string help, Target& target,
                std::vector<std::pair<std::string, Value>> table) {
        Option option{.names = std::move(names), .help = std::move(help)};
        for (const auto& row : table) option.choices.push_back(row.first);
        option.set = [&target, table](const std::string& text) {
            for (const auto& row : table)
                if (row.first == text) target = row.second;
        };
        add(std::move(option));
    }
};

/// Parses the words after the program's name, runs the command that they name, and reports what it throws.
Exit run_command_line(std::span<const Command> commands, std::vector<std::string> words);

}  // namespace hodo::cli
