#include "apps/cli/commands.hpp"
#include "apps/cli/console.hpp"
#include "apps/cli/html_file.hpp"
#include "apps/cli/shared_options.hpp"
#include "apps/cli/simulate_report.hpp"
#include "apps/report/data/report.hpp"
#include "core/text/text.hpp"

namespace hodo::cli {
namespace {

struct SimulateArguments {
    std::string input;
    std::string csv_file;
    std::string html_file;
    report::PageOptions page;
    SimulateOptions options;
    ProgramArguments program;
    ReportArguments reports;
};

Exit run_simulate(const SimulateArguments& arguments) {
    refuse_clashes({arguments.input, arguments.program.machine_file_in_use()},
                   {arguments.csv_file, arguments.reports.json_file, arguments.html_file});
    SimulateOptions options = arguments.options;
    options.program = arguments.program.load();
    InputFile input(arguments.input);
    JsonFile json(arguments.reports.json_file);
    HtmlFile html(arguments.html_file);
    std::optional<OutputFile> csv;
    if (!arguments.csv_file.empty()) {
        std::ostream& rows = csv.emplace(arguments.csv_file).stream();
        write_csv_header(rows);
        options.on_sample = [&rows](const MotionSample& sample) { write_csv_row(rows, sample); };
    }

    const SimulateResult result = about_file(input.name(), [&] {
        Progress progress(input.name());
        options.progress = [&progress](double share) { progress.show(share); };
        SimulateResult timed = simulate(input.rewound(), options);
        html.write([&] {
            return report::simulation_report({input.name(), input.rewound()}, options, timed, arguments.page);
        });
        return timed;
    });
    report_warnings(input.name(), result.warnings, arguments.reports.strict);
    if (csv) csv->finish();
    json.write(json_of(input.name(), result, options));
    input.close();
    if (csv) csv->commit();
    json.commit();
    html.commit();

    const std::string summary = simulation_in_words(printable(input.name()), result, options);
    if (arguments.csv_file == "-" || arguments.reports.json_file == "-" || arguments.html_file == "-") {
        say(std::string_view(summary).substr(0, summary.size() - 1));
    } else {
        print(summary);
    }
    return Exit::success;
}

}  // namespace

Command simulate_command() {
    const auto arguments = std::make_shared<SimulateArguments>();
    SimulateOptions& options = arguments->options;
    Command command{.name = "simulate",
                    .summary = "Estimate the cycle time, the feed profile and the vibration",
                    .examples = {"hodo simulate part.nc --machine grbl-settings.txt",
                                 "hodo simulate part.nc --planner ph --jerk 5000 --csv profile.csv"}};
    command.argument("IN", "The program", arguments->input);
    command.choice("--planner",
                   "The controller's own (default); or under bounded jerk, stopping\nafter every block or "
                   "following the PH spline",
                   options.planner,
                   {{"controller", Planner::controller}, {"stop", Planner::stop}, {"ph", Planner::ph}});
    command.heading = "The spline of --planner ph";
    add_tolerance_option(command, options.tolerance_mm);
    add_method_option(command, options.method);
    command.number("--corner-angle", "DEGREES", "Turns beyond this stay sharp (default: 35)",
                   options.corner_angle_deg, 0, 180);
    add_program_options(command, arguments->program);
    add_report_options(command, arguments->reports);
    add_html_option(command, arguments->html_file, arguments->page);
    command.file("--csv",
                 "Write the profile: t,x,y,z,feed,line, then acceleration, jerk and\nthe modelled vibration",
                 arguments->csv_file);
    command.number("--period", "SECONDS", "Between the rows of --csv (default: 0.001)", options.period_s,
                   1e-6, 1e6);
    command.run = [arguments] { return run_simulate(*arguments); };
    return command;
}

}  // namespace hodo::cli
