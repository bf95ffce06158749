#include <doctest/doctest.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "tests/support/process.hpp"

using namespace hodo;

namespace {

struct TableFolder : test::Scratch {
    nlohmann::json curve_of(const std::string& table, const std::string& options = "") {
        write("points.csv", table);
        const test::Outcome outcome = run("hodo curve points.csv " + options);
        REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
        return nlohmann::json::parse(outcome.out);
    }
};

bool warns_of_spike(const nlohmann::json& curve) {
    return curve["warnings"].size() == 1 && curve["warnings"][0]["code"] == "curvature_spike";
}

}  // namespace

TEST_CASE_FIXTURE(TableFolder, "a table of points gives one curve, however it was saved") {
    const nlohmann::json plain = curve_of("0,0\n10.5,-2\n20,1.25\n30,8\n");
    CHECK(plain["points"] == 4);
    CHECK(plain["pieces"].back()["control_points"].back()[1] == doctest::Approx(8));
    for (const std::string table : {
             "\xEF\xBB\xBFX,Y\r\n0,0\r\n10.5,-2\r\n20,1.25\r\n30,8\r\n,\r\n",
             "sep=;\nX (mm);Y (mm)\n0;0\n10,5;-2\n20;1,25\n30;8",
             "x\ty\tz\r0\t0\t0\r10,5\t\u22122\t0\r20\t1,25\t0\r30\t8\t0\r",
             "# x y\n 0.0e0  0\n1.05E+01 -2\n\n20 1.25 \n30 8\n",
             "Profile of rib 3\nname,y,note,x\na,0,,0\nb,-2,\"low, left\",10.5\nc,1.25,,20\nd,8,,30\n",
             ",x,y\n0,0,0\n1,10.5,-2\n2,20,1.25\n3,30,8\n",
             "\"0\",\"0\"\n\"10,5\",\"-2\"\n\"20\",\"1,25\"\n\"30\",\"8\"\n",
             "1,0,0,0\n2,10.5,-2,0\n3,20,1.25,0\n4,30,8,0\n",
             "P1, 0, 0\nP2, 10.5, -2\nP3, 20, 1.25\nP4, 30, 8\n",
             "pos_x [cm],pos_y [cm]\n0,0\n1.05,-0.2\n2,0.125\n3,0.8\n",
         }) {
        CAPTURE(table);
        CHECK(curve_of(table)["length"] == doctest::Approx(plain["length"].get<double>()).epsilon(1e-12));
    }
}

TEST_CASE_FIXTURE(TableFolder, "a row that cannot be read is refused by its line") {
    for (const std::string row : {"20,abc", "20", "20,nan", "20,1,5", ",3", "#DIV/0!,3"}) {
        write("points.csv", "0,0\n10,2\n" + row + "\n30,8\n");
        const test::Outcome outcome = run("hodo curve points.csv");
        CHECK(outcome.status == 2);
        CHECK_MESSAGE(outcome.err.starts_with("points.csv:3: "), outcome.err);
    }
}

TEST_CASE_FIXTURE(TableFolder, "a spike of curvature gets a warning, and a fair curve none") {
    std::string wave, sparse = R"({"points": [[0, 0])";
    for (int k = 0; k <= 200; ++k)
        wave += std::to_string(k / 2.0) + ',' + std::to_string(5 * std::sin(k / 20.0) + (k == 90 ? 0.4 : 0)) +
                '\n';
    CHECK(warns_of_spike(curve_of(wave)));
    CHECK(curve_of(wave, "-t 0.6")["warnings"].empty());

    for (int k = 1; k < 15; ++k)
        sparse += ",[" + std::to_string(k * 6 / 7.0) + ',' + std::to_string(std::sin(k * 6 / 7.0)) + ']';
    CHECK(warns_of_spike(curve_of(sparse + "]}")));
    CHECK(curve_of(sparse + "]}", "--method ph9")["warnings"].empty());
}
