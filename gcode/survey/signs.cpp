#include "gcode/survey/evidence.hpp"

#include <algorithm>
#include <utility>

namespace hodo::gcode {
namespace {

struct Sign {
    std::string_view text;
    std::string_view controller;
};

/// "MACH3" is in "mach3_post", but "HAAS" is not in "Verhaas".
bool begins_a_word(std::string_view comment, std::string_view upper) {
    for (std::size_t at = 0; at + upper.size() <= comment.size(); ++at) {
        if (to_upper(comment[at]) != upper[0] || !equals_upper(comment.substr(at, upper.size()), upper))
            continue;
        if (at == 0 || to_upper(comment[at - 1]) < 'A' || to_upper(comment[at - 1]) > 'Z') return true;
    }
    return false;
}

/// The one controller among `names`, or nothing.
std::string_view sole_sign(std::set<std::string_view> names, bool extrudes) {
    std::erase_if(names,
                  [&](std::string_view name) { return (name == "marlin" || name == "klipper") != extrudes; });
    // The derived controllers show the signs of their ancestors too.
    if (names.contains("grblhal") || names.contains("fluidnc")) names.erase("grbl");
    if (names.contains("klipper")) names.erase("marlin");
    return names.size() == 1 ? *names.begin() : "";
}

}  // namespace

void ControllerSigns::add(const Line& line) {
    if (line.comment_count > 0) weigh_comment(line.comment);
    if (line.lacks_code()) return;
    if (std::exchange(after_percent_, line.marked(Line::percent)) && line.has_number('O') &&
        !line.marked(Line::named))
        has_program_number_ = true;
    if (line.marks != 0 || line.has_any(letters_of("MP"))) weigh_code(line);
}

void ControllerSigns::weigh_comment(std::string_view comment) {
    static constexpr std::array<Sign, 13> signs{{
        {"GRBL", "grbl"},
        {"GRBLHAL", "grblhal"},
        {"FLUIDNC", "fluidnc"},
        {"LINUXCNC", "linuxcnc"},
        {"EMC2", "linuxcnc"},
        {"FANUC", "fanuc"},
        {"HAAS", "haas"},
        {"MACH3", "mach"},
        {"MACH4", "mach"},
        {"SINUMERIK", "siemens"},
        {"SIEMENS", "siemens"},
        {"MARLIN", "marlin"},
        {"KLIPPER", "klipper"},
    }};
    // Post-processors introduce themselves at the top; slicers list their settings at the end.
    constexpr int heading_comments = 40;
    constexpr std::size_t longest_heading = 200;
    comments_ = std::min(comments_ + 1, heading_comments + 1);
    if (comments_ > heading_comments && !comment.starts_with("; gcode_flavor")) return;
    comment = comment.substr(0, longest_heading);
    for (const Sign& sign : signs)
        if (begins_a_word(comment, sign.text)) by_comment_.insert(sign.controller);
    for (const std::string_view word : {"LASER", "LIGHTBURN", "PLASMA"})
        mentions_laser_ |= begins_a_word(comment, word);
}

void ControllerSigns::weigh_code(const Line& line) {
    static constexpr std::array<Sign, 9> keywords{{
        {"CR", "siemens"},
        {"DEF", "siemens"},
        {"MSG", "siemens"},
        {"POLY", "siemens"},
        {"SUPA", "siemens"},
        {"TRAORI", "siemens"},
        {"CYCLE800", "siemens"},
        {"CYCLE832", "siemens"},
        {"WORKPIECE", "siemens"},
    }};
    const Word* const first = line.first_code_word();
    for (const Word& word : line.words()) {
        const int code = code_of(word.value);
        if (word.letter == 'G' && code == 640 && line.has('P')) by_code_.insert("linuxcnc");
        if (word.letter == 'G' && code == 51 && line.has('Q') && !line.has('X')) by_code_.insert("fanuc");
        if (word.letter == 'M' &&
            (code == 2010 || code == 2030 || code == 2050 || code == 4200 || code == 9000))
            by_code_.insert("marlin");
    }
    if (line.marked(Line::system_command) && line.text.starts_with('$') &&
        line.text.find('_') == line.text.npos)
        by_code_.insert("grbl");
    if (line.text.starts_with("%_N_")) by_code_.insert("siemens");
    if (line.names().empty() || (first != nullptr && first->letter == 'M')) return;
    const Name& name = line.names().front();
    for (const Sign& sign : keywords)
        if (name.text == sign.text) by_code_.insert(sign.controller);
    if (name.form == Name::Form::plain && !line.marked(Line::unreadable) &&
        name.text.find('_') != std::string_view::npos)
        by_code_.insert("klipper");
}

void ControllerSigns::conclude(Survey& survey) const {
    std::set<std::string_view> by_code = by_code_;
    const auto sign = [&](std::initializer_list<double> codes, std::string_view controller) {
        if (std::ranges::any_of(codes, [&](double code) { return survey.g_codes[code_of(code)]; }))
            by_code.insert(controller);
    };
    sign({154, 187}, "haas");
    sign({6.2}, "fanuc");
    sign({641, 642, 645, 700, 710}, "siemens");
    sign({5.2}, "linuxcnc");

    std::set<std::string_view> all = by_code;
    all.insert(by_comment_.begin(), by_comment_.end());
    std::string_view name = sole_sign(all, survey.extrudes);
    if (name.empty()) name = sole_sign(by_code, survey.extrudes);
    // Whatever else reads `%` and a program number also reads what is written for a Fanuc.
    if (all.empty() && has_program_number_ && !survey.extrudes) name = "fanuc";
    survey.detected_controller = name;
    survey.detected_by_flavor = name == "marlin" && !by_code.contains(name);
    survey.is_laser |= mentions_laser_ && !survey.extrudes;
}

}  // namespace hodo::gcode
