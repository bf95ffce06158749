#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "tests/support/process.hpp"

using namespace hodo;

namespace {

struct RibFolder : test::Scratch {
    RibFolder() { write("part.nc", test::sample_text("rib-inch.nc")); }

    nlohmann::json figures_of(const std::string& options) {
        const test::Outcome outcome = run("hodo smooth part.nc --json - " + options);
        REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
        return nlohmann::json::parse(outcome.out);
    }
};

}  // namespace

TEST_CASE("every sample is smoothed without a warning, and passes verify") {
    test::Scratch folder;
    for (const std::string name : {"finish3d.nc", "pocket.nc", "engraving.nc", "rib-inch.nc", "vase.gcode"}) {
        CAPTURE(name);
        folder.write("in", test::sample_text(name));
        const test::Outcome outcome =
            folder.run("hodo smooth in -o out --strict --json - && hodo verify in out");
        REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
        const auto figures = nlohmann::json::parse(outcome.out);
        CHECK(figures["output"]["cuts"] < 0.9 * figures["input"]["cuts"].get<double>());
        CHECK(figures["input"]["bytes"] == folder.read("in").size());
        CHECK(figures["output"]["bytes"] == folder.read("out").size());
        CHECK(figures["output"]["seconds"] > 0);
        CHECK(figures["ph_pieces"] > 0);
        CHECK(figures["max_deviation_mm"] <= 0.01);
    }
}

TEST_CASE_FIXTURE(RibFolder, "every way of naming the output gives the same bytes") {
    const test::Outcome usual = run("hodo smooth part.nc");
    CHECK(usual.out.empty());
    CHECK(test::contains(usual.err, "part.nc -> part.smooth.nc"));
    const std::string smoothed = read("part.smooth.nc");
    for (const std::string command :
         {"hodo smooth part.nc -o -", "cat part.nc | hodo smooth -",
          "hodo smooth <(cat part.nc) -o >(cat); wait $!", "hodo smooth part.nc --filter",
          "rm part.smooth.nc; hodo part.nc && cat part.smooth.nc",
          "mkdir out; hodo smooth part.nc -o out && cat out/part.smooth.nc",
          "cp part.nc copy; hodo smooth --in-place copy && cat copy",
          "hodo smooth part.nc -o - --threads 1"}) {
        CAPTURE(command);
        CHECK(run(command).out == smoothed);
    }
}

TEST_CASE_FIXTURE(RibFolder, "several programs are smoothed in one call, and a bad one stops no other") {
    write("b.nc", test::sample_text("pocket.nc"));
    write("empty.nc", "");
    const test::Outcome outcome = run("hodo smooth part.nc empty.nc b.nc --json - --threads 3");
    CHECK(outcome.status == 2);
    const auto figures = nlohmann::json::parse(outcome.out);
    CHECK(figures[1].contains("error"));
    CHECK(figures[2]["output"]["file"] == "b.smooth.nc");
    CHECK(read("b.smooth.nc") == run("hodo smooth b.nc -o -").out);
    CHECK(names() == std::set<std::string>{"part.nc", "part.smooth.nc", "empty.nc", "b.nc", "b.smooth.nc"});
}

TEST_CASE_FIXTURE(RibFolder, "a tolerance is in millimetres unless it says otherwise") {
    CHECK(figures_of("--tolerance 0.02")["tolerance_mm"] == 0.02);
    CHECK(figures_of("--tolerance 0.001in")["tolerance_mm"].get<double>() == doctest::Approx(0.0254));
    CHECK(figures_of("--goal compact -t 0.1mm")["output"]["cuts"] <
          figures_of("--goal compact")["output"]["cuts"]);
}

TEST_CASE_FIXTURE(RibFolder, "bad usage is named, with status 2 and no output") {
    const std::pair<std::string, std::string> cases[] = {
        {"smooth part.nc --tolerance 0,01", "decimal point"},
        {"smooth part.nc --tolerance -1", "above zero"},
        {"smooth part.nc --tolerance nan", "not a length"},
        {"smooth part.nc --tolerance 1cm", "not a length"},
        {"smooth part.nc --controller gbrl", "grblhal"},
        {"smooth part.nc --emit thinned", "not one of"},
        {"smooth part.nc --accel 1,2", "X,Y,Z"},
        {"smooth part.nc --tool-tolerance 0.1", "TOOL="},
        {"smooth part.nc --threads 1.5", "whole number"},
        {"smooth part.nc --in-place -o out.nc", "only one"},
        {"smooth - --in-place", "needs a file"},
        {"smooth part.nc part.nc -o out.nc", "folder"},
        {"smooth part.nc -o - --json -", "standard output"},
        {"smooth part.nc --fast", "--fast"},
        {"smooth missing.nc", "missing.nc: cannot read"},
        {"simulate .", "this is a folder"},
        {"smooth", "IN"},
        {"smoth part.nc", "--help"},
        {"", "Usage"},
    };
    for (const auto& entry : cases) {
        const test::Outcome outcome = run("hodo " + entry.first);
        INFO(entry.first, " gives ", outcome.err);
        CHECK(outcome.status == 2);
        CHECK(test::contains(outcome.err, entry.second));
        CHECK(outcome.out.empty());
    }
    CHECK(names().size() == 1);
}

TEST_CASE_FIXTURE(RibFolder, "the default machine file is used unless the command line says otherwise") {
    write(".config/hodo/machine.txt",
          "$11=0.01\n$12=0.002\n$110=500\n$111=500\n$112=500\n$120=10\n$121=10\n$122=10\n");
    const auto usual = figures_of("");
    CHECK(usual["controller"] == "grbl");
    CHECK(figures_of("--no-machine")["controller"] != "grbl");
    CHECK(figures_of("--controller linuxcnc")["controller"] == "linuxcnc");
    CHECK(figures_of("--max-rate 2000,2000,500")["input"]["seconds"] < usual["input"]["seconds"]);
    CHECK(test::contains(run("hodo smooth part.nc").err, "machine.txt"));
}

TEST_CASE_FIXTURE(RibFolder, "help, version, quiet, and no colour away from a terminal") {
    CHECK(run("hodo --version").out == "hodo " HODO_VERSION "\n");
    CHECK(test::contains(run("hodo smooth --help").out, "Examples:\n  hodo smooth part.nc"));
    CHECK(run("hodo smooth part.nc --quiet").err.empty());
    CHECK(run("hodo smooth part.nc --verbose").err.size() > run("hodo smooth part.nc").err.size());
    CHECK_FALSE(test::contains(run("TERM=xterm hodo smooth $'\\e[2J.nc'").err, "\x1B"));
    CHECK(test::contains(run("hodo smooth --filter part.nc").err, "FILTER_PROGRESS=100\n"));
}

TEST_CASE_FIXTURE(RibFolder, "verify ends with 1 for a difference, and with 2 for what it cannot read") {
    REQUIRE(run("hodo smooth part.nc -o loose.nc --tolerance 0.1 --goal compact").status == 0);
    CHECK(run("hodo verify part.nc - --tolerance 0.1 < loose.nc").status == 0);
    CHECK(test::contains(run("hodo verify part.nc loose.nc").err, "taken from the stamp"));
    const test::Outcome failed = run("hodo verify part.nc loose.nc --tolerance 0.01 --json -");
    CHECK(failed.status == 1);
    const auto figures = nlohmann::json::parse(failed.out);
    CHECK(figures["passed"] == false);
    CHECK(test::contains(failed.err,
                         "loose.nc:" + figures["differences"][0]["changed_line"].dump() + ": the path is"));
    const test::Outcome refused = run("touch empty.nc; hodo verify part.nc empty.nc");
    CHECK(refused.status == 2);
    CHECK(refused.err.starts_with("empty.nc: "));
}
