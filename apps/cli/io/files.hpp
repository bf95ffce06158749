#pragma once

#include <hodo/compare.hpp>
#include <hodo/error.hpp>

#include <istream>
#include <list>
#include <memory>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "apps/cli/io/platform.hpp"

// Files by the names that users type: UTF-8, with "-" for a standard stream.
namespace hodo::cli {

/// An Error that knows its file.
class FileError : public Error {
public:
    FileError(std::string file, const std::string& message, std::int64_t line = 0)
        : Error(message, line), file_(std::move(file)) {}

    [[nodiscard]] const std::string& file() const { return file_; }

private:
    std::string file_;
};

/// Calls `work`, and names `file` in any Error from it that has no file yet.
template <class Work>
auto about_file(const std::string& file, Work&& work) {
    try {
        return work();
    } catch (const FileError&) {
        throw;
    } catch (const Error& error) {
        throw FileError(file, error.what(), error.line());
    }
}

struct FileStream;

/// A seekable binary stream that throws FileError if reading fails. A pipe is first copied to a scratch file.
class InputFile {
public:
    explicit InputFile(const std::string& typed);

    /// For messages.
    [[nodiscard]] const std::string& name() const { return name_; }
    /// At the start of the file, each time it is called.
    std::istream& rewound();
    /// Throws FileError if another program has written to the file since it was opened.
    void close();

private:
    using Stamp = std::pair<std::uintmax_t, std::filesystem::file_time_type>;
    [[nodiscard]] Stamp current_stamp() const { return {file_size(path_), last_write_time(path_)}; }

    std::string name_;
    platform::Path path_;
    platform::File file_;
    std::optional<Stamp> stamp_;  ///< of a regular file
    std::shared_ptr<FileStream> content_;
};

/// One of a command's `Outputs`.
class OutputFile {
public:
    OutputFile(const std::string& typed, bool replaces_input);

    /// For messages.
    [[nodiscard]] const std::string& name() const { return name_; }
    /// It throws FileError if writing fails.
    std::ostream& stream();
    /// Ends the writing, and gives what was written, seekable and from its start.
    std::istream& reread();
    /// Ends the writing and the rereading, finds a full disk, and lets go of the open file. Where it is to
    /// replace an input, which may be the only copy, it waits for the disk.
    void stage();

private:
    friend class Outputs;
    void finish();

    std::string name_;
    bool replaces_input_;
    bool is_finished_ = false;
    std::optional<platform::Draft> draft_;
    platform::File device_;  ///< Without this or a draft, it is standard output.
    platform::File spool_;
    std::shared_ptr<FileStream> content_;  ///< gone once a draft is staged
};

/// Files that appear whole on `commit`, or not at all; until then standard output and pipes get nothing.
class Outputs {
public:
    /// Null for an empty name. Open a file before a long job, so that a wrong folder is reported at once.
    OutputFile* open(const std::string& name, bool replaces_input = false);
    /// Takes over the files of `later`.
    void append(Outputs& later) { files_.splice(files_.end(), later.files_); }
    [[nodiscard]] bool take_standard_output() const;
    /// In the order of opening, so open a program last. If any cannot be written, no file is replaced.
    void commit();

private:
    std::list<OutputFile> files_;
};

/// Keeps a program in a nameless file, so that memory does not grow with it.
std::unique_ptr<Spool> scratch_spool();

/// The bytes of a settings file. Throws FileError if it is too large to be one.
std::string read_small_file(const std::string& name);

/// Writes to standard output at once. Throws FileError if that fails.
void print(std::string_view text);

/// Throws FileError if an output is also an input or another output, by any name or link, or if standard
/// input is named twice. Empty names are passed over.
void refuse_clashes(const std::vector<std::string>& inputs, const std::vector<std::string>& outputs);

}  // namespace hodo::cli
