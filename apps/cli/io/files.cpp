#include "apps/cli/io/files.hpp"

#include <algorithm>
#include <optional>
#include <sstream>
#include <streambuf>
#include <system_error>
#include <utility>

#include "apps/cli/io/wording.hpp"

namespace hodo::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::int64_t max_piped_bytes = 2'000'000'000;
constexpr std::int64_t max_settings_bytes = 16'000'000;
constexpr int max_links = 40;
const char* const standard_input = "<stdin>";
const char* const standard_output = "<stdout>";

constexpr std::size_t file_buffer_bytes = 1 << 16;

/// Calls `work`, and words the system's refusal as "cannot `verb` it: cause".
template <class Work>
auto trying_to(const char* verb, const std::string& file, Work&& work) {
    try {
        return work();
    } catch (const std::system_error& error) {
        throw FileError(file, std::string("cannot ") + verb + " it: " + error.code().message());
    }
}

/// Copies the rest of `from`. False if that is more than `max_bytes`.
bool copy_bytes(std::streambuf& from, std::streambuf& to, std::int64_t max_bytes = INT64_MAX) {
    std::vector<char> chunk(file_buffer_bytes);
    while (const std::streamsize count = from.sgetn(chunk.data(), std::ssize(chunk))) {
        if ((max_bytes -= count) < 0) return false;
        to.sputn(chunk.data(), count);
    }
    to.pubsync();
    return true;
}

platform::File open_scratch_for(const std::string& name) {
    return trying_to("make a temporary file for", name, platform::open_scratch);
}

fs::path file_path_of(const std::string& name) {
    fs::path path = platform::path_of(name);
    if (fs::is_directory(path)) throw FileError(name, "this is a folder; name a file in it");
    return path;
}

/// Where a file of this name is or would be, with links followed.
fs::path final_path(fs::path path) {
    for (int k = 0; k < max_links && fs::is_symlink(path); ++k)
        path = path.parent_path() / fs::read_symlink(path);
    return platform::absolute_of(path);
}

bool is_same_file(const fs::path& a, const fs::path& b) {
    std::error_code unknown;
    return fs::is_regular_file(a, unknown) && fs::equivalent(a, b, unknown);
}

}  // namespace

/// A stream buffer over a C file. Unlike std::filebuf it takes a file without a name, and says why it fails.
/// It buffers what it reads, and leaves what it writes to the C file.
class FileBuffer : public std::streambuf {
public:
    FileBuffer(std::FILE* file, std::string name) : file_(file), name_(std::move(name)) {}

protected:
    int_type underflow() override {
        buffer_.resize(file_buffer_bytes);
        setg(buffer_.data(), buffer_.data(), buffer_.data() + read(buffer_.data(), buffer_.size()));
        return gptr() == egptr() ? traits_type::eof() : traits_type::to_int_type(*gptr());
    }

    std::streamsize xsgetn(char* bytes, std::streamsize count) override {
        const std::streamsize buffered = std::min<std::streamsize>(count, egptr() - gptr());
        std::copy_n(gptr(), buffered, bytes);
        gbump(static_cast<int>(buffered));
        return buffered + static_cast<std::streamsize>(read(bytes + buffered, count - buffered));
    }

    pos_type seekoff(off_type offset, std::ios::seekdir origin, std::ios::openmode /*mode*/) override {
        if (origin == std::ios::cur) offset -= egptr() - gptr();
        setg(nullptr, nullptr, nullptr);
        const int whence = origin == std::ios::beg ? SEEK_SET : origin == std::ios::cur ? SEEK_CUR : SEEK_END;
        trying_to("read", name_, [&] { platform::seek(file_, offset, whence); });
        return platform::position_in(file_);
    }

    pos_type seekpos(pos_type position, std::ios::openmode mode) override {
        return seekoff(position, std::ios::beg, mode);
    }

    int_type overflow(int_type byte) override {
        const char single = traits_type::to_char_type(byte);
        if (byte != traits_type::eof()) xsputn(&single, 1);
        return traits_type::not_eof(byte);
    }

    std::streamsize xsputn(const char* bytes, std::streamsize count) override {
        if (count > 0 && std::fwrite(bytes, count, 1, file_) != 1)
            trying_to("write", name_, platform::throw_last_error);
        return count;
    }

    int sync() override {
        if (std::fflush(file_) != 0 || std::ferror(file_))
            trying_to("write", name_, platform::throw_last_error);
        return 0;
    }

private:
    std::size_t read(char* bytes, std::size_t count) {
        const std::size_t got = std::fread(bytes, 1, count, file_);
        if (got < count && std::ferror(file_)) trying_to("read", name_, platform::throw_last_error);
        return got;
    }

    std::FILE* file_;
    std::string name_;
    std::vector<char> buffer_;
};

/// A buffer with the stream on it.
struct FileStream {
    FileBuffer buffer;
    std::iostream stream{&buffer};

    FileStream(std::FILE* file, const std::string& name) : buffer(file, name) {
        stream.exceptions(std::ios::badbit);
    }

    std::istream& rewound() {
        stream.clear();
        return stream.seekg(0);
    }
};

class ScratchSpool : public Spool {
public:
    std::ostream& rewrite() override {
        file_ = trying_to("create", name, platform::open_scratch);
        return stream_.emplace(file_.get(), name).stream;
    }

    std::istream& reread() override {
        stream_.value().stream.flush();
        return stream_.value().rewound();
    }

private:
    static constexpr const char* name = "a temporary file";

    platform::File file_;
    std::optional<FileStream> stream_;
};

InputFile::InputFile(const std::string& typed) : name_(typed == "-" ? standard_input : typed) {
    if (typed != "-")
        trying_to("read", name_, [&] {
            path_ = file_path_of(typed);
            file_ = platform::open_to_read(path_);
            if (fs::is_regular_file(path_)) stamp_ = current_stamp();
        });
    if (!stamp_) {
        platform::File scratch = open_scratch_for(name_);
        FileBuffer from(file_ ? file_.get() : stdin, name_), to(scratch.get(), "temporary copy of " + name_);
        if (!copy_bytes(from, to, max_piped_bytes))
            throw FileError(
                name_, "more than " + size_in_words(max_piped_bytes) + " came through; name a file instead");
        file_ = std::move(scratch);
    }
    content_ = std::make_shared<FileStream>(file_.get(), name_);
}

std::istream& InputFile::rewound() {
    return content_->rewound();
}

void InputFile::close() {
    content_.reset();
    file_.reset();
    if (stamp_ && stamp_ != trying_to("read", name_, [&] { return current_stamp(); }))
        throw FileError(name_, "it changed while it was being read; wait until it is saved, and try again");
}

OutputFile::OutputFile(const std::string& typed, bool replaces_input)
    : name_(typed == "-" ? standard_output : typed), replaces_input_(replaces_input) {
    if (typed != "-" && typed != "/dev/stdout")
        trying_to("write", name_, [&] {
            const fs::path path = file_path_of(typed);
            if (platform::is_device(path))
                device_ = platform::open_to_write(path);
            else if (fs::is_directory(final_path(path).parent_path()))
                draft_.emplace(final_path(path));
            else
                throw FileError(name_, "its folder does not exist; make the folder first");
        });
    if (!draft_) spool_ = open_scratch_for(name_);
    content_ = std::make_shared<FileStream>(draft_ ? draft_->file() : spool_.get(),
                                            draft_ ? name_ : "temporary copy of " + name_);
}

std::ostream& OutputFile::stream() {
    return content_->stream;
}

void OutputFile::finish() {
    if (!std::exchange(is_finished_, true) && !stream().flush()) throw FileError(name_, "cannot write it");
}

std::istream& OutputFile::reread() {
    finish();
    return content_->rewound();
}

void OutputFile::stage() {
    finish();
    if (!draft_ || !content_) return;
    content_.reset();
    trying_to("write", name(), [&] {
        if (replaces_input_) draft_->make_durable();
        draft_->close();
    });
}

OutputFile* Outputs::open(const std::string& name, bool replaces_input) {
    return name.empty() ? nullptr : &files_.emplace_back(name, replaces_input);
}

bool Outputs::take_standard_output() const {
    return std::ranges::count(files_, standard_output, &OutputFile::name) > 0;
}

// What a device has taken cannot be called back, and it may refuse. So devices go before any file is
// replaced, which by then is a mere renaming.
void Outputs::commit() {
    for (OutputFile& file : files_) file.stage();
    for (OutputFile& file : files_) {
        if (file.draft_) continue;
        FileBuffer to(file.device_ ? file.device_.get() : stdout, file.name());
        copy_bytes(*file.reread().rdbuf(), to);
    }
    for (OutputFile& file : files_)
        if (std::optional<platform::Draft>& draft = file.draft_)
            trying_to("write", file.name(), [&] { draft->replace_target(); });
}

std::unique_ptr<Spool> scratch_spool() {
    return std::make_unique<ScratchSpool>();
}

std::string read_small_file(const std::string& name) {
    const std::string shown = name == "-" ? standard_input : name;
    platform::File file;
    if (name != "-")
        file = trying_to("read", name, [&] { return platform::open_to_read(platform::path_of(name)); });
    FileBuffer from(file ? file.get() : stdin, shown);
    std::stringbuf bytes;
    if (!copy_bytes(from, bytes, max_settings_bytes))
        throw FileError(shown,
                        "it is over " + size_in_words(max_settings_bytes) + ", too large for settings");
    return std::move(bytes).str();
}

void print(std::string_view text) {
    FileBuffer to(stdout, standard_output);
    to.sputn(text.data(), std::ssize(text));
    to.pubsync();
}

void refuse_clashes(const std::vector<std::string>& inputs, const std::vector<std::string>& outputs) {
    if (std::ranges::count(inputs, "-") > 1) throw Error("standard input (-) can be read only once");
    if (std::ranges::count(outputs, "-") > 1) throw Error("only one file can go to standard output (-)");
    std::vector<fs::path> earlier;
    for (const std::string& output : outputs) {
        if (output.empty()) continue;
        // The shell may have pointed a standard stream at a file.
        const fs::path path = platform::path_of(output == "-" ? "/dev/stdout" : output);
        const std::string shown = output == "-" ? standard_output : output;
        for (const std::string& input : inputs)
            if (is_same_file(path, platform::path_of(input == "-" ? "/dev/stdin" : input)))
                throw FileError(shown,
                                "this is also an input (" + input + "); choose another name for the output");
        std::error_code unknown;
        if (fs::is_other(path, unknown)) continue;
        const fs::path target =
            trying_to("write", shown, [&] { return fs::weakly_canonical(final_path(path)); });
        if (std::ranges::count(earlier, target) > 0)
            throw FileError(shown, "two outputs have this name; give each its own");
        earlier.push_back(target);
    }
}

}  // namespace hodo::cli
