#include <doctest/doctest.h>

#include <algorithm>

#include "apps/post/options/table.hpp"

namespace hodo::post {

TEST_CASE("only the names of options are respelled") {
    const Spelling shout = [](std::string_view name, std::string_view value) {
        return std::string("<").append(name).append("|").append(value).append(">");
    };
    CHECK(respelled("give `units` or `set = a=b`.", shout) == "give <units|> or <set|a=b>.");
    CHECK(respelled("a `hodo off` comment, `G1 X1` and `goal = smooth`", shout) ==
          "a `hodo off` comment, `G1 X1` and <goal|smooth>");
    CHECK(respelled("a stray ` before `towers` and `units", shout) ==
          "a stray ` before <towers|> and `units");
}

TEST_CASE("a limit overrides a key, and a key the machine file, in whichever order they come") {
    std::vector<std::pair<std::string, std::string>> given{
        {"accel", "70,80,90"},
        {"machine", "version = 1\n[limits]\naccel_mm_s2 = 1\njerk_mm_s3 = 2\nmax_rate_mm_min = 3\n"},
        {"set", "limits.accel_mm_s2=5"},
        {"set", "limits.jerk_mm_s3=6"}};
    do {
        Request request;
        for (const auto& [name, value] : given) request.set(name, value);
        const Machine& machine = request.smooth.program.machine;
        CHECK(machine.accel_mm_s2 == Vec3(70, 80, 90));
        CHECK(machine.jerk_mm_s3.x() == 6);
        CHECK(machine.max_rate_mm_min.x() == 3);
    } while (std::next_permutation(given.begin(), given.end()));
}

TEST_CASE("values are taken with their units, as people type them") {
    for (const char* text : {"0.0005in", "0.0005 IN", " 0.0005in ", "0.0005 inches", "0.0005\"", "0.0127 mm"})
        CHECK(parse_length_mm(text) == doctest::Approx(0.0127));
    for (const char* text : {"", "in", "0,01", "1 ft", "-1", "nan", "1 2"})
        CHECK_THROWS_AS(parse_length_mm(text), Error);
    Request request;
    request.set("max-slowdown", "5%");
    request.set("rotary-radius", "50mm");
    CHECK(request.smooth.max_slowdown_percent == 5);
    CHECK(request.smooth.program.rotary_radius_mm == 50);
    CHECK_THROWS_AS(request.set("max-slowdown", "5mm"), Error);
    CHECK_THROWS_AS(request.set("planner", "ph"), Error);
    CHECK_THROWS_AS(request.set("goal", "fast"), Error);
}

}  // namespace hodo::post
