#include <doctest/doctest.h>

#include <cstdio>
#include <sstream>

#include "apps/post/verify/findings.hpp"

using namespace hodo;

namespace {

/// Lines are separated by '|', and the first of them is line 4.
std::string program_to_verify(const std::string& body) {
    std::string text = "G21 G90 G17|G0 X0 Y0 Z0|G1 F600|" + body + "|M2|";
    std::ranges::replace(text, '|', '\n');
    return text;
}

VerifyOptions verifying_for(const std::string& controller, double tolerance_mm = 0.01) {
    VerifyOptions options;
    options.program.controller = controller;
    options.tolerance_mm = tolerance_mm;
    return options;
}

VerifyResult verdict_on(const std::string& original, const std::string& changed,
                        const VerifyOptions& options = verifying_for("generic"),
                        const post::MatchListener& listener = {}) {
    std::istringstream was(program_to_verify(original));
    std::istringstream is(program_to_verify(changed));
    return post::verify_with_matches(was, is, options, listener);
}

bool first_is(const VerifyResult& result, Difference::Kind kind) {
    return !result.passed() && result.differences.front().kind == kind;
}

/// A half circle from the origin, clockwise, as lines.
std::string chorded_half_circle(double radius_mm, int moves) {
    std::string body;
    for (int k = 1; k <= moves; ++k) {
        const double angle = std::acos(-1.0) * k / moves;
        std::array<char, 64> line{};
        std::snprintf(line.data(), line.size(), "|G1 X%.7f Y%.7f", radius_mm * (1 - std::cos(angle)),
                      radius_mm * std::sin(angle));
        body += line.data();
    }
    return body.substr(1);
}

}  // namespace

TEST_CASE("verify measures the deviation and names its lines") {
    const VerifyResult result = verdict_on("X1|X2|Y5|X2.007 Y7|X2 Y9", "X2|Y9");
    CHECK(result.passed());
    CHECK(result.max_deviation_mm == doctest::Approx(0.007).epsilon(1e-5));
    CHECK(result.max_deviation_changed_line == 5);
    CHECK(result.max_deviation_original_line == 6);
    CHECK(result.original_cuts == 5);
    CHECK(result.changed_cuts == 2);
}

TEST_CASE("verify draws the line at the tolerance") {
    CHECK(verdict_on("X5 Y0.01|X10 Y0", "X10").passed());
    CHECK(first_is(verdict_on("X5 Y0.010001|X10 Y0", "X10"), Difference::Kind::path));

    const double sagitta_mm = 10 * (1 - std::cos(std::acos(-1.0) / 80));
    const auto passes_at = [&](double tolerance_mm) {
        return verdict_on(chorded_half_circle(10, 40), "G2 X20 Y0 I10 J0",
                          verifying_for("generic", tolerance_mm))
            .passed();
    };
    CHECK(passes_at(sagitta_mm / 0.999));
    CHECK_FALSE(passes_at(sagitta_mm * 0.9999));
}

TEST_CASE("verify says how far a faulty path strays, and goes on") {
    const VerifyResult result = verdict_on("X5 Y0.3|X10 Y0|Y10|X5 Y10.1|X0 Y10", "X10|Y10|X0");
    CHECK(result.difference_count == 2);
    CHECK(result.compared_to_end);
    CHECK(result.max_deviation_mm == doctest::Approx(0.3).epsilon(0.002));
    CHECK_FALSE(verdict_on("X10|Y50|X0", "X10|Y-50|X0 Y50").compared_to_end);
}

TEST_CASE("verify follows the paths in order, and between their vertices") {
    CHECK(first_is(verdict_on("X10|X4|X12", "X12"), Difference::Kind::path));
    CHECK(first_is(verdict_on("X12", "X10|X4|X12"), Difference::Kind::path));
    CHECK(verdict_on("X10|X9.99|X12", "X12").passed());
    CHECK(first_is(verdict_on("X2|Y2|X0|Y0", "G3 X2 Y2 I1 J1|G3 X0 Y0 I-1 J-1"), Difference::Kind::path));
    CHECK(first_is(verdict_on("G2 X2 I1", "G3 X2 I1"), Difference::Kind::path));
    CHECK_FALSE(verdict_on("G2 X0 I1|G2 X0 I1|G2 X0 I1|G1 X1", "G2 X0 I1|G2 X0 I1|G1 X1").passed());
    // Each changed move is also the original's next, by chance.
    CHECK(verdict_on("X1|X0.991|X1|X1.009|X0.991|X0.991 Z0.009|X1 Z-0.009|Z0", "X1|X0.991|X1").passed());
    CHECK(verdict_on("X0|X0|M8|X1|X1", "M8|X1").passed());
}

TEST_CASE("verify counts the controller's chords of new arcs, and not those of kept ones") {
    // Marlin cuts this arc into chords that sag by 0.011 mm.
    const std::string arc = "G2 X23 Y0 I11.5 J0";
    const VerifyOptions marlin = verifying_for("marlin", 0.005);
    CHECK(verdict_on(chorded_half_circle(11.5, 200), arc, verifying_for("generic", 0.005)).passed());
    CHECK(first_is(verdict_on(chorded_half_circle(11.5, 200), arc, marlin), Difference::Kind::path));
    CHECK(verdict_on(arc + "|G1 X24|G1 X25", arc + "|G1 X25", marlin).passed());
}

TEST_CASE("verify reads native splines") {
    const VerifyOptions linuxcnc = verifying_for("linuxcnc");
    CHECK(verdict_on("G3 X10 Y10 I0 J10", "G5 X10 Y10 I5.523 J0 P0 Q-5.523", linuxcnc).passed());
    CHECK(first_is(verdict_on("G3 X10 Y10 I0 J10", "G5 X10 Y10 I5.6 J0 P0 Q-5.6", linuxcnc),
                   Difference::Kind::path));
    CHECK(first_is(verdict_on("X10", "G5 X10 Y0 I3 J0 P-3 Q0", linuxcnc), Difference::Kind::path));
}

TEST_CASE("verify allows a lower feed and no higher one") {
    const std::string original = "X1|X2|X3 F300|X4|X5 F600";
    CHECK(verdict_on(original, "X2|X4 F300|X5 F600").passed());
    CHECK(verdict_on(original, "X4.5 F300|X5 F600").passed());
    for (const char* changed :
         {"X5", "X2.1|X4 F300|X5 F600", "X2|X3.9 F300|X5 F600", "X1|X2|X3 F301|X4|X5 F600"})
        CHECK(first_is(verdict_on(original, changed), Difference::Kind::feed));
}

TEST_CASE("verify keeps a laser's power and its feed") {
    VerifyOptions laser = verifying_for("grbl");
    laser.program.machine =
        parse_machine("$32=1\n$110=5000\n$111=5000\n$112=5000\n$120=500\n$121=500\n$122=500\n");
    CHECK(verdict_on("M4 S100|X1|X2|X3 S200|X4", "M4 S100|X2|X4 S200", laser).passed());
    CHECK(first_is(verdict_on("M4 S100|X1|X2|X3 S200|X4", "M4 S100|X2.5|X4 S200", laser),
                   Difference::Kind::power));
    // The second changed move is also the original's second, by chance, but stands for its last.
    CHECK(verdict_on("M3 S100|X1|Y0.001|Y0|Y0.001 F50|X2 S200", "M3 S100|X1|Y0.001 F50|X2 S200", laser)
              .passed());
    // Y0.1 and Y0.2 do not add up to Y0.3 exactly, which must not make a move of the standstill.
    const std::string steps = "M4 S100|G91|Y0.1|M8|Y0.2|G90|M9|";
    CHECK(verdict_on(steps + "X1 Y0.3|Y0.3 S200|X2 S300", steps + "X1|Y0.3 S200|X2 S300", laser).passed());
    CHECK(first_is(verdict_on("M4 S100|X1|X2", "M4 S100|X1 F500|X2 F600", laser), Difference::Kind::feed));
    CHECK(first_is(verdict_on("M3 S100|X1|X2", "M3 S100|X1 F500|X2 F600", laser), Difference::Kind::feed));
}

TEST_CASE("verify keeps the amount of filament, and where it is laid") {
    const VerifyOptions marlin = verifying_for("marlin");
    const std::string original = "M83|G1 X10 E0.5|G1 X20 E0.5|G1 X30";
    CHECK(verdict_on(original, "M83|G1 X20 E1|G1 X30", marlin).passed());
    for (const char* changed :
         {"M83|G1 X20 E1.001|G1 X30", "M83|G1 X30 E1", "M83|G1 X10 E0.9|G1 X20 E0.1|G1 X30"})
        CHECK(first_is(verdict_on(original, changed, marlin), Difference::Kind::filament));
}

TEST_CASE("verify wants every other line, in order") {
    const std::string original = "X10|M8|G4 P1|X20|G0 Z5";
    CHECK(verdict_on(original, original).passed());
    for (const char* changed : {"X10|G4 P1|X20|G0 Z5", "X10|G4 P1|M8|X20|G0 Z5", "X10|M8|M3|G4 P1|X20|G0 Z5",
                                "X10|M8|G4 P2|X20|G0 Z5", "X10|X20|M8|G4 P1|G0 Z5", "M8|G4 P1|X20|G0 Z5",
                                "X10|M8|G4 P1|X20|G0 Z4", "X10|M8|G4 P1|X20"}) {
        CAPTURE(changed);
        CHECK(first_is(verdict_on(original, changed), Difference::Kind::line));
    }
}

TEST_CASE("verify notices a program that is cut short") {
    std::istringstream whole("G21 G90\nG0 X0 Y0 Z0\nG1 X10 F100\nX20\nX30\n");
    std::istringstream part("G21 G90\nG0 X0 Y0 Z0\nG1 X10 F100\nX20\n");
    CHECK_FALSE(verify(whole, part).passed());
}

TEST_CASE("verify wants kept lines at the same position and under the same modes") {
    CHECK(first_is(verdict_on("X10|M8|X20", "X10.005|M8|X20"), Difference::Kind::state));
    CHECK(first_is(verdict_on("X10|G0 X20", "X10.005|G0 X20"), Difference::Kind::state));
    CHECK(first_is(verdict_on("Y1|X10|G81 Z-1 R1", "Y1|X10 F300|G81 Z-1 R1"), Difference::Kind::state));
    CHECK(first_is(verdict_on("X10|G81 Z-1 R1", "G18 X10|G81 Z-1 R1"), Difference::Kind::state));
    CHECK(verdict_on("X10|G81 Z-1 R1", "G18 X10|G17|G81 Z-1 R1").passed());
}

TEST_CASE("verify lets comments be added, and not lost or moved") {
    CHECK(verdict_on("X1|;|X2|(wall) |X3", "(by another tool)|X1.5|(arc)|X2|(wall)||X3").passed());
    for (const char* changed : {"X3|M8", "X1|(wall)|X3|M8", "X3|M8|(wall)"})
        CHECK(first_is(verdict_on("X1|X2|(wall)|X3|M8", changed), Difference::Kind::line));
}

TEST_CASE("verify gives a tool its own tolerance") {
    VerifyOptions options = verifying_for("generic");
    options.tool_tolerance_mm[2] = 0.1;
    const auto passes_with = [&](const std::string& tool) {
        const std::string change = tool + " M6|G0 X0 Y0 Z0|G1 F600 ";
        return verdict_on(change + "X5 Y0.05|X10 Y0", change + "X10", options).passed();
    };
    CHECK(passes_with("T2"));
    CHECK_FALSE(passes_with("T1"));
}

TEST_CASE("each changed block is matched with the lines that it stands for") {
    std::vector<post::BlockMatch> matches;
    verdict_on("X1|X2 Y0.004|X3 Y0|Y1|Y2|M8", "X3|Y2|M8", verifying_for("generic"),
               [&](const gcode::Block& block, const post::BlockMatch& match) {
                   if (block.line >= 4 && block.line <= 6) matches.push_back(match);
               });
    REQUIRE(matches.size() == 3);
    CHECK((matches[0].first_line == 4 && matches[0].last_line == 6));
    CHECK(matches[0].deviation_mm == doctest::Approx(0.004));
    CHECK((matches[1].first_line == 7 && matches[1].last_line == 8));
    CHECK(matches[1].deviation_mm < 1e-9);
    CHECK(matches[2].first_line == 9);
}
