#include <algorithm>
#include <sstream>

#include "apps/cli/commands.hpp"
#include "apps/cli/compare_tables.hpp"
#include "apps/cli/console.hpp"
#include "apps/cli/file_buffers.hpp"
#include "apps/cli/html_file.hpp"
#include "apps/cli/platform.hpp"
#include "apps/cli/shared_options.hpp"
#include "apps/cli/values.hpp"
#include "apps/cli/wording.hpp"
#include "apps/report/data/report.hpp"
#include "feedrate/vibration/meter.hpp"

namespace hodo::cli {
namespace {

struct CompareArguments {
    std::string input;
    std::string other;
    std::vector<Method> methods;
    std::vector<double> tolerances_mm;
    SmoothOptions options;
    ProgramArguments program;
    ReportArguments reports;
    std::string csv_file;
    std::string html_file;
    report::PageOptions page;
};

/// Keeps each method's program in a nameless file, so that memory does not grow with it.
class ScratchSpool : public Spool {
public:
    std::ostream& rewrite() override {
        file_ = trying_to("create", name, platform::open_scratch);
        return over(std::make_unique<FileWriter>(file_.get(), name));
    }

    std::istream& reread() override {
        buffer_->pubsync();
        return over(std::make_unique<FileReader>(file_.get(), name)).seekg(0);
    }

private:
    static constexpr const char* name = "a temporary file";

    std::iostream& over(std::unique_ptr<std::streambuf> buffer) {
        buffer_ = std::move(buffer);
        stream_.rdbuf(buffer_.get());
        stream_.exceptions(std::ios::badbit);
        return stream_;
    }

    platform::File file_;
    std::unique_ptr<std::streambuf> buffer_;
    std::iostream stream_{nullptr};
};

class CompareRun {
public:
    explicit CompareRun(const CompareArguments& arguments)
        : arguments_(arguments),
          options_(arguments.options),
          input_(arguments.input),
          json_(arguments.reports.json_file),
          html_(arguments.html_file) {
        if (!arguments.csv_file.empty()) csv_.emplace(arguments.csv_file);
        if (!arguments.tolerances_mm.empty()) options_.tolerance_mm = arguments.tolerances_mm.front();
        options_.program = arguments.program.load();
        options_.progress = [this](double share) { progress_->show(share); };
    }

    void run() {
        about_file(input_.name(),
                   [this] { arguments_.other.empty() ? compare_methods() : compare_programs(); });
    }

private:
    void compare_methods() {
        std::vector<Method> methods = arguments_.methods;
        if (methods.empty()) methods.assign(all_methods.begin(), all_methods.end());
        std::vector<double> tolerances_mm = arguments_.tolerances_mm;
        if (tolerances_mm.empty()) tolerances_mm = {options_.tolerance_mm};
        ScratchSpool spool;
        const MethodComparison comparison =
            hodo::compare_methods(input_.rewound(), options_, methods, tolerances_mm, spool);
        const std::string& featured = comparison.rows[MethodComparison::featured_row].name;
        html_.write([&] {
            return report::methods_report({input_.name(), input_.rewound()}, {featured, spool.reread()},
                                          comparison, arguments_.page);
        });

        Json figures{{"file", input_.name()}, {"linear", post::json_of(comparison.rows.front())}};
        for (const ComparisonRow& row : ComparisonRows(comparison.rows).subspan(1))
            figures[row.kind == ComparisonRow::Kind::method ? "methods" : "thinned"].push_back(
                post::json_of(row));
        figures["goal"] = name_of(comparison.featured.goal);
        finish(comparison.rows, comparison.featured, comparison.featured.planner_is_modelled,
               comparison.featured.time_caveat, figures);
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
        html_.write(
            [&] { return report::programs_report(first, second, checking, comparison, arguments_.page); });
        other.close();

        const VerifyResult& verdict = comparison.verdict;
        finish(comparison.rows, verdict, comparison.planner_is_modelled, comparison.time_caveat,
               {{"tolerance_mm", checking.tolerance_mm},
                {"difference_count", verdict.difference_count},
                {"linear", post::json_of(comparison.rows[0])},
                {"other", post::json_of(comparison.rows[1])}});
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
        Json document{{"version", HODO_VERSION},
                      {"controller", result.controller},
                      {"planner_is_modelled", planner_is_modelled}};
        document.update(figures);
        document["time_caveat"] = time_caveat;
        document["warnings"] = cli::json_of(result.warnings);
        json_.write(document);
        if (csv_) {
            csv_->stream() << csv_of(rows);
            csv_->finish();
            csv_->commit();
        }
        json_.commit();
        html_.commit();

        const bool is_output_taken =
            arguments_.reports.json_file == "-" || arguments_.csv_file == "-" || arguments_.html_file == "-";
        is_output_taken ? say(table_of(rows)) : print(table_of(rows));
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
    JsonFile json_;
    HtmlFile html_;
    std::optional<OutputFile> csv_;
    std::optional<Progress> progress_{std::in_place, "Comparing"};
};

/// An option that may be repeated, or given a list with commas.
template <class Value, class Parse>
void add_list_option(Command& command, Option option, std::vector<Value>& values, Parse parse) {
    option.kind = Option::Kind::repeated_value;
    option.set = [&values, parse](const std::string& list) {
        std::istringstream parts(list + ',');
        for (std::string part; std::getline(parts, part, ',');)
            if (const Value value = parse(part); std::ranges::count(values, value) == 0)
                values.push_back(value);
    };
    command.add(std::move(option));
}

void add_sweep_options(Command& command, CompareArguments& arguments) {
    std::vector<std::string> names;
    names.reserve(all_methods.size());
    for (const Method method : all_methods) names.emplace_back(name_of(method));
    const auto parse_method = [all = joined(names, " ")](const std::string& name) {
        const std::optional<Method> method = method_named(name);
        if (!method) throw Error("'" + name + "' is none of " + all);
        return *method;
    };
    add_list_option(command,
                    {.names = "-t,--tolerance",
                     .value_name = "MM,...",
                     .help = "One or several, in millimetres or as 0.0005in (default: 0.01)"},
                    arguments.tolerances_mm, parse_tolerance_mm);
    add_list_option(
        command,
        {.names = "--method", .value_name = "NAME,...", .help = joined(names, " ") + "\n(default: all)"},
        arguments.methods, parse_method);
}

Exit run_compare(const CompareArguments& arguments) {
    if (!arguments.other.empty() && (!arguments.methods.empty() || arguments.tolerances_mm.size() > 1))
        throw Error("two programs are compared as they are: give no --method, and at most one tolerance");
    refuse_clashes({arguments.input, arguments.other, arguments.program.machine_file_in_use()},
                   {arguments.reports.json_file, arguments.csv_file, arguments.html_file});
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
    add_sweep_options(command, *arguments);
    add_block_options(command, arguments->options);
    add_threads_option(command, arguments->options.threads);
    add_program_options(command, arguments->program);
    add_report_options(command, arguments->reports);
    command.file("--csv", "Write the table as CSV", arguments->csv_file);
    add_html_option(command, arguments->html_file, arguments->page);
    command.run = [arguments] { return run_compare(*arguments); };
    return command;
}

}  // namespace hodo::cli
