#pragma once

#include <optional>

#include "apps/cli/command.hpp"
#include "apps/cli/files.hpp"
#include "apps/cli/values.hpp"
#include "apps/report/data/report.hpp"
#include "apps/report/page.hpp"

namespace hodo::cli {

inline void add_html_option(Command& command, std::string& name, report::PageOptions& page) {
    command.file("--html", "Write a report to look at: one page that works offline", name);
    command.value("--tool-diameter", "MM",
                  "For the report's surface view (default: from the program's comments)",
                  [&page](const std::string& text) { page.tool_diameter_mm = parse_tolerance_mm(text); });
}

/// The file of --html. With an empty name it does nothing.
class HtmlFile {
public:
    explicit HtmlFile(const std::string& name) {
        if (!name.empty()) file_.emplace(name);
    }

    /// Writes and finishes the page. `make_data` calls a function of apps/report/data/report.hpp.
    template <class MakeData>
    void write(MakeData&& make_data) {
        if (!file_) return;
        report::write_page(file_->stream(), make_data());
        file_->finish();
    }

    void commit() {
        if (file_) file_->commit();
    }

private:
    std::optional<OutputFile> file_;
};

}  // namespace hodo::cli
