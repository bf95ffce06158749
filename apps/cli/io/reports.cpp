#include "apps/cli/io/reports.hpp"

#include <utility>

#include "apps/cli/io/console.hpp"
#include "apps/post/options/table.hpp"
#include "apps/report/page.hpp"

namespace hodo::cli {
namespace {

void add_verbosity_flag(Command& command, std::string names, std::string help, Verbosity verbosity) {
    command.add({.kind = Option::Kind::flag,
                 .names = std::move(names),
                 .help = std::move(help),
                 .set = [verbosity](const std::string&) { set_verbosity(verbosity); }});
}

}  // namespace

void add_report_options(Command& command, ReportArguments& arguments) {
    command.heading = "Reports and messages";
    command.file("--json", "Write the figures as JSON", arguments.json_file);
    command.flag("--strict", "Fail on any warning, and write nothing", arguments.strict);
    add_verbosity_flag(command, "-q,--quiet", "Print only warnings and errors", Verbosity::quiet);
    add_verbosity_flag(command, "-v,--verbose", "Print more detail", Verbosity::verbose);
}

void add_html_options(Command& command, ReportArguments& arguments) {
    command.file("--html", "Write a report to look at: one page that works offline", arguments.html_file);
    command.value(
        "--tool-diameter", "MM", "For the report's surface view (default: from the program's comments)",
        [&arguments](const std::string& text) { arguments.tool_diameter_mm = post::parse_length_mm(text); });
}

Reports::Reports(const ReportArguments& arguments)
    : json_(open(arguments.json_file)),
      html_(open(arguments.html_file)),
      page_{arguments.tool_diameter_mm, as_flag} {}

void Reports::write_json(Json document) {
    if (json_ == nullptr) return;
    post::respell(document, as_flag);
    json_->stream() << post::text_of(document, 2) << '\n';
}

void Reports::write_html(const std::function<std::string(const report::PageOptions&)>& make_data) {
    if (html_ != nullptr) report::write_page(html_->stream(), make_data(page_));
}

void Reports::present(std::string_view text) const {
    take_standard_output() ? say(text) : print(post::respelled(text, as_flag));
}

}  // namespace hodo::cli
