#include "apps/cli/compare_tables.hpp"

#include <algorithm>
#include <cmath>

#include "apps/cli/wording.hpp"
#include "core/text/text.hpp"

namespace hodo::cli {
namespace {

constexpr std::string_view no_figure = "-";

/// "1:02:07.4", "3:07.4" or "0:04.2"
std::string clock_time(double seconds) {
    const std::int64_t tenths = std::llround(std::min(seconds, 1e15) * 10), minutes = tenths / 600;
    const auto two_digits = [](std::int64_t number) { return std::to_string(100 + number % 60).substr(1); };
    return (minutes < 60 ? std::to_string(minutes)
                         : std::to_string(minutes / 60) + ':' + two_digits(minutes)) +
           ':' + two_digits(tenths / 10) + '.' + std::to_string(tenths % 10);
}

std::vector<std::string> cells_of(const ComparisonRow& row, int decimals) {
    const auto if_known = [](const auto& value, auto in_words) {
        return value ? in_words(*value) : std::string(no_figure);
    };
    const auto in_hundredths = [](double number) { return with_decimals(number, 2); };
    const double scale = std::pow(10, decimals), curvature = row.peak_curvature_per_mm;
    return {printable(row.name), if_known(row.tolerance_mm, [](double mm) { return plain_number(mm, 6); }),
            if_known(row.ph_pieces, grouped), grouped(row.figures.cuts), grouped(row.figures.bytes),
            // A bound is rounded up.
            if_known(row.max_deviation_mm,
                     [&](double mm) {
                         return with_decimals(std::abs(std::ceil(mm * scale - 1e-6)) / scale, decimals);
                     }),
            if_known(row.figures.roughness_um, in_hundredths), grouped(std::llround(row.figures.turning_deg)),
            if_known(row.figures.vibration_rms_um, in_hundredths),
            (row.kind == ComparisonRow::Kind::method ? "" : "~") +
                with_decimals(curvature, curvature < 100 ? 2 : 0),
            clock_time(row.figures.seconds), clock_time(row.jerk_limited_seconds)};
}

std::size_t characters_in(std::string_view utf8) {
    return std::ranges::count_if(utf8, [](char byte) { return (byte & 0xC0) != 0x80; });
}

/// Quoted, and never what a spreadsheet would take for a formula.
std::string csv_text(const std::string& text) {
    std::string field = text.find_first_of("=+-@ ") == 0 ? "\"'" : "\"";
    for (const char byte : text) field.append(byte == '"' ? 2 : 1, byte);
    return field + '"';
}

}  // namespace

std::string table_of(ComparisonRows rows) {
    std::vector<std::vector<std::string>> lines{
        {"", "Tolerance", "PH", "", "", "Deviation", "Roughness", "Turning", "Vibration", "Curvature",
         "Time on", "Time under"},
        {"Path", "mm", "pieces", "Blocks", "Bytes", "mm", "um", "deg", "model, um", "1/mm", "controller",
         "jerk limits"}};
    const bool is_fine = std::ranges::any_of(
        rows, [](const ComparisonRow& row) { return row.tolerance_mm.value_or(1) < 0.005; });
    for (const ComparisonRow& row : rows) lines.push_back(cells_of(row, is_fine ? 6 : 5));

    std::vector<std::string> text(lines.size());
    for (std::size_t column = 0; column < lines[0].size(); ++column) {
        const auto is_empty = [column](const std::vector<std::string>& line) {
            return line[column] == no_figure;
        };
        if (column > 0 && std::all_of(lines.begin() + 2, lines.end(), is_empty)) continue;
        std::size_t width = 0;
        for (const std::vector<std::string>& line : lines)
            width = std::max(width, characters_in(line[column]));
        for (std::size_t i = 0; i < lines.size(); ++i) {
            const std::string padding(width - characters_in(lines[i][column]), ' ');
            text[i] += column == 0 ? lines[i][column] + padding : "  " + padding + lines[i][column];
        }
    }
    return joined(text, "\n") + '\n';
}

std::string csv_of(ComparisonRows rows) {
    std::string text;
    for (const ComparisonRow& row : rows) {
        const Json figures = post::json_of(row);
        std::vector<std::string> keys, fields;
        for (const auto& item : figures.items()) {
            const Json& value = item.value();
            keys.push_back(item.key());
            fields.push_back(value.is_string() ? csv_text(value.get<std::string>())
                             : value.is_null() ? ""
                                               : value.dump());
        }
        if (text.empty()) text = joined(keys, ",") + '\n';
        text += joined(fields, ",") + '\n';
    }
    return text;
}

}  // namespace hodo::cli
