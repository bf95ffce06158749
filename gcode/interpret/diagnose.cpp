// What is wrong with a line, what the target would refuse, and what had to be assumed.
#include <algorithm>
#include <cmath>

#include "core/text/numbers.hpp"
#include "gcode/interpret/statement.hpp"

namespace hodo::gcode {
namespace {

/// An E right after the digits of another word, as in `X1e-3`.
bool looks_like_exponent(const Line& line) {
    if (!line.has_number('E') || &line.word('E') == line.words().data()) return false;
    const Word& before = *(&line.word('E') - 1);
    return before.end == line.word('E').begin && before.letter != 'G' && before.letter != 'M';
}

bool has_decimal_comma(const Line& line) {
    const std::string_view rest = line.text.substr(line.unreadable_at);
    return rest.size() > 1 && rest[0] == ',' && is_digit(rest[1]);
}

bool has_open_bracket(const Line& line) {
    const std::string_view code =
        line.text.substr(0, line.comment_count > 0 ? line.first_comment_at : line.text.size());
    return std::ranges::count(code, '[') > std::ranges::count(code, ']');
}

std::string_view cause_of_unreadable(const Line& line) {
    const std::string_view rest = line.text.substr(line.unreadable_at);
    const std::string_view value =
        rest.substr(std::min(rest.find_first_not_of("XYZABCEIJKRxyzabceijkr "), rest.size()));
    for (const std::string_view dash :
         {"\xE2\x88\x92", "\xE2\x80\x93", "\xE2\x80\x94", "\xE2\x80\x90", "\x96", "\x97"})
        if (value.starts_with(dash)) return "a typographic dash stands for a minus sign";
    if (has_decimal_comma(line)) return "a number has a decimal comma instead of a point";
    if (has_open_bracket(line)) return "a bracket is not closed";
    if (rest.starts_with('(')) return "a comment is not closed";
    if (rest.find(')') != std::string_view::npos && line.has_parentheses)
        return "a comment is nested in another";
    if (rest.starts_with('.')) return "a number has two decimal points";
    return "the line has characters that are no G-code";
}

std::size_t code_length(const Line& line, bool spaces_count) {
    if (line.words().empty()) return 0;
    if (spaces_count) return line.words().back().end;
    std::size_t length = 0;
    for (const Word& word : line.words())
        length += std::ranges::count_if(line.spelling(word), [](char c) { return c != ' '; });
    return length;
}

void refuse(Statement& s, std::initializer_list<std::string_view> parts) {
    s.warn("unsupported_code", parts);
    if (s.block.is_plain_cut() || s.block.is_multiaxis_cut()) s.block.obstacle = Obstacle::none;
    s.obstruct(Obstacle::refused);
}

}  // namespace

bool has_fault(const Statement& s) {
    if (!s.dialect.is_printer && s.line.has('E') && looks_like_exponent(s.line)) return true;
    if (!s.line.marked(Line::unreadable | Line::repeated_word | Line::bare_word)) return false;
    // Statements have a syntax of their own, and nothing in them is followed anyway.
    const bool is_statement =
        s.line.marked(Line::parameter) || std::ranges::any_of(s.line.names(), [](const Name& name) {
            return name.form != Name::Form::plain || keyword_effect(name.text) != Effect::unknown;
        });
    const bool nests_comments = s.line.has_parentheses && s.line.marked(Line::unreadable) &&
                                std::ranges::count(s.line.comment, '(') > 1;
    const bool is_mistyped =
        s.line.marked(Line::unreadable) &&
        (has_open_bracket(s.line) || (has_decimal_comma(s.line) && !s.line.marked(Line::named)));
    if (is_statement && !nests_comments && !is_mistyped) return false;
    if (s.line.marked(Line::unreadable)) return true;
    const bool takes_arguments = std::ranges::any_of(s.line.words(), [&](const Word& word) {
        if (word.letter != 'G') return false;
        const Effect effect = s.dialect.effect_of(word);
        return effect == Effect::call || effect == Effect::modal_call_on || effect == Effect::home;
    });
    return !takes_arguments;
}

void report_fault(const Statement& s) {
    constexpr std::string_view outcome = "; the line is copied and the position forgotten";
    if (s.line.marked(Line::unreadable))
        return s.warn("unreadable_line", {cause_of_unreadable(s.line), outcome});
    if (looks_like_exponent(s.line))
        return s.warn("unreadable_line",
                      {"G-code has no exponents, so the E in this number starts another word", outcome});
    Letters seen = 0;
    for (const Word& word : s.line.words()) {
        const std::string_view letter(&word.letter, 1);
        if (word.form == Word::Form::bare)
            return s.warn("unreadable_line", {letter, " has no value", outcome});
        if ((seen & letter_bit(word.letter) & ~letters_of("GM")) != 0)
            return s.warn("unreadable_line", {"the word ", letter, " is repeated", outcome});
        seen |= letter_bit(word.letter);
    }
}

void check_wording(Statement& s) {
    const Controller& controller = s.dialect.controller;
    const std::string_view name = controller.name;
    if (controller.line_length > 0 && s.line.text.size() > static_cast<std::size_t>(controller.line_length)) {
        const std::size_t length =
            controller.line_length_is_code ? code_length(s.line, s.dialect.is_printer) : s.line.text.size();
        if (length > static_cast<std::size_t>(controller.line_length))
            refuse(s, {"the line is longer than the ", plain_number(controller.line_length),
                       " characters that ", name, " takes"});
    }
    const Word* const first = s.line.first_code_word();
    const bool is_text =
        s.dialect.is_printer && (first == nullptr || first->letter != 'G' || s.line.marked(Line::named));
    if (!is_text && s.line.has_any(letters_of("GM")) && !s.line.marked(Line::unreadable | Line::named)) {
        for (const Word& word : s.line.words())
            if ((word.letter == 'G' || word.letter == 'M') && word.is_number() && !s.dialect.accepts(word))
                refuse(s, {std::string_view(&word.letter, 1), plain_number(word.value),
                           " is not supported by ", name});
    }
    if (s.warnings == nullptr) return;

    if (!controller.letters.empty() && s.block.kind != Block::Kind::comment &&
        !s.line.marked(Line::unreadable | Line::named)) {
        for (const Word& word : s.line.words())
            if (controller.letters.find(word.letter) == std::string_view::npos)
                refuse(s, {"the word ", std::string_view(&word.letter, 1), " is not supported by ", name});
        if (s.line.marked(Line::percent))
            s.warn("unsupported_wording",
                   {"% is not supported by ", name, ", though most senders leave it out"});
    }

    // New lines are free of the faults below, so these do not stand in the way of fitting.
    if (controller.upper_case_only && s.line.has_lower_case && !s.line.marked(Line::named | Line::unreadable))
        s.warn("unsupported_wording", {name, " takes upper case only"});
    if (controller.modal_motion == Support::no && s.block.wording.reliance == Wording::Reliance::plain_move)
        s.warn("unsupported_wording", {name, " skips a move that does not name its G code"});
    if (controller.printer == Support::yes && !is_text && s.line.has('G') && first != &s.line.word('G'))
        s.warn("unsupported_wording", {name, " runs only the first command of a line"});
    if (!controller.expressions && !is_text && s.line.marked(Line::symbolic | Line::parameter))
        s.warn("unsupported_wording", {"parameters and expressions are not supported by ", name});
    if (s.line.comment_count == 0) return;
    // Firmware for all kinds of machine takes parentheses when it drives a router.
    const bool may_take_parentheses = controller.printer == Support::if_program_does && !s.dialect.is_printer;
    if (controller.comments == CommentStyle::semicolon && s.line.has_parentheses && !may_take_parentheses &&
        (!is_text || s.line.lacks_code()) && !s.line.marked(Line::named))
        s.warn("unsupported_wording", {name, " takes comments only after a semicolon"});
    if (controller.comments == CommentStyle::parentheses && s.line.comment.starts_with(';') &&
        s.line.comment.size() > 1)
        s.warn("unsupported_wording", {name, " takes comments only in parentheses"});
    const auto is_command = [](char c) {
        return c == '!' || c == '~' || c == '?' || static_cast<unsigned char>(c) > 127;
    };
    if (controller.acts_inside_comments && std::ranges::any_of(s.line.comment, is_command))
        s.warn("unsupported_wording",
               {name,
                " acts on !, ~, ? and accented letters even inside a comment, unless the sender strips "
                "comments"});
}

void check_arc(Statement& s) {
    const Controller& controller = s.dialect.controller;
    const Modes& modes = s.state.modes;
    const Segment& arc = s.block.path;
    const std::string_view name = controller.name;
    if (!controller.arc_planes[static_cast<std::size_t>(arc.plane)])
        refuse(s, {name, " may not follow an arc in G", plain_number(17 + static_cast<int>(arc.plane)),
                   " as it is meant"});
    if (s.line.has('R') && !controller.radius_arcs)
        refuse(s, {"an arc given by R is not supported by ", name});
    if (s.line.has('P') && controller.turns == Turns::refused)
        refuse(s, {"a P word on an arc is not supported by ", name});
    if (modes.distance == Distance::incremental && !controller.incremental_arcs)
        refuse(s, {"an arc under G91 is not supported by ", name});
    if (s.line.has('R') || s.named_radius) return;
    if (modes.centres == Distance::absolute && !s.dialect.takes_absolute_centres)
        refuse(s, {"the arcs have absolute centres, but ", name, " would read them as incremental"});

    const double radius_mm = arc.radius_to_mm(arc.from);
    const double mismatch_mm = std::abs(arc.radius_to_mm(arc.to) - radius_mm);
    const double limit_mm = controller.radius_mismatch_limit_mm(modes.unit);
    if (mismatch_mm <= limit_mm) return;
    const double share = controller.radius_mismatch_share;
    const bool is_alarm = share > 0 && (mismatch_mm > share * radius_mm || mismatch_mm > 100 * limit_mm);
    s.obstruct(Obstacle::doubtful_arc);
    s.warn("arc_radii_differ", {"the arc's start and end radii differ by more than ", plain_number(limit_mm),
                                " mm", is_alarm ? ", which " : "", is_alarm ? name : "",
                                is_alarm ? " refuses" : "", "; the line is copied"});
    // Rounding explains a small difference, and then the arc ends where it says.
    constexpr double impossible_mm = 0.5;
    if (mismatch_mm > impossible_mm) s.loses = all_axes;
}

void warn_of_assumptions(Statement& s) {
    s.state.has_cut = true;
    const Modes& modes = s.state.modes;
    if ((s.state.stated & ControlState::stated_unit) == 0 &&
        (s.dialect.unit_is_guessed || s.dialect.unit_is_assumed || modes.unit_in_doubt))
        s.warn("units_unstated",
               {"the program does not state its units; ",
                modes.unit_in_doubt
                    ? "it is read as inches and only straight moves are written, which is safe in both"
                : s.dialect.unit_is_assumed ? "it is read as millimetres, as the firmware starts, but its "
                                              "numbers would do for inches too"
                                            : "by its size or feeds it is read as millimetres",
                ". Settle it with `units`"});
    const Survey& survey = s.dialect.survey;
    if (modes.x_mode == XMode::in_doubt && (s.dialect.doubts_x || survey.x_mode != XMode::in_doubt))
        s.warn(
            "lathe_x_contradicted",
            {"the program's own arcs do not agree with its codes or the machine's settings on whether X is a "
             "radius or a diameter, so only straight moves are written"});
    else if (modes.x_mode == XMode::in_doubt && !s.dialect.uses(Effect::diameter))
        s.warn(
            "lathe_x_in_doubt",
            {"X may be a radius or a diameter, so only straight moves are written; set lathe_x = \"radius\" "
             "or "
             "\"diameter\" under [dialect] in the machine file"});
    if (s.dialect.centres_are_assumed)
        s.warn(
            "absolute_centres_assumed",
            {"the arcs have absolute centres, though no G90.1 says so; they are read and written that way"});
}

}  // namespace hodo::gcode
