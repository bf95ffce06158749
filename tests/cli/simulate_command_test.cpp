#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "tests/support/process.hpp"

namespace hodo::test {
namespace {

const std::string one_move = "G21 G90\nG0 X0 Y0 Z0\nG1 X100 F3000\n";

TEST_CASE("simulate prints a summary, and writes JSON and a row for each period") {
    Scratch scratch;
    scratch.write("part.nc", one_move);
    const Outcome outcome =
        scratch.run("hodo simulate part.nc --planner ph --csv p.csv --period 0.04 --json p.json");
    CHECK(outcome.status == 0);
    CHECK(contains(outcome.out, "Cycle time        2.15 s"));
    CHECK(contains(outcome.out, "5000 mm/min, 500 mm/s^2, 10000 mm/s^3 (the defaults"));
    CHECK(contains(outcome.out, "On the controller 2.10 s, by a generic model"));
    CHECK(nlohmann::json::parse(scratch.read("p.json")).at("seconds").get<double>() == doctest::Approx(2.15));
    const std::string csv = scratch.read("p.csv");
    CHECK(csv.starts_with(
        "t,x,y,z,feed,line,ax,ay,az,jx,jy,jz,dx_um,dy_um,dz_um,vibration_um,arc_length,curvature\n"
        "0,0,0,0,0,3,0,0,0,10000,0,0,0,0,0,0,0,0\n0.04,0.10666666666666"));
    CHECK(csv.substr(csv.rfind("\n2.16,")).starts_with("\n2.16,100,0,0,0,3,0,0,0,0,0,0,"));
    CHECK(scratch.run("hodo simulate - --planner ph --csv - --period 0.04 < part.nc").out == csv);
}

TEST_CASE("simulate calls the vibration a model, and says why time is lost and what is left out") {
    Scratch scratch;
    scratch.write("part.nc", one_move + "Y100\nG28\n");
    const Outcome assumed = scratch.run("hodo simulate part.nc -c grbl --set junction_deviation_mm=0");
    CHECK(contains(assumed.out, "from a model with a broad band"));
    CHECK(contains(assumed.out, "slowing for corners"));
    scratch.write("bends.nc", "G21 G91\nG1 X2 F3000\nX2 Y0.2\nX2\nX2 Y0.2\n");
    const std::string stopping = "hodo simulate bends.nc -c grbl --set junction_deviation_mm=0";
    CHECK(contains(scratch.run(stopping).out, "$11 = 0.01 (the junction deviation) saves"));
    CHECK(!contains(scratch.run(stopping + " -q").out, "What if"));
    const auto best = nlohmann::json::parse(scratch.run(stopping + " -q --json -").out).at("what_if").at(0);
    CHECK(best.at("setting") == "$11");
    CHECK(best.at("value") == 0.01);
    CHECK(best.at("set") == "planner.junction_deviation_mm=0.01");
    CHECK(contains(assumed.out, "4.20 s (without "));
    const auto json =
        nlohmann::json::parse(scratch.run("hodo simulate part.nc --resonance 30,55 --json -").out);
    CHECK(json.at("vibration").at("modes") == "modes at 30 and 55 Hz");
    CHECK(json.at("vibration").at("worst").at(0).at("line") == 4);
    CHECK(json.at("causes").at(0).at("seconds") > 0.01);
}

TEST_CASE("a wrong setting is blamed on its option or file, and not on the program") {
    Scratch scratch;
    scratch.write("part.nc", one_move);
    scratch.write("mill.toml", "version = 1\ncontroller = \"gerbil\"\n");
    for (const auto& [words, blamed] : {std::pair{"--set helcies=true", "--set"},
                                        {"--resonance 0", "--resonance"},
                                        {"-m mill.toml", "mill.toml"}}) {
        const Outcome outcome = scratch.run(std::string("hodo simulate part.nc ") + words);
        CHECK(outcome.status == 2);
        CHECK(contains(outcome.err, blamed));
        CHECK(!contains(outcome.err, "part.nc"));
    }
}

TEST_CASE("simulate takes every sample machine, and names the line of a bad one") {
    Scratch scratch;
    scratch.write("part.nc", one_move);
    const Outcome all =
        scratch.run(R"(for m in "$SAMPLES"/machines/*; do hodo simulate part.nc -m "$m" || exit; done)");
    CHECK(all.status == 0);
    for (const std::string name : {"grbl", "grblhal", "fluidnc", "linuxcnc", "marlin", "klipper"})
        CHECK(contains(all.out, name + " (from the machine file)"));
    CHECK(contains(all.err, "assumed: jerk"));

    scratch.write("bad.txt", "$110=500\n$120=0\n");
    const Outcome bad = scratch.run("hodo simulate part.nc -m bad.txt");
    CHECK(bad.status == 2);
    CHECK(contains(bad.err, "bad.txt:2: $120 is 0"));
}

TEST_CASE("simulate leaves no CSV when it refuses, and never writes over its input") {
    Scratch scratch;
    scratch.write("part.nc", one_move + "G1 X0 F0.001\n");
    const Outcome endless = scratch.run("hodo simulate part.nc --csv p.csv");
    CHECK(endless.status == 2);
    CHECK(contains(endless.err, "--period"));
    CHECK(scratch.run("hodo simulate part.nc --period 1000 --csv ./part.nc").status == 2);
    CHECK(scratch.names() == std::set<std::string>{"part.nc"});
}

}  // namespace
}  // namespace hodo::test
