#include <hodo/simulate.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <ostream>

#include "apps/cli/arguments/shared_options.hpp"
#include "apps/cli/commands/commands.hpp"
#include "apps/cli/io/console.hpp"
#include "apps/cli/io/reports.hpp"
#include "apps/cli/io/wording.hpp"
#include "core/text/numbers.hpp"
#include "core/text/text.hpp"

namespace hodo::cli {
namespace {

constexpr std::size_t stretches_in_summary = 5;

/// Rows of a label and a text. A label that repeats is left out.
class Sheet {
public:
    explicit Sheet(const std::string& title) : text_(title + '\n') {}

    void row(const std::string& label, const std::string& text) {
        std::string shown = label == last_label_ ? "" : label;
        shown.resize(std::max<std::size_t>(shown.size() + 1, 18), ' ');
        text_ += "  " + shown + text + '\n';
        last_label_ = label;
    }
    [[nodiscard]] const std::string& text() const { return text_; }

private:
    std::string text_;
    std::string last_label_;
};

std::string axes_in_words(const Vec3& values, const std::string& unit) {
    return "X " + with_decimals(values.x(), 0) + ", Y " + with_decimals(values.y(), 0) + ", Z " +
           with_decimals(values.z(), 0) + ' ' + unit;
}

std::string planner_in_words(const SimulateResult& result, const SimulateOptions& options) {
    if (options.planner == Planner::stop)
        return "stop: as written, under bounded jerk, stopping after every block";
    if (options.planner == Planner::ph)
        return "ph: along the PH spline (" + std::string(name_of(options.method)) + ", within " +
               plain_number(options.tolerance_mm, 6) + " mm), under bounded jerk";
    return result.planner_is_modelled ? "a model of the controller's own"
                                      : "a generic model, not the controller's own";
}

std::string limit_in_words(const Vec3& limit, const std::string& unit) {
    if (limit.minCoeff() == limit.maxCoeff()) return plain_number(limit.x(), 3) + ' ' + unit;
    return plain_number(limit.x(), 3) + '/' + plain_number(limit.y(), 3) + '/' + plain_number(limit.z(), 3) +
           ' ' + unit;
}

std::string limits_in_words(const SimulateOptions& options) {
    const Machine& machine = options.program.machine;
    const Machine usual;
    std::string text = limit_in_words(machine.max_rate_mm_min, "mm/min") + ", " +
                       limit_in_words(machine.accel_mm_s2, "mm/s^2");
    if (options.planner != Planner::controller) text += ", " + limit_in_words(machine.jerk_mm_s3, "mm/s^3");
    const bool is_usual = machine.controller.empty() && machine.max_rate_mm_min == usual.max_rate_mm_min &&
                          machine.accel_mm_s2 == usual.accel_mm_s2;
    return text + (is_usual ? " (the defaults; --machine gives your own)" : "");
}

void add_times(Sheet& sheet, const SimulateResult& result) {
    const TimeSplit& time = result.time;
    sheet.row("Cycle time",
              time_in_words(result.seconds) + (result.caveat.empty() ? "" : " (" + result.caveat + ")"));
    sheet.row("  Cutting", time_in_words(time.cutting_s) + " over " + with_decimals(time.cutting_mm, 1) +
                               " mm, " + with_decimals(100 * result.share_at_feed, 0) +
                               "% of it at the programmed feed");
    sheet.row("  Rapids", time_in_words(time.rapids_s) + " over " + with_decimals(time.rapids_mm, 1) + " mm");
    sheet.row("  Dwell", time_in_words(time.dwell_s));
    if (result.tools.size() == 1 && result.tools[0].tool < 0) return;
    for (const ToolTime& tool : result.tools)
        sheet.row("By tool",
                  (tool.tool < 0 ? std::string("before the first") : 'T' + std::to_string(tool.tool)) + ": " +
                      time_in_words(tool.time.seconds()) + " (cutting " + time_in_words(tool.time.cutting_s) +
                      ")");
}

std::string place_in_words(const SlowStretch& stretch) {
    const std::string first = std::to_string(stretch.first_line);
    return stretch.first_line == stretch.last_line
               ? "line " + first
               : "lines " + first + '-' + std::to_string(stretch.last_line);
}

void add_losses(Sheet& sheet, const SimulateResult& result) {
    const auto worst = [](std::span<const SlowStretch> all) {
        return all.first(std::min(all.size(), stretches_in_summary));
    };
    for (const LostTime& cause : result.causes) {
        // Smaller causes would only hide the ones that matter.
        if (cause.seconds >= std::max(0.005, 0.05 * result.causes.front().seconds))
            sheet.row("Why time is lost", time_in_words(cause.seconds) + ' ' + cause.reason);
    }
    for (const SlowStretch& stretch : worst(result.slowest))
        sheet.row("Most time lost", time_in_words(stretch.lost_seconds) + " at " + place_in_words(stretch));
    if (result.starved_seconds <= 0) return;
    std::vector<std::string> places;
    for (const SlowStretch& stretch : worst(result.starved)) places.push_back(place_in_words(stretch));
    sheet.row("Starved",
              "the controller loses " + time_in_words(result.starved_seconds) + " waiting for blocks");
    if (!places.empty()) sheet.row("Starved", "most at " + joined(places, ", "));
}

void add_what_ifs(Sheet& sheet, const SimulateResult& result) {
    for (const WhatIf& change : result.what_if) {
        const double saved_s = result.controller_seconds - change.seconds;
        std::string text = change.setting + " = " + change.value + " (" + change.meaning +
                           (change.is_estimate ? ") saves about " : ") saves ") + time_in_words(saved_s) +
                           " (" + with_decimals(100 * saved_s / result.controller_seconds, 0) + "%)";
        if (const std::optional<double> percent = change.vibration_change_percent)
            text += std::abs(*percent) < 3 ? ", with the same vibration"
                                           : ", with about " + with_decimals(std::abs(*percent), 0) +
                                                 (*percent > 0 ? "% more" : "% less") + " vibration";
        sheet.row("What if", text);
    }
    if (!result.what_if.empty())
        sheet.row("What if", "hodo cannot tell whether your machine bears these; each was tried alone");
}

void add_vibration(Sheet& sheet, const Vibration& vibration) {
    const auto in_um = [](double value) { return with_decimals(value, value < 1 ? 2 : 1) + " um"; };
    sheet.row("Vibration", in_um(vibration.rms_um) + " RMS and " + in_um(vibration.peak_um) +
                               " at its peak, across the path");
    std::vector<std::string> bands;
    for (const Vibration::Band& band : vibration.bands)
        bands.push_back(in_um(band.rms_um) + " at " + plain_number(band.hz, 2) + " Hz");
    if (bands.size() > 1) sheet.row("Vibration", joined(bands, ", "));
    sheet.row("Vibration", "from a model with " + vibration.modes +
                               (vibration.modes_are_assumed ? "; --resonance gives your own" : ""));
    std::vector<std::string> places;
    for (std::size_t k = 0; k < std::min(vibration.worst.size(), stretches_in_summary); ++k)
        places.push_back(std::to_string(vibration.worst[k].line));
    if (!places.empty())
        sheet.row("Vibration",
                  (places.size() == 1 ? "worst at line " : "worst at lines ") + joined(places, ", "));
}

std::string simulation_in_words(const std::string& file, const SimulateResult& result,
                                const SimulateOptions& options) {
    Sheet sheet(file);
    sheet.row("Controller", result.controller + " (" + result.controller_origin + ")");
    sheet.row("Planner", planner_in_words(result, options));
    sheet.row("Axis limits", limits_in_words(options));
    add_times(sheet, result);
    if (options.planner != Planner::controller)
        sheet.row("On the controller", time_in_words(result.controller_seconds) +
                                           (result.planner_is_modelled ? "" : ", by a generic model") +
                                           "; its jerk has no bound");
    sheet.row("Peak accel", axes_in_words(result.peak_accel_mm_s2, "mm/s^2") +
                                (result.peak_jerk_mm_s3 ? "" : ", apart from the corners"));
    sheet.row("Peak jerk", result.peak_jerk_mm_s3 ? axes_in_words(*result.peak_jerk_mm_s3, "mm/s^3")
                                                  : "no bound: the acceleration changes in steps");
    if (result.vibration) add_vibration(sheet, *result.vibration);
    add_losses(sheet, result);
    add_what_ifs(sheet, result);
    for (const UntimedLines& lines : result.untimed)
        sheet.row("Not fully timed", lines.reason + ": " + counted(lines.count, "line") + ", first line " +
                                         std::to_string(lines.first_line) + " (" + lines.first_text + ")");
    for (const std::string& note : result.notes) sheet.row("Note", note);
    return sheet.text();
}

void write_csv_header(std::ostream& csv) {
    csv << "t,x,y,z,feed,line,ax,ay,az,jx,jy,jz,dx_um,dy_um,dz_um,vibration_um,arc_length,curvature\n";
}

void write_csv_row(std::ostream& csv, const MotionSample& sample) {
    std::array<char, 18 * 31> row;
    char* end = row.data();
    const auto put = [&](auto value, auto... format) {
        // Adding zero turns -0 into 0.
        end = std::to_chars(end, end + 30, value + 0, format...).ptr;
        *end++ = ',';
    };
    put(sample.seconds, std::chars_format::general, 15);
    for (int axis = 0; axis < 3; ++axis) put(sample.position_mm[axis]);
    put(sample.feed_mm_min, std::chars_format::general, 12);
    put(sample.line);
    for (const Vec3& vector : {sample.accel_mm_s2, sample.jerk_mm_s3})
        for (int axis = 0; axis < 3; ++axis) put(std::rint(vector[axis] * 100) / 100);
    for (int axis = 0; axis < 3; ++axis) put(std::rint(sample.deflection_um[axis] * 1000) / 1000);
    put(std::rint(sample.vibration_um * 1000) / 1000);
    put(sample.distance_mm, std::chars_format::general, 12);
    put(sample.curvature_per_mm, std::chars_format::general, 6);
    end[-1] = '\n';
    csv.write(row.data(), end - row.data());
}

struct SimulateArguments {
    std::string input;
    std::string csv_file;
    RequestArguments request;
    ReportArguments reports;
};

Exit run_simulate(const SimulateArguments& arguments) {
    refuse_clashes({arguments.input, arguments.request.machine_file_in_use()},
                   {arguments.csv_file, arguments.reports.json_file, arguments.reports.html_file});
    SimulateOptions options = arguments.request.load().for_simulate();
    const ReportArguments& wanted = arguments.reports;
    options.tries_settings = !is_quiet() || !wanted.json_file.empty();
    InputFile input(arguments.input);
    Reports reports(arguments.reports);
    if (OutputFile* csv = reports.open(arguments.csv_file)) {
        std::ostream& rows = csv->stream();
        write_csv_header(rows);
        options.on_sample = [&rows](const MotionSample& sample) { write_csv_row(rows, sample); };
    }

    const SimulateResult result = about_file(input.name(), [&] {
        Progress progress(input.name());
        options.progress = [&progress](double share) { progress.show(share); };
        SimulateResult timed = simulate(input.rewound(), options);
        reports.write_html([&](const report::PageOptions& page) {
            return report::simulation_report({input.name(), input.rewound()}, options, timed, page);
        });
        return timed;
    });
    report_warnings(input.name(), result.warnings, arguments.reports.strict);
    reports.write_json(post::json_of(result, options, input.name()));
    input.close();
    reports.commit();
    reports.present(simulation_in_words(printable(input.name()), result, options));
    return Exit::success;
}

}  // namespace

Command simulate_command() {
    const auto arguments = std::make_shared<SimulateArguments>();
    Command command{.name = "simulate",
                    .summary = "Estimate the cycle time, the feed profile and the vibration",
                    .examples = {"hodo simulate part.nc --machine grbl-settings.txt",
                                 "hodo simulate part.nc --planner ph --jerk 5000 --csv profile.csv"}};
    command.argument("IN", "The program", arguments->input);
    add_options(command, Task::simulate, arguments->request);
    add_report_options(command, arguments->reports);
    add_html_options(command, arguments->reports);
    command.file("--csv",
                 "Write the profile: t,x,y,z,feed,line, then acceleration, jerk and the modelled vibration",
                 arguments->csv_file);
    command.run = [arguments] { return run_simulate(*arguments); };
    return command;
}

}  // namespace hodo::cli
