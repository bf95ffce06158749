// The only file that includes spdlog.
#include "apps/cli/io/console.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_color_sinks.h>

#include <algorithm>
#include <cstdio>
#include <mutex>

#include "apps/cli/io/files.hpp"
#include "apps/cli/io/platform.hpp"
#include "apps/cli/io/wording.hpp"
#include "apps/post/options/table.hpp"
#include "core/text/text.hpp"

namespace hodo::cli {
namespace {

constexpr std::size_t max_warnings_shown = 20;
constexpr std::chrono::milliseconds wait_before_bar{400};
constexpr int bar_cells = 25;

class Console {
public:
    Console() : logger_("hodo", make_sink()) {}

    void set_level(spdlog::level::level_enum level) { logger_.set_level(level); }
    [[nodiscard]] bool shows(spdlog::level::level_enum level) const { return logger_.should_log(level); }

    void log(spdlog::level::level_enum level, std::string_view line) {
        const std::lock_guard lock(mutex_);
        if (!logger_.should_log(level)) return;
        draw({});
        logger_.set_pattern(level >= spdlog::level::warn ? "%^%v%$" : "%v");
        logger_.log(level, spdlog::string_view_t(printable(post::respelled(line, as_flag))));
    }

    /// Replaces the unfinished last line of the terminal.
    void set_status(const std::string& status) {
        const std::lock_guard lock(mutex_);
        if (on_terminal_ && logger_.should_log(spdlog::level::info)) draw(status);
    }

private:
    static spdlog::sink_ptr make_sink() {
        const bool plain = !platform::environment("NO_COLOR").empty();
        return std::make_shared<spdlog::sinks::stderr_color_sink_st>(plain ? spdlog::color_mode::never
                                                                           : spdlog::color_mode::automatic);
    }

    void draw(const std::string& status) {
        if (status.empty() && status_width_ == 0) return;
        std::fputs(('\r' + std::string(status_width_, ' ') + '\r' + status).c_str(), stderr);
        status_width_ = status.size();
    }

    std::mutex mutex_;
    spdlog::logger logger_;
    bool on_terminal_ = platform::is_terminal(stderr);
    std::size_t status_width_ = 0;
};

Console& console() {
    static Console instance;
    return instance;
}

void log_lines(spdlog::level::level_enum level, std::string_view text) {
    while (!text.empty()) {
        const std::string_view line = text.substr(0, text.find('\n'));
        console().log(level, line);
        text.remove_prefix(std::min(line.size() + 1, text.size()));
    }
}

}  // namespace

std::string as_flag(std::string_view name, std::string_view value) {
    return std::string("--").append(name).append(value.empty() ? "" : " ").append(value);
}

void set_verbosity(Verbosity verbosity) {
    console().set_level(verbosity == Verbosity::quiet     ? spdlog::level::warn
                        : verbosity == Verbosity::verbose ? spdlog::level::debug
                                                          : spdlog::level::info);
}

bool is_quiet() {
    return !console().shows(spdlog::level::info);
}

void say(std::string_view text) {
    log_lines(spdlog::level::info, text);
}

void say_in_detail(std::string_view text) {
    log_lines(spdlog::level::debug, text);
}

void say_row(std::string label, std::string_view text) {
    label.resize(std::max<std::size_t>(label.size() + 1, 16), ' ');
    say("  " + label.append(text));
}

std::string place_in(std::string_view file, std::int64_t line) {
    return std::string(file) + (line > 0 ? ':' + std::to_string(line) : "");
}

void complain(std::string_view file, std::int64_t line, std::string_view message) {
    console().log(spdlog::level::err, (place_in(file, line) + ": ").append(message));
}

void report_failure(const std::exception& error) {
    if (const auto* in_file = dynamic_cast<const FileError*>(&error))
        complain(in_file->file(), in_file->line(), error.what());
    else if (dynamic_cast<const Error*>(&error))
        complain("hodo", 0, error.what());
    else if (dynamic_cast<const std::bad_alloc*>(&error))
        complain("hodo", 0, "there is not enough memory");
    else
        complain("hodo", 0, std::string("unexpected fault: ") + error.what());
}

void report_warnings(const std::string& file, std::span<const Warning> warnings, bool strict) {
    for (std::size_t k = 0; k < warnings.size(); ++k) {
        const Warning& warning = warnings[k];
        const std::string repeats =
            warning.count > 1 ? " (and " + grouped(warning.count - 1) + " more like it)" : "";
        console().log(k < max_warnings_shown ? spdlog::level::warn : spdlog::level::debug,
                      place_in(file, warning.line) + ": warning: " + warning.message + repeats);
    }
    if (warnings.size() > max_warnings_shown)
        console().log(spdlog::level::warn, file + ": " + counted(std::ssize(warnings), "warning") +
                                               " in all; --verbose shows every one");
    if (strict && !warnings.empty())
        throw FileError(file, "stopped, because --strict makes warnings fail; nothing was written");
}

Progress::Progress(std::string label, bool for_linuxcnc)
    : label_(std::move(label)), for_linuxcnc_(for_linuxcnc) {}

Progress::~Progress() {
    if (percent_shown_ >= 0) console().set_status({});
}

void Progress::show(double share) {
    const int percent = share > 0 ? static_cast<int>(100 * std::min(share, 1.0)) : 0;
    if (percent == percent_shown_) return;
    if (for_linuxcnc_) {
        std::fprintf(stderr, "FILTER_PROGRESS=%d\n", percent);
    } else {
        if (std::chrono::steady_clock::now() - start_ < wait_before_bar) return;
        std::string bar(bar_cells, '-');
        std::fill_n(bar.begin(), percent * bar_cells / 100, '#');
        console().set_status(printable(label_, 40) + " [" + bar + "] " + std::to_string(percent) + '%');
    }
    percent_shown_ = percent;
}

}  // namespace hodo::cli
