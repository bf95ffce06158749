// Machining languages that look enough like G-code to pass its grammar, line by line, as faults.
#include <hodo/error.hpp>

#include <algorithm>

#include "gcode/survey/evidence.hpp"

namespace hodo::gcode {
namespace {

std::string_view after_any_of(std::string_view text, std::string_view characters) {
    return text.substr(std::min(text.find_first_not_of(characters), text.size()));
}

/// Whether the text begins with one of the commands and then, after any spaces, with one of `followers`.
bool begins_with_command(std::string_view text, std::initializer_list<std::string_view> commands,
                         std::string_view followers) {
    return std::ranges::any_of(commands, [&](std::string_view command) {
        if (!begins_with_upper(text, command)) return false;
        const std::string_view rest = after_any_of(text.substr(command.size()), " \t");
        return !rest.empty() && followers.find(rest.front()) != std::string_view::npos;
    });
}

/// `12 L X+5 R0 FMAX`
bool is_klartext(std::string_view text) {
    text = after_any_of(text, "0123456789 \t");
    return begins_with_upper(text, "BEGIN PGM") || begins_with_upper(text, "END PGM") ||
           begins_with_upper(text, "TOOL CALL") || begins_with_upper(text, "CYCL DEF") ||
           begins_with_upper(text, "BLK FORM") ||
           begins_with_command(text, {"L ", "LN ", "C ", "CC ", "CR ", "CT "}, "XYZI");
}

/// `M3,1.5,2,0`
bool is_opensbp(std::string_view text) {
    return text.find(',') != std::string_view::npos &&
           begins_with_command(after_any_of(text, " \t"),
                               {"M2", "M3", "M4", "M5", "MX", "MY", "MZ", "MS", "J2", "J3", "J4", "J5", "JX",
                                "JY", "JZ", "JS", "CG", "TR"},
                               ",");
}

/// `GOTO/1.5,2,0`
bool is_apt(std::string_view text) {
    return begins_with_command(after_any_of(text, " \t"),
                               {"GOTO", "GODLTA", "FROM", "FEDRAT", "LOADTL", "SPINDL", "CIRCLE", "CUTTER"},
                               "/");
}

constexpr std::array is_typical_of{is_klartext, is_opensbp, is_apt};

}  // namespace

void OtherLanguages::add(const Line& line) {
    if (!line.marked(Line::unreadable | Line::named | Line::bare_word)) {
        g_code_lines_ += static_cast<int>(line.has_any(letters_of("GXYZ")));
        return;
    }
    for (std::size_t k = 0; k < is_typical_of.size(); ++k)
        lines_[k] += static_cast<int>(is_typical_of[k](line.text));
}

bool OtherLanguages::is_decided() const {
    constexpr std::int64_t clear_lead = 50;
    return std::ranges::max(lines_) > g_code_lines_ + clear_lead;
}

Language OtherLanguages::conclude() const {
    const std::int64_t most = std::ranges::max(lines_);
    if (most <= g_code_lines_) return Language::iso;
    if (most == lines_[0]) return Language::klartext;
    if (most == lines_[1]) return Language::opensbp;
    throw Error(
        "this program is in APT (a CAM system's cutter-location data), which hodo does not read; post it for "
        "the machine first");
}

}  // namespace hodo::gcode
