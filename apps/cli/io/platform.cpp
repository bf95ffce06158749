#include "apps/cli/io/platform.hpp"

#include <fcntl.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <random>
#include <system_error>

#ifdef _WIN32
#include <io.h>
#include <windows.h>

// The C library exports this, but no public header declares it.
extern "C" int __wgetmainargs(int* count, wchar_t*** words, wchar_t*** variables, int expand, int* new_mode);
#else
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#endif
#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace hodo::cli::platform {
namespace {

/// The names of the drafts, in a list that only grows, so that a signal handler can read it without a lock.
struct DraftName {
    std::atomic<const Path::value_type*> name;
    DraftName* next;
};
std::atomic<DraftName*> draft_names;

void exchange_draft_name(const Path::value_type* old_name, const Path::value_type* new_name) {
    for (DraftName* slot = draft_names; slot != nullptr; slot = slot->next)
        if (const auto* expected = old_name; slot->name.compare_exchange_strong(expected, new_name)) return;
    auto* slot = new DraftName{{new_name}, draft_names};
    while (!draft_names.compare_exchange_weak(slot->next, slot)) {
    }
}

/// Its ending keeps senders and watched folders from taking it for a program.
Path unused_name_in(const Path& folder) {
    std::random_device random;
    return folder / (".hodo-" + std::to_string(random()) + std::to_string(random()) + ".tmp");
}

File checked(std::FILE* file) {
    if (file == nullptr) throw_last_error();
    return File(file);
}

void close_checked(File& file) {
    if (std::fclose(file.release()) != 0) throw_last_error();
}

}  // namespace

void throw_last_error() {
    throw std::system_error(errno, std::generic_category());
}

Draft::~Draft() {
    file_.reset();
    std::error_code ignored;
    std::filesystem::remove(path_, ignored);
    exchange_draft_name(path_.c_str(), nullptr);
}

#ifdef _WIN32

namespace {

[[noreturn]] void throw_windows_error() {
    throw std::system_error(static_cast<int>(GetLastError()), std::system_category());
}

BOOL WINAPI remove_drafts(DWORD /*event*/) {
    for (const DraftName* slot = draft_names; slot != nullptr; slot = slot->next)
        if (const wchar_t* name = slot->name) DeleteFileW(name);
    return FALSE;  // the default handler then ends the process
}

File create_file(const Path& path, DWORD flags) {
    HANDLE handle = CreateFileW(path.c_str(), GENERIC_READ | GENERIC_WRITE, FILE_SHARE_DELETE, nullptr,
                                CREATE_NEW, flags, nullptr);
    if (handle == INVALID_HANDLE_VALUE) throw_windows_error();
    return checked(_fdopen(_open_osfhandle(reinterpret_cast<intptr_t>(handle), _O_BINARY), "w+b"));
}

}  // namespace

void prepare_process() {
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
    SetConsoleCtrlHandler(remove_drafts, TRUE);
    static const UINT code_page = GetConsoleOutputCP();
    if (SetConsoleOutputCP(CP_UTF8)) std::atexit([] { SetConsoleOutputCP(code_page); });
}

std::vector<std::string> words_of(int /*argc*/, char** /*argv*/) {
    // Windows' shells leave wildcards to the program, so have the C library expand them.
    int count = 0;
    wchar_t** wide = nullptr;
    wchar_t** variables = nullptr;
    int new_mode = 0;
    __wgetmainargs(&count, &wide, &variables, 1, &new_mode);
    std::vector<std::string> words;
    for (int k = 1; k < count; ++k) words.push_back(name_of(wide[k]));
    return words;
}

void keep_window_open() {
    DWORD process = 0;
    if (GetConsoleProcessList(&process, 1) != 1 || !is_terminal(stdin)) return;
    std::fputs("Press Enter to close this window.", stderr);
    std::getchar();
}

Path path_of(const std::string& name) {
    return std::u8string(name.begin(), name.end());
}

std::string name_of(const Path& path) {
    const std::u8string name = path.u8string();
    return {name.begin(), name.end()};
}

// libstdc++'s absolute() would turn a network share's path into one on the current drive.
Path absolute_of(const Path& path) {
    const std::unique_ptr<wchar_t, decltype(&std::free)> full(_wfullpath(nullptr, path.c_str(), 0),
                                                              std::free);
    if (!full) throw_last_error();
    return full.get();
}

bool is_device(const Path& path) {
    return absolute_of(path).native().starts_with(LR"(\\.\)");
}

std::string environment(const char* name) {
    const wchar_t* value = _wgetenv(path_of(name).c_str());
    return value ? name_of(value) : "";
}

Path settings_folder() {
    return path_of(environment("APPDATA"));
}

bool is_terminal(std::FILE* stream) {
    DWORD mode = 0;
    return GetConsoleMode(reinterpret_cast<HANDLE>(_get_osfhandle(_fileno(stream))), &mode) != 0;
}

File open_to_read(const Path& path) {
    return checked(_wfopen(path.c_str(), L"rb"));
}

File open_to_write(const Path& path) {
    return checked(_wfopen(path.c_str(), L"wb"));
}

File open_scratch() {
    return create_file(unused_name_in(std::filesystem::temp_directory_path()),
                       FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE);
}

void seek(std::FILE* file, std::int64_t offset, int origin) {
    if (_fseeki64(file, offset, origin) != 0) throw_last_error();
}

std::int64_t position_in(std::FILE* file) {
    return _ftelli64(file);
}

Draft::Draft(Path target) : target_(std::move(target)), path_(unused_name_in(target_.parent_path())) {
    if (_waccess(target_.c_str(), 2) != 0 && errno != ENOENT) throw_last_error();
    file_ = create_file(path_, FILE_ATTRIBUTE_NORMAL);
    exchange_draft_name(nullptr, path_.c_str());
}

void Draft::make_durable() const {
    if (_commit(_fileno(file())) != 0) throw_last_error();
}

void Draft::close() {
    close_checked(file_);
}

void Draft::replace_target() {
    if (!MoveFileExW(path_.c_str(), target_.c_str(), MOVEFILE_REPLACE_EXISTING)) throw_windows_error();
}

#else

namespace {

void remove_drafts(int signal) {
    for (const DraftName* slot = draft_names; slot != nullptr; slot = slot->next)
        if (const char* name = slot->name) unlink(name);
    std::signal(signal, SIG_DFL);
    std::raise(signal);
}

File create_file(const Path& path, mode_t permissions) {
    const int descriptor = open(path.c_str(), O_RDWR | O_CREAT | O_EXCL, permissions);
    return checked(descriptor < 0 ? nullptr : fdopen(descriptor, "w+b"));
}

/// Linux can write a file that has no name yet, so that even SIGKILL leaves nothing. Null where it cannot.
File create_unnamed_file([[maybe_unused]] const Path& folder, [[maybe_unused]] mode_t permissions) {
#ifdef O_TMPFILE
    if (access("/proc/self/fd", X_OK) == 0)
        if (const int descriptor = open(folder.c_str(), O_RDWR | O_TMPFILE, permissions); descriptor >= 0)
            return checked(fdopen(descriptor, "w+b"));
#endif
    return nullptr;
}

}  // namespace

void prepare_process() {
#ifdef __GLIBC__
    // Each batch frees what the next needs. Giving that back to the system costs a tenth of the time in page
    // faults.
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 128 << 20);
#endif
    // A closed standard stream would hand its number to the next file opened, and messages would go there.
    for (int descriptor = 0; descriptor < 3; ++descriptor)
        if (fcntl(descriptor, F_GETFD) < 0) open("/dev/null", O_RDONLY);
    for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT})
        if (std::signal(signal, remove_drafts) == SIG_IGN) std::signal(signal, SIG_IGN);  // as under nohup
}

std::vector<std::string> words_of(int argc, char** argv) {
    return {argv + std::min(argc, 1), argv + argc};
}

void keep_window_open() {}

Path path_of(const std::string& name) {
    return name;
}

std::string name_of(const Path& path) {
    return path.string();
}

Path absolute_of(const Path& path) {
    return std::filesystem::absolute(path);
}

bool is_device(const Path& path) {
    return std::filesystem::is_other(path);
}

std::string environment(const char* name) {
    const char* value = std::getenv(name);
    return value ? value : "";
}

Path settings_folder() {
    if (Path folder = environment("XDG_CONFIG_HOME"); folder.is_absolute()) return folder;
    const Path home = environment("HOME");
    return home.empty() ? home : home / ".config";
}

bool is_terminal(std::FILE* stream) {
    return isatty(fileno(stream)) != 0;
}

File open_to_read(const Path& path) {
    return checked(std::fopen(path.c_str(), "rb"));
}

File open_to_write(const Path& path) {
    return checked(std::fopen(path.c_str(), "wb"));
}

File open_scratch() {
    const Path path = unused_name_in(std::filesystem::temp_directory_path());
    File file = create_file(path, 0600);
    unlink(path.c_str());
    return file;
}

void seek(std::FILE* file, std::int64_t offset, int origin) {
    if (fseeko(file, offset, origin) != 0) throw_last_error();
}

std::int64_t position_in(std::FILE* file) {
    return ftello(file);
}

Draft::Draft(Path target) : target_(std::move(target)), path_(unused_name_in(target_.parent_path())) {
    // A rename would replace a write-protected file too.
    const bool is_new = access(target_.c_str(), W_OK) != 0;
    if (is_new && errno != ENOENT) throw_last_error();
    const mode_t permissions = is_new ? 0666 : 0600;
    file_ = create_unnamed_file(target_.parent_path(), permissions);
    unnamed_ = file_ != nullptr;
    if (!unnamed_) file_ = create_file(path_, permissions);
    exchange_draft_name(nullptr, path_.c_str());
}

void Draft::make_durable() const {
    if (fsync(fileno(file())) != 0 && errno != EINVAL) throw_last_error();
}

void Draft::close() {
    const int descriptor = fileno(file());
    if (struct stat old{}; stat(target_.c_str(), &old) == 0) {
        // Only root may give a file away, and a memory stick's file system has neither owners nor modes.
        [[maybe_unused]] const bool owner_kept = fchown(descriptor, old.st_uid, old.st_gid) == 0 ||
                                                 fchown(descriptor, static_cast<uid_t>(-1), old.st_gid) == 0;
        fchmod(descriptor, old.st_mode & 0777);
    }
    const std::string handle = "/proc/self/fd/" + std::to_string(descriptor);
    if (unnamed_ && linkat(AT_FDCWD, handle.c_str(), AT_FDCWD, path_.c_str(), AT_SYMLINK_FOLLOW) != 0)
        throw_last_error();
    close_checked(file_);
}

void Draft::replace_target() {
    std::filesystem::rename(path_, target_);
}

#endif

}  // namespace hodo::cli::platform
