#include "apps/cli/io/files.hpp"

#include <algorithm>
#include <optional>
#include <sstream>
#include <streambuf>
#include <system_error>
#include <utility>

#include "apps/cli/io/platform.hpp"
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

struct InputFile::State {
    using Stamp = std::pair<std::uintmax_t, fs::file_time_type>;

    std::string name;
    fs::path path;
    platform::File file;
    std::optional<Stamp> stamp;  // of a regular file
    std::optional<FileStream> source;

    explicit State(const std::string& typed) : name(typed == "-" ? standard_input : typed) {
        if (typed != "-") trying_to("read", name, [&] { open(platform::path_of(typed)); });
        if (!stamp) spool(file ? file.get() : stdin);
        source.emplace(file.get(), name);
    }

    [[nodiscard]] Stamp current_stamp() const { return {fs::file_size(path), fs::last_write_time(path)}; }

    void open(fs::path named) {
        path = std::move(named);
        if (fs::is_directory(path)) throw FileError(name, "this is a folder; name a file in it");
        file = platform::open_to_read(path);
        if (fs::is_regular_file(path)) stamp = current_stamp();
    }

    void spool(std::FILE* pipe) {
        platform::File scratch = open_scratch_for(name);
        FileBuffer from(pipe, name);
        FileBuffer to(scratch.get(), "temporary copy of " + name);
        if (!copy_bytes(from, to, max_piped_bytes))
            throw FileError(
                name, "more than " + size_in_words(max_piped_bytes) + " came through; name a file instead");
        file = std::move(scratch);
    }
};

InputFile::InputFile(const std::string& name) : state_(std::make_unique<State>(name)) {}

InputFile::~InputFile() = default;

const std::string& InputFile::name() const {
    return state_->name;
}

std::istream& InputFile::rewound() {
    return state_->source.value().rewound();
}

void InputFile::close() {
    state_->source.reset();
    state_->file.reset();
    if (state_->stamp && state_->stamp != trying_to("read", name(), [&] { return state_->current_stamp(); }))
        throw FileError(name(), "it changed while it was being read; wait until it is saved, and try again");
}

struct OutputFile::State {
    std::string name;
    std::optional<platform::Draft> draft;
    platform::File device;  // without this or a draft, it is standard output
    platform::File spool;
    std::optional<FileStream> content;  // gone once a draft is staged
    bool is_finished = false;
    bool replaces_input;

    State(const std::string& typed, bool in_place)
        : name(typed == "-" ? standard_output : typed), replaces_input(in_place) {
        if (typed != "-" && typed != "/dev/stdout")
            trying_to("write", name, [&] { open(platform::path_of(typed)); });
        if (!draft) spool = open_scratch_for(name);
        content.emplace(draft ? draft->file() : spool.get(), draft ? name : "temporary copy of " + name);
    }

    void finish() {
        if (!std::exchange(is_finished, true) && !content.value().stream.flush())
            throw FileError(name, "cannot write it");
    }

    void open(const fs::path& path) {
        if (fs::is_directory(path)) throw FileError(name, "this is a folder; name a file in it");
        if (platform::is_device(path)) {
            device = platform::open_to_write(path);
            return;
        }
        const fs::path target = final_path(path);
        if (!fs::is_directory(target.parent_path()))
            throw FileError(name, "its folder does not exist; make the folder first");
        draft.emplace(target);
    }
};

OutputFile::OutputFile(const std::string& name, bool replaces_input)
    : state_(std::make_unique<State>(name, replaces_input)) {}

OutputFile::~OutputFile() = default;

const std::string& OutputFile::name() const {
    return state_->name;
}

std::ostream& OutputFile::stream() {
    return state_->content.value().stream;
}

std::istream& OutputFile::reread() {
    state_->finish();
    return state_->content.value().rewound();
}

void OutputFile::stage() {
    State& state = *state_;
    state.finish();
    if (!state.draft || !state.content) return;
    state.content.reset();
    trying_to("write", name(), [&] {
        if (state.replaces_input) state.draft->make_durable();
        state.draft->close();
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
        if (file.state_->draft) continue;
        FileBuffer to(file.state_->device ? file.state_->device.get() : stdout, file.name());
        copy_bytes(*file.reread().rdbuf(), to);
    }
    for (OutputFile& file : files_)
        if (std::optional<platform::Draft>& draft = file.state_->draft)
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
