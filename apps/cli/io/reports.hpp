#pragma once

#include <functional>
#include <string>

#include "apps/cli/arguments/command.hpp"
#include "apps/cli/io/files.hpp"
#include "apps/post/options/results.hpp"
#include "apps/report/data/report.hpp"

// The JSON and the page that a command writes beside its own work, and the options that ask for them.
namespace hodo::cli {

using post::Json;

struct ReportArguments {
    std::string json_file;
    std::string html_file;
    double tool_diameter_mm = 0;
    bool strict = false;
};

/// --json, --strict, --quiet and --verbose, under the heading that further reports share.
void add_report_options(Command& command, ReportArguments& arguments);
/// --html and --tool-diameter
void add_html_options(Command& command, ReportArguments& arguments);

/// A command's outputs, of which the first are its reports. Writing one that was not asked for does nothing.
class Reports : public Outputs {
public:
    explicit Reports(const ReportArguments& arguments);

    void write_json(Json document);
    /// `make_data` calls a function of apps/report/data/report.hpp.
    void write_html(const std::function<std::string(const report::PageOptions&)>& make_data);
    /// The command's findings go to standard output, or among the messages if a file has taken that.
    void present(std::string_view text) const;

private:
    OutputFile* json_;
    OutputFile* html_;
    report::PageOptions page_;
};

}  // namespace hodo::cli
