// hodo's own machine file. A key of a released version keeps its meaning for ever.

#include <hodo/error.hpp>

namespace hodo::feedrate {
[[noreturn]] inline void refuse_unexpected_toml() {
    throw Error("this is not valid TOML; look for a stray bracket or brace");
}
}  // namespace hodo::feedrate

// toml++ 3.3 asserts things that bad input can make false, and under NDEBUG takes them for granted.
#pragma push_macro("NDEBUG")
#undef NDEBUG
#define TOML_ASSERT(condition) ((condition) ? void() : hodo::feedrate::refuse_unexpected_toml())
#define TOML_ENABLE_FORMATTERS 0
#include <toml++/toml.h>
#pragma pop_macro("NDEBUG")

#include <algorithm>
#include <set>
#include <tuple>

#include "core/target/extra_axes.hpp"
#include "core/text/numbers.hpp"
#include "core/text/text.hpp"
#include "feedrate/machine/settings_file.hpp"

namespace hodo::feedrate {
namespace {

constexpr int newest_version = 1;

/// The ending of a key that names a unit, and the factor that leads from it to the first unit of its list.
struct KeyUnit {
    std::string_view ending;
    double scale;
};
using KeyUnits = std::span<const KeyUnit>;

constexpr std::array rate_units{KeyUnit{"_mm_min", 1}, KeyUnit{"_mm_s", 60}, KeyUnit{"_in_min", mm_per_inch},
                                KeyUnit{"_in_s", 60 * mm_per_inch}};
constexpr std::array speed_units{KeyUnit{"_mm_s", 1}};
constexpr std::array accel_units{KeyUnit{"_mm_s2", 1}, KeyUnit{"_m_s2", 1000},
                                 KeyUnit{"_in_s2", mm_per_inch}};
constexpr std::array jerk_units{KeyUnit{"_mm_s3", 1}, KeyUnit{"_m_s3", 1000}, KeyUnit{"_in_s3", mm_per_inch}};
constexpr std::array length_units{KeyUnit{"_mm", 1}, KeyUnit{"_in", mm_per_inch}};
constexpr std::array time_units{KeyUnit{"_s", 1}, KeyUnit{"_ms", 1e-3}};
constexpr std::array turn_rate_units{KeyUnit{"_deg_min", 1}, KeyUnit{"_deg_s", 60}, KeyUnit{"_rpm", 360}};
constexpr std::array turn_accel_units{KeyUnit{"_deg_s2", 1}};
constexpr std::array no_unit{KeyUnit{"", 1}};

std::int64_t line_of(const toml::node& node) {
    return node.source().begin.line;
}

/// Reads the tables of settings, and remembers which keys it was asked for.
class TomlKeys {
public:
    explicit TomlKeys(const toml::table& root) : root_(root) {}

    /// `name` is "table.key" without the unit. False if the file leaves it out.
    bool read(double& target, const std::string& name, KeyUnits units, Range range) {
        const std::optional<Found> found = find(name, units);
        if (found) target = number(*found->node, *found, range);
        return found.has_value();
    }

    bool read(Vec3& target, const std::string& name, KeyUnits units, Range range) {
        const std::optional<Found> found = find(name, units);
        if (!found) return false;
        const toml::array* list = found->node->as_array();
        if (list != nullptr && list->size() != 3)
            throw Error(found->key + " takes one number, or three for X, Y and Z", line_of(*list));
        for (int axis = 0; axis < 3; ++axis)
            target[axis] = number(list != nullptr ? (*list)[axis] : *found->node, *found, range);
        return true;
    }

    /// Takes one number, or a list of them.
    void read(std::vector<double>& target, const std::string& name, Range range, std::size_t most) {
        const std::optional<Found> found = find(name, no_unit);
        if (!found) return;
        const toml::array* list = found->node->as_array();
        if (list != nullptr && list->size() > most)
            throw Error(name + " takes at most " + std::to_string(most) + " numbers", line_of(*list));
        target.clear();
        for (std::size_t k = 0; k < (list != nullptr ? list->size() : 1); ++k)
            target.push_back(number(list != nullptr ? (*list)[k] : *found->node, *found, range));
    }

    /// As a value of TOML or, from a command line, as a text.
    void read(bool& target, const std::string& name) {
        const std::optional<Found> found = find(name, no_unit);
        if (!found) return;
        const std::string text = lower_case(found->node->value_or(std::string()));
        if (!found->node->is_boolean() && text != "true" && text != "false")
            throw Error(name + " must be true or false", line_of(*found->node));
        target = found->node->value_or(text == "true");
    }

    /// The index of the key's text among `choices`, or nothing if the file leaves it out.
    std::optional<int> choice(const std::string& name, std::initializer_list<std::string_view> choices) {
        const std::optional<Found> found = find(name, no_unit);
        if (!found) return std::nullopt;
        const auto* chosen = std::ranges::find(choices, found->node->value_or(std::string()));
        if (chosen != choices.end()) return static_cast<int>(chosen - choices.begin());
        std::string names;
        for (const std::string_view each : choices)
            names += (names.empty() ? "\"" : ", \"") + std::string(each) + '"';
        throw Error(name + " must be one of " + names, line_of(*found->node));
    }

    /// The first table that was asked for this key, with or without a unit; empty if there is none.
    [[nodiscard]] std::string table_of(const std::string& key) const {
        const auto path =
            std::ranges::find_if(asked_, [&](const std::string& each) { return each.ends_with("." + key); });
        return path == asked_.end() ? "" : path->substr(0, path->find('.'));
    }

    /// A misspelt limit must not pass for one that was left out.
    void refuse_unknown_keys() const {
        for (const auto& [name, node] : root_) {
            if (name == "version" || name == "name" || name == "controller" || name == "dialect" ||
                name == "startup_codes")
                continue;
            if (!node.is_table()) refuse(std::string(name.str()), node);
            for (const auto& [key, value] : *node.as_table()) {
                const std::string path = std::string(name.str()) + "." + std::string(key.str());
                if (!known_.contains(path)) refuse(path, value);
            }
        }
    }

private:
    struct Found {
        const toml::node* node;
        std::string key;
        double scale;
    };

    std::optional<Found> find(const std::string& name, KeyUnits units) {
        std::optional<Found> found;
        usual_keys_.push_back(name + std::string(units[0].ending));
        asked_.push_back(name);
        for (const KeyUnit& unit : units) {
            const std::string key = name + std::string(unit.ending);
            known_.insert(key);
            asked_.push_back(key);
            const toml::node* node = root_.at_path(key).node();
            if (node == nullptr) continue;
            if (found)
                throw Error(key + " and " + found->key + " set the same thing; keep one", line_of(*node));
            found = Found{node, key, unit.scale};
        }
        if (const toml::node* bare = root_.at_path(name).node(); bare != nullptr && !known_.contains(name))
            throw Error(name + " has no unit; write it as " + usual_keys_.back(), line_of(*bare));
        return found;
    }

    static double number(const toml::node& node, const Found& found, Range range) {
        if (!node.is_number())
            throw Error(
                found.key + (line_of(node) > 0 ? " must be a number, without quotes" : " must be a number"),
                line_of(node));
        const double value = node.value_or(Machine::unlimited);
        range.check(value, found.key, line_of(node), found.scale);
        return value * found.scale;
    }

    [[noreturn]] void refuse(const std::string& path, const toml::node& node) const {
        const std::string table = path.substr(0, path.find('.')) + ".";
        std::string choices;
        for (const std::string& key : usual_keys_)
            if (key.starts_with(table)) choices += (choices.empty() ? "" : ", ") + key.substr(table.size());
        throw Error(
            printable(path, 80) + " is not a setting; " +
                (choices.empty()
                     ? "the tables are [limits], [planner], [link], [linuxcnc], [extruder], [retraction], "
                       "[marlin], [klipper], [axis_a] to [axis_w], [rotary], [resonance] and [dialect]"
                     : "this table takes " + choices),
            line_of(node));
    }

    const toml::table& root_;
    std::set<std::string> known_;
    std::vector<std::string> usual_keys_;
    std::vector<std::string> asked_;
};

/// Stands in for a file, and checks the values that a machine already has.
class RangeCheck {
public:
    /// The first machine that it is shown has the defaults. Those are right even outside a key's range, where
    /// they mean that there is no limit.
    bool read(double& value, const std::string& name, KeyUnits units, Range range) {
        const std::string key = name + std::string(units[0].ending);
        if (value != defaults_.try_emplace(key, value).first->second) range.check(value, key);
        return true;
    }
    bool read(Vec3& values, const std::string& name, KeyUnits units, Range range) {
        for (int axis = 0; axis < 3; ++axis) read(values[axis], name, units, range);
        return true;
    }
    static void read(std::vector<double>& values, const std::string& name, Range range, std::size_t most) {
        if (values.size() > most) throw Error(name + " takes at most " + std::to_string(most) + " numbers");
        for (const double value : values) range.check(value, name);
    }
    static void read(bool&, const std::string&) {}
    static std::optional<int> choice(const std::string&, std::initializer_list<std::string_view>) {
        return {};
    }

private:
    std::map<std::string, double> defaults_;
};

void check_version(const toml::table& root) {
    const toml::node* node = root.get("version");
    if (node == nullptr) throw Error("version is missing; start the machine file with the line version = 1");
    const auto version = node->value<std::int64_t>();
    if (!node->is_number() || !version || *version < 1)
        throw Error("version must be a whole number from 1", line_of(*node));
    if (*version > newest_version)
        throw Error("version is " + std::to_string(*version) +
                        ", and this hodo reads machine files up to version " +
                        std::to_string(newest_version) + "; use a newer hodo",
                    line_of(*node));
}

void read_limits(auto& file, SettingsFile& settings) {
    Machine& machine = settings.machine;
    if (!file.read(machine.max_rate_mm_min, "limits.max_rate", rate_units, limit_range))
        settings.assume("limits.max_rate", machine.max_rate_mm_min.x(), "mm/min");
    if (!file.read(machine.accel_mm_s2, "limits.accel", accel_units, limit_range))
        settings.assume("limits.accel", machine.accel_mm_s2.x(), "mm/s^2");
    if (!file.read(machine.jerk_mm_s3, "limits.jerk", jerk_units, limit_range)) settings.assume_jerk();
    file.read(machine.max_path_rate_mm_min, "limits.max_path_rate", rate_units, limit_range);
    file.read(machine.steps_per_mm, "limits.steps_per_mm", no_unit, limit_range);
    // These are in the program's coordinates, so they put aside any that a controller has in its own.
    Vec3 min_mm = machine.travel_has_work_offset ? Machine().travel_min_mm : machine.travel_min_mm;
    Vec3 max_mm = machine.travel_has_work_offset ? Machine().travel_max_mm : machine.travel_max_mm;
    const bool has_min = file.read(min_mm, "limits.travel_min", length_units, travel_range);
    if (file.read(max_mm, "limits.travel_max", length_units, travel_range) || has_min)
        std::tie(machine.travel_min_mm, machine.travel_max_mm, machine.travel_has_work_offset) =
            std::tuple(min_mm, max_mm, false);
    if ((machine.travel_min_mm.array() >= machine.travel_max_mm.array()).any())
        throw Error("limits.travel_min_mm must be below limits.travel_max_mm on each axis");
    if (!file.read(machine.junction_deviation_mm, "planner.junction_deviation", length_units,
                   tolerance_range))
        settings.assume("planner.junction_deviation", machine.junction_deviation_mm, "mm");
    double blocks = machine.lookahead_blocks;
    file.read(blocks, "planner.lookahead_blocks", no_unit, lookahead_range);
    machine.lookahead_blocks = static_cast<int>(blocks);
    file.read(machine.link.baud, "link.baud", no_unit, limit_range);
    file.read(machine.link.blocks_per_second, "link.blocks_per_second", no_unit, limit_range);
    file.read(machine.link.buffer_bytes, "link.buffer_bytes", no_unit, limit_range);
    file.read(machine.link.wait, "link.wait");
    file.read(machine.link.latency_ms, "link.latency_ms", no_unit, latency_range);
}

void read_planners(auto& file, Machine& machine) {
    file.read(machine.linuxcnc.servo_period_s, "linuxcnc.servo_period", time_units, servo_period_range);
    if (double blend_mm = machine.linuxcnc.blend_tolerance_mm.value_or(0);
        file.read(blend_mm, "linuxcnc.blend_tolerance", length_units, tolerance_range))
        machine.linuxcnc.blend_tolerance_mm = blend_mm;
    file.read(machine.linuxcnc.merge_tolerance_mm, "linuxcnc.merge_tolerance", length_units, tolerance_range);
    file.read(machine.linuxcnc.max_feed_override, "linuxcnc.max_feed_override", no_unit, feed_override_range);
    file.read(machine.linuxcnc.default_blend_tolerance_mm, "linuxcnc.default_blend_tolerance", length_units,
              tolerance_range);
    file.read(machine.linuxcnc.default_merge_tolerance_mm, "linuxcnc.default_merge_tolerance", length_units,
              tolerance_range);
    file.read(machine.linuxcnc.s_curve, "linuxcnc.s_curve");
    file.read(machine.linuxcnc.s_curve_peak_scale, "linuxcnc.s_curve_peak_scale", no_unit, peak_scale_range);
    file.read(machine.linuxcnc.max_path_jerk_mm_s3, "linuxcnc.max_path_jerk", jerk_units, limit_range);
    file.read(machine.retraction.length_mm, "retraction.length", length_units, tolerance_range);
    file.read(machine.retraction.speed_mm_s, "retraction.speed", speed_units, limit_range);
    file.read(machine.retraction.recover_extra_mm, "retraction.recover_extra", length_units, tolerance_range);
    file.read(machine.retraction.recover_speed_mm_s, "retraction.recover_speed", speed_units, limit_range);
    file.read(machine.retraction.lift_mm, "retraction.lift", length_units, tolerance_range);
    file.read(machine.extruder.max_rate_mm_min, "extruder.max_rate", rate_units, limit_range);
    file.read(machine.extruder.accel_mm_s2, "extruder.accel", accel_units, limit_range);
    file.read(machine.extruder.speed_jump_mm_s, "extruder.speed_jump", speed_units, speed_jump_range);
    file.read(machine.marlin.print_accel_mm_s2, "marlin.print_accel", accel_units, limit_range);
    file.read(machine.marlin.travel_accel_mm_s2, "marlin.travel_accel", accel_units, limit_range);
    file.read(machine.marlin.retract_accel_mm_s2, "marlin.retract_accel", accel_units, limit_range);
    if (Vec3 jump = machine.marlin.speed_jump_mm_s.value_or(Vec3::Zero());
        file.read(jump, "marlin.speed_jump", speed_units, speed_jump_range))
        machine.marlin.speed_jump_mm_s = jump;
    file.read(machine.klipper.square_corner_speed_mm_s, "klipper.square_corner_speed", speed_units,
              speed_jump_range);
    file.read(machine.klipper.minimum_cruise_ratio, "klipper.minimum_cruise_ratio", no_unit,
              cruise_ratio_range);
}

void read_extra_axes(auto& file, Machine& machine) {
    for (int axis = 0; axis < extra_axis_count; ++axis) {
        const std::string table = "axis_" + lower_case(extra_axis_letters.substr(axis, 1));
        Machine::ExtraAxis& limits = machine.extra_axes.at(axis);
        const bool turns = is_rotary_axis(axis);
        file.read(limits.max_rate_per_min, table + ".max_rate",
                  turns ? KeyUnits(turn_rate_units) : rate_units, limit_range);
        file.read(limits.accel_per_s2, table + ".accel", turns ? KeyUnits(turn_accel_units) : accel_units,
                  limit_range);
    }
    if (const auto rule = file.choice("rotary.feed", {"auto", "linear", "all"}))
        machine.rotary_feed = static_cast<Machine::RotaryFeed>(*rule);
    file.read(machine.rotary_feed_radius_mm, "rotary.feed_radius", length_units, feed_radius_range);
}

void read_tables(auto& file, SettingsFile& settings) {
    Machine& machine = settings.machine;
    read_limits(file, settings);
    read_planners(file, machine);
    read_extra_axes(file, machine);
    file.read(machine.resonance.hz, "resonance.hz", resonance_range, most_modes);
    file.read(machine.resonance.damping_ratio, "resonance.damping_ratio", no_unit, damping_range);
}

std::string dialect_text(std::string_view key, const toml::node& node) {
    if (node.is_string()) return node.value_or(std::string());
    if (node.is_boolean()) return node.value_or(false) ? "true" : "false";
    if (node.is_number()) return significant(node.value_or(0.0), setting_digits);
    if (!node.is_array())
        throw Error("dialect." + printable(key, 80) + " must be a number, a text, true or false",
                    line_of(node));
    std::string joined;
    for (const toml::node& item : *node.as_array())
        joined += (joined.empty() ? "" : ",") + dialect_text(key, item);
    return joined;
}

void read_dialect(const toml::table& root, Machine& machine) {
    if (const toml::node* name = root.get("controller")) {
        if (!name->is_string())
            throw Error("controller must be a name in quotes, such as \"grbl\"", line_of(*name));
        machine.controller = lower_case(name->value_or(std::string()));
    }
    if (const toml::node* codes = root.get("startup_codes")) {
        if (!codes->is_string())
            throw Error("startup_codes must be G-code in quotes, such as \"G20 G17\"", line_of(*codes));
        machine.startup_codes = codes->value_or(std::string());
    }
    const toml::node* dialect = root.get("dialect");
    if (dialect == nullptr) return;
    if (!dialect->is_table()) throw Error("dialect must be a table: [dialect]", line_of(*dialect));
    for (const auto& [key, value] : *dialect->as_table())
        machine.dialect[std::string(key.str())] = dialect_text(key.str(), value);
}

toml::table parse_toml(std::string_view text) {
    // toml++ makes a nested table for each dot of a key, and frees them recursively.
    for_each_line(text, [](std::string_view line, std::int64_t number) {
        if (line.size() > 1000) throw Error("this line is over 1000 characters long", number);
        // It also takes for granted that a table's name starts as a key does.
        const std::size_t name = line.find_first_not_of(" \t[");
        const std::size_t brackets = std::ranges::count(line.substr(0, name), '[');
        const char first = name == std::string_view::npos ? ' ' : line[name];
        if (brackets > 1 || (brackets == 1 && (first < 'a' || first > 'z') && (first < 'A' || first > 'Z') &&
                             first != '"' && first != '\''))
            throw Error("this is not valid TOML for a machine: a table's name looks like [limits]", number);
    });
    // toml++ 3.3 has undefined behaviour on some letters beyond ASCII, and only comments have a use for
    // those.
    std::string ascii(text);
    std::ranges::replace_if(
        ascii, [](unsigned char byte) { return byte > 0x7F; }, '?');
    try {
        return toml::parse(ascii);
    } catch (const toml::parse_error& error) {
        throw Error("this is not valid TOML: " + printable(error.description(), 200),
                    error.source().begin.line);
    }
}

void read_root(const toml::table& root, SettingsFile& settings) {
    TomlKeys file(root);
    read_tables(file, settings);
    read_dialect(root, settings.machine);
    file.refuse_unknown_keys();
}

/// The table that a key without one belongs to; empty for a key that stands before the tables.
std::string table_for(const std::string& key) {
    if (key == "name" || key == "controller" || key == "startup_codes") return "";
    const toml::table nothing;
    TomlKeys file(nothing);
    SettingsFile unused;
    read_tables(file, unused);
    const std::string table = file.table_of(key);
    return table.empty() ? "dialect" : table;
}

/// Inserts a value as it is typed on a command line: numbers with commas between them, or else a text.
void insert_typed(toml::table& table, const std::string& key, std::string_view value) {
    for (const std::string_view ends : {"\"\"", "''", "[]"})
        if (value.size() > 1 && value.front() == ends[0] && value.back() == ends[1])
            value = trimmed(value.substr(1, value.size() - 2));
    toml::array numbers;
    for (std::size_t start = 0, end = 0; start <= value.size(); start = end + 1) {
        end = std::min(value.find(',', start), value.size());
        const auto number = whole_text_as_number(std::string(trimmed(value.substr(start, end - start))));
        if (!number) {
            table.insert(key, std::string(value));
            return;
        }
        numbers.push_back(*number);
    }
    if (numbers.size() == 1) {
        table.insert(key, numbers[0].value_or(0.0));
    } else {
        table.insert(key, std::move(numbers));
    }
}

void append_entries(const toml::table& table, const std::string& path, std::vector<TomlEntry>& entries) {
    for (const auto& [name, node] : table) {
        const std::string key = path + std::string(name.str());
        if (node.is_table())
            append_entries(*node.as_table(), key + '.', entries);
        else
            entries.push_back({key, dialect_text(key, node), line_of(node)});
    }
}

}  // namespace

std::vector<TomlEntry> toml_entries(std::string_view text) {
    std::vector<TomlEntry> entries;
    append_entries(parse_toml(text), "", entries);
    return entries;
}

std::optional<Machine> import_toml(std::string_view text) {
    bool is_ours = false;
    for_each_line(text, [&](std::string_view line, std::int64_t) {
        const std::size_t sign = line.find('=');
        const std::string start = lower_case(trimmed(line.substr(0, sign)));
        is_ours = is_ours || start.starts_with("[limits]") || start.starts_with("[dialect]") ||
                  (sign != std::string_view::npos && (start == "version" || start == "controller"));
    });
    if (!is_ours) return std::nullopt;

    const toml::table root = parse_toml(text);
    check_version(root);
    SettingsFile settings;
    read_root(root, settings);
    return settings.machine;
}

}  // namespace hodo::feedrate

namespace hodo {

void set_machine_value(Machine& machine, std::string_view key, std::string_view value) {
    const std::string path = feedrate::lower_case(feedrate::trimmed(key));
    const std::size_t dot = path.find('.');
    const std::string name = path.substr(dot == std::string::npos ? 0 : dot + 1);
    if (name.empty() || dot == 0 ||
        path.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_.") != std::string::npos)
        throw Error('"' + printable(key, 80) +
                    "\" is no key of hodo's machine file, such as junction_deviation_mm");
    const std::string table_name = dot == std::string::npos ? feedrate::table_for(name) : path.substr(0, dot);
    toml::table table;
    feedrate::insert_typed(table, name, feedrate::trimmed(value));
    toml::table root;
    if (table_name.empty()) {
        root = std::move(table);
    } else {
        root.insert(table_name, std::move(table));
    }
    feedrate::SettingsFile settings;
    settings.machine = machine;
    feedrate::read_root(root, settings);
    settings.machine.assumed = machine.assumed;
    machine = std::move(settings.machine);
}

void check_machine(const Machine& machine) {
    feedrate::RangeCheck check;
    feedrate::SettingsFile settings;
    feedrate::read_tables(check, settings);
    settings.machine = machine;
    feedrate::read_tables(check, settings);
}

}  // namespace hodo
