#include "apps/cli/io/folders.hpp"

#include <algorithm>
#include <filesystem>

#include "apps/cli/io/console.hpp"
#include "apps/cli/io/files.hpp"
#include "apps/cli/io/platform.hpp"
#include "core/text/numbers.hpp"
#include "gcode/survey/survey.hpp"

namespace hodo::cli {
namespace {

constexpr std::string_view program_endings =
    " .nc .ncc .ngc .cnc .tap .g .gc .gco .gcode .bgcode .mpf .spf .min .eia .iso .anc .fnc .hnc .mmg .prg "
    ".h .sbp ";

/// A Fanuc control saves its programs as O1234, with no ending.
bool is_named_as_program(const platform::Path& path) {
    std::string name = platform::name_of(path.filename());
    std::ranges::transform(name, name.begin(), [](char letter) {
        return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    });
    const std::size_t dot = name.rfind('.');
    if (dot == std::string::npos)
        return name.size() > 1 && name[0] == 'o' &&
               name.find_first_not_of("0123456789", 1) == std::string::npos;
    return name[0] != '.' &&
           program_endings.find(std::string(" ").append(name, dot) + ' ') != std::string_view::npos;
}

}  // namespace

bool is_folder(const std::string& name) {
    std::error_code unknown;
    return name != "-" && std::filesystem::is_directory(platform::path_of(name), unknown);
}

std::string smoothed_name_of(const std::string& input, const std::string& folder) {
    platform::Path path = platform::path_of(input);
    path.replace_extension(platform::path_of(".smooth") += path.extension());
    return platform::name_of(folder.empty() ? path : platform::path_of(folder) / path.filename());
}

bool is_own_output(const std::string& name) {
    // A comment that comes later, after a slicer's thumbnail, is still found when the program is read.
    constexpr std::size_t opening_bytes = 1 << 16;
    const platform::Path path = platform::path_of(name);
    if (std::error_code unknown; name == "-" || !std::filesystem::is_regular_file(path, unknown))
        return false;
    if (path.stem().extension() == ".smooth" || path.extension() == ".smooth") return true;
    std::string opening(opening_bytes, '\0');
    try {
        InputFile(name).rewound().read(opening.data(), std::ssize(opening));
    } catch (const FileError&) {
        return false;  // It fails again, and is reported, when its turn comes.
    }
    return opening.find(gcode::signature) != std::string::npos;
}

std::vector<std::string> programs_in(const std::string& folder) {
    std::vector<std::string> programs, others;
    std::error_code fault;
    for (const auto& entry : std::filesystem::directory_iterator(platform::path_of(folder), fault))
        if (std::error_code unknown; entry.is_regular_file(unknown))
            (is_named_as_program(entry.path()) ? programs : others)
                .push_back(platform::name_of(entry.path()));
    if (fault) throw FileError(folder, "cannot read it: " + fault.message());
    if (programs.empty())
        throw FileError(
            folder,
            "no file in this folder has the ending of a program, such as .nc; name the files themselves");
    if (!others.empty())
        say(folder + ": " + counted(std::ssize(others), "file") +
            " without the ending of a program passed over");
    say_in_detail(joined(others, "\n"));
    std::ranges::sort(programs);
    return programs;
}

}  // namespace hodo::cli
