#include "apps/cli/operator_messages.hpp"

#include <algorithm>
#include <istream>
#include <ostream>
#include <string>

#include "core/text/text.hpp"

namespace hodo::cli {
namespace {

std::string message_line(const Warning& warning) {
    constexpr std::size_t most_bytes = 230;  // LinuxCNC refuses a line of over 255
    std::string text =
        printable((warning.line > 0 ? "line " + std::to_string(warning.line) + ": " : "") + warning.message,
                  most_bytes);
    // A comment can hold no other.
    std::ranges::replace(text, '(', '[');
    std::ranges::replace(text, ')', ']');
    return "(MSG, hodo: " + text + ")\n";
}

}  // namespace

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

}  // namespace hodo::cli
