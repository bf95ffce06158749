#include <doctest/doctest.h>
#include <hodo/machine.hpp>

#include <algorithm>
#include <fstream>
#include <sstream>
#include <tuple>

namespace hodo {
namespace {

std::string machine_text(const std::string& name) {
    std::ostringstream text;
    text << std::ifstream(HODO_SOURCE_DIR "/samples/machines/" + name).rdbuf();
    return text.str();
}

Machine sample_machine(const std::string& name) {
    Machine machine = parse_machine(machine_text(name));
    check_machine(machine);
    return machine;
}

/// "line: message"
std::string complaint_about(const std::string& text) {
    try {
        parse_machine(text);
    } catch (const Error& error) {
        return std::to_string(error.line()) + ": " + error.what();
    }
    return "accepted";
}

// Every later release must read this text to the same values.
TEST_CASE("a machine file of version 1 keeps its meaning") {
    const Machine machine = parse_machine(R"(
        version = 1
        name = "Every key"
        controller = "LinuxCNC"
        limits = {max_rate_in_min = [100, 200, 50], accel_m_s2 = 0.5, jerk_mm_s3 = 7e3, max_path_rate_mm_s = 80, steps_per_mm = 80}
        planner = {junction_deviation_in = 0.001, lookahead_blocks = 40}
        link = {baud = 57600, blocks_per_second = 250, buffer_bytes = 1024}
        linuxcnc = {servo_period_ms = 2, blend_tolerance_mm = 0.03, merge_tolerance_mm = 0.02, max_feed_override = 1.5}
        extruder = {max_rate_mm_s = 25, accel_mm_s2 = 900, speed_jump_mm_s = 4}
        marlin = {print_accel_mm_s2 = 1, travel_accel_mm_s2 = 2, retract_accel_mm_s2 = 3, speed_jump_mm_s = [9, 8, 0]}
        klipper = {square_corner_speed_mm_s = 7, minimum_cruise_ratio = 0.25}
        dialect = {arcs = false, decimals_mm = 3, default_units = "inch"})");
    CHECK(machine.controller == "linuxcnc");
    CHECK(machine.max_rate_mm_min == Vec3(2540, 5080, 1270));
    CHECK(machine.accel_mm_s2 == Vec3::Constant(500));
    CHECK(machine.jerk_mm_s3 == Vec3::Constant(7000));
    CHECK(machine.max_path_rate_mm_min == 4800);
    CHECK(machine.steps_per_mm == Vec3::Constant(80));
    CHECK(machine.junction_deviation_mm == doctest::Approx(0.0254));
    CHECK(machine.lookahead_blocks == 40);
    CHECK(Vec3(machine.link.baud, machine.link.blocks_per_second, machine.link.buffer_bytes) ==
          Vec3(57600, 250, 1024));
    CHECK(machine.linuxcnc.servo_period_s == 0.002);
    CHECK(machine.linuxcnc.blend_tolerance_mm == 0.03);
    CHECK(machine.linuxcnc.merge_tolerance_mm == 0.02);
    CHECK(machine.linuxcnc.max_feed_override == 1.5);
    CHECK(Vec3(machine.extruder.max_rate_mm_min, machine.extruder.accel_mm_s2,
               machine.extruder.speed_jump_mm_s) == Vec3(1500, 900, 4));
    CHECK(Vec3(machine.marlin.print_accel_mm_s2, machine.marlin.travel_accel_mm_s2,
               machine.marlin.retract_accel_mm_s2) == Vec3(1, 2, 3));
    CHECK(machine.marlin.speed_jump_mm_s == Vec3(9, 8, 0));
    CHECK(machine.klipper.square_corner_speed_mm_s == 7);
    CHECK(machine.klipper.minimum_cruise_ratio == 0.25);
    CHECK(machine.dialect ==
          decltype(machine.dialect){{"arcs", "false"}, {"decimals_mm", "3"}, {"default_units", "inch"}});
    CHECK(machine.assumed.empty());
}

TEST_CASE("the Grbl family's settings are read from a console, a dump or YAML") {
    for (const char* name : {"grbl-console.txt", "fluidnc.yaml"}) {
        const Machine machine = sample_machine(name);
        CHECK(machine.max_rate_mm_min == Vec3(6000, 4800, 2400));
        CHECK(machine.accel_mm_s2 == Vec3(400, 300, 200));
        CHECK(machine.steps_per_mm == Vec3(400, 400, 800));
        CHECK(machine.junction_deviation_mm == 0.02);
        CHECK(machine.dialect.at("arc_tolerance_mm") == "0.004");
        CHECK(machine.lookahead_blocks == (machine.controller == "grbl" ? 15 : 31));
        CHECK(machine.assumed == std::vector<std::string>{"jerk: 10000 mm/s^3"});
    }
    const Machine hal = sample_machine("grblhal.txt");
    CHECK(hal.controller == "grblhal");
    CHECK(hal.lookahead_blocks == 60);
    CHECK(hal.dialect.at("laser_mode") == "true");

    const Machine partial = parse_machine("12:00:01 < $110=900.0 (x)\n; $111=1\n$120=30 ;x\n");
    CHECK(partial.max_rate_mm_min == Vec3(900, 5000, 5000));
    CHECK(std::ranges::count(partial.assumed, "$111: 5000 mm/min") == 1);
}

TEST_CASE("a LinuxCNC INI file is read in its own units, from the right sections") {
    const Machine machine = sample_machine("linuxcnc-inch.ini");
    CHECK(machine.max_rate_mm_min.isApprox(Vec3(4572, 3810, 1524)));
    CHECK(machine.accel_mm_s2.isApprox(Vec3(508, 381, 254)));
    CHECK(machine.max_path_rate_mm_min == doctest::Approx(5334));
    CHECK(machine.linuxcnc.servo_period_s == doctest::Approx(0.0005));
    CHECK(machine.linuxcnc.blend_tolerance_mm.value_or(0) == doctest::Approx(0.0508));
    CHECK(machine.linuxcnc.merge_tolerance_mm == 0);
    CHECK(machine.dialect.at("default_units") == "inch");
}

TEST_CASE("printers' settings are read from M503 and printer.cfg") {
    const Machine marlin = sample_machine("marlin-m503.txt");
    CHECK(marlin.max_rate_mm_min == Vec3(15000, 12000, 480));
    CHECK(marlin.accel_mm_s2 == Vec3(2000, 1500, 100));
    CHECK(marlin.marlin.travel_accel_mm_s2 == 1500);
    CHECK(marlin.junction_deviation_mm == 0.05);
    CHECK(!marlin.marlin.speed_jump_mm_s);
    const Machine classic =
        parse_machine("echo: M203 X9 Y9 Z9 E25\necho: M203 T1 E5\necho: M205 S0 T0 X7 Y6 Z0.4 E3\n");
    CHECK(classic.marlin.speed_jump_mm_s == Vec3(7, 6, 0.4));
    CHECK(classic.extruder.max_rate_mm_min == 1500);

    const Machine klipper = sample_machine("klipper-printer.cfg");
    CHECK(klipper.max_rate_mm_min == Vec3(18000, 18000, 900));
    CHECK(klipper.accel_mm_s2 == Vec3(3000, 3000, 350));
    CHECK(klipper.dialect == decltype(klipper.dialect){{"arcs", "true"}, {"arc_resolution_mm", "0.25"}});
    const Machine older =
        parse_machine("[printer]\nmax_velocity = 100\nmax_accel = 2000\nmax_accel_to_decel = 1500\n");
    CHECK(older.klipper.minimum_cruise_ratio == 0.25);
    CHECK(older.dialect.at("arcs") == "false");
}

TEST_CASE("every form gives the limits of the extra axes") {
    const auto limits_of = [](const std::string& text, int axis) {
        const Machine::ExtraAxis limits = parse_machine(text).extra_axes.at(axis);
        return Eigen::Vector2d(limits.max_rate_per_min, limits.accel_per_s2);
    };
    const Eigen::Vector2d turning(3600, 250);
    CHECK(limits_of("version = 1\n[axis_b]\nmax_rate_rpm = 10\naccel_deg_s2 = 250", 1) == turning);
    CHECK(limits_of("$110=500\n$114=3600\n$124=250\n", 1) == turning);
    CHECK(limits_of("[AXS:4:XYZU]\n$110=500\n$113=3600\n$123=250\n", 3) == turning);
    CHECK(limits_of("axes:\n  x:\n  a:\n    max_rate_mm_per_min: 3600\n    acceleration_mm_per_sec2: 250\n",
                    0) == turning);
    CHECK(limits_of("M203 X9 A60\nM201 X9 A250\n", 0) == turning);
    const std::string ini =
        "[TRAJ]\nLINEAR_UNITS = inch\n[AXIS_C]\nMAX_VELOCITY = 60\nMAX_ACCELERATION = 250\n"
        "[AXIS_U]\nMAX_VELOCITY = 1\nMAX_ACCELERATION = 10\n";
    CHECK(limits_of(ini, 2) == turning);
    CHECK(limits_of(ini, 3).isApprox(Eigen::Vector2d(1524, 254)));
    CHECK(parse_machine("$110=500\n$701=1\n").rotary_feed == Machine::RotaryFeed::linear);
}

TEST_CASE("start-up codes are kept from every form that has them") {
    CHECK(parse_machine("version = 1\nstartup_codes = \"G20\"").startup_codes == "G20");
    CHECK(parse_machine("$110=500\n$N0=G20\n$N1=G18\n").startup_codes == "G20\nG18");
    CHECK(parse_machine("axes:\n  x:\nmacros:\n  startup_line0: G20&G18\n").startup_codes == "G20\nG18");
    const Machine ini = parse_machine(
        "[EMC]\nVERSION = 1.1\n[TRAJ]\nLINEAR_UNITS = mm\n[RS274NGC]\nRS274NGC_STARTUP_CODE = G20 G64 P0.001 "
        "(fine)\n");
    CHECK(ini.startup_codes == "G20 G64 P0.001 (fine)");
    CHECK(ini.linuxcnc.blend_tolerance_mm.value_or(0) == doctest::Approx(0.0254));
}

TEST_CASE("a start-up code that need not have run is marked as a line that may be skipped") {
    const std::string ini = "[TRAJ]\nLINEAR_UNITS = mm\n[EMC]\nRS274NGC_STARTUP_CODE = G21\n";
    CHECK(parse_machine(ini).startup_codes == "/G21");
    CHECK(parse_machine(ini + "[RS274NGC]\nRS274NGC_STARTUP_CODE = G20\n").startup_codes == "G20");
    CHECK(parse_machine("axes:\n  x:\nmacros:\n  after_homing: G20&G91\n  startup_line1: G17\n")
              .startup_codes == "G17\n/G20\n/G91");
    CHECK(parse_machine("axes:\n  x:\nPlasmaSpindle:\n  enable_pin: gpio.2\n").dialect.at("jet_or_wire") ==
          "true");
}

TEST_CASE("every form that states the travel gives it") {
    const std::vector<std::tuple<std::string, double, double, bool>> cases{
        {"version = 1\n[limits]\ntravel_min_mm = [0, -2, 0]\ntravel_max_in = 10", -2, 254, false},
        {"$110=500\n$20=1\n$131=300\n", -300, 0, true},
        {"$110=500\n$20=0\n$131=300\n", -HUGE_VAL, HUGE_VAL, true},
        {"axes:\n  y:\n    soft_limits: true\n    max_travel_mm: 300\n    homing:\n      mpos_mm: 5\n", -295,
         5, true},
        {"axes:\n  y:\n    soft_limits: true\n    max_travel_mm: 300\n    homing:\n      positive_direction: "
         "false\n",
         0, 300, true},
        {"[TRAJ]\nLINEAR_UNITS = inch\n[AXIS_Y]\nMIN_LIMIT = -10\nMAX_LIMIT = 1e99\n", -254, HUGE_VAL, true},
        {"[printer]\n[stepper_y]\nposition_max: 220\n", 0, 220, false},
        {"[printer]\n[stepper_y]\nposition_min: -4\nposition_max: 220\n", -4, 220, false},
        {"echo: M203 X9\necho:  Min:  X0.00 Y-3.00 Z0.00   Max:  X235.00 Y230.00 Z250.00\n", -3, 230, false},
        {"M203 X9\necho:Soft endstops: On  Min:  X:0.00 Y:-3.00 Z:0.00   Max:  X:235.00 Y:230.00\n", -3, 230,
         false},
        {"M203 X900\nM208 X0 Y-8 S1\nM208 X600 Y500 S0\nM453\n", -8, 500, true},
        {"M203 X900\nM208 X0:600 Y-8:500\n", -8, 500, false}};
    for (const auto& [text, min_mm, max_mm, has_work_offset] : cases) {
        const Machine machine = parse_machine(text);
        check_machine(machine);
        CHECK(std::tuple(text, machine.travel_min_mm.y(), machine.travel_max_mm.y(),
                         machine.travel_has_work_offset) ==
              std::tuple(text, min_mm, max_mm, has_work_offset));
    }
    CHECK(complaint_about("version = 1\n[limits]\ntravel_min_mm = 5\ntravel_max_mm = 1")
              .find("must be below") != std::string::npos);
}

TEST_CASE("the files that look like Marlin's report are read in their own firmware's units") {
    const Machine duet = sample_machine("reprapfirmware-config.g");
    CHECK(duet.controller == "reprapfirmware");
    CHECK(duet.max_rate_mm_min == Vec3(6000, 6000, 1200));
    CHECK(duet.marlin.speed_jump_mm_s.value_or(Vec3::Zero()).isApprox(Vec3(10, 10, 1)));
    CHECK(duet.startup_codes == "G21\nG90\nM453");
    const Machine laser =
        parse_machine("M203 X900 Y900\nM203 X50 S1\nif true\n  G20\nM452 C\"out1\" S1 ; sticky\n");
    CHECK(laser.max_rate_mm_min.head<2>() == Eigen::Vector2d(3000, 900));
    CHECK(laser.dialect.at("laser_mode") == "true");
    CHECK(laser.startup_codes == "/G20\nM452 C\"out1\" S1");

    const Machine smoothie = sample_machine("smoothieware-m503.txt");
    CHECK(smoothie.controller == "smoothieware");
    CHECK(smoothie.max_rate_mm_min == Vec3(6000, 4800, 600));
    CHECK(smoothie.accel_mm_s2 == Vec3(800, 800, 150));
    CHECK(smoothie.junction_deviation_mm == 0.03);

    const Machine prusa = parse_machine(
        "echo:Maximum feedrates - normal (mm/s):\necho:  M203 X200 Y200 Z12\necho:Maximum feedrates - "
        "stealth "
        "(mm/s):\necho:  M203 X100 Y100 Z12\necho:  M214 P3.00 S2.00 N25 R20 F0\n");
    CHECK(prusa.controller == "prusa");
    CHECK(prusa.max_rate_mm_min.x() == 12000);
    CHECK(prusa.startup_codes == "M214 P3.00 S2.00 N25 R20 F0");
}

TEST_CASE("the sender, the S-curve planner and firmware retraction are read") {
    Machine machine = parse_machine("version = 1\n[link]\nwait = true\nlatency_ms = 4\n");
    CHECK(machine.link.wait);
    CHECK(machine.link.latency_ms == 4);
    set_machine_value(machine, "link.wait", "false");
    CHECK(!machine.link.wait);
    CHECK_THROWS_WITH_AS(set_machine_value(machine, "link.wait", "often"), doctest::Contains("true or false"),
                         Error);

    const std::string ini = "[TRAJ]\nLINEAR_UNITS = inch\nPLANNER_TYPE = 1\nSCURVE_PEAK_SCALE = 0.5\n";
    const Machine::LinuxCnc linuxcnc = parse_machine(ini + "MAX_LINEAR_JERK = 100\n").linuxcnc;
    CHECK(std::tuple(linuxcnc.s_curve, linuxcnc.s_curve_peak_scale, linuxcnc.max_path_jerk_mm_s3) ==
          std::tuple(true, 0.5, 2540.0));
    CHECK(!parse_machine(ini + "MAX_LINEAR_JERK = 0\n").linuxcnc.s_curve);

    for (const char* text :
         {"[printer]\n[firmware_retraction]\nretract_length: 2\nretract_speed: 30\nunretract_speed: 10\n",
          "M203 X9\nM207 S2 W13 F1800 Z0\nM208 S0 W0 F600\n", "M566 X600\nM203 X900\nM207 S2 F1800 T600\n"}) {
        const Machine::Retraction retraction = parse_machine(text).retraction;
        CHECK(Vec3(retraction.length_mm, retraction.speed_mm_s, retraction.recover_speed_mm_s)
                  .isApprox(Vec3(2, 30, 10)));
    }
}

TEST_CASE("one key can be set, with or without its table, and the others stay") {
    Machine machine = sample_machine("router.toml");
    set_machine_value(machine, "link.baud", "9600");
    set_machine_value(machine, "max_rate_in_min", "100, 100, 10");
    set_machine_value(machine, "resonance.hz", "[31.5, 70]");
    set_machine_value(machine, "helices", "false");
    set_machine_value(machine, "Controller", "\"FluidNC\"");
    CHECK(machine.link.baud == 9600);
    CHECK(machine.link.blocks_per_second == 300);
    CHECK(machine.max_rate_mm_min == Vec3(2540, 2540, 254));
    CHECK(machine.accel_mm_s2 == Vec3(400, 400, 200));
    CHECK(machine.resonance.hz == std::vector{31.5, 70.0});
    CHECK(machine.dialect == decltype(machine.dialect){{"arc_tolerance_mm", "0.002"}, {"helices", "false"}});
    CHECK(machine.controller == "fluidnc");
    CHECK_THROWS_WITH_AS(set_machine_value(machine, "link.speed", "1"),
                         doctest::Contains("this table takes baud"), Error);
    CHECK_THROWS_WITH_AS(set_machine_value(machine, "hz", "0"), doctest::Contains("resonance.hz is 0"),
                         Error);
    CHECK_THROWS_WITH_AS(set_machine_value(machine, "damping_ratio", "0.5"), doctest::Contains("and 0.3"),
                         Error);
    CHECK(machine.resonance.hz.size() == 2);
}

TEST_CASE("a machine file means the same with a byte-order mark, CRLF, a code fence or in UTF-16") {
    for (const char* name : {"router.toml", "grbl-console.txt", "fluidnc.yaml", "linuxcnc-inch.ini",
                             "marlin-m503.txt", "klipper-printer.cfg"}) {
        std::string windows = "\xEF\xBB\xBF";
        std::string utf16 = "\xFF\xFE";
        for (const char byte : machine_text(name)) {
            windows += byte == '\n' ? "\r\n" : std::string(1, byte);
            utf16 += {byte, '\0'};
        }
        const Machine plain = sample_machine(name);
        for (const Machine& saved : {parse_machine(windows), parse_machine(utf16),
                                     parse_machine("```toml\n" + machine_text(name) + "```\n")}) {
            CHECK(saved.controller == plain.controller);
            CHECK(saved.accel_mm_s2 == plain.accel_mm_s2);
            CHECK(saved.dialect == plain.dialect);
        }
    }
}

TEST_CASE("a bad setting is refused by its key and line") {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"version = 1\n[limits]\nmax_rate = 5000", "3: limits.max_rate has no unit"},
        {"version = 1\n[limits]\naccel_mm_s2 = [500, 0, 500]",
         "3: limits.accel_mm_s2 is 0, but it must be above zero"},
        {"version = 1\n[limits]\njerk_mm_s3 = nan", "3: limits.jerk_mm_s3 is nan"},
        {"version = 1\n[limits]\naccel_mm_s2 = [1, 2]", "3: limits.accel_mm_s2 takes one number, or three"},
        {"version = 1\n[limits]\naccel_mm_s2 = \"500\"", "3: limits.accel_mm_s2 must be a number"},
        {"version = 1\n[limits]\nacel_mm_s2 = 1", "3: limits.acel_mm_s2 is not a setting"},
        {"version = 1\n[limits]\naccel_mm_s2 = 1\naccel_in_s2 = 1",
         "4: limits.accel_in_s2 and limits.accel_mm_s2"},
        {"version = 1\n[limits", "2: this is not valid TOML"},
        {"version = 1\n[limits]\n[$12]", "3: this is not valid TOML"},
        {"version = 1 # \u00E9\n[limits\u00FF]", "2: this is not valid TOML"},
        {"version = 1\n[limits]\naccel_mm_s2 = [}00, 400]", "0: this is not valid TOML"},
        {"version = 2", "1: version is 2"},
        {"[limits]", "0: version is missing"},
        {"$110=500\n$120=-10", "2: $120 is -10"},
        {"$110=500,5", "1: $110 is \"500,5\", which is not a number; write a decimal point"},
        {"$110=5 000.0", "1: $110 is \"5 000.0\""},
        {"[TRAJ]\n[AXIS_X]\nMAX_VELOCITY = 2", "0: [TRAJ] LINEAR_UNITS is missing"},
        {"axes:\n  x:\n    max_rate_mm_per_min: 0", "3: axes/x/max_rate_mm_per_min is 0"},
        {"axes:\n  x:\n\tmax_rate_mm_per_min: 1", "3: this line is indented with a tab"},
        {"M203 X100 Y0", "1: M203 Y is 0"},
        {"[printer]\nmax_accel: fast", "2: [printer] max_accel is \"fast\""},
        {"G1 X10 F100", "0: no machine limits were found"}};
    for (const auto& [text, start] : cases) CHECK(complaint_about(text).substr(0, start.size()) == start);
}

}  // namespace
}  // namespace hodo
