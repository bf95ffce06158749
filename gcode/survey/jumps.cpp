// Which modes a call or jump can carry to another line.
//
// Execution leaves the order of the file only at calls, branches and returns. If the file always cancels a
// mode before it reaches one of those, no line can be reached from elsewhere with that mode on. So a G91 that
// serves one G28, or a G41 that serves one contour, casts no doubt on what follows a call.
#include <algorithm>

#include "gcode/survey/evidence.hpp"

namespace hodo::gcode {
namespace {

/// The G codes from `first` to `last` switch a mode on, and `off` ends it.
struct ModeCodes {
    double first;
    double last;
    double off;
};

constexpr std::array<ModeCodes, JumpEvidence::mode_count> mode_codes{
    {{66, 66.1, 67}, {91, 91, 90}, {41, 42.9, 40}, {93, 93, 94}}};
constexpr std::size_t modal_call = 0;

bool is_jump(const Word& word) {
    const int code = code_of(word.value);
    if (word.letter == 'G') return code == code_of(65) || !word.is_number();
    if (word.letter != 'M') return word.letter == 'O';
    const auto is_between = [&](double first, double last) {
        return code >= code_of(first) && code <= code_of(last);
    };
    return !word.is_number() || is_between(17, 17) || is_between(47, 47) || is_between(70, 73) ||
           is_between(96, 99) || is_between(198, 198);
}

bool is_jump(const Name& name) {
    const Effect effect = keyword_effect(name.text);
    return name.form != Name::Form::assigned &&
           (effect == Effect::branch || effect == Effect::call || effect == Effect::unknown);
}

}  // namespace

void JumpEvidence::add(const Line& line) {
    const bool was_calling = is_on_[modal_call];
    if (!was_calling && !line.has_any(letters_of("GMO")) && !line.marked(Line::named)) return;
    const bool surely_runs =
        !line.marked(Line::block_delete | Line::unreadable | Line::repeated_word | Line::bare_word);
    std::bitset<mode_count> begun;
    for (const Word& word : line.words()) {
        if (word.letter != 'G') continue;
        const int code = code_of(word.value);
        for (std::size_t mode = 0; mode < mode_count; ++mode) {
            const ModeCodes& codes = mode_codes[mode];
            if (code >= code_of(codes.first) && code <= code_of(codes.last)) begun.set(mode);
            if (code == code_of(codes.off) && surely_runs) is_on_.reset(mode);
        }
    }
    for (const Name& name : line.names()) {
        // Siemens' REPEAT returns from a line that shows nothing of it.
        has_hidden_jumps_ |= !line.has('O') && begins_with_upper(name.text, "REPEAT");
        if (keyword_effect(name.text) != Effect::modal_call) continue;
        if (line.has_arguments()) begun.set(modal_call);
        if (!line.has_arguments() && surely_runs) is_on_.reset(modal_call);
    }
    is_on_ |= begun;

    const auto jumps = [](const auto& item) { return is_jump(item); };
    const bool is_jumping =
        std::ranges::any_of(line.words(), jumps) || std::ranges::any_of(line.names(), jumps);
    // Under a modal call every move is a call, but the program that it calls does not call itself.
    std::bitset<mode_count> carried = is_on_;
    carried[modal_call] = is_on_[modal_call] && was_calling && is_jumping;
    if (is_jumping || is_on_[modal_call]) carried_ |= carried;
}

void JumpEvidence::conclude(Survey& survey) const {
    if (has_hidden_jumps_ || !survey.profiles.empty()) return;
    for (std::size_t mode = 0; mode < mode_count; ++mode) {
        if (carried_[mode]) continue;
        for (int code = code_of(mode_codes[mode].first); code <= code_of(mode_codes[mode].last); ++code)
            survey.ended_before_jumps.insert(code);
    }
    if (!carried_[modal_call]) survey.keywords.set(Effect::modal_call, false);
}

}  // namespace hodo::gcode
