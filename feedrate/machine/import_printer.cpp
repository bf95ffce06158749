// Klipper's printer.cfg, and settings in the form of M codes: the answers to M503 of Marlin, Prusa and
// Smoothieware, and RepRapFirmware's config.g. Those four look alike, but differ in their units.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/target/extra_axes.hpp"
#include "feedrate/machine/settings_file.hpp"
#include "feedrate/timing.hpp"

namespace hodo::feedrate {
namespace {

/// Adds the words of a line such as "Recv: echo:  M203 X300.00 Y300.00" as "M203", "M203 X" and "M203 Y". The
/// second number of "X0:300" is "X2". "Min:" and "Max:", in Marlin's travel, count as commands.
void read_m_code_line(std::string_view line, std::int64_t number, SettingsFile& settings) {
    const std::string code = ' ' + lower_case(line.substr(0, line.find_first_of(";(#"))) + ' ';
    const bool has_s1 = code.find(" s1 ") != std::string::npos;
    std::string command;
    for (std::size_t start = 0, end = 0; start < code.size(); start = end + 1) {
        end = code.find_first_of(" \t:>\"", start);
        std::string word = code.substr(start, end - start);
        if (word.size() == 1 && code[end] == ':') {
            end = code.find_first_of(" \t", start = end + 1);
            word += code.substr(start, end - start);
        }
        const bool is_travel = code[end] == ':' && (word == "min" || word == "max");
        if (word.size() < 2 || (word[1] >= 'a' && word[1] <= 'z' && !is_travel)) continue;
        if (word[0] == 'm' || word[0] == 'g') {
            // On RepRapFirmware, S1 turns M203 to mm/s and M208 to the lower ends.
            command = word + (has_s1 && (word == "m203" || word == "m208") ? " s1" : "");
            settings.add(command, line.substr(start - 1), number);
        } else if (word[0] == 't' && word.size() == 2 && word != "t0" && command != "m204" &&
                   command != "m205") {
            return;  // another extruder
        } else if (!command.empty()) {
            settings.add(command + " " + word[0], word.substr(1), number);
            if (code[end] == ':')
                settings.add(command + " " + word[0] + "2",
                             code.substr(end + 1, code.find(' ', end) - end - 1), number);
        }
    }
}

SettingsFile::AxisKeys xyz_keys(const std::string& command) {
    return {command + " X", command + " Y", command + " Z"};
}

void take_marlin_cornering(SettingsFile& settings, double unit_mm) {
    Machine& machine = settings.machine;
    if (settings.has("M205 J") || !settings.has("M205 X")) {
        machine.junction_deviation_mm = 0.013;
        settings.take(machine.junction_deviation_mm, "M205 J", "mm", tolerance_range, unit_mm);
        return;
    }
    Vec3 jump(10, 10, 0.3);
    const SettingsFile::AxisKeys keys = xyz_keys("M205");
    for (int axis = 0; axis < 3; ++axis)
        settings.take(jump[axis], keys[axis], "mm/s", speed_jump_range, unit_mm);
    machine.marlin.speed_jump_mm_s = jump;
    machine.extruder.speed_jump_mm_s = 5;
    settings.take(machine.extruder.speed_jump_mm_s, "M205 E", "mm/s", speed_jump_range, unit_mm);
}

void take_klipper_extruder(SettingsFile& settings) {
    Machine& machine = settings.machine;
    // Unless they are given, the extruder's limits are those of laying a bead of 4 nozzle diameters squared.
    const double nozzle_mm = settings.number("[extruder] nozzle_diameter", {0.01, 100}).value_or(0.4);
    const double filament_mm = settings.number("[extruder] filament_diameter", {0.01, 100}).value_or(1.75);
    const double flow = 16 * nozzle_mm * nozzle_mm / (std::numbers::pi * filament_mm * filament_mm);
    const auto by_flow = [&](double limit) {
        return std::clamp(flow * limit, limit_range.least, limit_range.most);
    };
    machine.extruder.max_rate_mm_min =
        settings.number("[extruder] max_extrude_only_velocity", limit_range, 60)
            .value_or(by_flow(machine.max_rate_mm_min.x()));
    machine.extruder.accel_mm_s2 = settings.number("[extruder] max_extrude_only_accel", limit_range)
                                       .value_or(by_flow(machine.accel_mm_s2.x()));
    machine.extruder.speed_jump_mm_s =
        settings.number("[extruder] instantaneous_corner_velocity", speed_jump_range).value_or(1);
}

/// A geared motor is left without steps. The towers of a delta have other names, and give nothing.
void take_klipper_steppers(SettingsFile& settings) {
    for (int axis = 0; axis < 3; ++axis) {
        const std::string section = std::string("[stepper_") + "xyz"[axis] + "] ";
        const auto value = [&](const char* key, double usual) {
            return settings.number_or(section + key, usual);
        };
        settings.set_travel(axis, value("position_min", 0), value("position_max", -HUGE_VAL));
        const double steps =
            value("full_steps_per_rotation", 200) * value("microsteps", 0) / value("rotation_distance", 0);
        if (steps >= limit_range.least && steps <= limit_range.most && !settings.has(section + "gear_ratio"))
            settings.machine.steps_per_mm[axis] = steps;
    }
}

void take_extra_axes(SettingsFile& settings, const std::string& speeds, double rate_scale,
                     const std::string& accels, double unit_mm) {
    for (int axis = 0; axis < extra_axis_count; ++axis) {
        const std::string letter{' ', extra_axis_letters[axis]};
        const double scale = is_rotary_axis(axis) ? 1 : unit_mm;
        settings.take_extra_axis(axis, speeds + letter, rate_scale * scale, accels + letter, scale);
    }
}

/// The keys give the length and its speed, the extra length and the speed of a recovery, and the lift. They
/// only bear on times, so a value that makes no sense is left out.
void take_retraction(SettingsFile& settings, const std::array<std::string, 5>& keys, double speed_scale) {
    const auto value = [&](int key, Range range, double scale, double otherwise) {
        const double stated = settings.number_or(keys[key], -1) * scale;
        return stated >= range.least && stated <= range.most ? stated : otherwise;
    };
    const double speed_mm_s = value(1, limit_range, speed_scale, settings.machine.retraction.speed_mm_s);
    settings.machine.retraction = {
        value(0, tolerance_range, 1, 0), speed_mm_s, value(2, tolerance_range, 1, 0),
        value(3, limit_range, speed_scale, speed_mm_s), value(4, tolerance_range, 1, 0)};
}

void take_reprapfirmware(SettingsFile& settings, std::string_view text) {
    Machine& machine = settings.machine;
    machine.controller = "reprapfirmware";
    const auto take_rate = [&](double& rate_mm_min, char letter) {
        const bool is_per_second =
            settings.line("M203 S1 " + std::string{letter}) > settings.line("M203 " + std::string{letter});
        settings.take(rate_mm_min, (is_per_second ? "M203 S1 " : "M203 ") + std::string{letter}, "mm/min",
                      limit_range, is_per_second ? 60 : 1);
    };
    Vec3 jump_mm_s(15, 15, 0.2);  // the firmware's own
    for (int axis = 0; axis < 3; ++axis) {
        const char letter = "XYZ"[axis];
        take_rate(machine.max_rate_mm_min[axis], letter);
        settings.take(jump_mm_s[axis], std::string("M566 ") + letter, "mm/s", speed_jump_range, 1.0 / 60);
        const std::string ends = std::string("M208 ") + letter;
        if (settings.has(ends + '2')) {
            settings.set_travel(axis, settings.number_or(ends, -HUGE_VAL),
                                settings.number_or(ends + '2', HUGE_VAL));
        } else if (settings.has(ends)) {
            settings.set_travel(axis, settings.number_or(std::string("M208 S1 ") + letter, 0),
                                settings.number_or(ends, HUGE_VAL));
        }
    }
    settings.take(machine.accel_mm_s2, xyz_keys("M201"), "mm/s^2");
    machine.marlin.speed_jump_mm_s = jump_mm_s;
    machine.junction_deviation_mm = std::min(
        tolerance_range.most,
        deviation_for_jump_mm(jump_mm_s.head<2>().minCoeff(), machine.accel_mm_s2.head<2>().minCoeff()));
    machine.marlin.print_accel_mm_s2 = settings.number("M204 P", limit_range).value_or(Machine::unlimited);
    machine.marlin.travel_accel_mm_s2 = settings.number("M204 T", limit_range).value_or(Machine::unlimited);
    if (settings.has("M203 E") || settings.has("M203 S1 E")) take_rate(machine.extruder.max_rate_mm_min, 'E');
    machine.extruder.accel_mm_s2 =
        settings.number("M201 E", limit_range).value_or(machine.extruder.accel_mm_s2);
    take_retraction(settings, {"M207 S", "M207 F", "M207 R", "M207 T", "M207 Z"}, 1.0 / 60);
    take_extra_axes(settings, "M203", 1, "M201", 1);
    machine.travel_has_work_offset = settings.has("M452") || settings.has("M453");
    if (settings.line("M452") > std::max(settings.line("M451"), settings.line("M453")))
        machine.dialect["laser_mode"] = "true";
    // The modes that config.g leaves hold for every program. An indented line stands under a condition.
    for_each_line(text, [&](std::string_view line, std::int64_t) {
        const std::string_view code = trimmed(line.substr(0, line.find(';')));
        const std::string word = lower_case(code.substr(0, code.find_first_of(" \t")));
        if (std::string_view(" g20 g21 g90 g91 m82 m83 m451 m452 m453 ").find(' ' + word + ' ') !=
            std::string_view::npos)
            settings.add_startup_line(code, code.data() == line.data());
    });
}

/// M203 bounds the axes and M203.1 their motors, which are the same unless M665 shows other kinematics.
void take_smoothieware(SettingsFile& settings) {
    Machine& machine = settings.machine;
    machine.controller = "smoothieware";
    settings.take(machine.accel_mm_s2.x(), "M204 S", "mm/s^2", limit_range);
    machine.accel_mm_s2.tail<2>().setConstant(machine.accel_mm_s2.x());
    settings.take(machine.max_rate_mm_min, xyz_keys("M203"), "mm/min", 60);
    for (int axis = 0; axis < 3 && !settings.has("M665"); ++axis) {
        double& accel = machine.accel_mm_s2[axis];
        double& rate = machine.max_rate_mm_min[axis];
        accel = std::min(accel, settings.number(xyz_keys("M204")[axis], limit_range).value_or(accel));
        rate = std::min(rate, settings.number(xyz_keys("M203.1")[axis], limit_range, 60).value_or(rate));
    }
    if (settings.number_or("M203 S", -1) > 0)
        settings.take(machine.max_path_rate_mm_min, "M203 S", "mm/min", limit_range, 60);
    settings.take(machine.junction_deviation_mm, "M205 X", "mm", tolerance_range);
    take_retraction(settings, {"M207 S", "M207 F", "M208 S", "M208 F", "M207 Z"}, 1.0 / 60);
    take_extra_axes(settings, "M203.1", 60, "M204", 1);
}

void take_marlin(SettingsFile& settings, double unit_mm, bool is_prusa) {
    Machine& machine = settings.machine;
    machine.controller = is_prusa ? "prusa" : "marlin";
    settings.take(machine.max_rate_mm_min, xyz_keys("M203"), "mm/min", 60 * unit_mm);
    settings.take(machine.extruder.max_rate_mm_min, "M203 E", "mm/min", limit_range, 60 * unit_mm);
    settings.take(machine.accel_mm_s2, xyz_keys("M201"), "mm/s^2", unit_mm);
    settings.take(machine.extruder.accel_mm_s2, "M201 E", "mm/s^2", limit_range, unit_mm);
    if (settings.has("M204 S") && !settings.has("M204 P")) {
        // Marlin 1.0 has S for all moves and T for retractions.
        settings.take(machine.marlin.print_accel_mm_s2, "M204 S", "mm/s^2", limit_range, unit_mm);
        machine.marlin.travel_accel_mm_s2 = machine.marlin.print_accel_mm_s2;
        settings.take(machine.marlin.retract_accel_mm_s2, "M204 T", "mm/s^2", limit_range, unit_mm);
    } else {
        settings.take(machine.marlin.print_accel_mm_s2, "M204 P", "mm/s^2", limit_range, unit_mm);
        settings.take(machine.marlin.travel_accel_mm_s2, "M204 T", "mm/s^2", limit_range, unit_mm);
        settings.take(machine.marlin.retract_accel_mm_s2, "M204 R", "mm/s^2", limit_range, unit_mm);
    }
    take_marlin_cornering(settings, unit_mm);
    take_retraction(settings, {"M207 S", "M207 F", "M208 S", "M208 F", "M207 Z"}, 1.0 / 60);
    take_extra_axes(settings, "M203", 60, "M201", unit_mm);
    for (int axis = 0; axis < 3; ++axis)
        settings.set_travel(axis, settings.number_or(xyz_keys("Min")[axis], -HUGE_VAL),
                            settings.number_or(xyz_keys("Max")[axis], HUGE_VAL));
    if (unit_mm != 1) settings.add_startup_line("G20");
    settings.add_startup_line(settings.text("M214"));
    if (!settings.has("M214"))
        machine.assumed.emplace_back(
            "arcs and look-ahead: as in Marlin's default build, since M503 does not show them");
}

}  // namespace

std::optional<Machine> import_m_codes(std::string_view text) {
    SettingsFile settings;
    bool has_stealth_mode = false;
    bool is_stealth = false;
    for_each_line(text, [&](std::string_view line, std::int64_t number) {
        // A Prusa MK3S gives its limits twice, the second time under a heading for its quiet mode.
        if (!is_stealth) read_m_code_line(line, number, settings);
        if (!trimmed(line).empty()) is_stealth = lower_case(line).find("- stealth") != std::string::npos;
        has_stealth_mode = has_stealth_mode || is_stealth;
    });
    const auto has_any = [&](std::initializer_list<std::string_view> keys) {
        return std::ranges::any_of(keys, [&](std::string_view key) { return settings.has(key); });
    };
    if (!has_any({"M203 X", "M203 S1 X", "M201 X"})) return std::nullopt;

    double unit_mm = 1;
    if (has_any({"M203.1"}) || settings.number_or("M205 Z", 0) < 0) {
        take_smoothieware(settings);
    } else if (has_any({"M566", "M584", "M563", "M574", "M558", "M451", "M452", "M453", "M208 X", "M208 S1 X",
                        "M203 S1"}) ||
               lower_case(text).find("reprapfirmware") != std::string::npos) {
        take_reprapfirmware(settings, text);
    } else {
        unit_mm = settings.has("G20") ? mm_per_inch : 1;
        take_marlin(settings, unit_mm, has_stealth_mode || settings.has("M214"));
    }
    settings.take_steps(xyz_keys("M92"), 1 / unit_mm);
    settings.assume_jerk();
    return settings.machine;
}

std::optional<Machine> import_klipper(std::string_view text) {
    SettingsFile settings = read_ini(text, IniStyle::klipper);
    if (!settings.has("[printer]")) return std::nullopt;

    Machine& machine = settings.machine;
    machine.controller = "klipper";
    settings.take(machine.max_rate_mm_min.x(), "[printer] max_velocity", "mm/min", limit_range, 60);
    settings.take(machine.accel_mm_s2.x(), "[printer] max_accel", "mm/s^2", limit_range);
    const double accel = machine.accel_mm_s2.x();
    machine.max_rate_mm_min.tail<2>().setConstant(machine.max_rate_mm_min.x());
    machine.accel_mm_s2.setConstant(accel);
    settings.take(machine.max_rate_mm_min.z(), "[printer] max_z_velocity", "mm/min", limit_range, 60);
    settings.take(machine.accel_mm_s2.z(), "[printer] max_z_accel", "mm/s^2", limit_range);
    Machine::Klipper& klipper = machine.klipper;
    settings.take(klipper.square_corner_speed_mm_s, "[printer] square_corner_velocity", "mm/s",
                  speed_jump_range);
    const auto older = settings.number("[printer] max_accel_to_decel", limit_range);
    if (older && !settings.has("[printer] minimum_cruise_ratio")) {
        klipper.minimum_cruise_ratio = std::clamp(1 - *older / accel, 0.0, cruise_ratio_range.most);
    } else {
        settings.take(klipper.minimum_cruise_ratio, "[printer] minimum_cruise_ratio", "", cruise_ratio_range);
    }
    take_klipper_extruder(settings);
    take_klipper_steppers(settings);
    const std::string section = "[firmware_retraction] ";
    take_retraction(settings,
                    {section + "retract_length", section + "retract_speed",
                     section + "unretract_extra_length", section + "unretract_speed", ""},
                    1);
    settings.assume_jerk();

    const bool has_arcs = settings.has("[gcode_arcs]");
    machine.dialect["arcs"] = has_arcs ? "true" : "false";
    if (has_arcs && !settings.take_dialect("arc_resolution_mm", "[gcode_arcs] resolution"))
        settings.assume("[gcode_arcs] resolution", 1, "mm");

    return machine;
}

}  // namespace hodo::feedrate
