#include <doctest/doctest.h>
#include <hodo/machine.hpp>

#include <filesystem>
#include <fstream>
#include <random>

namespace hodo {
namespace {

namespace fs = std::filesystem;

/// A temporary folder of included files.
class Folder {
public:
    Folder()
        : path_(fs::temp_directory_path() / ("hodo-includes-" + std::to_string(std::random_device()()))) {
        fs::create_directories(path_ / "parts");
    }
    Folder(const Folder&) = delete;
    Folder& operator=(const Folder&) = delete;
    ~Folder() {
        std::error_code ignored;
        fs::remove_all(path_, ignored);
    }

    void write(const std::string& name, const std::string& text) const {
        std::ofstream(path_ / name) << text;
    }

    [[nodiscard]] Machine load(const std::string& text) const {
        write("main", text);
        return parse_machine_file(text, path_ / "main");
    }

    /// "line: message"
    [[nodiscard]] std::string complaint_about(const std::string& text) const {
        try {
            (void)load(text);
        } catch (const Error& error) {
            return std::to_string(error.line()) + ": " + error.what();
        }
        return "accepted";
    }

private:
    fs::path path_;
};

bool has(const std::string& text, const std::string& part) {
    return text.find(part) != std::string::npos;
}

const std::string ini_start = "[EMC]\nVERSION = 1.1\n[TRAJ]\nLINEAR_UNITS = mm\n";
const std::string ini_axes =
    "[AXIS_X]\nMAX_VELOCITY = 10\nMAX_ACCELERATION = 100\n[AXIS_Y]\nMAX_VELOCITY = 20\nMAX_ACCELERATION = "
    "200\n"
    "[AXIS_Z]\nMAX_VELOCITY = 30\nMAX_ACCELERATION = 300\n";

TEST_CASE("LinuxCNC's #INCLUDE is followed, from the folder of the file that names it") {
    const Folder folder;
    folder.write("parts/all.inc", "#INCLUDE axes.inc\n");
    folder.write("parts/axes.inc", ini_axes);
    CHECK(folder.load(ini_start + "#INCLUDE parts/all.inc\n").accel_mm_s2 == Vec3(100, 200, 300));
    // With a space after the sign it is a comment, and so it is in TOML.
    CHECK(folder.load(ini_start + "# INCLUDE parts/all.inc\n").accel_mm_s2 == Machine().accel_mm_s2);
    CHECK(folder.complaint_about("#INCLUDE nothing\nversion = 1\n") == "accepted");

    folder.write("parts/axes.inc", "\n[AXIS_X]\nMAX_VELOCITY = 0\n");
    const std::string complaint = folder.complaint_about(ini_start + "#INCLUDE parts/all.inc\n");
    CHECK(complaint.starts_with("5: in "));
    CHECK(has(complaint, "axes.inc, line 3: [AXIS_X] MAX_VELOCITY is 0"));
}

TEST_CASE("Klipper's [include] takes patterns, and later values win") {
    const Folder folder;
    folder.write("parts/1.cfg", "[printer]\nmax_velocity: 100\nmax_accel: 1000\n");
    folder.write("parts/2.cfg", "[printer]\nmax_accel: 2000\n[gcode_arcs]\n");
    const Machine machine =
        folder.load("[include parts/*.cfg]\n[include none*.cfg]\n[printer]\nmax_velocity: 150\n");
    CHECK(machine.max_rate_mm_min.x() == 9000);
    CHECK(machine.accel_mm_s2.x() == 2000);
    CHECK(machine.dialect.at("arcs") == "true");
}

TEST_CASE("a loop of included files is an error, and so is a missing one that may hold a setting") {
    const Folder folder;
    folder.write("back.cfg", "[include main]\n");
    CHECK(has(folder.complaint_about("[printer]\n[include back.cfg]\n"), "includes itself"));
    CHECK(
        has(folder.complaint_about("[printer]\nmax_accel: 9\n[include gone.cfg]\n"), "gone.cfg is missing"));
    CHECK(has(folder.complaint_about(ini_start + "[RS274NGC]\n#INCLUDE gone.inc\n"), "gone.inc is missing"));
    CHECK(has(folder.complaint_about(ini_start + ini_axes + "#INCLUDE gone.inc\n"), "gone.inc is missing"));
    const Machine whole = folder.load(ini_start + ini_axes + "[RS274NGC]\n#INCLUDE gone.inc\n");
    CHECK(has(whole.assumed.back(), "gone.inc: missing"));
}

TEST_CASE("a text without a folder says that its included files were not read") {
    CHECK(has(parse_machine(ini_start + "#INCLUDE axes.inc\n").assumed.back(), "axes.inc: not read"));
}

}  // namespace
}  // namespace hodo
