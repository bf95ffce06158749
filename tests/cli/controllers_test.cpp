#include <doctest/doctest.h>

#include "tests/support/process.hpp"

TEST_CASE("hodo controllers lists every dialect with what it rests on") {
    hodo::test::Scratch folder;
    const std::string table = folder.run("hodo controllers").out;
    for (const std::string name :
         {"generic", "grbl", "grblhal", "fluidnc", "linuxcnc", "marlin", "klipper", "fanuc", "haas", "mach",
          "siemens", "prusa", "smoothieware", "reprapfirmware", "tinyg"})
        CHECK(hodo::test::contains(table, "\n" + name + " "));
    CHECK(hodo::test::contains(table, "unverified"));
    CHECK(hodo::test::contains(table, "own plane, CIP"));
    CHECK(folder.run("hodo controllers abacus").status == 2);
}

TEST_CASE("a controller's settings are a machine file, and changing one changes the output") {
    hodo::test::Scratch folder;
    const std::string smooth = "hodo smooth $SAMPLES/engraving.nc --goal compact -o - ";
    REQUIRE(folder
                .run("hodo controllers grbl > same.toml && sed 's/^arcs = true/arcs = false/' same.toml > "
                     "lines.toml")
                .status == 0);
    const std::string usual = folder.run(smooth + "--controller grbl").out;
    CHECK(hodo::test::contains(usual, " I"));
    CHECK(folder.run(smooth + "--machine same.toml").out == usual);
    CHECK(folder.run(smooth + "--machine lines.toml | grep -c ' I-*[0-9]'").out == "0\n");
}
