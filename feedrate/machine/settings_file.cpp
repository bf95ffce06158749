#include "feedrate/machine/settings_file.hpp"

#include <algorithm>
#include <cmath>
#include <locale>
#include <sstream>
#include <utility>

#include "core/text/numbers.hpp"
#include "core/text/text.hpp"

namespace hodo::feedrate {

std::optional<double> whole_text_as_number(const std::string& text) {
    std::istringstream stream(text);
    stream.imbue(std::locale::classic());
    double value = 0;
    if (!(stream >> value) || !stream.eof() || !std::isfinite(value)) return std::nullopt;
    return value;
}

void Range::check(double value, std::string_view key, std::int64_t line, double scale) const {
    if (value * scale >= least && value * scale <= most) return;
    std::string remedy = "it must lie between " + significant(least / scale, setting_digits) + " and " +
                         significant(most / scale, setting_digits);
    if (value <= 0) remedy = least > 0 ? "it must be above zero" : "it must not be negative";
    throw Error(printable(key) + " is " + significant(value, setting_digits) + ", but " + remedy, line);
}

std::string_view trimmed(std::string_view text) {
    const std::size_t first = text.find_first_not_of(" \t");
    if (first == std::string_view::npos) return {};
    return text.substr(first, text.find_last_not_of(" \t") + 1 - first);
}

std::string lower_case(std::string_view text) {
    std::string lower(text);
    for (char& letter : lower)
        if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
    return lower;
}

void SettingsFile::add(std::string_view key, std::string_view value, std::int64_t line) {
    values_[lower_case(key)] = {std::string(trimmed(value)), line};
}

std::string SettingsFile::text(std::string_view key) const {
    return has(key) ? values_.at(lower_case(key)).text : "";
}

std::int64_t SettingsFile::line(std::string_view key) const {
    return has(key) ? values_.at(lower_case(key)).line : 0;
}

std::optional<double> SettingsFile::number(std::string_view key, Range range, double scale) const {
    if (!has(key)) return std::nullopt;
    const std::string written = text(key);
    const std::optional<double> value = whole_text_as_number(written);
    if (!value) {
        const bool has_comma = written.find(',') != std::string::npos;
        throw Error(std::string(key) + " is \"" + printable(written, 40) + "\", which is not a number" +
                        (has_comma ? "; write a decimal point, and no commas" : ""),
                    line(key));
    }
    range.check(*value, key, line(key), scale);
    return *value * scale;
}

void SettingsFile::take(double& target, std::string_view key, std::string_view unit, Range range,
                        double scale) {
    if (const auto value = number(key, range, scale)) {
        target = *value;
    } else {
        assume(key, target, unit);
    }
}

void SettingsFile::take(Vec3& target, const AxisKeys& keys, std::string_view unit, double scale) {
    for (int axis = 0; axis < 3; ++axis) take(target[axis], keys[axis], unit, limit_range, scale);
}

void SettingsFile::take_extra_axis(int extra_axis, std::string_view rate_key, double rate_scale,
                                   std::string_view accel_key, double accel_scale) {
    const auto limit = [&](std::string_view key, double scale) {
        const double value = number_or(key, 0) * scale;
        if (value >= limit_range.least && value <= limit_range.most) return value;
        if (has(key))
            machine.assumed.push_back(std::string(key) + ": the default, as \"" + printable(text(key), 40) +
                                      "\" is no limit");
        return 0.0;
    };
    machine.extra_axes.at(extra_axis) = {limit(rate_key, rate_scale), limit(accel_key, accel_scale)};
}

double SettingsFile::number_or(std::string_view key, double otherwise) const {
    return whole_text_as_number(text(key)).value_or(otherwise);
}

void SettingsFile::set_travel(int axis, double min_mm, double max_mm) {
    if (!(min_mm < max_mm)) return;
    if (std::abs(min_mm) <= travel_range.most) machine.travel_min_mm[axis] = min_mm;
    if (std::abs(max_mm) <= travel_range.most) machine.travel_max_mm[axis] = max_mm;
}

void SettingsFile::add_startup_line(std::string_view code, bool is_sure) {
    if (trimmed(code).empty()) return;
    if (!machine.startup_codes.empty()) machine.startup_codes += '\n';
    machine.startup_codes.append(is_sure ? "" : "/").append(trimmed(code));
}

void SettingsFile::take_steps(const AxisKeys& keys, double scale) {
    for (int axis = 0; axis < 3; ++axis)
        machine.steps_per_mm[axis] = number(keys[axis], limit_range, scale).value_or(0);
}

bool SettingsFile::take_dialect(const std::string& dialect_key, std::string_view key) {
    const auto value = number(key, {1e-6, 1e3});
    if (value) machine.dialect[dialect_key] = significant(*value, setting_digits);
    return value.has_value();
}

void SettingsFile::assume(std::string_view what, double value, std::string_view unit) {
    const std::string amount =
        std::isinf(value) ? "no limit" : significant(value, setting_digits) + " " + std::string(unit);
    machine.assumed.push_back(std::string(what) + ": " + std::string(trimmed(amount)));
}

void SettingsFile::assume_jerk() {
    assume("jerk", machine.jerk_mm_s3.x(), "mm/s^3");
}

SettingsFile read_ini(std::string_view text, IniStyle style) {
    const bool is_klipper = style == IniStyle::klipper;
    SettingsFile settings;
    std::string section;
    std::string joined;
    std::size_t key_indent = std::string_view::npos;
    for_each_line(text, [&](std::string_view part, std::int64_t number) {
        joined += part;
        if (!is_klipper && joined.ends_with('\\')) return joined.pop_back();
        const std::string whole = std::exchange(joined, {});
        const std::size_t indent = whole.find_first_not_of(" \t");
        const std::string_view line = trimmed(std::string_view(whole).substr(0, whole.find_first_of("#;")));
        if (line.empty() || (is_klipper && indent > key_indent)) return;
        if (line.front() == '[' && line.back() == ']') {
            section = "[" + std::string(trimmed(line.substr(1, line.size() - 2))) + "]";
            settings.add(section, "", number);
            key_indent = std::string_view::npos;
        } else if (const std::size_t sign = line.find_first_of(":="); sign != std::string_view::npos) {
            const std::string key = section + " " + std::string(trimmed(line.substr(0, sign)));
            // In G-code, # starts a parameter and not a comment.
            const bool is_code = lower_case(key).ends_with("_startup_code");
            if (is_klipper || !settings.has(key))
                settings.add(
                    key, is_code ? std::string_view(whole).substr(indent + sign + 1) : line.substr(sign + 1),
                    number);
            key_indent = indent;
        }
    });
    return settings;
}

}  // namespace hodo::feedrate
