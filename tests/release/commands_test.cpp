// The command line, JSON and machine files of each release. The machine files, exit statuses and keys in its
// folder came from that release, and must not be changed.
#include <doctest/doctest.h>
#include <hodo/machine.hpp>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include "tests/support/process.hpp"

using namespace hodo;

namespace {

constexpr const char* release_folder = HODO_SOURCE_DIR "/tests/release/";

std::string released(const std::string& name) {
    std::ostringstream text;
    text << std::ifstream(release_folder + name).rdbuf();
    return text.str();
}

/// Each value's place and type, such as "input.cuts:number" or "warnings[].line:number".
void collect_keys(const nlohmann::json& value, const std::string& place, std::set<std::string>& keys) {
    keys.insert(place + ':' + value.type_name());
    if (!value.is_structured()) return;
    for (const auto& item : value.items())
        collect_keys(item.value(),
                     value.is_array() ? place + "[]" : place + (place.empty() ? "" : ".") + item.key(), keys);
}

struct ReleaseFolder : test::Scratch {
    ReleaseFolder() {
        for (const char* name : {"part.nc", "other.nc", "spec.json"})
            write(name, released(std::string("0.1.0/") + name));
        write("every-key.toml", released("0.2.0/every-key.toml"));
    }
};

}  // namespace

TEST_CASE_FIXTURE(ReleaseFolder,
                  "every command line of a release still runs, and gives every JSON key that it gave") {
    nlohmann::json commands = nlohmann::json::parse(released("0.1.0/commands.json"));
    for (const nlohmann::json& entry : nlohmann::json::parse(released("0.2.0/commands.json")))
        commands.push_back(entry);
    REQUIRE(commands.size() > 40);
    for (const nlohmann::json& entry : commands) {
        const test::Outcome outcome = run(entry["command"]);
        INFO(entry["command"].get<std::string>(), " gives ", outcome.err);
        REQUIRE(outcome.status == entry["status"]);
        if (!entry.contains("keys")) continue;
        std::set<std::string> keys;
        collect_keys(nlohmann::json::parse(outcome.out), "", keys);
        std::istringstream expected(entry["keys"].get<std::string>());
        for (std::string key; expected >> key;) CHECK_MESSAGE(keys.contains(key), key);
    }
}

TEST_CASE_FIXTURE(ReleaseFolder,
                  "the machine files that a release printed are read whole, and can be written for") {
    int files = 0;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(release_folder)) {
        if (entry.path().parent_path().filename() != "machines") continue;
        const std::string name = entry.path().lexically_relative(release_folder), text = released(name);
        CAPTURE(name);
        ++files;
        const Machine machine = parse_machine(text);
        CHECK(test::contains(text, "\ncontroller = \"" + machine.controller + '"'));
        const std::string table = text.substr(text.find("[dialect]"));
        CHECK(std::ssize(machine.dialect) == std::ranges::count(table, '='));

        write("machine.toml", text);
        const test::Outcome outcome = run(
            "hodo smooth part.nc -m machine.toml -o out.nc && hodo verify part.nc out.nc -m machine.toml");
        CHECK_MESSAGE(outcome.status == 0, outcome.err);
    }
    CHECK(files == 11 + 18);
}

TEST_CASE("every key of a machine file of 0.2.0 keeps its meaning") {
    const Machine machine = parse_machine(released("0.2.0/every-key.toml"));
    const std::vector<std::pair<double, double>> read_and_meant{
        {machine.max_rate_mm_min.z(), 2400},
        {machine.accel_mm_s2.y(), 400},
        {machine.jerk_mm_s3.x(), 8000},
        {machine.max_path_rate_mm_min, 7000},
        {machine.steps_per_mm.x(), 800},
        {machine.junction_deviation_mm, 0.02},
        {machine.lookahead_blocks, 40},
        {machine.link.baud, 115200},
        {machine.link.blocks_per_second, 300},
        {machine.link.buffer_bytes, 256},
        {machine.linuxcnc.servo_period_s, 0.0005},
        {machine.linuxcnc.blend_tolerance_mm.value_or(0), 0.0254},
        {machine.linuxcnc.merge_tolerance_mm, 0.002},
        {machine.linuxcnc.max_feed_override, 1.2},
        {machine.extruder.max_rate_mm_min, 3600},
        {machine.extruder.accel_mm_s2, 2000},
        {machine.extruder.speed_jump_mm_s, 4},
        {machine.marlin.print_accel_mm_s2, 900},
        {machine.marlin.travel_accel_mm_s2, 1500},
        {machine.marlin.retract_accel_mm_s2, 2500},
        {machine.marlin.speed_jump_mm_s.value_or(Vec3::Zero()).x(), 8},
        {machine.klipper.square_corner_speed_mm_s, 6},
        {machine.klipper.minimum_cruise_ratio, 0.4},
        {machine.extra_axes[0].max_rate_per_min, 3600},
        {machine.extra_axes[0].accel_per_s2, 700},
        {machine.extra_axes[1].max_rate_per_min, 1800},
        {machine.extra_axes[2].max_rate_per_min, 3600},
        {machine.extra_axes[3].max_rate_per_min, 2000},
        {machine.extra_axes[3].accel_per_s2, 300},
        {machine.rotary_feed_radius_mm, 40},
        {machine.resonance.hz.at(1), 55},
        {machine.resonance.damping_ratio, 0.03}};
    for (const auto& pair : read_and_meant) CHECK(pair.first == doctest::Approx(pair.second));
    CHECK(machine.rotary_feed == Machine::RotaryFeed::all);
}

#ifdef HODO_VERSION_FILE
TEST_CASE("the CMake package serves find_package(hodo 0.1) and 0.2, but no request for a later release") {
    const auto serves = [](int major, int minor) {
        test::Scratch folder;
        folder.write("ask.cmake",
                     "include(\"" HODO_VERSION_FILE "\")\nmessage(\"${PACKAGE_VERSION_COMPATIBLE}\")\n");
        const std::string first = std::to_string(major), second = std::to_string(minor);
        return folder
            .run("'" HODO_CMAKE "' -D PACKAGE_FIND_VERSION=" + first + '.' + second +
                 " -D PACKAGE_FIND_VERSION_MAJOR=" + first + " -D PACKAGE_FIND_VERSION_MINOR=" + second +
                 " -P ask.cmake")
            .err;
    };
    CHECK(serves(0, 1) == "TRUE\n");
    CHECK(serves(0, 2) == "TRUE\n");
    CHECK(serves(0, 99) == "FALSE\n");
}
#endif
