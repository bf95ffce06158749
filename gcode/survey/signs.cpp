#include "gcode/survey/evidence.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace hodo::gcode {
namespace {

struct Sign {
    std::string_view text;
    std::string_view controller;
};

/// `$H`, `$$` or `$110=500`, but not an Okuma's `$PART.MIN%` or TinyG's `$xvm=500`.
bool is_grbl_command(std::string_view text) {
    if (!text.starts_with('$')) return false;
    text = text.substr(1, text.find_first_of(" \t;(=") - 1);
    const auto is_command = [&](std::string_view command) { return equals_upper(text, command); };
    return (!text.empty() && std::ranges::all_of(text, is_digit)) ||
           std::ranges::any_of(std::array{"$", "#", "C", "G", "H", "HX", "HY", "HZ", "I", "J", "N", "X"},
                               is_command);
}

/// The one controller among `names`, or nothing.
std::string_view sole_sign(std::set<std::string_view> names, bool extrudes) {
    std::erase_if(names, [&](std::string_view name) {
        if (name == "smoothieware" || name == "reprapfirmware" || name == "snapmaker") return false;
        return (name == "marlin" || name == "klipper" || name == "prusa") != extrudes;
    });
    // A derived controller shows the signs of its ancestor too.
    using Descent = std::pair<std::string_view, std::string_view>;
    for (const Descent& descent : {Descent{"grblhal", "grbl"},
                                   {"fluidnc", "grbl"},
                                   {"klipper", "marlin"},
                                   {"prusa", "marlin"},
                                   {"snapmaker", "marlin"},
                                   {"reprapfirmware", "marlin"},
                                   {"smoothieware", "marlin"},
                                   {"carvera", "smoothieware"},
                                   {"carvera", "grbl"},
                                   {"g2core", "tinyg"}})
        if (names.contains(descent.first)) names.erase(descent.second);
    return names.size() == 1 ? *names.begin() : "";
}

}  // namespace

void ControllerSigns::add(const Line& line) {
    if (line.comment_count > 0) weigh_comment(line.comment);
    if (line.lacks_code()) return;
    if (std::exchange(after_percent_, line.marked(Line::percent)) && line.has_number('O') &&
        !line.marked(Line::named) && !line.text.starts_with(':'))
        has_program_number_ = true;
    if (line.marks != 0 || line.has_any(letters_of("MPQT"))) weigh_code(line);
    if (line.has_any(letters_of("GDE"))) weigh_habits(line);
}

void ControllerSigns::add(const BinaryEnvelope& envelope) {
    weigh_comment("; gcode_flavor = " + envelope.gcode_flavor);
    survey_.is_sliced = true;
    for (const std::string_view model : {"MK3", "MK4", "MINI", "XL", "COREONE"}) {
        if (!begins_with_upper(trimmed_blanks(envelope.printer_model), model)) continue;
        by_code_.insert("prusa");
        survey_.has_recent_prusa = true;  // No earlier firmware reads the format.
    }
}

void ControllerSigns::weigh_comment(std::string_view comment) {
    static constexpr std::array<Sign, 22> signs{{
        {"GRBL", "grbl"},
        {"LASERGRBL", "grbl"},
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
        {"SMOOTHIE", "smoothieware"},
        {"CARVERA", "carvera"},
        {"REPRAPFIRMWARE", "reprapfirmware"},
        {"REPRAP FIRMWARE", "reprapfirmware"},
        {"TINYG", "tinyg"},
        {"G2CORE", "g2core"},
        {"HEADER_TYPE:", "snapmaker"},
        {"PATHPILOT", "linuxcnc"},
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
    for (const std::string_view word : {"SLIC3R", "PRUSASLICER", "SUPERSLICER", "ORCASLICER", "KISSLICER",
                                        "CURA_", "SIMPLIFY3D", "SKEINFORGE", "REPLICATORG", "MAKERBOT"})
        survey_.is_sliced |= begins_a_word(comment, word);
}

void ControllerSigns::weigh_code(const Line& line) {
    const Word* const first = line.first_code_word();
    for (const Word& word : line.words()) {
        const int code = code_of(word.value);
        if (word.letter == 'G' && code == 640 && line.has('P')) {
            has_blend_tolerance_ = true;
            by_code_.insert("linuxcnc");
        }
        if (word.letter == 'G' && code == 51 && line.has('Q') && !line.has('X')) by_code_.insert("fanuc");
        if (word.letter == 'M' && &word == first) weigh_m_code(line, code);
        if (word.letter == 'T' && line.spelling(word).starts_with("T=\"")) by_code_.insert("siemens");
    }
    if (line.marked(Line::system_command) && is_grbl_command(line.text)) by_code_.insert("grbl");
    if (line.marked(Line::symbolic | Line::parameter) && contains_upper(line.text, "#<_HAL["))
        by_code_.insert("linuxcnc");
    if (line.marked(Line::system_command) && line.text.starts_with('{')) by_code_.insert("tinyg");
    if (line.text.starts_with("%_N_")) by_code_.insert("siemens");
    if (!line.names().empty() && (first == nullptr || first->letter != 'M')) weigh_names(line);
}

void ControllerSigns::weigh_m_code(const Line& line, int code) {
    const auto is_one_of = [&](std::initializer_list<double> codes) {
        return std::ranges::any_of(codes, [&](double each) { return code_of(each) == code; });
    };
    if (is_one_of({201, 203, 205, 420, 900})) by_code_.insert("marlin");
    if (is_one_of({862.3, 214}) || (is_one_of({115}) && line.has('U'))) by_code_.insert("prusa");
    // Prusa's M572 has no D.
    if (is_one_of({566}) || (is_one_of({572}) && line.has('D'))) by_code_.insert("reprapfirmware");
    survey_.has_printer_codes |=
        is_one_of({106, 107, 280, 300, 400}) || (is_one_of({117}) && line.marked(Line::named));
    if (is_one_of({214})) read_arc_settings(line);
    if (is_one_of({115}) && line.has_number('U')) {
        // U3.9.0 is older than U3.12.0.
        const Word& version = line.word('U');
        const double major = std::floor(version.value);
        const double minor = std::round((version.value - major) * std::pow(10.0, version.decimals));
        survey_.has_recent_prusa = major == 3 ? minor >= 12 : major > 5 || (major == 5 && minor >= 1);
    }
}

void ControllerSigns::read_arc_settings(const Line& line) {
    survey_.has_recent_prusa = true;
    PrusaArcSettings& now = arc_settings_;
    now = {line.value_or('P', now.max_chord_mm), line.value_or('S', now.min_chord_mm),
           line.value_or('R', now.chords_per_turn), line.value_or('N', now.drifting_steps),
           line.value_or('F', now.chords_per_second)};
    // A line's number is no setting.
    if (line.has('N') && &line.word('N') == line.words().data())
        now.drifting_steps = PrusaArcSettings{}.drifting_steps;
    constexpr std::size_t most_settings = 4;
    if (!survey_.prusa_arc_settings || std::ranges::count(*survey_.prusa_arc_settings, now) > 0) return;
    survey_.prusa_arc_settings->push_back(now);
    const bool is_sound = now.max_chord_mm > 0 && now.min_chord_mm >= 0 && now.chords_per_turn >= 0 &&
                          now.drifting_steps >= 0 && !line.marked(Line::symbolic | Line::unreadable);
    if (!is_sound || survey_.prusa_arc_settings->size() > most_settings) survey_.prusa_arc_settings.reset();
}

void ControllerSigns::weigh_names(const Line& line) {
    static constexpr std::array<std::string_view, 23> siemens_keywords{
        "POLY",     "SUPA",   "TRAORI", "TRAFOOF", "CYCLE800", "CYCLE832", "WORKPIECE", "FNORM",
        "FLIN",     "FGROUP", "FFWON",  "FFWOF",   "COMPON",   "COMPOF",   "COMPCURV",  "COMPCAD",
        "COMPSURF", "DIAMON", "DIAMOF", "STOPRE",  "ORIAXES",  "ORIWKS",   "MCALL"};
    for (const Name& name : line.names()) {
        const bool is_address = name.form == Name::Form::assigned &&
                                (name.text == "CR" || name.text == "TURN" || name.text == "I1");
        if (is_address || (name.text == "MSG" && name.value.starts_with("(\"")) ||
            (!line.marked(Line::unreadable) && std::ranges::count(siemens_keywords, name.text) > 0) ||
            (name.text == "DEF" && &name == line.names().data()))
            by_code_.insert("siemens");
    }
    const Name& name = line.names().front();
    if (name.form == Name::Form::plain && !line.marked(Line::unreadable) &&
        name.text.find('_') != std::string_view::npos)
        by_code_.insert("klipper");
}

/// Signs that name no controller, but say what is safe to write for an unknown one.
void ControllerSigns::weigh_habits(const Line& line) {
    if (line.marked(Line::unreadable)) return;
    // LinuxCNC's M66 to M68 choose an input or output with E.
    bool owns_arguments = line.value_or('M', 0) >= 66;
    for (const Word& word : line.words()) {
        if (word.letter != 'G') continue;
        const int code = code_of(word.value);
        survey_.has_length_offset |= code == 430 && line.has('H');
        const bool is_unit_code = (code == 700 || code == 710) && !line.has_any(letters_of("PQUWRIJKL"));
        survey_.has_siemens_habits |= is_unit_code;
        const bool is_plain = code <= 30 || (code >= 170 && code <= 210) || code == 400 ||
                              (code >= 530 && code <= 640) || (code >= 900 && code <= 950) || is_unit_code;
        owns_arguments |= !is_plain;
    }
    survey_.has_siemens_habits |= line.has_number('D') && !owns_arguments;
    survey_.has_printer_codes |= line.has_number('E') && line.has_any(letters_of("XY")) && !owns_arguments;
}

void ControllerSigns::conclude() const {
    std::set<std::string_view> by_code = by_code_;
    const auto sign = [&](std::initializer_list<double> codes, std::string_view controller) {
        if (std::ranges::any_of(codes, [&](double code) { return survey_.g_codes[code_of(code)]; }))
            by_code.insert(controller);
    };
    sign({154, 187}, "haas");
    sign({6.2}, "fanuc");
    sign({641, 642, 645, 700, 710}, "siemens");
    sign({5.2}, "linuxcnc");

    std::set<std::string_view> all = by_code;
    all.insert(by_comment_.begin(), by_comment_.end());
    std::string_view name = sole_sign(all, survey_.extrudes);
    if (name.empty()) name = sole_sign(by_code, survey_.extrudes);
    survey_.detected_by_number = all.empty() && has_program_number_ && !survey_.extrudes;
    if (survey_.detected_by_number) name = "fanuc";
    survey_.detected_controller = name;
    // Other controls take `G64 P` too.
    survey_.detected_by_code = by_code.contains(name) && !(name == "linuxcnc" && has_blend_tolerance_);
    survey_.names_marlin = survey_.has_printer_codes && by_comment_.contains("marlin");
    survey_.names_prusa = by_code.contains("prusa");
    survey_.has_printer_codes |= survey_.extrudes || survey_.is_sliced || all.contains("marlin");
    survey_.has_siemens_habits |= by_code.contains("siemens");
    survey_.has_rs274_codes = has_blend_tolerance_ || survey_.g_codes[code_of(91.1)];
    survey_.detected_by_flavor = name == "marlin" && !by_code.contains(name);
    survey_.is_laser |= mentions_laser_ && !survey_.extrudes;
}

// Whether a program drives a laser, a torch, a jet or a wire. Their kerf widens where they move slowly, so
// their feed must not be lowered. A wrong yes costs little, so one sign is enough.

void CutterSigns::add(const Line& line) {
    static constexpr std::array<std::string_view, 15> words{
        "PLASMA",   "QTPLASMA",  "TORCH",    "THC",     "PIERC",   "KERF", "OXY",     "FLAME",
        "WATERJET", "WATER JET", "HOT WIRE", "HOTWIRE", "WIRECUT", "EDM",  "FOAM CUT"};
    constexpr int heading_comments = 100;
    constexpr std::size_t longest_heading = 200;
    if (line.comment_count > 0 && comments_ < heading_comments) {
        ++comments_;
        is_named_ |= std::ranges::any_of(words, [&](std::string_view word) {
            return begins_a_word(line.comment.substr(0, longest_heading), word);
        });
    }
    if (line.marked(Line::symbolic | Line::parameter)) is_named_ |= contains_upper(line.text, "PLASMAC");
    // A change of tool may bring a laser anywhere in the file. Prints are spared the search.
    if (line.comment_count > 0 && !uses('E'))
        for (const std::string_view word : {"LASER", "LIGHTBURN"})
            names_laser_ |= begins_a_word(line.comment.substr(0, longest_heading), word);
    names_laser_ |= line.marked(Line::power_list);
    letters_ |= line.letters;
    sets_speed_ |= line.has('S') && line.value_or('S', 2) > 1;
    if (!line.has('M')) return;
    for (const Word& word : line.words()) {
        if (word.letter != 'M') continue;
        const int code = code_of(word.value);
        starts_ += static_cast<int>(code == code_of(3));
        tool_changes_ += static_cast<int>(code == code_of(6));
        switches_ |= code > code_of(6) && code != code_of(30);
        reverses_ |= code == code_of(4);
        // A fan's pin, any pin, and LinuxCNC's analogue outputs.
        switches_pin_ |=
            code == code_of(106) || code == code_of(42) || code == code_of(67) || code == code_of(68);
        // Carvera's and RepRapFirmware's laser modes, Marlin's inline power, and power as a share of the
        // full.
        const bool is_start = code == code_of(3) || code == code_of(4);
        names_laser_ |= code / 10 == 321 || code == code_of(452) || (is_start && line.has('I'));
        has_share_of_power_ |= is_start && line.value_or('S', 0) > 0 && line.value_or('S', 0) <= 1;
        if (code == code_of(452))
            survey_.keeps_power = survey_.keeps_power != false && line.value_or('S', 0) == 1;
    }
}

void CutterSigns::conclude() const {
    const bool is_lit_for_each_cut = !sets_speed_ && starts_ > 2 * (tool_changes_ + 1);
    const bool is_flat = uses('Y') && !uses('Z') && !sets_speed_ && !survey_.has_printer_codes;
    const bool has_kerf = survey_.g_codes[code_of(41)] || survey_.g_codes[code_of(42)];
    const bool has_two_towers = uses('U') && uses('V');
    survey_.has_jet_or_wire = !survey_.extrudes && (is_named_ || is_lit_for_each_cut || has_two_towers ||
                                                    (is_flat && (switches_ || has_kerf)));
    const bool lacks_spindle = starts_ == 0 && !(reverses_ && survey_.is_lathe);
    survey_.may_be_laser =
        !survey_.extrudes && (names_laser_ || has_share_of_power_ ||
                              (lacks_spindle && (reverses_ || switches_pin_ || survey_.has_power_on_cuts)));
}

void add_startup_codes(Survey& survey, std::string_view codes) {
    if (codes.empty()) return;
    Survey own;
    ControllerSigns signs(own);
    CutterSigns cutters(own);
    Line line;
    for (const std::string_view text : startup_lines(codes)) {
        line.parse(text, 0);
        signs.add(line);
        cutters.add(line);
    }
    signs.conclude();
    cutters.conclude();
    survey.may_be_laser |= own.may_be_laser && !survey.extrudes;
    if (!survey.keeps_power) survey.keeps_power = own.keeps_power;
    survey.names_prusa |= own.names_prusa;
    survey.has_recent_prusa |= own.has_recent_prusa;
    std::optional<std::vector<PrusaArcSettings>>& all = survey.prusa_arc_settings;
    // An M214 of the program's would change only some of the machine's settings.
    if (!all || !own.prusa_arc_settings || (!all->empty() && !own.prusa_arc_settings->empty()))
        return all.reset();
    all->insert(all->end(), own.prusa_arc_settings->begin(), own.prusa_arc_settings->end());
}

}  // namespace hodo::gcode
