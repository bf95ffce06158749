#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "tests/support/process.hpp"

using namespace hodo;

namespace {

/// A quarter of a circle of radius 10 about the origin, in 60 moves on lines 4 to 63.
struct QuarterCircle : test::Scratch {
    QuarterCircle() {
        std::string text = "G21 G90 G17\nG0 X10 Y0 Z0\nF600\n";
        for (int k = 1; k <= 60; ++k)
            text += "G1 X" + std::to_string(10 * std::cos(k * M_PI / 120)) + " Y" +
                    std::to_string(10 * std::sin(k * M_PI / 120)) + '\n';
        write("part.nc", text);
    }
};

}  // namespace

TEST_CASE_FIXTURE(QuarterCircle, "--spline holds every piece, joined end to end, with its length and line") {
    for (const std::string goal : {"finish", "compact", "smooth"}) {
        CAPTURE(goal);
        const test::Outcome outcome =
            run("hodo smooth part.nc -c generic --spline - --json out.json --goal " + goal);
        REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
        const auto spline = nlohmann::json::parse(outcome.out);
        CHECK(spline["version"] == 1);
        CHECK(spline["pieces"].size() == nlohmann::json::parse(read("out.json"))["ph_pieces"]);
        std::vector<double> end{10, 0, 0};
        double length_mm = 0;
        int line = 4;
        for (const nlohmann::json& piece : spline["pieces"]) {
            const std::vector<double> start = piece["control_points"].front();
            CHECK(std::hypot(start[0] - end[0], start[1] - end[1], start[2] - end[2]) < 1e-6);
            CHECK(piece["line"] == std::clamp(piece["line"].get<int>(), line, 63));
            line = piece["line"];
            end = piece["control_points"].back().get<std::vector<double>>();
            length_mm += piece["length"].get<double>();
        }
        CHECK(length_mm == doctest::Approx(5 * M_PI).epsilon(1e-3));
    }
}

TEST_CASE_FIXTURE(QuarterCircle,
                  "--spline is valid JSON with no piece, and takes one program and a name of its own") {
    write("rapid.nc", "G21 G90\nG0 X1 Y1 Z1\n");
    CHECK(nlohmann::json::parse(run("hodo smooth rapid.nc --spline -").out)["pieces"] ==
          nlohmann::json::array());
    CHECK(run("hodo smooth part.nc rapid.nc --spline out.json").status == 2);
    CHECK(run("hodo smooth part.nc --spline part.nc").status == 2);
}

TEST_CASE_FIXTURE(QuarterCircle, "--max-length bounds the new moves") {
    const test::Outcome outcome = run("hodo smooth part.nc -c generic --max-length 2 --json -");
    REQUIRE(outcome.status == 0);
    const int cuts = nlohmann::json::parse(outcome.out)["output"]["cuts"];
    CHECK(cuts >= 8);
    CHECK(cuts < 60);
}
