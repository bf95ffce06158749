#include <hodo/smooth.hpp>

#include <algorithm>
#include <atomic>
#include <functional>
#include <future>
#include <mutex>
#include <numeric>
#include <thread>
#include <utility>

#include "apps/cli/arguments/shared_options.hpp"
#include "apps/cli/commands/commands.hpp"
#include "apps/cli/commands/smooth_summary.hpp"
#include "apps/cli/io/console.hpp"
#include "apps/cli/io/folders.hpp"
#include "apps/cli/io/platform.hpp"
#include "apps/cli/io/reports.hpp"
#include "apps/cli/io/wording.hpp"
#include "core/text/text.hpp"
#include "gcode/survey/survey.hpp"

namespace hodo::cli {
namespace {

constexpr std::size_t max_files_at_once = 16;

struct SmoothArguments {
    std::vector<std::string> inputs;
    std::string output;
    std::string spline_file;
    bool in_place = false;
    bool filter = false;
    bool is_batch = false;  ///< Several programs were named, or a folder.
    std::size_t skipped = 0;
    RequestArguments request;
    ReportArguments reports;
};

std::string output_name_for(const std::string& input, const SmoothArguments& arguments) {
    if (arguments.in_place) return input;
    if (arguments.filter) return "-";
    const bool into_folder = is_folder(arguments.output);
    if (!into_folder && !arguments.output.empty()) return arguments.output;
    if (input == "-") return into_folder ? arguments.output : "-";
    return smoothed_name_of(input, arguments.output);
}

/// Puts each folder's programs in its place. From a batch it takes hodo's own outputs, so that it can be run
/// again.
void find_programs(SmoothArguments& arguments) {
    arguments.is_batch = arguments.inputs.size() > 1 || is_folder(arguments.inputs.front());
    if (!arguments.is_batch) return;
    for (const std::string& named : std::exchange(arguments.inputs, {}))
        for (const std::string& input : is_folder(named) ? programs_in(named) : std::vector{named}) {
            if (is_own_output(input)) {
                say(input + ": skipped, since hodo wrote it");
                ++arguments.skipped;
            } else {
                arguments.inputs.push_back(input);
            }
        }
}

void refuse_unsafe_names(const SmoothArguments& arguments) {
    if (int{arguments.in_place} + int{arguments.filter} + int{!arguments.output.empty()} > 1)
        throw Error("give only one of --output, --in-place and --filter");
    std::vector<std::string> outputs;
    for (const std::string& input : arguments.inputs) outputs.push_back(output_name_for(input, arguments));
    if (arguments.is_batch && !arguments.output.empty() && !is_folder(arguments.output))
        throw Error("with several programs, --output must name a folder that exists");
    if (arguments.is_batch && !arguments.reports.html_file.empty())
        throw Error("--html shows one program; name only one");
    if (arguments.is_batch && !arguments.spline_file.empty())
        throw Error("--spline holds one program; name only one");
    outputs.insert(outputs.end(),
                   {arguments.reports.json_file, arguments.reports.html_file, arguments.spline_file});

    // In place, each program counts as an output alone, which no other output may name.
    std::vector<std::string> inputs{arguments.request.machine_file_in_use()};
    for (const std::string& input : arguments.inputs) {
        if (std::error_code unknown; !arguments.in_place)
            inputs.push_back(input);
        else if (input == "-" || std::filesystem::is_other(platform::path_of(input), unknown))
            throw Error("--in-place needs a file, and '" + input + "' is none");
    }
    refuse_clashes(inputs, outputs);
}

std::string message_line(const Warning& warning) {
    constexpr std::size_t most_bytes = 230;  // LinuxCNC refuses a line of over 255
    std::string text = printable((warning.line > 0 ? "line " + std::to_string(warning.line) + ": " : "") +
                                     post::respelled(warning.message, as_flag),
                                 most_bytes);
    // A comment can hold no other.
    std::ranges::replace(text, '(', '[');
    std::ranges::replace(text, ')', ']');
    return "(MSG, hodo: " + text + ")\n";
}

bool is_plain_gcode(std::istream& program) {
    const gcode::Survey survey = gcode::survey(program);
    return survey.language == gcode::Language::iso && !survey.layout.envelope;
}

/// Copies a program for LinuxCNC, with each warning as a `(MSG, ...)` line at its start. AXIS shows what a
/// filter prints only if the filter fails, so this is how a warning reaches the operator.
void copy_with_messages(std::istream& program, std::span<const Warning> warnings, std::ostream& out) {
    constexpr std::size_t most_messages = 10;
    // An opening % must stay first.
    std::string opening;
    while (program.peek() == ' ' || program.peek() == '\t' || program.peek() == '\r' ||
           program.peek() == '\n')
        opening += static_cast<char>(program.get());
    if (std::string percent; program.peek() == '%' && std::getline(program, percent)) {
        out << opening << percent << '\n';
        opening.clear();
    }
    for (const Warning& warning : warnings.first(std::min(most_messages, warnings.size())))
        out << message_line(warning);
    out << opening;
    if (program.peek() != std::istream::traits_type::eof()) out << program.rdbuf();
}

/// The file of --spline, a piece to a line. docs/reference.md describes this stored form.
class SplineWriter {
public:
    explicit SplineWriter(std::ostream& out) : out_(out) { out_ << R"({"version": 1, "pieces": [)"; }

    void add(const PhPiece& piece, std::int64_t line) {
        out_ << std::exchange(separator_, ",\n")
             << post::text_of({{"line", line},
                               {"length", piece.length_mm()},
                               {"control_points", post::json_of(piece.control_points())}});
    }

    void finish() { out_ << "\n]}\n"; }

private:
    std::ostream& out_;
    const char* separator_ = "\n";
};

/// A row for each program's figures, and their total.
void say_totals(const std::vector<Json>& programs, std::size_t skipped) {
    std::vector<TableRow> rows{{"Program", "Cutting blocks", "Cycle time", "Deviation", "Warnings"}};
    struct Sums {
        std::int64_t cuts_before = 0, cuts_after = 0;
        double seconds_before = 0, seconds_after = 0, deviation_mm = 0;
        std::int64_t warnings = 0;
    } total;
    const auto add_row = [&rows](const std::string& name, const Sums& sums) {
        rows.push_back({printable(name), grouped(sums.cuts_before) + " -> " + grouped(sums.cuts_after),
                        time_in_words(sums.seconds_before) + " -> " + time_in_words(sums.seconds_after),
                        with_decimals(sums.deviation_mm, 4) + " mm", grouped(sums.warnings)});
    };
    std::int64_t failed = 0;
    for (const Json& figures : programs) {
        const Json& before = figures["input"];
        if (figures.contains("error")) {
            rows.push_back({printable(before["file"].get<std::string>()), "FAILED"});
            ++failed;
            continue;
        }
        const Json& after = figures["output"];
        const Sums own{before["cuts"],
                       after["cuts"],
                       before["seconds"],
                       after["seconds"],
                       figures["max_deviation_mm"],
                       std::ssize(figures["warnings"])};
        add_row(before["file"], own);
        total = {total.cuts_before + own.cuts_before,
                 total.cuts_after + own.cuts_after,
                 total.seconds_before + own.seconds_before,
                 total.seconds_after + own.seconds_after,
                 std::max(total.deviation_mm, own.deviation_mm),
                 total.warnings + own.warnings};
    }
    add_row("Total", total);
    say((programs.empty() ? "" : "\n" + in_columns(rows)) + grouped(std::ssize(programs) - failed) +
        " smoothed, " + grouped(failed) + " failed, " + std::to_string(skipped) + " skipped");
}

/// Smooths the programs side by side. One that fails does not stop the others.
class SmoothBatch {
public:
    explicit SmoothBatch(const SmoothArguments& arguments)
        : arguments_(arguments),
          options_(arguments.request.load().smooth),
          reports_(arguments.reports),
          progress_(is_single() ? arguments.inputs.front() : "Smoothing",
                    arguments.filter || !platform::environment("AXIS_PROGRESS_BAR").empty()),
          shares_(arguments.inputs.size()),
          figures_(arguments.inputs.size()) {
        const bool is_unread =
            is_quiet() && arguments.reports.json_file.empty() && arguments.reports.html_file.empty();
        if (is_unread) options_.measure_quality = options_.advise = false;
    }

    Exit run() {
        const std::size_t threads =
            options_.threads > 0 ? options_.threads : std::thread::hardware_concurrency();
        const std::size_t workers =
            std::clamp<std::size_t>(std::min(threads, shares_.size()), 1, max_files_at_once);
        if (options_.threads > 0) options_.threads = static_cast<int>(threads / workers);
        std::vector<std::future<void>> others;
        while (others.size() + 1 < workers)
            others.push_back(std::async(std::launch::async, [this] { work(); }));
        work();
        for (std::future<void>& other : others) other.get();

        if (!is_single() && !arguments_.reports.json_file.empty()) {
            reports_.write_json(figures_);
            reports_.commit();
            for (const SmoothedFile& file : waiting_) say_summary(file, options_);
        }
        if (!is_single()) say_totals(figures_, arguments_.skipped);
        return failed_ ? Exit::refused : Exit::success;
    }

private:
    [[nodiscard]] bool is_single() const { return !arguments_.is_batch; }

    void work() {
        for (std::size_t k = next_++; k < shares_.size(); k = next_++) {
            try {
                smooth_file(k);
            } catch (const std::exception& error) {
                const std::lock_guard lock(mutex_);
                report_failure(error);
                figures_[k] = {{"input", {{"file", arguments_.inputs[k]}}}, {"error", error.what()}};
                failed_ = true;
            }
        }
    }

    void show_progress(std::size_t k, double share) {
        const std::lock_guard lock(mutex_);
        shares_[k] = share;
        progress_.show(std::reduce(shares_.begin(), shares_.end()) / static_cast<double>(shares_.size()));
    }

    void smooth_file(std::size_t k) {
        InputFile input(arguments_.inputs[k]);
        Outputs outputs;
        std::optional<SplineWriter> spline;
        if (OutputFile* file = reports_.open(arguments_.spline_file)) spline.emplace(file->stream());
        const std::string output_name = output_name_for(arguments_.inputs[k], arguments_);
        OutputFile& output = *outputs.open(output_name, arguments_.in_place);
        SmoothOptions options = options_;
        options.progress = [this, k](double share) { show_progress(k, share); };
        if (spline) options.on_spline_piece = std::bind_front(&SplineWriter::add, &*spline);
        const SmoothedFile smoothed{input.name(), output.name(), about_file(input.name(), [&] {
                                        return smooth(input.rewound(), output.stream(), options);
                                    })};
        const SmoothResult& result = smoothed.result;
        if (spline) spline->finish();
        show_progress(k, 1);

        const std::lock_guard lock(mutex_);
        report_warnings(input.name(), result.warnings, arguments_.reports.strict);
        figures_[k] = post::json_of(result, options_, input.name(), output.name());
        reports_.write_html([&](const report::PageOptions& page) {
            return report::smoothing_report({input.name(), input.rewound()}, {output.name(), output.reread()},
                                            options_, result, page);
        });
        input.close();
        Outputs with_messages;
        // Those lines would spoil a program in another language, and a binary one.
        const bool has_messages =
            arguments_.filter && !result.warnings.empty() && is_plain_gcode(output.reread());
        if (has_messages)
            copy_with_messages(output.reread(), result.warnings, with_messages.open("-")->stream());
        output.stage();
        deliver(has_messages ? with_messages : outputs, smoothed, figures_[k]);
    }

    /// No program replaces a file unless the reports can be written too.
    void deliver(Outputs& program, const SmoothedFile& smoothed, const Json& figures) {
        if (is_single()) {
            reports_.write_json(figures);
            reports_.append(program);
            reports_.commit();
        } else if (arguments_.reports.json_file.empty()) {
            program.commit();
        } else {
            reports_.append(program);
            waiting_.push_back(smoothed);
            return;
        }
        say_summary(smoothed, options_);
    }

    const SmoothArguments& arguments_;
    SmoothOptions options_;
    std::atomic<std::size_t> next_ = 0;
    std::mutex mutex_;  // guards what follows, and keeps each file's messages together
    Reports reports_;
    std::vector<SmoothedFile> waiting_;  // for the JSON of all the programs
    Progress progress_;
    std::vector<double> shares_;
    std::vector<Json> figures_;
    bool failed_ = false;
};

void add_file_options(Command& command, SmoothArguments& arguments) {
    command.add({.kind = Option::Kind::arguments,
                 .names = "IN",
                 .help = "The program; or several, or a folder of them",
                 .set = [&arguments](const std::string& name) { arguments.inputs.push_back(name); }});
    command.file("-o,--output", "A file or a folder (default: part.nc gives part.smooth.nc)",
                 arguments.output);
    command.flag("--in-place", "Replace the program, as a slicer's post-processing script does",
                 arguments.in_place);
    command.flag("--filter", "Act as a LinuxCNC [FILTER]: standard output, and FILTER_PROGRESS",
                 arguments.filter);
}

}  // namespace

Command smooth_command() {
    const auto arguments = std::make_shared<SmoothArguments>();
    Command command{.name = "smooth",
                    .summary = "Rewrite a program for a better surface, in fewer moves",
                    .examples = {"hodo smooth part.nc",
                                 "hodo smooth part.nc -o out.nc --tolerance 0.0005in --controller haas",
                                 "hodo smooth part.nc --machine grbl-settings.txt --goal smooth",
                                 "hodo smooth --controller marlin --tolerance 0.025 --in-place print.gcode",
                                 "hodo smooth jobs/ -o smoothed/ --options job.toml"}};
    command.heading = "Other ways to write";
    add_file_options(command, *arguments);
    command.heading = "Smoothing";
    add_options(command, Task::smooth, arguments->request);
    add_report_options(command, arguments->reports);
    add_html_options(command, arguments->reports);
    command.file("--spline", "Write the pieces of the PH spline as JSON", arguments->spline_file);
    command.lead_with({"--output", "--controller", "--tolerance", "--goal", "--html"});
    command.run = [arguments] {
        find_programs(*arguments);
        refuse_unsafe_names(*arguments);
        return SmoothBatch(*arguments).run();
    };
    return command;
}

}  // namespace hodo::cli
