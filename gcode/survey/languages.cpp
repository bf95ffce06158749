// Machining languages that look enough like G-code to pass its grammar, line by line, as faults.
#include <hodo/error.hpp>

#include <algorithm>
#include <string>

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

struct Language {
    bool (*is_typical)(std::string_view);
    std::string_view name;
};

constexpr std::array<Language, 3> other_languages{{{is_klartext, "Heidenhain's Klartext"},
                                                   {is_opensbp, "ShopBot's OpenSBP"},
                                                   {is_apt, "APT (a CAM system's cutter-location data)"}}};

}  // namespace

void OtherLanguages::add(const Line& line) {
    if (!line.marked(Line::unreadable | Line::named | Line::bare_word)) {
        g_code_lines_ += static_cast<int>(line.has_any(letters_of("GXYZ")));
        return;
    }
    for (std::size_t k = 0; k < other_languages.size(); ++k)
        lines_[k] += static_cast<int>(other_languages[k].is_typical(line.text));
}

void OtherLanguages::conclude() const {
    const auto most = std::ranges::max_element(lines_);
    if (*most <= g_code_lines_) return;
    throw Error("this program is in " + std::string(other_languages[most - lines_.begin()].name) +
                ", not in G-code; hodo reads G-code only, so post it as that if the machine takes it");
}

}  // namespace hodo::gcode
