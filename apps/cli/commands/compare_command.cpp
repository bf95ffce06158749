#include <algorithm>
#include <cmath>
#include <span>

#include "apps/cli/arguments/shared_options.hpp"
#include "apps/cli/commands/commands.hpp"
#include "apps/cli/io/console.hpp"
#include "apps/cli/io/reports.hpp"
#include "apps/cli/io/wording.hpp"
#include "core/text/text.hpp"
#include "feedrate/vibration/meter.hpp"

namespace hodo::cli {
namespace {

using ComparisonRows = std::span<const ComparisonRow>;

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

/// Aligned columns, leaving out those that no row fills.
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

/// The columns are the keys of the JSON.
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

struct CompareArguments {
    std::string input;
    std::string other;
    RequestArguments request;
    ReportArguments reports;
    std::string csv_file;
};

class CompareRun {
public:
    explicit CompareRun(const CompareArguments& arguments)
        : arguments_(arguments),
          options_(arguments.request.load().smooth),
          input_(arguments.input),
          reports_(arguments.reports),
          csv_(reports_.open(arguments.csv_file)) {
        options_.progress = [this](double share) { progress_->show(share); };
    }

    void run() {
        about_file(input_.name(),
                   [this] { arguments_.other.empty() ? compare_methods() : compare_programs(); });
    }

private:
    void compare_methods() {
        std::vector<Method> methods = arguments_.request.typed.methods;
        if (methods.empty()) methods.assign(all_methods.begin(), all_methods.end());
        std::vector<double> tolerances_mm = arguments_.request.typed.tolerances_mm;
        if (tolerances_mm.empty()) tolerances_mm = {options_.tolerance_mm};
        const std::unique_ptr<Spool> spool = scratch_spool();
        const MethodComparison comparison =
            hodo::compare_methods(input_.rewound(), options_, methods, tolerances_mm, *spool);
        const std::string& featured = comparison.rows[MethodComparison::featured_row].name;
        reports_.write_html([&](const report::PageOptions& page) {
            return report::methods_report({input_.name(), input_.rewound()}, {featured, spool->reread()},
                                          comparison, page);
        });

        finish(comparison.rows, comparison.featured, comparison.featured.planner_is_modelled,
               comparison.featured.time_caveat, post::json_of(comparison, input_.name()));
        say("Under jerk limits, lines stop after every block and a method runs along its spline.");
    }

    void compare_programs() {
        InputFile other(arguments_.other);
        const NamedProgram first{input_.name(), input_.rewound()}, second{other.name(), other.rewound()};
        const VerifyOptions checking{.program = options_.program,
                                     .tolerance_mm = options_.tolerance_mm,
                                     .progress = options_.progress};
        ProgramComparison comparison;
        try {
            comparison = hodo::compare_programs(first, second, checking);
        } catch (const ChangedProgramError& error) {
            throw FileError(other.name(), error.what(), error.line());
        }
        reports_.write_html([&](const report::PageOptions& page) {
            return report::programs_report(first, second, checking, comparison, page);
        });
        other.close();

        const VerifyResult& verdict = comparison.verdict;
        finish(comparison.rows, verdict, comparison.planner_is_modelled, comparison.time_caveat,
               post::json_of(comparison, checking));
        say("Under jerk limits, both stop after every block.");
        const std::string within = " within " + tolerance_in_words(checking.tolerance_mm);
        say(verdict.passed()
                ? "The second does what the first does," + within + "."
                : "The second does not do what the first does" + within + "; `hodo verify` says where.");
    }

    template <class Result>
    void finish(ComparisonRows rows, const Result& result, bool planner_is_modelled,
                const std::string& time_caveat, const Json& figures) {
        progress_.reset();
        input_.close();
        report_warnings(input_.name(), result.warnings, arguments_.reports.strict);
        reports_.write_json(figures);
        if (csv_ != nullptr) csv_->stream() << csv_of(rows);
        reports_.commit();
        reports_.present(table_of(rows));
        say("Controller: " + result.controller + " (" + result.controller_origin + ")" +
            (planner_is_modelled ? "." : ", timed on a generic model.") +
            " ~ marks an estimate from the turns between blocks.");
        if (!time_caveat.empty()) say("Times: " + time_caveat + '.');
        say("Roughness is worked out from the paths, and vibration comes from a model with " +
            feedrate::modes_in_words(options_.program.machine.resonance) + '.');
    }

    const CompareArguments& arguments_;
    SmoothOptions options_;
    InputFile input_;
    Reports reports_;
    OutputFile* csv_;
    std::optional<Progress> progress_{std::in_place, "Comparing"};
};

Exit run_compare(const CompareArguments& arguments) {
    if (!arguments.other.empty() &&
        (!arguments.request.typed.methods.empty() || arguments.request.typed.tolerances_mm.size() > 1))
        throw Error("two programs are compared as they are: give no --method, and at most one tolerance");
    refuse_clashes({arguments.input, arguments.other, arguments.request.machine_file_in_use()},
                   {arguments.reports.json_file, arguments.csv_file, arguments.reports.html_file});
    CompareRun(arguments).run();
    return Exit::success;
}

}  // namespace

Command compare_command() {
    const auto arguments = std::make_shared<CompareArguments>();
    Command command{.name = "compare",
                    .summary = "Set every method against the linear path, or two programs side by side",
                    .examples = {"hodo compare part.nc",
                                 "hodo compare part.nc --method ph9 --tolerance 0.005,0.01,0.02,0.05",
                                 "hodo compare part.nc other.nc --html report.html"}};
    command.argument("IN", "The program", arguments->input);
    command.argument("OTHER", "A second one, from any tool, to set beside it", arguments->other,
                     Option::Kind::optional_argument);
    command.heading = "Smoothing";
    add_options(command, Task::compare, arguments->request);
    add_report_options(command, arguments->reports);
    command.file("--csv", "Write the table as CSV", arguments->csv_file);
    add_html_options(command, arguments->reports);
    command.run = [arguments] { return run_compare(*arguments); };
    return command;
}

}  // namespace hodo::cli
