// Printers: Marlin's answer to M503, and Klipper's printer.cfg.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/target/extra_axes.hpp"
#include "feedrate/machine/settings_file.hpp"

namespace hodo::feedrate {
namespace {

/// Adds the words of a line such as "Recv: echo:  M203 X300.00 Y300.00" as "M203 X" and "M203 Y".
void read_report_line(std::string_view line, std::int64_t number, SettingsFile& settings) {
    std::string command;
    line = line.substr(0, line.find_first_of(";(#"));
    while (!line.empty()) {
        const std::size_t end = std::min(line.find_first_of(" \t:>\""), line.size());
        const std::string word = lower_case(line.substr(0, end));
        line.remove_prefix(std::min(end + 1, line.size()));
        if (word == "g20") settings.add("G20", "", number);
        if (word.size() < 2 || (word[1] >= 'a' && word[1] <= 'z')) continue;
        if (word[0] == 'm') {
            command = word;
        } else if (word[0] == 't' && word.size() == 2 && word != "t0" && command != "m204" &&
                   command != "m205") {
            return;  // another extruder
        } else if (!command.empty()) {
            settings.add(command + " " + word[0], word.substr(1), number);
        }
    }
}

SettingsFile::AxisKeys marlin_keys(const std::string& command) {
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
    const SettingsFile::AxisKeys keys = marlin_keys("M205");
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

/// A geared motor is left without steps, and so are the towers of a delta, which have other names.
void take_klipper_steps(SettingsFile& settings) {
    for (int axis = 0; axis < 3; ++axis) {
        const std::string section = std::string("[stepper_") + "xyz"[axis] + "] ";
        const auto value = [&](const char* key, double usual) {
            return whole_text_as_number(settings.text(section + key)).value_or(usual);
        };
        const double steps =
            value("full_steps_per_rotation", 200) * value("microsteps", 0) / value("rotation_distance", 0);
        if (steps >= limit_range.least && steps <= limit_range.most && !settings.has(section + "gear_ratio"))
            settings.machine.steps_per_mm[axis] = steps;
    }
}

}  // namespace

std::optional<Machine> import_marlin(std::string_view text) {
    SettingsFile settings;
    for_each_line(
        text, [&](std::string_view line, std::int64_t number) { read_report_line(line, number, settings); });
    if (!settings.has("M203 X") && !settings.has("M201 X")) return std::nullopt;

    Machine& machine = settings.machine;
    machine.controller = "marlin";
    const double unit_mm = settings.has("G20") ? mm_per_inch : 1;
    settings.take(machine.max_rate_mm_min, marlin_keys("M203"), "mm/min", 60 * unit_mm);
    settings.take(machine.extruder.max_rate_mm_min, "M203 E", "mm/min", limit_range, 60 * unit_mm);
    settings.take(machine.accel_mm_s2, marlin_keys("M201"), "mm/s^2", unit_mm);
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
    settings.take_steps(marlin_keys("M92"), 1 / unit_mm);
    for (int axis = 0; axis < extra_axis_count; ++axis) {
        const std::string letter(1, extra_axis_letters[axis]);
        const double scale = is_rotary_axis(axis) ? 1 : unit_mm;
        settings.take_extra_axis(axis, "M203 " + letter, 60 * scale, "M201 " + letter, scale);
    }
    settings.assume_jerk();
    machine.assumed.emplace_back(
        "arcs and look-ahead: as in Marlin's default build, since M503 does not show them");
    return machine;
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
    take_klipper_steps(settings);
    settings.assume_jerk();

    const bool has_arcs = settings.has("[gcode_arcs]");
    machine.dialect["arcs"] = has_arcs ? "true" : "false";
    if (has_arcs && !settings.take_dialect("arc_resolution_mm", "[gcode_arcs] resolution"))
        settings.assume("[gcode_arcs] resolution", 1, "mm");

    return machine;
}

}  // namespace hodo::feedrate
