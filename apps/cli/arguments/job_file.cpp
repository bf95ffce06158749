// The file of --options: TOML whose keys are the long names of a command's options. docs/reference.md
// describes it.
#include "apps/cli/arguments/job_file.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <optional>
#include <set>

#include "apps/cli/io/files.hpp"
#include "apps/cli/io/platform.hpp"
#include "core/text/text.hpp"
#include "feedrate/machine/settings_file.hpp"

namespace hodo::cli {
namespace {

/// Of each of these, only one option can be given, so one that is typed overrides the others too.
constexpr std::array<std::string_view, 3> rivals{" machine no-machine ", " output in-place filter ",
                                                 " quiet verbose "};

/// The TOML reader takes only ASCII, and a file's name may hold any letter. So others pass it as %NN.
std::string escaped_for_toml(std::string_view text) {
    constexpr std::string_view hex = "0123456789ABCDEF";
    std::string ascii;
    for (const char byte : text)
        ascii += (byte & 0x80) != 0 || byte == '%' ? std::string{'%', hex[byte >> 4 & 15], hex[byte & 15]}
                                                   : std::string{byte};
    return ascii;
}

std::string unescaped(std::string text) {
    for (std::size_t at = 0; (at = text.find('%', at)) != std::string::npos; ++at) {
        const std::string digits = text.substr(at + 1, 2);
        if (digits.size() == 2 && digits.find_first_not_of("0123456789ABCDEF") == std::string::npos)
            text.replace(at, 3, 1, static_cast<char>(std::stoi(digits, nullptr, 16)));
    }
    return text;
}

const Option* option_named(const Command& command, const std::string& name) {
    const auto found = std::ranges::find(command.options, "--" + name, &Option::long_name);
    return found == command.options.end() || name == "options" ? nullptr : &*found;
}

bool is_overridden(const Option& option, std::span<const Given> typed) {
    const auto word_of = [](const Option& each) {
        return std::string(" ").append(each.long_name(), 2) + ' ';
    };
    return !option.takes_pairs() && std::ranges::any_of(typed, [&](const Given& given) {
        return given.option == &option || std::ranges::any_of(rivals, [&](std::string_view group) {
                   return group.find(word_of(option)) != std::string_view::npos &&
                          group.find(word_of(*given.option)) != std::string_view::npos;
               });
    });
}

/// As it would be typed. Empty for a flag that is false.
std::optional<std::string> typed_value(const Option& option, const std::string& inner_key,
                                       const std::string& value, const std::string& file) {
    if (!inner_key.empty()) {
        if (!option.takes_pairs())
            throw Error(option.long_name().substr(2) + " takes one value, not a table");
        return inner_key + '=' + value;
    }
    if (option.kind == Option::Kind::flag) {
        if (value != "true" && value != "false")
            throw Error(option.long_name().substr(2) + " is either true or false");
        return value == "true" ? std::optional<std::string>("") : std::nullopt;
    }
    if (option.value_name != "FILE" || value == "-" || value.empty()) return value;
    // In double quotes, TOML makes a line end of the \n in "jobs\new".
    if (printable(value) != value) throw Error("write a file's name with / or in single quotes");
    return platform::name_of(platform::path_of(file).parent_path() / platform::path_of(value));
}

void check_job_version(std::span<const feedrate::TomlEntry> entries) {
    const auto version = std::ranges::find(entries, "version", &feedrate::TomlEntry::key);
    if (version == entries.end()) throw Error("a file of options starts with the line: version = 1");
    if (version->value != "1")
        throw Error(
            "this is version " + printable(version->value, 20) + ", and this hodo reads only version 1",
            version->line);
}

}  // namespace

void apply_job_file(const std::string& file, const Command& command, std::span<const Command> commands,
                    std::span<const Given> typed) {
    const std::string text = about_file(file, [&] { return clean_text(read_small_file(file)); });
    const auto entries = about_file(file, [&] { return feedrate::toml_entries(escaped_for_toml(text)); });
    about_file(file, [&] { check_job_version(entries); });
    std::set<std::pair<std::string, std::string>> keys;
    for (const feedrate::TomlEntry& entry : entries) {
        if (entry.key == "version") continue;
        const std::size_t dot = entry.key.find('.');
        std::string name = unescaped(entry.key.substr(0, dot));
        std::ranges::replace(name, '_', '-');
        const std::string inner_key = dot == std::string::npos ? "" : unescaped(entry.key.substr(dot + 1));
        try {
            if (std::ranges::none_of(commands,
                                     [&](const Command& any) { return option_named(any, name) != nullptr; }))
                throw Error("'" + printable(name, 40) + "' is no option; see 'hodo " + command.name +
                            " --help'");
            if (!keys.emplace(name, inner_key).second) throw Error(name + " is given twice");
            // One file serves all of a job's commands, and each takes what it knows.
            const Option* option = option_named(command, name);
            if (option == nullptr || is_overridden(*option, typed)) continue;
            if (const auto value = typed_value(*option, inner_key, unescaped(entry.value), file)) {
                if (option->value_name == "FILE") refuse_clashes({file}, {*value});
                option->take(*value);
            }
        } catch (const Error& error) {
            throw FileError(file, error.what(), entry.line);
        }
    }
}

}  // namespace hodo::cli
