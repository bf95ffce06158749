// Points from a table, as spreadsheets, scanners and scripts save it.
#include <algorithm>
#include <array>
#include <sstream>

#include "apps/cli/curve/built_curve.hpp"
#include "apps/post/options/table.hpp"
#include "core/text/text.hpp"

namespace hodo::cli {
namespace {

constexpr double largest_coordinate_mm = 1e9;

using Cells = std::vector<std::string>;

/// Between quotes, a separator is text. A run of spaces separates once.
Cells cells_in(std::string_view line, char separator) {
    Cells cells(1);
    bool is_quoted = false;
    for (const char letter : line) {
        if (letter == '"')
            is_quoted = !is_quoted;
        else if (letter != separator || is_quoted)
            cells.back() += letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
        else if (separator != ' ' || !cells.back().empty())
            cells.emplace_back();
    }
    for (std::string& cell : cells) {
        cell.erase(cell.find_last_not_of(" \t") + 1).erase(0, cell.find_first_not_of(" \t"));
        if (cell.starts_with("\u2212")) cell.replace(0, std::string_view("\u2212").size(), "-");
    }
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    return cells;
}

bool is_figure(std::string_view cell) {
    return cell.find_first_not_of("+-.,0123456789e ") == std::string_view::npos &&
           cell.find_first_of("0123456789") != std::string_view::npos;
}

/// A spreadsheet's #REF!, #NAME? or #N/A is a spoilt cell, and no remark.
bool is_remark(std::string_view line) {
    const std::string_view word = line.substr(0, line.find_first_of(",;| \t"));
    if (word.ends_with('!') || word.ends_with('?') || word == "#N/A" || word == "#NV") return false;
    return line.starts_with('#') || line.starts_with("//") || line.starts_with("```");
}

/// The last line is data, whatever heads the table. Beside any other separator, a comma is a decimal comma.
char separator_in(std::string_view line) {
    for (const char separator : {';', '\t', '|'})
        if (cells_in(line, separator).size() > 1) return separator;
    const Cells spaced = cells_in(line, ' ');
    const auto is_whole_figure = [](const std::string& cell) {
        return is_figure(cell) && cell.front() != ',' && cell.back() != ',';
    };
    return spaced.size() > 1 &&
                   (line.find(',') == std::string_view::npos || std::ranges::all_of(spaced, is_whole_figure))
               ? ' '
               : ',';
}

struct Column {
    std::size_t index = 0;
    double mm_per_unit = 1;
};

/// By such headings as `X`, `x (mm)`, `pos_y`, `Points:z` or `Z [in]`. Empty unless they name X and Y.
std::vector<Column> columns_headed(const Cells& headings) {
    constexpr std::array<std::pair<std::string_view, double>, 7> units{{{"in", 25.4},
                                                                        {"inch", 25.4},
                                                                        {"inches", 25.4},
                                                                        {"cm", 10},
                                                                        {"m", 1000},
                                                                        {"um", 0.001},
                                                                        {"\u00b5m", 0.001}}};
    std::vector<Column> columns;
    for (const std::string axis : {"x", "y", "z"}) {
        const std::size_t found = columns.size();
        for (std::size_t k = 0; k < headings.size() && columns.size() == found; ++k) {
            std::string heading = headings[k];
            std::ranges::replace_if(
                heading, [](char letter) { return (letter & 0x80) == 0 && (letter < 'a' || letter > 'z'); },
                ' ');
            const Cells words = cells_in(heading, ' ');
            if (std::ranges::count(words, axis) == 0) continue;
            columns.push_back({k});
            for (const auto& unit : units)
                if (words.back() == unit.first) columns.back().mm_per_unit = unit.second;
        }
        if (columns.size() == found) break;
    }
    return columns.size() < 2 ? std::vector<Column>{} : columns;
}

/// Without headings, the figures are X, Y and perhaps Z. A label or a running number may come first.
std::vector<Column> columns_guessed(const std::vector<std::pair<int, Cells>>& rows) {
    const Cells& sample = rows.front().second;
    bool is_numbered = sample.size() == 4;
    for (std::size_t k = 0; is_numbered && k < rows.size(); ++k)
        is_numbered = rows[k].second.front() == std::to_string(k + (sample.front() == "0" ? 0 : 1));
    std::vector<Column> columns;
    for (std::size_t k = is_numbered ? 1 : 0; k < sample.size(); ++k)
        if (is_figure(sample[k])) columns.push_back({k});
    if (columns.size() > 3)
        throw Error(
            "this row has " + std::to_string(columns.size()) + " numbers; head the right columns X, Y and Z",
            rows.front().first);
    return columns;
}

Vec3 point_in(const Cells& cells, const std::vector<Column>& columns) {
    Vec3 point = Vec3::Zero();
    for (int axis = 0; axis < std::ssize(columns); ++axis) {
        const Column& column = columns[axis];
        if (column.index >= cells.size() || cells[column.index].empty())
            throw Error(std::string("this row has no ") + "XYZ"[axis]);
        std::string cell = printable(cells[column.index], 40);
        if (std::ranges::count(cell, ',') == 1 && cell.find('.') == std::string::npos)
            cell[cell.find(',')] = '.';
        point[axis] =
            column.mm_per_unit * post::parse_number(cell, -largest_coordinate_mm, largest_coordinate_mm);
    }
    return point;
}

}  // namespace

std::vector<Vec3> points_in_table(const std::string& text) {
    std::vector<std::string> lines;
    std::istringstream stream(text);
    for (std::string line; std::getline(stream, line);)
        lines.push_back(line.erase(0, line.find_first_not_of(' ')));
    const auto last = std::find_if(lines.rbegin(), lines.rend(), [&](const std::string& line) {
        return !is_remark(line) && line.find_first_of("0123456789") != std::string::npos;
    });
    const char separator = last == lines.rend() ? ',' : separator_in(*last);

    std::vector<Column> columns;
    std::vector<std::pair<int, Cells>> rows;
    for (int k = 0; k < std::ssize(lines); ++k) {
        // NumPy puts its headings in a remark.
        Cells cells = cells_in(lines[k].starts_with('#') ? lines[k].substr(1) : lines[k], separator);
        const auto figures = std::ranges::count_if(cells, is_figure);
        if (rows.empty() && (is_remark(lines[k]) || figures == 0 || (figures == 1 && cells.size() == 1))) {
            if (const std::vector<Column> headed = columns_headed(cells); !headed.empty()) columns = headed;
        } else if (!cells.empty() && !is_remark(lines[k]) &&
                   (!rows.empty() || figures > 1 || !columns.empty())) {
            rows.emplace_back(k + 1, std::move(cells));
        }
    }
    if (rows.empty())
        throw Error("this is neither a JSON spec nor a table with two or three numbers to a row");
    const bool is_headed = !columns.empty();
    if (!is_headed) columns = columns_guessed(rows);

    std::vector<Vec3> points;
    for (const auto& [line, cells] : rows) {
        try {
            if (!is_headed && cells.size() > rows.front().second.size())
                throw Error("this row has more cells than the first");
            points.push_back(point_in(cells, columns));
        } catch (const Error& error) {
            throw Error(error.what(), line);
        }
    }
    return points;
}

}  // namespace hodo::cli
