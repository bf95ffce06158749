#include <hodo/verify.hpp>

#include "apps/cli/arguments/shared_options.hpp"
#include "apps/cli/commands/commands.hpp"
#include "apps/cli/io/console.hpp"
#include "apps/cli/io/reports.hpp"
#include "apps/cli/io/wording.hpp"

namespace hodo::cli {
namespace {

constexpr std::size_t max_differences_shown = 10;

struct VerifyArguments {
    std::string original;
    std::string changed;
    RequestArguments request;
    ReportArguments reports;
};

void report_differences(const VerifyResult& result, const std::string& original, const std::string& changed) {
    for (std::size_t k = 0; k < result.differences.size(); ++k) {
        const Difference& difference = result.differences[k];
        const std::string message =
            difference.message + " (" + place_in(original, difference.original_line) + ")";
        if (k < max_differences_shown)
            complain(changed, difference.changed_line, message);
        else
            say_in_detail(place_in(changed, difference.changed_line) + ": " + message);
    }
}

void say_verdict(const VerifyResult& result, const VerifyOptions& options, const std::string& original,
                 const std::string& changed) {
    say(result.passed() ? "Passed: " + changed + " does what " + original + " does"
                        : "FAILED: " + counted(result.difference_count, "difference") + " from " + original);
    say_row("Controller", result.controller + " (" + result.controller_origin + ")");
    say_row("Cutting blocks", grouped(result.original_cuts) + " -> " + grouped(result.changed_cuts));
    std::string deviation = with_decimals(result.max_deviation_mm, 6) + " mm at most";
    if (result.max_deviation_changed_line > 0)
        deviation += ", in line " + std::to_string(result.max_deviation_changed_line) + " (the original's " +
                     std::to_string(result.max_deviation_original_line) + ")";
    say_row("Deviation", deviation + "; the tolerance is " + tolerance_in_words(options.tolerance_mm));
    if (!result.compared_to_end)
        say_row("Note", "the programs part at the last difference; the rest was not compared");
}

Exit run_verify(const VerifyArguments& arguments) {
    refuse_clashes({arguments.original, arguments.changed, arguments.request.machine_file_in_use()},
                   {arguments.reports.json_file});
    VerifyOptions options = arguments.request.load().for_verify();
    InputFile original(arguments.original);
    InputFile changed(arguments.changed);
    Reports reports(arguments.reports);
    Progress progress(changed.name());
    options.progress = [&progress](double share) { progress.show(share); };

    const VerifyResult result = about_file(original.name(), [&] {
        try {
            return verify(original.rewound(), changed.rewound(), options);
        } catch (const ChangedProgramError& error) {
            throw FileError(changed.name(), error.what(), error.line());
        }
    });
    original.close();
    changed.close();
    report_warnings(original.name(), result.warnings, arguments.reports.strict);
    report_differences(result, original.name(), changed.name());
    reports.write_json(post::json_of(result, options));
    reports.commit();
    say_verdict(result, options, original.name(), changed.name());
    return result.passed() ? Exit::success : Exit::difference;
}

}  // namespace

Command verify_command() {
    const auto arguments = std::make_shared<VerifyArguments>();
    Command command{
        .name = "verify",
        .summary = "Check that a changed program, from any tool, does what the original does",
        .examples = {"hodo verify part.nc part.smooth.nc",
                     "hodo verify print.gcode welded.gcode --controller marlin --tolerance 0.05"}};
    command.argument("ORIGINAL", "The program as it came", arguments->original);
    command.argument("CHANGED", "The program that is to run in its place", arguments->changed);
    add_options(command, Task::verify, arguments->request);
    add_report_options(command, arguments->reports);
    command.run = [arguments] { return run_verify(*arguments); };
    return command;
}

}  // namespace hodo::cli
