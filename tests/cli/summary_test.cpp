#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "tests/support/process.hpp"

using namespace hodo;

TEST_CASE("the goal that was used is reported: finish, but compact for a print") {
    test::Scratch folder;
    const auto goal_of = [&](const std::string& arguments) {
        return nlohmann::json::parse(
            folder.run("hodo smooth -o out --json - $SAMPLES/" + arguments).out)["goal"];
    };
    CHECK(goal_of("rib-inch.nc") == "finish");
    CHECK(goal_of("vase.gcode --goal auto --feed auto") == "compact");
    CHECK(goal_of("rib-inch.nc --goal compact --feed keep") == "compact");
}

TEST_CASE("the words of the advice can be typed as they are, and everything that is said has a code") {
    test::Scratch folder;
    const std::string command = "hodo smooth $SAMPLES/finish3d.nc --goal compact -o out --json - ";
    const test::Outcome first = folder.run(command);
    const auto figures = nlohmann::json::parse(first.out);
    REQUIRE_FALSE(figures["advice"].empty());
    for (const auto& advice : figures["advice"]) {
        CHECK(test::contains(first.err, advice["text"].get<std::string>()));
        const auto advised =
            nlohmann::json::parse(folder.run(command + advice["arguments"].get<std::string>()).out);
        CHECK(advised["output"]["cuts"] < 0.85 * figures["output"]["cuts"].get<double>());
    }
    CHECK(figures["notes"].size() == figures["note_codes"].size());
    for (const char* list : {"left_alone", "warnings", "advice"})
        for (const auto& entry : figures[list]) CHECK_FALSE(entry["code"].get<std::string>().empty());
}

TEST_CASE("the summary repeats what got worse, and says when there was nothing to smooth") {
    test::Scratch folder;
    folder.write("arc.nc", "G21 G90 G17\nG0 X0 Y0 Z0\nG2 X20 Y0 I10 F600\n");
    const std::string said = folder.run("hodo smooth arc.nc --emit lines").err;
    const std::size_t row = said.find("Got worse");
    REQUIRE(row != std::string::npos);
    CHECK(test::contains(said.substr(row, said.find('\n', row) - row), "cutting blocks"));
    CHECK_FALSE(test::contains(folder.run("hodo smooth arc.nc").err, "Got worse"));

    folder.write("rapids.nc", "G21 G90\nG0 X0 Y0\nX5\n");
    CHECK(test::contains(folder.run("hodo smooth rapids.nc").err, "no feed move"));
}

TEST_CASE("a controller can be named once and for all, and only a terminal is told so") {
    test::Scratch folder;
    folder.write("part.nc", "G21 G90 G17\nG0 X0 Y0 Z0\nG1 X1 F100\nX2\n");
    const std::string on_terminal = "script -qec 'hodo smooth part.nc' /dev/null";
    CHECK(test::contains(folder.run(on_terminal).out, "--remember"));
    CHECK_FALSE(test::contains(folder.run("hodo smooth part.nc").err, "--remember"));

    REQUIRE(folder.run("hodo controllers haas --remember && hodo controllers grbl --remember").status == 0);
    const std::string said = folder.run(on_terminal).out;
    CHECK(test::contains(said, "grbl (from the machine file)"));
    CHECK_FALSE(test::contains(said, "--remember"));
    CHECK(folder.run("hodo controllers gbrl --remember").status == 2);
    CHECK(folder.run("hodo controllers --remember").status == 2);

    const std::string own = "version = 1\n[limits]\naccel_mm_s2 = 90\n";
    folder.write(".config/hodo/machine.toml", own);
    CHECK(folder.run("hodo controllers haas --remember").status == 2);
    CHECK(folder.read(".config/hodo/machine.toml") == own);
}

TEST_CASE("as a LinuxCNC filter, warnings become messages at the program's start") {
    test::Scratch folder;
    const std::string body = "G21 G90 G17\nG0 X0 Y0 Z0\nG1 X1 F100\n";
    const auto filtered = [&](const std::string& program) {
        folder.write("part.nc", program);
        return folder.run("hodo smooth --filter -c linuxcnc part.nc").out;
    };
    CHECK(filtered(body) == body);
    const std::string warned = filtered("\n%\n" + body);
    CHECK(warned.starts_with("\n%\n(MSG, hodo: line 5: the program opens with %"));
    CHECK(warned.ends_with(")\n" + body));
}
