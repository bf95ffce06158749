// The Grbl family: the answer to `$$`, and FluidNC's config.yaml.

#include <algorithm>

#include "core/target/extra_axes.hpp"
#include "feedrate/machine/settings_file.hpp"

namespace hodo::feedrate {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

/// Senders put time stamps and prompts before a setting, spaces around its sign, and remarks after it.
void read_dollar_settings(std::string_view line, std::int64_t number, SettingsFile& settings) {
    for (std::size_t start = line.find('$'); start != nowhere; start = line.find('$')) {
        if (const auto before = trimmed(line.substr(0, start));
            before.starts_with(';') || before.starts_with('#'))
            return;
        line.remove_prefix(start + 1);
        if (const std::string name = lower_case(trimmed(line.substr(0, line.find('='))));
            (name == "n0" || name == "n1") && line.find('=') != nowhere)
            return settings.add("$" + name, line.substr(line.find('=') + 1), number);
        const std::string_view digits = line.substr(0, line.find_first_not_of("0123456789"));
        const std::string_view rest = trimmed(line.substr(digits.size()));
        if (digits.empty() || !rest.starts_with('=')) continue;
        const std::string_view value = trimmed(rest.substr(1));
        std::size_t end = value.find_first_of(" \t(;[$\"");
        // A space may also group digits: keep "5 000" whole, so that it is refused and not read as 5.
        if (end != nowhere && value[end] == ' ' && value.find_first_of("0123456789", end) == end + 1)
            end = value.find_first_not_of("0123456789.,", end + 1);
        settings.add("$" + std::string(digits), value.substr(0, end), number);
        return;
    }
}

/// `$I` answers with [OPT:letters,blocks,bytes].
void read_build_options(std::string_view line, std::int64_t number, SettingsFile& settings) {
    const std::size_t start = line.find("[OPT:");
    const std::size_t comma = start == nowhere ? nowhere : line.find(',', start);
    if (comma == nowhere) return;
    line.remove_prefix(comma + 1);
    settings.add("the block count of $I", line.substr(0, line.find_first_of(",]")), number);
}

/// Nested `key: value` lines as "outer/inner". FluidNC itself reads no more of YAML than this, and takes some
/// files that a YAML parser refuses.
SettingsFile read_indented(std::string_view text) {
    constexpr std::size_t most_key_bytes = 200;
    SettingsFile settings;
    std::vector<std::pair<std::size_t, std::string>> open;
    for_each_line(text, [&](std::string_view line, std::int64_t number) {
        line = line.substr(0, line.find('#'));
        const std::size_t colon = line.find(':');
        if (colon == nowhere) return;
        const std::size_t indent = line.find_first_not_of(" \t");
        while (!open.empty() && open.back().first >= indent) open.pop_back();
        std::string key = open.empty() ? "" : open.back().second + "/";
        key += trimmed(line.substr(0, colon));
        if (key.size() > most_key_bytes) return;
        std::string_view value = trimmed(line.substr(colon + 1));
        if (value.size() > 1 && value.front() == value.back() && (value[0] == '"' || value[0] == '\''))
            value = value.substr(1, value.size() - 2);
        settings.add(key, value, number);
        if (value.empty()) open.emplace_back(indent, key);
    });
    return settings;
}

/// How far a tab indents is anyone's guess, and a wrong one would hide an axis's limits.
void refuse_tab_indents(std::string_view text) {
    for_each_line(text, [](std::string_view line, std::int64_t number) {
        const std::size_t start = line.find_first_not_of(" \t");
        if (start != nowhere && line[start] != '#' && line.find('\t') < start)
            throw Error("this line is indented with a tab, which YAML does not allow; use spaces", number);
    });
}

/// The axes after Z have the settings after Z's. grblHAL names them in its answer to `$I`, as [AXS:4:XYZU].
void take_grbl_extra_axes(SettingsFile& settings, std::string_view lower_text) {
    std::string letters = lower_case(extra_axis_letters);
    const std::string usual = letters;
    if (const std::size_t start = lower_text.find("[axs:"); start != nowhere) {
        const std::string_view answer = lower_text.substr(start, lower_text.find(']', start) - start);
        if (const std::size_t xyz = answer.find(":xyz"); xyz != nowhere)
            letters = answer.substr(xyz + 4, extra_axis_count);
    }
    for (std::size_t k = 0; k < letters.size(); ++k)
        if (const std::size_t axis = usual.find(letters[k]); axis != nowhere)
            settings.take_extra_axis(static_cast<int>(axis), "$" + std::to_string(113 + k), 1,
                                     "$" + std::to_string(123 + k), 1);
    // The lowest bit of grblHAL's rotary options.
    if (static_cast<int>(settings.number("$701", {0, 255}).value_or(0)) % 2 == 1)
        settings.machine.rotary_feed = Machine::RotaryFeed::linear;
}

SettingsFile::AxisKeys fluidnc_keys(const std::string& name) {
    return {"axes/x/" + name, "axes/y/" + name, "axes/z/" + name};
}

/// An axis travels from its homing switch, which is at the positive end unless the file says otherwise.
void take_fluidnc_travel(SettingsFile& settings) {
    settings.machine.travel_has_work_offset = true;
    for (int axis = 0; axis < 3; ++axis) {
        const auto key = [&](const char* name) { return fluidnc_keys(name)[axis]; };
        if (lower_case(settings.text(key("soft_limits"))) != "true") continue;
        const double length_mm = settings.number_or(key("max_travel_mm"), 0);
        const double home_mm = settings.number_or(key("homing/mpos_mm"), 0);
        const bool homes_low = lower_case(settings.text(key("homing/positive_direction"))) == "false";
        settings.set_travel(axis, home_mm - (homes_low ? 0 : length_mm),
                            home_mm + (homes_low ? length_mm : 0));
    }
}

/// Which of the last three have run, and in what order, depends on the operator. An ampersand ends a line.
void take_fluidnc_macros(SettingsFile& settings) {
    for (const std::string name :
         {"startup_line0", "startup_line1", "after_reset", "after_unlock", "after_homing"}) {
        std::string lines = settings.text("macros/" + name);
        std::ranges::replace(lines, '&', '\n');
        for_each_line(lines, [&](std::string_view line, std::int64_t) {
            settings.add_startup_line(line, name.starts_with("startup"));
        });
    }
}

}  // namespace

std::optional<Machine> import_grbl(std::string_view text) {
    SettingsFile settings;
    for_each_line(text, [&](std::string_view line, std::int64_t number) {
        read_dollar_settings(line, number, settings);
        read_build_options(line, number, settings);
    });
    const std::array limits{"$110", "$111", "$112", "$120", "$121", "$122"};
    if (std::ranges::none_of(limits, [&](const char* key) { return settings.has(key); })) return std::nullopt;

    Machine& machine = settings.machine;
    const std::string lower = lower_case(text);
    const bool is_hal = lower.find("grblhal") != nowhere || settings.has("$398");
    machine.controller = lower.find("fluidnc") != nowhere ? "fluidnc" : is_hal ? "grblhal" : "grbl";
    settings.take(machine.max_rate_mm_min, {"$110", "$111", "$112"}, "mm/min");
    settings.take(machine.accel_mm_s2, {"$120", "$121", "$122"}, "mm/s^2");
    settings.take(machine.junction_deviation_mm, "$11", "mm", tolerance_range);
    settings.take_steps({"$100", "$101", "$102"});
    take_grbl_extra_axes(settings, lower);
    for (const char* key : {"$N0", "$N1"}) settings.add_startup_line(settings.text(key));
    if (!settings.take_dialect("arc_tolerance_mm", "$12")) settings.assume("$12", 0.002, "mm");
    // Without soft limits ($20) the travel is rarely set. Machine coordinates are negative.
    machine.travel_has_work_offset = true;
    for (int axis = 0; axis < 3 && settings.number_or("$20", 0) == 1; ++axis)
        settings.set_travel(axis, -settings.number_or("$" + std::to_string(130 + axis), 0), 0);
    // grblHAL has 2 for a lathe.
    if (const auto mode = settings.number("$32", {0, 2}))
        machine.dialect["laser_mode"] = *mode == 1 ? "true" : "false";
    const char* blocks_key = settings.has("$398") ? "$398" : "the block count of $I";
    machine.lookahead_blocks = static_cast<int>(settings.number(blocks_key, lookahead_range).value_or(0));
    if (settings.has("$800")) {
        settings.take(machine.jerk_mm_s3, {"$800", "$801", "$802"}, "mm/s^3");
    } else {
        settings.assume_jerk();
    }
    return machine;
}

std::optional<Machine> import_fluidnc(std::string_view text) {
    SettingsFile settings = read_indented(text);
    if (!settings.has("axes/x") && !settings.has("axes/y") && !settings.has("axes/z")) return std::nullopt;

    refuse_tab_indents(text);

    // What the file leaves out has FluidNC's own default.
    Machine& machine = settings.machine;
    machine.controller = "fluidnc";
    machine.max_rate_mm_min = Vec3::Constant(1000);
    machine.accel_mm_s2 = Vec3::Constant(25);
    settings.take(machine.max_rate_mm_min, fluidnc_keys("max_rate_mm_per_min"), "mm/min");
    settings.take(machine.accel_mm_s2, fluidnc_keys("acceleration_mm_per_sec2"), "mm/s^2");
    settings.take(machine.junction_deviation_mm, "junction_deviation_mm", "mm", tolerance_range);
    settings.take_steps(fluidnc_keys("steps_per_mm"));
    for (int axis = 0; axis < extra_axis_count; ++axis) {
        const std::string section = "axes/" + lower_case(extra_axis_letters.substr(axis, 1));
        settings.take_extra_axis(axis, section + "/max_rate_mm_per_min", 1,
                                 section + "/acceleration_mm_per_sec2", 1);
    }
    take_fluidnc_travel(settings);
    take_fluidnc_macros(settings);
    if (!settings.take_dialect("arc_tolerance_mm", "arc_tolerance_mm"))
        settings.assume("arc_tolerance_mm", 0.002, "mm");
    double ring_blocks = 16;
    settings.take(ring_blocks, "planner_blocks", "", {2, lookahead_range.most});
    machine.lookahead_blocks = static_cast<int>(ring_blocks) - 1;
    if (settings.has("laser")) machine.dialect["laser_mode"] = "true";
    if (settings.has("PlasmaSpindle")) machine.dialect["jet_or_wire"] = "true";
    settings.assume_jerk();
    return machine;
}

}  // namespace hodo::feedrate
