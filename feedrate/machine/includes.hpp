#pragma once

#include <hodo/error.hpp>

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace hodo::feedrate {

/// The name in the first `#INCLUDE` or `[include]` line, fit for printing; empty if there is none.
std::string first_include(std::string_view text);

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

}  // namespace hodo::feedrate
