#include "apps/cli/io/wording.hpp"

#include <algorithm>
#include <cmath>

namespace hodo::cli {

std::string size_in_words(std::int64_t bytes) {
    if (bytes < 1000) return std::to_string(bytes) + " B";
    const auto size = static_cast<double>(bytes);
    return bytes < 999'950 ? with_decimals(size / 1e3, 1) + " kB" : with_decimals(size / 1e6, 1) + " MB";
}

std::string time_in_words(double seconds) {
    if (!(seconds >= 59.995 && seconds < 1e15)) return with_decimals(seconds, 2) + " s";
    const std::int64_t whole = std::llround(seconds);
    const auto two_digits = [](std::int64_t number) { return std::to_string(100 + number % 60).substr(1); };
    const std::string minutes =
        whole < 3600 ? std::to_string(whole / 60) : grouped(whole / 3600) + " h " + two_digits(whole / 60);
    return minutes + " min " + two_digits(whole) + " s";
}

std::string tolerance_in_words(double length_mm) {
    return in_mm(length_mm) + " (" + plain_number(length_mm / 25.4, length_mm < 0.005 ? 7 : 5) + " in)";
}

std::string change_in_words(double before, double after, std::string_view less) {
    if (before == 0 && after > 0) return "more";
    const double percent = before > 0 ? 100 * std::abs(after - before) / before : 0;
    if (percent < 0.05) return "the same";
    if (after >= 100 * before) return "far more";
    if (after >= 3 * before)
        return with_decimals(after / before, after < 10 * before ? 1 : 0) + " times the input's";
    return with_decimals(percent, percent < 10 || (percent > 99 && after < before) ? 1 : 0) + "% " +
           std::string(after < before ? less : "more");
}

std::string in_columns(const std::vector<TableRow>& rows) {
    std::vector<std::size_t> widths(rows.front().size());
    for (const TableRow& row : rows)
        for (std::size_t k = 0; k < row.size(); ++k) widths[k] = std::max(widths[k], row[k].size());
    std::string text;
    for (const TableRow& row : rows) {
        for (std::size_t k = 0; k + 1 < row.size(); ++k)
            text += row[k] + std::string(widths[k] + 2 - row[k].size(), ' ');
        text += row.back() + '\n';
    }
    return text;
}

}  // namespace hodo::cli
