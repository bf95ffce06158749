// The command line, JSON and machine files of release 0.1.0. The machine files, exit statuses and keys in
// 0.1.0/ came from that release, and must not be changed.
#include <doctest/doctest.h>
#include <hodo/machine.hpp>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>
#include <string>

#include "tests/support/process.hpp"

using namespace hodo;

namespace {

constexpr const char* release_folder = HODO_SOURCE_DIR "/tests/release/0.1.0/";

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
        for (const char* name : {"part.nc", "other.nc", "spec.json"}) write(name, released(name));
    }
};

}  // namespace

TEST_CASE_FIXTURE(ReleaseFolder,
                  "every command line of 0.1.0 still runs, and gives every JSON key that it gave") {
    const nlohmann::json commands = nlohmann::json::parse(released("commands.json"));
    REQUIRE(commands.size() > 10);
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
                  "the machine files that 0.1.0 printed are read whole, and can be written for") {
    int files = 0;
    for (const auto& entry : std::filesystem::directory_iterator(std::string(release_folder) + "machines")) {
        const std::string name = entry.path().stem(), text = released("machines/" + name + ".toml");
        CAPTURE(name);
        ++files;
        const Machine machine = parse_machine(text);
        CHECK(machine.controller == name);
        const std::string table = text.substr(text.find("[dialect]"));
        CHECK(std::ssize(machine.dialect) == std::ranges::count(table, '='));

        write("machine.toml", text);
        const test::Outcome outcome = run(
            "hodo smooth part.nc -m machine.toml -o out.nc && hodo verify part.nc out.nc -m machine.toml");
        CHECK_MESSAGE(outcome.status == 0, outcome.err);
    }
    CHECK(files == 11);
}

#ifdef HODO_VERSION_FILE
TEST_CASE("the CMake package serves find_package(hodo 0.1), but no request for a later release") {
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
    CHECK(serves(0, 99) == "FALSE\n");
}
#endif
