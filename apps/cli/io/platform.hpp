#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

// All that differs between POSIX systems and Windows. Strings are UTF-8, and failures throw
// std::system_error.
namespace hodo::cli::platform {

using Path = std::filesystem::path;

struct CloseFile {
    void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, CloseFile>;

/// Makes the standard streams binary, turns a closed pipe into an error that can be reported, and has Ctrl-C
/// and the like remove every Draft.
void prepare_process();
/// The words after the program's name.
std::vector<std::string> words_of(int argc, char** argv);
/// Waits for Enter if the window would otherwise close before the messages could be read.
void keep_window_open();

Path path_of(const std::string& name);
std::string name_of(const Path& path);
Path absolute_of(const Path& path);
/// Whether it names something that can be written but not replaced, such as a pipe, /dev/null or NUL.
bool is_device(const Path& path);
/// Empty if the variable is not set.
std::string environment(const char* name);
/// Where this user's programs keep their settings; empty if there is no such place.
Path settings_folder();
bool is_terminal(std::FILE* stream);

/// Throws the cause of the C library call that has just failed.
[[noreturn]] void throw_last_error();

File open_to_read(const Path& path);
/// For a device or a pipe, which cannot be replaced.
File open_to_write(const Path& path);
/// An empty file to write and read, which is gone once closed.
File open_scratch();
void seek(std::FILE* file, std::int64_t offset, int origin);
std::int64_t position_in(std::FILE* file);

/// A new file beside `target` that either takes its place in one step, or leaves no trace.
class Draft {
public:
    explicit Draft(Path target);
    Draft(const Draft&) = delete;
    Draft& operator=(const Draft&) = delete;
    ~Draft();

    [[nodiscard]] std::FILE* file() const { return file_.get(); }
    /// Waits until the bytes would survive a power cut.
    void make_durable() const;
    /// Gives it the permissions of the target, where that exists, and a hidden name.
    void close();
    /// After `close`.
    void replace_target();

private:
    Path target_;
    Path path_;
    File file_;
    bool unnamed_ = false;
};

}  // namespace hodo::cli::platform
