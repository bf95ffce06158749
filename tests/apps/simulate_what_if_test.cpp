// Times that are whole, and what would shorten them.

#include <doctest/doctest.h>
#include <hodo/simulate.hpp>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "tests/support/programs.hpp"

namespace hodo {
namespace {

std::string sample_text(const std::string& name) {
    std::ostringstream text;
    text << std::ifstream(HODO_SOURCE_DIR "/samples/" + name, std::ios::binary).rdbuf();
    return text.str();
}

SimulateResult run_on(const std::string& text, const ProgramOptions& program, bool tries_settings = true) {
    std::istringstream input(text);
    return simulate(input, {.program = program, .tries_settings = tries_settings});
}

std::string note_of(const auto& result, std::string_view code) {
    const auto found = std::ranges::find(result.note_codes, code);
    return found == result.note_codes.end() ? "" : result.notes[found - result.note_codes.begin()];
}

const std::string opening = "G21 G90 G17 G94\nG0 X0 Y0 Z0\n";

TEST_CASE("each what-if, applied to a sample, gives the figures that it promised") {
    std::size_t entries = 0;
    for (const auto& [name, machine_name] : {std::pair{"finish3d.nc", "grbl-console.txt"},
                                             {"engraving.nc", "fluidnc.yaml"},
                                             {"pocket.nc", "router.toml"},
                                             {"rib-inch.nc", "linuxcnc-inch.ini"},
                                             {"mould.nc", "smoothieware-m503.txt"},
                                             {"vase.gcode", "marlin-m503.txt"},
                                             {"vase.gcode", "klipper-printer.cfg"}}) {
        const std::string text = sample_text(name);
        ProgramOptions program{.machine =
                                   parse_machine(sample_text(std::string("machines/") + machine_name))};
        program.machine.accel_mm_s2 /= 8;
        const SimulateResult result = run_on(text, program);
        CHECK(std::ranges::is_sorted(result.what_if, {}, &WhatIf::seconds));
        for (const WhatIf& change : result.what_if) {
            const std::string what = name + (' ' + change.setting);
            CAPTURE(what);
            ProgramOptions changed = program;
            set_machine_value(changed.machine, change.machine_key, change.machine_value);
            const SimulateResult tried = run_on(text, changed, false);
            CHECK(tried.seconds == doctest::Approx(change.seconds).epsilon(change.is_estimate ? 0.02 : 1e-6));
            CHECK(tried.seconds < (change.is_estimate ? 0.997 : 0.99) * result.seconds);
            CHECK(tried.what_if.empty());
            const double percent = 100 * (tried.vibration.value_or(Vibration{}).rms_um /
                                              result.vibration.value_or(Vibration{}).rms_um -
                                          1);
            CHECK(std::abs(percent - change.vibration_change_percent.value_or(1000)) <
                  (change.is_estimate ? 12 : 1e-3));
            ++entries;
        }
    }
    CHECK(entries > 12);
}

TEST_CASE("a what-if names the setting that binds, as the controller spells it") {
    const std::string pecks = opening + "G91 G1 F3000\n" + test::repeated("X0.01 Z-2\nX0.01 Z2\n", 30);
    const auto best_on = [&](const std::string& settings) {
        const SimulateResult result = run_on(pecks, {.machine = parse_machine(settings)});
        return result.what_if.size() == 1 ? result.what_if[0].setting + '=' + result.what_if[0].value
                                          : "not one";
    };
    CHECK(best_on("$110=5000\n$122=50\n") == "$122=75");
    CHECK(best_on("[printer]\nmax_z_accel: 50\n") == "max_z_accel=75");
    CHECK(best_on("M203 X90\nM201 Z50\n") == "M201 Z=75");
    CHECK(best_on("[TRAJ]\nLINEAR_UNITS = inch\n[AXIS_Z]\nMAX_ACCELERATION = 2\n") ==
          "[AXIS_Z] MAX_ACCELERATION=3");
}

TEST_CASE("where the link is not stated, a note tells what a usual one would change") {
    const std::string dense = opening + "G91 G1 F1200\n" + test::repeated("X0.05\n", 3000);
    const SimulateResult unstated = run_on(dense, {"grbl"});
    const SimulateResult waiting =
        run_on(dense, {"grbl", {.link = {.baud = 115200, .wait = true, .latency_ms = 4}}});
    CHECK(unstated.seconds < 8);
    CHECK(waiting.seconds == doctest::Approx(14.6).epsilon(0.01));
    CHECK(note_of(unstated, "usual_link").find("14.6 s with a sender that waits 4 ms") != std::string::npos);
    CHECK(note_of(waiting, "usual_link").empty());
    REQUIRE(!waiting.what_if.empty());
    CHECK(waiting.what_if[0].setting == "link.wait");
    CHECK(note_of(run_on(dense, {"haas"}), "usual_link").find("12.0 s at an assumed 250 blocks") !=
          std::string::npos);
    CHECK(note_of(run_on(opening + "G1 X100 F600\n", {"grbl"}), "usual_link").empty());

    std::istringstream input(dense);
    std::ostringstream output;
    CHECK(note_of(smooth(input, output, {.program = {"grbl"}}), "usual_link").find("14.6 s -> 7.5 s") !=
          std::string::npos);
}

TEST_CASE("G10 and G11 take the time of the same moves of the extruder, once their length is known") {
    const std::string start = "G21\nG90\nM83\nG92 X0 Y0 Z0\nG1 X10 E1 F1200\n";
    for (const char* controller : {"klipper", "marlin", "reprapfirmware"}) {
        CAPTURE(controller);
        const ProgramOptions program{controller, {.retraction = {4, 20, 0.5, 10}}};
        const std::string firmware = start + "G10\nG10\nG1 X20\nG11\nG1 X30 E1\n";
        const SimulateResult result = run_on(firmware, program);
        CHECK(result.seconds ==
              doctest::Approx(
                  run_on(start + "G1 E-4\nG1 X20\nG1 E4.5 F600\nG1 X30 E1 F1200\n", program).seconds)
                  .epsilon(0.01));
        CHECK(result.seconds > 1.5 + 0.2 + 0.45);
        CHECK(result.caveat.empty());
        CHECK(run_on(firmware, {controller}).caveat.find("G10") != std::string::npos);
    }
}

TEST_CASE("a drilling cycle and a loop take the time of their moves") {
    const SimulateResult cycle =
        run_on(opening + "G0 Z5\nG98 G82 X10 Z-4 R1 P0.5 F120\nG80\nM2\n", {"linuxcnc"});
    CHECK(
        cycle.seconds ==
        doctest::Approx(
            run_on(opening + "G0 Z5\nG61\nX10\nZ1\nG1 Z-4 F120\nG4 P0.5\nG0 Z5\nM2\n", {"linuxcnc"}).seconds)
            .epsilon(0.02));
    CHECK(cycle.time.dwell_s == 0.5);
    CHECK(cycle.caveat.empty());
    const std::string body = "G1 X10 F600\nX0\n";
    CHECK(run_on(opening + "o1 repeat [7]\n" + body + "o1 endrepeat\nM2\n", {"linuxcnc"}).seconds ==
          doctest::Approx(run_on(opening + test::repeated(body, 7) + "M2\n", {"linuxcnc"}).seconds)
              .epsilon(0.01));
}

TEST_CASE("a print's own limits count on RepRapFirmware") {
    const std::string start = "G21\nG90\nM83\nG92 X0 Y0 Z0\n";
    CHECK(run_on(start + "M204 P100 T500\nG1 X100 E5 F3000\n", {"reprapfirmware"}).seconds ==
          doctest::Approx(2.5));
    CHECK(run_on(start + "M203 X1500\nG1 X100 E5 F3000\n", {"reprapfirmware"}).seconds ==
          doctest::Approx(4.05));
}

}  // namespace
}  // namespace hodo
