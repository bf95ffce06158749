#pragma once

#include <hodo/error.hpp>

#include <chrono>
#include <span>
#include <string>
#include <string_view>

// Everything that goes to standard error. Any thread may call these, with any text from the user.
namespace hodo::cli {

enum class Verbosity : std::uint8_t { quiet, normal, verbose };

/// The command's post::Spelling, such as "--controller marlin". All messages here get it.
std::string as_flag(std::string_view name, std::string_view value);

void set_verbosity(Verbosity verbosity);
bool is_quiet();

/// One or more lines that --quiet hides.
void say(std::string_view text);
/// A line of a summary, with its label in a column.
void say_row(std::string label, std::string_view text);
/// One or more lines that only --verbose shows.
void say_in_detail(std::string_view text);

/// "file:line", or "file" for a line of 0.
std::string place_in(std::string_view file, std::int64_t line);
/// "file:line: message", in red on a terminal.
void complain(std::string_view file, std::int64_t line, std::string_view message);
/// Complains of an exception, with the file and line that it names.
void report_failure(const std::exception& error);

/// Prints each as "file:line: warning: ...". If `strict` and there is any, throws FileError.
void report_warnings(const std::string& file, std::span<const Warning> warnings, bool strict);

/// A bar that appears on a terminal once a job has taken long enough to wait for, and goes when it ends.
class Progress {
public:
    /// `for_linuxcnc` prints the FILTER_PROGRESS lines that LinuxCNC reads from a filter, in place of the
    /// bar.
    explicit Progress(std::string label, bool for_linuxcnc = false);
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;
    ~Progress();

    /// `share` is from 0 to 1.
    void show(double share);

private:
    std::string label_;
    bool for_linuxcnc_;
    int percent_shown_ = -1;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace hodo::cli
