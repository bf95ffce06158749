#include <doctest/doctest.h>

#include "tests/support/process.hpp"

using namespace hodo;

TEST_CASE("the command names options by their flags, wherever a message goes") {
    test::Scratch folder;
    folder.write("part.nc", "G90\nG0 X0 Y0 Z0\nG1 X1 F30\nG1 X2 Y0.1\nG1 X3 Y0.3\n");
    const test::Outcome outcome = folder.run("hodo smooth part.nc --filter --json out.json --html out.html");
    REQUIRE(outcome.status == 0);
    for (const std::string& text :
         {outcome.err, outcome.out, folder.read("out.json"), folder.read("out.html")}) {
        CHECK(test::contains(text, " --units"));
        CHECK(!test::contains(text, "`units"));
    }
}
