#pragma once

#include <ostream>
#include <string_view>

namespace hodo::report {

/// The bundled page, with a mark where its data goes.
std::string_view page_template();

/// Writes one self-contained HTML file that shows `json`, a result of data/report.hpp.
inline void write_page(std::ostream& out, std::string_view json) {
    constexpr std::string_view mark = "<!-- data -->";
    const std::string_view page = page_template();
    const std::size_t at = page.find(mark);
    out << page.substr(0, at);
    // Only strings can hold a '<', and without one no text can close the script element or open a comment.
    for (std::size_t angle = 0; (angle = json.find('<')) != std::string_view::npos;
         json.remove_prefix(angle + 1))
        out << json.substr(0, angle) << "\\u003c";
    out << json << page.substr(at + mark.size());
}

}  // namespace hodo::report
