#pragma once

#include <hodo/machine.hpp>

#include <array>

namespace hodo::feedrate {

/// The values that a setting may take, in hodo's units.
struct Range {
    double least;
    double most;

    /// Throws Error, naming the key, unless `value` lies within. `scale` leads from the file's unit to ours.
    void check(double value, std::string_view key, std::int64_t line = 0, double scale = 1) const;
};

inline constexpr Range limit_range{1e-3, 1e12};  // of speeds, accelerations and jerks
inline constexpr Range speed_jump_range{0, 1e6};
inline constexpr Range tolerance_range{0, 1e3};
inline constexpr Range lookahead_range{1, 1e4};
inline constexpr Range servo_period_range{1e-6, 1};
inline constexpr Range feed_override_range{0.01, 100};
inline constexpr Range cruise_ratio_range{0, 0.999};

inline constexpr Range resonance_range{1, 1000};
inline constexpr Range damping_range{0.001, 0.3};
inline constexpr Range feed_radius_range{0, 1e5};
inline constexpr Range latency_range{0, 1e4};
inline constexpr Range peak_scale_range{0.1, 1};
inline constexpr Range travel_range{-1e9, 1e9};

inline constexpr std::size_t most_modes = 16;
inline constexpr std::size_t most_machine_bytes = 4 << 20;
inline constexpr double mm_per_inch = 25.4;

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);

/// Enough digits to give back any number that a person would type, but not the noise of a change of unit.
inline constexpr int setting_digits = 12;

/// Calls `take(line, number)` for each line.
void for_each_line(std::string_view text, const auto& take) {
    for (std::int64_t number = 1; !text.empty(); ++number) {
        const std::size_t end = std::min(text.find('\n'), text.size());
        take(text.substr(0, end), number);
        text.remove_prefix(std::min(end + 1, text.size()));
    }
}

/// The keys and values of a controller's settings file, and the machine that is being made of them. Keys are
/// spelled as messages show them, and match in any case.
class SettingsFile {
public:
    using AxisKeys = std::array<std::string, 3>;

    Machine machine;

    /// A later value replaces an earlier one.
    void add(std::string_view key, std::string_view value, std::int64_t line);
    [[nodiscard]] bool has(std::string_view key) const { return values_.contains(lower_case(key)); }
    [[nodiscard]] std::string text(std::string_view key) const;
    [[nodiscard]] std::int64_t line(std::string_view key) const;

    /// The value times `scale`, or nothing if the key is absent. Throws Error for a value out of range.
    [[nodiscard]] std::optional<double> number(std::string_view key, Range range, double scale = 1) const;
    /// Where the key is absent, `target` keeps its value, which is listed as assumed.
    void take(double& target, std::string_view key, std::string_view unit, Range range, double scale = 1);
    void take(Vec3& target, const AxisKeys& keys, std::string_view unit, double scale = 1);
    /// Reads the limits of A, B, C, U, V or W. Most programs do not need them, so a bad value is only listed
    /// as assumed. The scales lead to units a minute and units a second squared.
    void take_extra_axis(int extra_axis, std::string_view rate_key, double rate_scale,
                         std::string_view accel_key, double accel_scale);
    /// The value, or `otherwise` if it is absent or no number.
    [[nodiscard]] double number_or(std::string_view key, double otherwise) const;
    /// Sets the travel of an axis, unless the ends are in the wrong order.
    void set_travel(int axis, double min_mm, double max_mm);
    /// Appends a line to the machine's start-up codes, unless it is empty. One that need not have run gets
    /// the slash of a line that may be skipped.
    void add_startup_line(std::string_view code, bool is_sure = true);
    /// Leaves 0 for an absent axis.
    void take_steps(const AxisKeys& keys, double scale = 1);
    /// Copies a positive number to the machine's dialect table. False if the key is absent.
    bool take_dialect(const std::string& dialect_key, std::string_view key);
    void assume(std::string_view what, double value, std::string_view unit);
    void assume_jerk();

private:
    struct Value {
        std::string text;
        std::int64_t line = 0;
    };
    std::map<std::string, Value> values_;
};

/// The text as a number, if it is one and nothing else.
std::optional<double> whole_text_as_number(const std::string& text);

/// In Klipper's files, an indented line belongs to the value before it, and the last of a repeated key holds.
/// In LinuxCNC's, a backslash continues a line, and the first holds.
enum class IniStyle : std::uint8_t { klipper, linuxcnc };

/// Adds the `key = value` and `key: value` lines of an INI file as "[section] key". A section itself is a
/// key.
SettingsFile read_ini(std::string_view text, IniStyle style);

/// Whether a LinuxCNC INI file has the limits of X, Y and Z, their unit, and the section for start-up codes.
bool is_whole_linuxcnc_ini(std::string_view text);

/// Each gives nothing if the text is not of its kind.
std::optional<Machine> import_toml(std::string_view text);

/// One value of a TOML file, as it would be typed on a command line.
struct TomlEntry {
    std::string key;  ///< after those of its tables, with dots
    std::string value;
    std::int64_t line = 0;
};

/// Of any TOML file. Letters beyond ASCII become question marks.
std::vector<TomlEntry> toml_entries(std::string_view text);
std::optional<Machine> import_klipper(std::string_view text);
std::optional<Machine> import_linuxcnc(std::string_view text);
std::optional<Machine> import_fluidnc(std::string_view text);
std::optional<Machine> import_grbl(std::string_view text);
std::optional<Machine> import_m_codes(std::string_view text);

}  // namespace hodo::feedrate
