#include <hodo/verify.hpp>

#include <algorithm>
#include <filesystem>

#include "apps/cli/arguments/shared_options.hpp"
#include "apps/cli/commands/commands.hpp"
#include "apps/cli/io/console.hpp"
#include "apps/cli/io/folders.hpp"
#include "apps/cli/io/platform.hpp"
#include "apps/cli/io/reports.hpp"
#include "apps/cli/io/wording.hpp"
#include "core/text/text.hpp"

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
    deviation += "; the tolerance is " + tolerance_in_words(result.tolerance_mm);
    for (const auto& [tool, tolerance_mm] : result.tool_tolerance_mm)
        deviation += ", for T" + std::to_string(tool) + ' ' + in_mm(tolerance_mm);
    say_row("Deviation", deviation);
    if (result.tolerances_are_stamped)
        say_row("Note", "the tolerances are taken from the stamp, hodo's comment in " + changed +
                            "; --tolerance overrides them");
    if (options.steel_safe && result.passed())
        say_row("Steel-safe", "no cut lies deeper than the original's, beyond the last digit");
    if (!result.compared_to_end)
        say_row("Note", "the programs part at the last difference; the rest was not compared");
}

/// Says what it finds, and returns that as figures.
Json verify_pair(const std::string& original_name, const std::string& changed_name, VerifyOptions options,
                 bool strict) {
    InputFile original(original_name);
    InputFile changed(changed_name);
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
    report_warnings(original.name(), result.warnings, strict);
    report_differences(result, original.name(), changed.name());
    say_verdict(result, options, original.name(), changed.name());
    Json figures = post::json_of(result, options);
    figures["original"]["file"] = original.name();
    figures["changed"]["file"] = changed.name();
    return figures;
}

/// What `smooth` would have called it there, or else the file of the same name. Empty if there is neither.
std::string counterpart_in(const std::string& folder, const std::string& original) {
    const platform::Path path = platform::path_of(original);
    for (const platform::Path& other :
         {platform::path_of(smoothed_name_of(original, folder)), platform::path_of(folder) / path.filename()})
        if (std::error_code unknown;
            std::filesystem::exists(other, unknown) && !std::filesystem::equivalent(other, path, unknown))
            return platform::name_of(other);
    return {};
}

/// One program that cannot be read does not stop the others.
Exit verify_folders(const VerifyArguments& arguments, const VerifyOptions& options, Reports& reports) {
    Json list = Json::array();
    std::vector<TableRow> rows{{"Program", "Result", "Deviation"}};
    std::int64_t passed = 0;
    Exit status = Exit::success;
    std::vector<std::string> originals = programs_in(arguments.original);
    std::erase_if(originals, is_own_output);
    for (const std::string& original : originals)
        refuse_clashes({original, counterpart_in(arguments.changed, original)},
                       {arguments.reports.json_file});
    for (const std::string& original : originals) {
        const std::string changed = counterpart_in(arguments.changed, original);
        try {
            if (changed.empty()) {
                complain(original, 0, "there is no changed program for it in " + arguments.changed);
                list.push_back({{"original", {{"file", original}}}, {"passed", false}});
                rows.push_back({printable(original), "MISSING"});
            } else {
                list.push_back(verify_pair(original, changed, options, arguments.reports.strict));
                rows.push_back({printable(original), list.back()["passed"] == true ? "passed" : "DIFFERS",
                                with_decimals(list.back()["max_deviation_mm"], 6) + " mm"});
            }
            if (list.back()["passed"] == true)
                ++passed;
            else
                status = std::max(status, Exit::difference);
        } catch (const Error& error) {
            report_failure(error);
            list.push_back({{"original", {{"file", original}}}, {"passed", false}, {"error", error.what()}});
            rows.push_back({printable(original), "FAILED"});
            status = Exit::refused;
        }
    }
    if (list.empty())
        throw FileError(arguments.original,
                        "it holds only hodo's outputs; name the folder of the originals first");
    reports.write_json(list);
    say("\n" + in_columns(rows) + grouped(passed) + " of " + counted(std::ssize(list), "program") +
        " passed");
    return status;
}

Exit run_verify(const VerifyArguments& arguments) {
    refuse_clashes({arguments.original, arguments.changed, arguments.request.machine_file_in_use()},
                   {arguments.reports.json_file});
    const VerifyOptions options = arguments.request.load().for_verify();
    Reports reports(arguments.reports);
    Exit status = Exit::success;
    if (is_folder(arguments.original) && is_folder(arguments.changed)) {
        status = verify_folders(arguments, options, reports);
    } else {
        const Json figures =
            verify_pair(arguments.original, arguments.changed, options, arguments.reports.strict);
        reports.write_json(figures);
        if (figures["passed"] != true) status = Exit::difference;
    }
    reports.commit();
    return status;
}

}  // namespace

Command verify_command() {
    const auto arguments = std::make_shared<VerifyArguments>();
    Command command{
        .name = "verify",
        .summary = "Check that a changed program, from any tool, does what the original does",
        .examples = {"hodo verify part.nc part.smooth.nc",
                     "hodo verify print.gcode welded.gcode --controller marlin --tolerance 0.05"}};
    command.argument("ORIGINAL", "The program as it came, or a folder of them", arguments->original);
    command.argument("CHANGED", "The program that is to run in its place, or their folder",
                     arguments->changed);
    add_options(command, Task::verify, arguments->request);
    add_report_options(command, arguments->reports);
    command.run = [arguments] { return run_verify(*arguments); };
    return command;
}

}  // namespace hodo::cli
