// Reads a machine file, with the files that it includes.
//
// LinuxCNC's `#INCLUDE file` and Klipper's `[include pattern]`. Both stand at the start of a line, and name a
// file from the folder of the file that holds them. A pattern's matches are read in the order of their names,
// and it may have none. Of the wildcards, * and ? are understood.

#include <hodo/machine.hpp>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>

#include "core/text/text.hpp"
#include "feedrate/machine/settings_file.hpp"

namespace hodo {
namespace {

using namespace feedrate;
namespace fs = std::filesystem;

constexpr std::size_t most_included_files = 500;

/// Empty for any other line.
std::string_view included_name(std::string_view line) {
    constexpr std::string_view linuxcnc = "#INCLUDE";
    constexpr std::string_view klipper = "[include ";
    if (line.starts_with("#INCLUDE ") || line.starts_with("#INCLUDE\t")) {
        const std::string_view rest = trimmed(line.substr(linuxcnc.size()));
        return rest.substr(0, rest.find_first_of(" \t"));
    }
    const std::size_t end = line.find(']');
    if (!line.starts_with(klipper) || end == std::string_view::npos) return {};
    return trimmed(line.substr(klipper.size(), end - klipper.size()));
}

std::string utf8_of(const fs::path& path) {
    const std::u8string name = path.u8string();
    return {name.begin(), name.end()};
}

bool matches_wildcards(std::string_view pattern, std::string_view name) {
    if (name.starts_with('.') && !pattern.starts_with('.')) return false;
    std::size_t after_star = std::string_view::npos;
    std::size_t star_end = 0;
    std::size_t at = 0;
    for (std::size_t k = 0; k < name.size();) {
        if (at < pattern.size() && pattern[at] == '*') {
            after_star = ++at;
            star_end = k;
        } else if (at < pattern.size() && (pattern[at] == '?' || pattern[at] == name[k])) {
            ++at;
            ++k;
        } else if (after_star != std::string_view::npos) {
            at = after_star;
            k = ++star_end;
        } else {
            return false;
        }
    }
    return pattern.find_first_not_of('*', at) == std::string_view::npos;
}

void append_matches(const fs::path& folder, const std::string& pattern, std::vector<fs::path>& matches) {
    std::error_code error;
    for (fs::directory_iterator entry(folder.empty() ? "." : folder, error);
         !error && entry != fs::directory_iterator() && matches.size() <= most_included_files;
         entry.increment(error))
        if (const fs::path name = entry->path().filename(); matches_wildcards(pattern, utf8_of(name)))
            matches.push_back(folder / name);
}

std::vector<fs::path> files_named(std::string_view name, fs::path folder) {
    if (const char* home = std::getenv("HOME"); home != nullptr && name.starts_with("~/")) {
        folder = home;
        name.remove_prefix(2);
    }
    std::vector<fs::path> paths{folder};
    for (const fs::path& part : fs::path(std::u8string(name.begin(), name.end()))) {
        const std::string pattern = utf8_of(part);
        std::vector<fs::path> deeper;
        for (const fs::path& path : paths) {
            if (pattern.find_first_of("*?") == std::string::npos) {
                deeper.push_back(path / part);
            } else {
                append_matches(path, pattern, deeper);
            }
        }
        paths = std::move(deeper);
    }
    if (name.find_first_of("*?") != std::string_view::npos)
        std::erase_if(paths, [](const fs::path& path) {
            std::error_code unknown;
            return !fs::is_regular_file(path, unknown);
        });
    std::ranges::sort(paths);
    return paths;
}

/// A settings file with the files that it includes in place of the lines that name them.
class ExpandedText {
public:
    /// Throws Error if an included file cannot be read or includes itself, or if one of Klipper's is missing.
    ExpandedText(std::string_view text, const std::filesystem::path& path);

    [[nodiscard]] const std::string& text() const { return text_; }
    /// LinuxCNC goes on without a file that is missing, so that need not be an error.
    struct MissingFile {
        std::string name;
        Error error;
    };
    [[nodiscard]] const std::vector<MissingFile>& missing() const { return missing_; }
    /// Turns an error at a line of `text()` into one at a line of the first file.
    [[nodiscard]] Error at_source(const Error& error) const;

private:
    struct Origin {
        std::size_t file = 0;  ///< an index into `names_`
        std::int64_t line = 0;
        std::int64_t first_file_line = 0;
    };

    void append(std::string_view text, const std::filesystem::path& path, const Origin& start);
    void include(const std::filesystem::path& path, const Origin& named_at, bool may_be_missing);
    [[nodiscard]] Error error_at(const Origin& origin, const std::string& message) const;

    std::string text_;
    std::vector<Origin> origins_;  ///< for each line of the text
    std::vector<std::string> names_{""};
    std::vector<std::filesystem::path> open_;
    std::vector<MissingFile> missing_;
};

/// Fit for printing; empty if there is none.
std::string first_include(std::string_view text) {
    std::string_view first;
    for_each_line(text, [&](std::string_view line, std::int64_t) {
        if (first.empty()) first = included_name(line);
    });
    return printable(first, 80);
}

ExpandedText::ExpandedText(std::string_view text, const fs::path& path) {
    // In hodo's TOML and in YAML, such a line is a comment. Neither has a section in capitals.
    bool is_ini = false;
    bool has_settings = false;
    for_each_line(text, [&](std::string_view line, std::int64_t) {
        line = trimmed(line);
        has_settings = has_settings || !(line.empty() || line.starts_with('#') || line.starts_with(';'));
        is_ini = is_ini || line.starts_with("[include ") ||
                 (line.size() > 1 && line[0] == '[' && line[1] >= 'A' && line[1] <= 'Z');
    });
    if (is_ini || !has_settings) {
        append(text, path, {});
    } else {
        text_ = text;
    }
}

void ExpandedText::append(std::string_view text, const fs::path& path, const Origin& start) {
    open_.push_back(path);
    for_each_line(text, [&](std::string_view line, std::int64_t number) {
        const Origin origin{start.file, number, start.file == 0 ? number : start.first_file_line};
        if (const std::string_view name = included_name(line); !name.empty()) {
            for (const fs::path& file : files_named(name, path.parent_path()))
                include(file, origin, line.starts_with('#'));
            return;
        }
        text_.append(line).push_back('\n');
        origins_.push_back(origin);
    });
    open_.pop_back();
}

void ExpandedText::include(const fs::path& path, const Origin& named_at, bool may_be_missing) {
    const std::string name = printable(utf8_of(path), 200);
    std::error_code error;
    if (!fs::is_regular_file(path, error)) {
        const std::string message =
            "the included file " + name + " is missing; copy it there, or remove this line";
        if (!may_be_missing || missing_.size() == most_included_files) throw error_at(named_at, message);
        missing_.push_back({name, error_at(named_at, message)});
        return;
    }
    if (std::ranges::any_of(open_, [&](const fs::path& other) { return fs::equivalent(path, other, error); }))
        throw error_at(named_at,
                       name + " includes itself, directly or through other files; remove this line");
    const std::uintmax_t size = fs::file_size(path, error);
    if (!error && (names_.size() > most_included_files || text_.size() + size > most_machine_bytes))
        throw error_at(named_at, "with " + name + ", the included files are over 4 MB or over 500 in number");
    std::string bytes(error ? 0 : size, '\0');
    std::ifstream file(path, std::ios::binary);
    if (error || !file.read(bytes.data(), std::ssize(bytes)))
        throw error_at(named_at, "the included file " + name + " cannot be read; check its permissions");
    try {
        bytes = clean_text(bytes);
    } catch (const Error& fault) {
        throw error_at(named_at, name + ": " + fault.what());
    }
    names_.push_back(name);
    append(bytes, path, {names_.size() - 1, 0, named_at.first_file_line});
}

Error ExpandedText::error_at(const Origin& origin, const std::string& message) const {
    if (origin.file == 0) return Error(message, origin.line);
    return Error("in " + names_[origin.file] + ", line " + std::to_string(origin.line) + ": " + message,
                 origin.first_file_line);
}

Error ExpandedText::at_source(const Error& error) const {
    if (error.line() < 1 || error.line() > std::ssize(origins_)) return error;
    return error_at(origins_[error.line() - 1], error.what());
}

std::string clean_machine_text(std::string_view text) {
    if (text.size() > most_machine_bytes) throw Error("this is over 4 MB, far too large for a machine file");
    // Text that is copied from a forum or a manual often comes with the lines of its code fence.
    std::string bare;
    for_each_line(clean_text(text), [&](std::string_view line, std::int64_t) {
        bare.append(trimmed(line).starts_with("```") ? "" : line).push_back('\n');
    });
    return bare;
}

Machine import_any(std::string_view clean) {
    // A printer.cfg may hold Marlin's commands in its macros, so the loosest signs come last.
    for (const auto import :
         {import_klipper, import_linuxcnc, import_toml, import_fluidnc, import_grbl, import_m_codes}) {
        if (std::optional<Machine> machine = import(clean)) return *machine;
    }
    throw Error(
        "no machine limits were found in this file; give hodo's TOML, the output of $$ or M503, a FluidNC "
        "config.yaml, RepRapFirmware's config.g, a LinuxCNC INI file or the printer.cfg that has Klipper's "
        "[printer] section");
}

}  // namespace

Machine parse_machine(std::string_view text) {
    const std::string clean = clean_machine_text(text);
    const std::string unread = first_include(clean);
    if (unread.empty()) return import_any(clean);
    try {
        Machine machine = import_any(clean);
        machine.assumed.push_back("included files, such as " + unread + ": not read");
        return machine;
    } catch (const Error& error) {
        throw Error(error.what() + ("; included files cannot be read here, so paste in " + unread),
                    error.line());
    }
}

Machine parse_machine_file(std::string_view text, const std::filesystem::path& path) {
    const ExpandedText expanded(clean_machine_text(text), path);
    if (!expanded.missing().empty() && !is_whole_linuxcnc_ini(expanded.text()))
        throw Error(expanded.missing().front().error);
    try {
        Machine machine = import_any(expanded.text());
        for (const auto& file : expanded.missing())
            machine.assumed.push_back("the included file " + file.name + ": missing, and not needed");
        return machine;
    } catch (const Error& error) {
        throw expanded.at_source(error);
    }
}

}  // namespace hodo
