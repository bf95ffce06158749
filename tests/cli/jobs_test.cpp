#include <doctest/doctest.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "tests/support/process.hpp"

using namespace hodo;

namespace {

struct JobFolder : test::Scratch {
    JobFolder() {
        for (const char* name : {"job/a.nc", "job/B.TAP", "job/O1234"})
            write(name, test::sample_text("rib-inch.nc"));
        write("job/notes.txt", "Clamp it from the left.");
    }

    nlohmann::json json_of(const std::string& command, int status = 0) {
        const test::Outcome outcome = run(command + " --json -");
        REQUIRE_MESSAGE(outcome.status == status, outcome.err);
        return nlohmann::json::parse(outcome.out);
    }
};

}  // namespace

TEST_CASE_FIXTURE(JobFolder, "a file of options does what the same words do, and typed ones override it") {
    write("job/Fr\xC3\xA4se 1.toml", "version = 1\ncontroller = \"grbl\"\n");
    write("job/job.toml",
          "\xEF\xBB\xBFversion = 1\r\ntolerance = \"0.001in\"\r\ngoal = 'compact'\r\nmax_slowdown = "
          "'5%'\r\nplanner = 'stop'\r\n"
          "machine = 'Fr\xC3\xA4se 1.toml'\r\naccel = [90, 80, 70]\r\ndrop-move-comments = true\r\nstrict = "
          "false\r\n"
          "[set]\r\nlink.baud = 9600\r\nhelices = false\r\n");
    const std::string smooth = "hodo smooth job/a.nc -o out.nc ";
    CHECK(json_of(smooth + "--options job/job.toml") ==
          json_of(smooth + "-t 0.001in --goal compact --max-slowdown 5 -m job/Fr*.toml --accel 90,80,70 "
                           "--drop-move-comments --set link.baud=9600 --set helices=false"));
    CHECK(json_of("hodo verify job/a.nc out.nc --options job/job.toml")["passed"] == true);
    CHECK(json_of("hodo simulate job/a.nc --options job/job.toml")["planner"] == "stop");

    const nlohmann::json overridden = json_of(smooth + "-t 0.02 --options job/job.toml --no-machine");
    CHECK(overridden["tolerance_mm"] == 0.02);
    CHECK(overridden["goal"] == "compact");
    CHECK(overridden["controller"] != "grbl");
}

TEST_CASE_FIXTURE(JobFolder, "a faulty file of options is refused by its line") {
    for (const std::string line :
         {"tolerence = 0.1", "tolerance = -1", "tolerance = 0,1", "goal = 'fast'", "strict = 'no'",
          "goal.a = 1", "options = 'job.toml'", "json = 'job.toml'", "machine = \"c:\\new\""}) {
        write("job.toml", "version = 1\n" + line + '\n');
        const test::Outcome outcome = run("hodo smooth job/a.nc --options job.toml");
        CHECK(outcome.status == 2);
        CHECK_MESSAGE(outcome.err.starts_with("job.toml:2: "), outcome.err);
    }
    for (const std::string text : {"tolerance = 0.1\n", "version = 2\n"}) {
        write("job.toml", text);
        CHECK(test::contains(run("hodo smooth job/a.nc --options job.toml").err, "version"));
    }
    CHECK(!std::filesystem::exists(path("job/a.smooth.nc")));
}

TEST_CASE_FIXTURE(JobFolder, "a folder can be smoothed twice, and a bad file stops no other") {
    for (const std::string inputs : {"job", "job", "job/*.nc job/*.TAP job/O*"})
        CHECK(json_of("hodo smooth " + inputs).size() == 3);
    CHECK(run("ls job | wc -l").out == "7\n");

    write("job/bad.nc", std::string("\x89PNG\r\n\x1A\n\0\0\0\rIHDR", 16));
    const test::Outcome outcome =
        run("mkdir out && cp job/a.smooth.nc job/renamed.nc && hodo smooth job -o out");
    CHECK(outcome.status == 2);
    CHECK(test::contains(outcome.err, "\nTotal "));
    CHECK(test::contains(outcome.err, "3 smoothed, 1 failed, 3 skipped"));
    CHECK(read("out/a.smooth.nc") == read("job/a.smooth.nc"));
}

TEST_CASE_FIXTURE(JobFolder, "verify checks every program of a folder, and misses none") {
    REQUIRE(run("mkdir out && hodo smooth job -o out && hodo smooth job").status == 0);
    CHECK(json_of("hodo verify job out").size() == 3);
    CHECK(json_of("hodo verify job job").size() == 3);
    CHECK(run("hodo verify out job").status == 2);

    const nlohmann::json list = json_of(
        "rm out/B.smooth.TAP && sed -i '$d' out/a.smooth.nc && echo 'G1 X9 F9' >> out/a.smooth.nc && hodo "
        "verify job out",
        1);
    for (const nlohmann::json& entry : list)
        CHECK((entry["passed"] == true) == (entry["original"]["file"] == "job/O1234"));
}

TEST_CASE("the first screen of the help has what a newcomer needs, and no more") {
    const std::string screen =
        test::Scratch().run("hodo smooth --help > help; sed '/^Other ways/,$d' help").out;
    CHECK(std::ranges::count(screen, '\n') <= 24);
    for (const char* option : {"--output", "--controller", "--tolerance", "--goal", "--html"})
        CHECK(test::contains(screen, option));
}
