// Whether a program drives a torch, a jet or a wire. Their kerf widens where they move slowly, so their feed
// must not be lowered. A wrong yes costs little, so one sign is enough.
#include <algorithm>

#include "gcode/survey/evidence.hpp"

namespace hodo::gcode {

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
    letters_ |= line.letters;
    sets_speed_ |= line.has('S') && line.value_or('S', 2) > 1;
    if (!line.has('M')) return;
    for (const Word& word : line.words()) {
        if (word.letter != 'M') continue;
        const int code = code_of(word.value);
        starts_ += static_cast<int>(code == code_of(3));
        tool_changes_ += static_cast<int>(code == code_of(6));
        switches_ |= code > code_of(6) && code != code_of(30);
    }
}

void CutterSigns::conclude(Survey& survey) const {
    const auto uses = [&](char letter) { return (letters_ & letter_bit(letter)) != 0; };
    const bool is_lit_for_each_cut = !sets_speed_ && starts_ > 2 * (tool_changes_ + 1);
    const bool is_flat = uses('Y') && !uses('Z') && !sets_speed_ && !survey.has_printer_codes;
    const bool has_kerf = survey.g_codes[code_of(41)] || survey.g_codes[code_of(42)];
    const bool has_two_towers = uses('U') && uses('V');
    survey.has_jet_or_wire = !survey.extrudes && (is_named_ || is_lit_for_each_cut || has_two_towers ||
                                                  (is_flat && (switches_ || has_kerf)));
}

}  // namespace hodo::gcode
