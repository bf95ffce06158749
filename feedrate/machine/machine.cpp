#include <hodo/machine.hpp>

#include <cmath>

#include "core/text/text.hpp"
#include "feedrate/machine/includes.hpp"
#include "feedrate/machine/settings_file.hpp"

namespace hodo {

namespace {

std::string clean_machine_text(std::string_view text) {
    if (text.size() > feedrate::most_machine_bytes)
        throw Error("this is over 4 MB, far too large for a machine file");
    // Text that is copied from a forum or a manual often comes with the lines of its code fence.
    std::string bare;
    feedrate::for_each_line(clean_text(text), [&](std::string_view line, std::int64_t) {
        bare.append(feedrate::trimmed(line).starts_with("```") ? "" : line).push_back('\n');
    });
    return bare;
}

Machine import_any(std::string_view clean) {
    // A printer.cfg may hold Marlin's commands in its macros, so the loosest signs come last.
    for (const auto import : {feedrate::import_klipper, feedrate::import_linuxcnc, feedrate::import_toml,
                              feedrate::import_fluidnc, feedrate::import_grbl, feedrate::import_marlin}) {
        if (std::optional<Machine> machine = import(clean)) return *machine;
    }
    throw Error(
        "no machine limits were found in this file; give hodo's TOML, the output of $$ or M503, a FluidNC "
        "config.yaml, a LinuxCNC INI file or the printer.cfg that has Klipper's [printer] section");
}

}  // namespace

Machine parse_machine(std::string_view text) {
    const std::string clean = clean_machine_text(text);
    const std::string unread = feedrate::first_include(clean);
    if (unread.empty()) return import_any(clean);
    try {
        Machine machine = import_any(clean);
        machine.assumed.push_back("included files, such as " + unread + ": not read");
        return machine;
    } catch (const Error& error) {
        throw Error(error.what() + ("; included files cannot be read here, so paste in " + unread),
                    error.line());
    }
}

Machine parse_machine_file(std::string_view text, const std::filesystem::path& path) {
    const feedrate::ExpandedText expanded(clean_machine_text(text), path);
    if (!expanded.missing().empty() && !feedrate::is_whole_linuxcnc_ini(expanded.text()))
        throw Error(expanded.missing().front().error);
    try {
        Machine machine = import_any(expanded.text());
        for (const auto& file : expanded.missing())
            machine.assumed.push_back("the included file " + file.name + ": missing, and not needed");
        return machine;
    } catch (const Error& error) {
        throw expanded.at_source(error);
    }
}

void check_machine(const Machine& machine) {
    const feedrate::Range limit = feedrate::limit_range;
    const feedrate::Range jump = feedrate::speed_jump_range;
    const feedrate::Range tolerance = feedrate::tolerance_range;
    const auto check_unless = [&](double none, double value, std::string_view key) {
        if (value != none) limit.check(value, key);
    };
    for (int axis = 0; axis < 3; ++axis) {
        limit.check(machine.max_rate_mm_min[axis], "max_rate_mm_min");
        limit.check(machine.accel_mm_s2[axis], "accel_mm_s2");
        limit.check(machine.jerk_mm_s3[axis], "jerk_mm_s3");
        check_unless(0, machine.steps_per_mm[axis], "steps_per_mm");
        jump.check(machine.marlin.speed_jump_mm_s.value_or(Vec3::Zero())[axis], "marlin.speed_jump_mm_s");
    }
    check_unless(Machine::unlimited, machine.max_path_rate_mm_min, "max_path_rate_mm_min");
    tolerance.check(machine.junction_deviation_mm, "junction_deviation_mm");
    if (machine.lookahead_blocks != 0)
        feedrate::lookahead_range.check(machine.lookahead_blocks, "lookahead_blocks");
    check_unless(0, machine.link.baud, "link.baud");
    check_unless(0, machine.link.blocks_per_second, "link.blocks_per_second");
    limit.check(machine.link.buffer_bytes, "link.buffer_bytes");
    feedrate::servo_period_range.check(machine.linuxcnc.servo_period_s, "linuxcnc.servo_period_s");
    tolerance.check(machine.linuxcnc.blend_tolerance_mm.value_or(0), "linuxcnc.blend_tolerance_mm");
    tolerance.check(machine.linuxcnc.merge_tolerance_mm, "linuxcnc.merge_tolerance_mm");
    feedrate::feed_override_range.check(machine.linuxcnc.max_feed_override, "linuxcnc.max_feed_override");
    check_unless(Machine::unlimited, machine.extruder.max_rate_mm_min, "extruder.max_rate_mm_min");
    limit.check(machine.extruder.accel_mm_s2, "extruder.accel_mm_s2");
    jump.check(machine.extruder.speed_jump_mm_s, "extruder.speed_jump_mm_s");
    check_unless(Machine::unlimited, machine.marlin.print_accel_mm_s2, "marlin.print_accel_mm_s2");
    check_unless(Machine::unlimited, machine.marlin.travel_accel_mm_s2, "marlin.travel_accel_mm_s2");
    check_unless(Machine::unlimited, machine.marlin.retract_accel_mm_s2, "marlin.retract_accel_mm_s2");
    jump.check(machine.klipper.square_corner_speed_mm_s, "klipper.square_corner_speed_mm_s");
    feedrate::cruise_ratio_range.check(machine.klipper.minimum_cruise_ratio, "klipper.minimum_cruise_ratio");
    for (const Machine::ExtraAxis& axis : machine.extra_axes) {
        check_unless(0, axis.max_rate_per_min, "an extra axis's max_rate");
        check_unless(0, axis.accel_per_s2, "an extra axis's accel");
    }
    feedrate::feed_radius_range.check(machine.rotary_feed_radius_mm, "rotary.feed_radius_mm");
    if (machine.resonance.hz.size() > feedrate::most_modes)
        throw Error("resonance.hz takes at most " + std::to_string(feedrate::most_modes) + " numbers");
    for (const double hz : machine.resonance.hz) feedrate::resonance_range.check(hz, "resonance.hz");
    feedrate::damping_range.check(machine.resonance.damping_ratio, "resonance.damping_ratio");
}

}  // namespace hodo
