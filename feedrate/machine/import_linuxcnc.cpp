#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/target/extra_axes.hpp"
#include "core/text/text.hpp"
#include "feedrate/machine/settings_file.hpp"

namespace hodo::feedrate {
namespace {

double mm_per_machine_unit(const SettingsFile& settings) {
    const std::string key = "[TRAJ] LINEAR_UNITS";
    const std::string unit = lower_case(settings.text(key));
    if (unit == "mm" || unit == "metric") return 1;
    if (unit == "in" || unit == "inch" || unit == "imperial") return mm_per_inch;
    // Old files give the units in a millimetre.
    if (!unit.empty() && unit[0] >= '0' && unit[0] <= '9')
        return 1 / settings.number(key, {1e-3, 1e3}).value_or(1);
    throw Error(key + (unit.empty() ? " is missing" : " is \"" + printable(unit, 40) + "\"") +
                    ", so the limits have no unit; set it to mm or inch",
                settings.line(key));
}

/// Before version 2.8 the sections were numbered.
bool has_numbered_axes(const SettingsFile& settings) {
    return settings.has("[AXIS_0]") && !settings.has("[AXIS_X]");
}

SettingsFile::AxisKeys linuxcnc_keys(const SettingsFile& settings, const std::string& name) {
    const std::string_view axes = has_numbered_axes(settings) ? "012" : "XYZ";
    SettingsFile::AxisKeys keys;
    for (int axis = 0; axis < 3; ++axis) keys[axis] = std::string("[AXIS_") + axes[axis] + "] " + name;
    return keys;
}

void take_linuxcnc_extra_axes(SettingsFile& settings, double unit_mm) {
    const std::string angular = lower_case(settings.text("[TRAJ] ANGULAR_UNITS"));
    const double unit_deg = angular.starts_with("rad")                        ? 180 / std::numbers::pi
                            : angular.starts_with("grad") || angular == "gon" ? 0.9
                                                                              : 1;
    for (int axis = 0; axis < extra_axis_count; ++axis) {
        const char name = has_numbered_axes(settings) ? "345678"[axis] : extra_axis_letters[axis];
        const std::string section = std::string("[AXIS_") + name + "] ";
        const double scale = is_rotary_axis(axis) ? unit_deg : unit_mm;
        settings.take_extra_axis(axis, section + "MAX_VELOCITY", 60 * scale, section + "MAX_ACCELERATION",
                                 scale);
    }
}

/// Only under trivial kinematics is a joint an axis. The joints are numbered as COORDINATES lists them.
void take_linuxcnc_steps(SettingsFile& settings, double unit_mm) {
    if (!lower_case(settings.text("[KINS] KINEMATICS")).starts_with("trivkins")) return;
    std::string joints = lower_case(settings.text("[TRAJ] COORDINATES"));
    std::erase(joints, ' ');
    for (int axis = 0; axis < 3; ++axis) {
        const std::string section = "[JOINT_" + std::to_string(joints.find("xyz"[axis])) + "] ";
        std::string key = section + "STEP_SCALE";
        if (!settings.has(key)) key = section + "SCALE";
        const double steps = std::abs(settings.number_or(key, 0)) / unit_mm;
        if (steps >= limit_range.least && steps <= limit_range.most)
            settings.machine.steps_per_mm[axis] = steps;
    }
}

/// The code in lower case, without its spaces and comments.
std::string bare_words(std::string_view code) {
    std::string words;
    bool in_comment = false;
    for (const char letter : lower_case(code)) {
        if (letter == ';' && !in_comment) break;
        if (!in_comment && letter != '(' && letter != ' ' && letter != '\t') words += letter;
        in_comment = letter == '(' || (in_comment && letter != ')');
    }
    return words;
}

/// Keeps the start-up code for the interpreter, and sets the blending that it leaves in force.
void read_startup_code(SettingsFile& settings, double mm_per_unit) {
    // Version 2.9 falls back on [EMC], and 2.10 does not.
    const bool is_sure = settings.has("[RS274NGC] RS274NGC_STARTUP_CODE");
    const std::string key = std::string(is_sure ? "[RS274NGC]" : "[EMC]") + " RS274NGC_STARTUP_CODE";
    settings.add_startup_line(settings.text(key), is_sure);
    std::string code = bare_words(settings.text(key));
    // What follows a parameter or a name is known only at run time.
    code.erase(std::min(code.find_first_of("#<["), code.size()));
    if (!code.empty() && code.back() >= 'a') code.pop_back();
    SettingsFile words;
    for (std::size_t start = 0, end = 0; start < code.size(); start = end) {
        end = std::min(code.find_first_not_of("0123456789.+-", start + 1), code.size());
        const std::string word = code.substr(start, end - start);
        words.add(word[0] == 'g' ? word : "G64 " + word.substr(0, 1), word.substr(1), settings.line(key));
    }
    Machine::LinuxCnc& linuxcnc = settings.machine.linuxcnc;
    if (!words.has("G64")) {
        linuxcnc.blend_tolerance_mm = 0.0254;
        settings.assume("G64 P at start-up", *linuxcnc.blend_tolerance_mm, "mm");
        return;
    }
    const double scale = words.has("G20") ? mm_per_inch : words.has("G21") ? 1 : mm_per_unit;
    linuxcnc.blend_tolerance_mm =
        words.number("G64 P", tolerance_range, scale).value_or(linuxcnc.default_blend_tolerance_mm);
    linuxcnc.merge_tolerance_mm = words.number("G64 Q", tolerance_range, scale)
                                      .value_or(words.has("G64 P") ? *linuxcnc.blend_tolerance_mm
                                                                   : linuxcnc.default_merge_tolerance_mm);
}

}  // namespace

bool is_whole_linuxcnc_ini(std::string_view text) {
    const SettingsFile settings = read_ini(text, IniStyle::linuxcnc);
    const auto is_given = [&](const std::string& key) { return settings.has(key); };
    return settings.has("[RS274NGC]") && settings.has("[TRAJ] LINEAR_UNITS") &&
           std::ranges::all_of(linuxcnc_keys(settings, "MAX_VELOCITY"), is_given) &&
           std::ranges::all_of(linuxcnc_keys(settings, "MAX_ACCELERATION"), is_given);
}

std::optional<Machine> import_linuxcnc(std::string_view text) {
    SettingsFile settings = read_ini(text, IniStyle::linuxcnc);
    if (!settings.has("[TRAJ]") && !settings.has("[AXIS_X]")) {
        if (!settings.has("[EMC]")) return std::nullopt;
        throw Error(
            "this LinuxCNC INI file has neither [TRAJ] nor [AXIS_X], so it gives no limits; name the file "
            "that has them");
    }

    Machine& machine = settings.machine;
    machine.controller = "linuxcnc";
    const double unit_mm = mm_per_machine_unit(settings);
    machine.dialect["default_units"] = std::abs(unit_mm - mm_per_inch) < 0.1 ? "inch" : "mm";
    settings.take(machine.max_rate_mm_min, linuxcnc_keys(settings, "MAX_VELOCITY"), "mm/min", 60 * unit_mm);
    settings.take(machine.accel_mm_s2, linuxcnc_keys(settings, "MAX_ACCELERATION"), "mm/s^2", unit_mm);
    if (settings.has("[AXIS_X] MAX_JERK")) {
        settings.take(machine.jerk_mm_s3, linuxcnc_keys(settings, "MAX_JERK"), "mm/s^3", unit_mm);
    } else {
        settings.assume_jerk();
    }
    machine.max_path_rate_mm_min =
        settings.number("[TRAJ] MAX_LINEAR_VELOCITY", limit_range, 60 * unit_mm).value_or(Machine::unlimited);
    machine.lookahead_blocks = static_cast<int>(
        settings.number("[TRAJ] ARC_BLEND_OPTIMIZATION_DEPTH", {0, lookahead_range.most}).value_or(0));
    settings.take(machine.linuxcnc.servo_period_s, "[EMCMOT] SERVO_PERIOD", "s", servo_period_range, 1e-9);
    machine.linuxcnc.max_feed_override =
        settings.number("[DISPLAY] MAX_FEED_OVERRIDE", feed_override_range).value_or(1);
    settings.take_dialect("radius_mismatch_mm", "[RS274NGC] CENTER_ARC_RADIUS_TOLERANCE_MM");
    settings.take_dialect("radius_mismatch_inch", "[RS274NGC] CENTER_ARC_RADIUS_TOLERANCE_INCH");
    machine.travel_has_work_offset = true;
    for (int axis = 0; axis < 3; ++axis)
        settings.set_travel(
            axis, unit_mm * settings.number_or(linuxcnc_keys(settings, "MIN_LIMIT")[axis], -HUGE_VAL),
            unit_mm * settings.number_or(linuxcnc_keys(settings, "MAX_LIMIT")[axis], HUGE_VAL));
    take_linuxcnc_extra_axes(settings, unit_mm);
    take_linuxcnc_steps(settings, unit_mm);
    Machine::LinuxCnc& linuxcnc = machine.linuxcnc;
    linuxcnc.default_blend_tolerance_mm =
        settings.number("[RS274NGC] G64_DEFAULT_TOLERANCE", tolerance_range, unit_mm).value_or(0);
    linuxcnc.default_merge_tolerance_mm =
        settings.number("[RS274NGC] G64_DEFAULT_NAIVETOLERANCE", tolerance_range, unit_mm).value_or(0);
    // With a jerk below 1, LinuxCNC falls back on trapezoids.
    const double path_jerk = settings.number_or("[TRAJ] MAX_LINEAR_JERK", HUGE_VAL);
    linuxcnc.s_curve = settings.number_or("[TRAJ] PLANNER_TYPE", 0) == 1 && path_jerk >= 1;
    if (path_jerk >= 1 && path_jerk * unit_mm <= limit_range.most)
        linuxcnc.max_path_jerk_mm_s3 = path_jerk * unit_mm;
    linuxcnc.s_curve_peak_scale = std::clamp(settings.number_or("[TRAJ] SCURVE_PEAK_SCALE", 1),
                                             peak_scale_range.least, peak_scale_range.most);
    read_startup_code(settings, unit_mm);
    return machine;
}

}  // namespace hodo::feedrate
