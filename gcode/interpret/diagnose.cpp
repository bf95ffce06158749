// What is wrong with a line, what the target would refuse, and what had to be assumed.
#include <algorithm>
#include <cmath>

#include "gcode/interpret/interpreter.hpp"
#include "gcode/write/numbers.hpp"

namespace hodo::gcode {
namespace {

/// An E right after the digits of another word, as in `X1e-3`.
bool looks_like_exponent(const Line& line) {
    if (!line.has_number('E') || &line.word('E') == line.words().data()) return false;
    const Word& before = *(&line.word('E') - 1);
    return before.end == line.word('E').begin && before.letter != 'G' && before.letter != 'M';
}

std::string_view cause_of_unreadable(const Line& line) {
    const std::string_view rest = line.text.substr(line.unreadable_at);
    const std::string_view value =
        rest.substr(std::min(rest.find_first_not_of("XYZABCEIJKRxyzabceijkr "), rest.size()));
    for (const std::string_view dash :
         {"\xE2\x88\x92", "\xE2\x80\x93", "\xE2\x80\x94", "\xE2\x80\x90", "\x96", "\x97"})
        if (value.starts_with(dash)) return "a typographic dash stands for a minus sign";
    if (rest.size() > 1 && rest[0] == ',' && is_digit(rest[1]))
        return "a number has a decimal comma instead of a point";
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

}  // namespace

bool Interpreter::has_fault() const {
    if (!dialect_.is_printer && line_.has('E') && looks_like_exponent(line_)) return true;
    if (!line_.marked(Line::unreadable | Line::repeated_word | Line::bare_word)) return false;
    // Statements have a syntax of their own, and nothing in them is followed anyway.
    const bool is_statement =
        line_.marked(Line::parameter) || std::ranges::any_of(line_.names(), [](const Name& name) {
            return name.form != Name::Form::plain || keyword_effect(name.text) != Effect::unknown;
        });
    const bool nests_comments =
        line_.has_parentheses && line_.marked(Line::unreadable) && std::ranges::count(line_.comment, '(') > 1;
    if (is_statement && !nests_comments) return false;
    if (line_.marked(Line::unreadable)) return true;
    const bool takes_arguments = std::ranges::any_of(line_.words(), [&](const Word& word) {
        if (word.letter != 'G') return false;
        const Effect effect = dialect_.effect_of(word);
        return effect == Effect::call || effect == Effect::modal_call_on || effect == Effect::home;
    });
    return !takes_arguments;
}

void Interpreter::report_fault() {
    constexpr std::string_view outcome = "; the line is copied and the position forgotten";
    if (line_.marked(Line::unreadable)) return warn({cause_of_unreadable(line_), outcome});
    if (looks_like_exponent(line_))
        return warn({"G-code has no exponents, so the E in this number starts another word", outcome});
    Letters seen = 0;
    for (const Word& word : line_.words()) {
        const std::string_view letter(&word.letter, 1);
        if (word.form == Word::Form::bare) return warn({letter, " has no value", outcome});
        if ((seen & letter_bit(word.letter) & ~letters_of("GM")) != 0)
            return warn({"the word ", letter, " is repeated", outcome});
        seen |= letter_bit(word.letter);
    }
}

void Interpreter::refuse(std::initializer_list<std::string_view> parts) {
    warn(parts);
    if (block_->obstacle == Obstacle::spline) block_->obstacle = Obstacle::none;
    obstruct(Obstacle::refused);
}

void Interpreter::check_wording() {
    const Controller& controller = dialect_.controller;
    const std::string_view name = controller.name;
    if (controller.line_length > 0 && line_.text.size() > static_cast<std::size_t>(controller.line_length)) {
        const std::size_t length =
            controller.line_length_is_code ? code_length(line_, dialect_.is_printer) : line_.text.size();
        if (length > static_cast<std::size_t>(controller.line_length))
            refuse({"the line is longer than the ", plain_number(controller.line_length), " characters that ",
                    name, " takes"});
    }
    const Word* const first = line_.first_code_word();
    const bool is_text =
        dialect_.is_printer && (first == nullptr || first->letter != 'G' || line_.marked(Line::named));
    if (!is_text && line_.has_any(letters_of("GM")) && !line_.marked(Line::unreadable | Line::named)) {
        for (const Word& word : line_.words())
            if ((word.letter == 'G' || word.letter == 'M') && word.is_number() && !dialect_.accepts(word))
                refuse({std::string_view(&word.letter, 1), plain_number(word.value), " is not supported by ",
                        name});
    }
    if (warnings_ == nullptr) return;

    if (!controller.letters.empty() && block_->kind != Block::Kind::comment &&
        !line_.marked(Line::unreadable | Line::named)) {
        for (const Word& word : line_.words())
            if (controller.letters.find(word.letter) == std::string_view::npos)
                refuse({"the word ", std::string_view(&word.letter, 1), " is not supported by ", name});
        if (line_.marked(Line::percent))
            warn({"% is not supported by ", name, ", though most senders leave it out"});
    }

    // New lines are free of the faults below, so these do not stand in the way of fitting.
    if (controller.upper_case_only && line_.has_lower_case && !line_.marked(Line::named | Line::unreadable))
        warn({name, " takes upper case only"});
    if (controller.modal_motion == Support::no && block_->wording.reliance == Wording::Reliance::plain_move)
        warn({name, " skips a move that does not name its G code"});
    if (controller.printer == Support::yes && !is_text && first != &line_.word('G'))
        warn({name, " runs only the first command of a line"});
    if (!controller.expressions && !is_text && line_.marked(Line::symbolic | Line::parameter))
        warn({"parameters and expressions are not supported by ", name});
    if (line_.comment_count == 0) return;
    if (controller.comments == CommentStyle::semicolon && line_.has_parentheses &&
        (!is_text || line_.lacks_code()))
        warn({name, " takes comments only after a semicolon"});
    if (controller.comments == CommentStyle::parentheses && line_.comment.starts_with(';') &&
        line_.comment.size() > 1)
        warn({name, " takes comments only in parentheses"});
    const auto is_command = [](char c) {
        return c == '!' || c == '~' || c == '?' || static_cast<unsigned char>(c) > 127;
    };
    if (controller.acts_inside_comments && std::ranges::any_of(line_.comment, is_command))
        warn({name,
              " acts on !, ~, ? and accented letters even inside a comment, unless the sender strips "
              "comments"});
}

void Interpreter::check_arc() {
    const Controller& controller = dialect_.controller;
    const Modes& modes = state_.modes;
    const Segment& arc = block_->path;
    const std::string_view name = controller.name;
    if (!controller.arc_planes[static_cast<std::size_t>(arc.plane)])
        refuse({name, " may not follow an arc in G", plain_number(17 + static_cast<int>(arc.plane)),
                " as it is meant"});
    if (line_.has('R') && !controller.radius_arcs) refuse({"an arc given by R is not supported by ", name});
    if (line_.has('P') && controller.turns == Turns::refused)
        refuse({"a P word on an arc is not supported by ", name});
    if (modes.distance == Distance::incremental && !controller.incremental_arcs)
        refuse({"an arc under G91 is not supported by ", name});
    if (line_.has('R') || step_.named_radius) return;
    if (modes.centres == Distance::absolute && !dialect_.takes_absolute_centres)
        refuse({"the arcs have absolute centres, but ", name, " would read them as incremental"});

    const double radius_mm = arc.radius_to_mm(arc.from);
    const double mismatch_mm = std::abs(arc.radius_to_mm(arc.to) - radius_mm);
    const double limit_mm = controller.radius_mismatch_limit_mm(modes.unit);
    if (mismatch_mm <= limit_mm) return;
    const double share = controller.radius_mismatch_share;
    const bool is_alarm = share > 0 && (mismatch_mm > share * radius_mm || mismatch_mm > 100 * limit_mm);
    obstruct(Obstacle::doubtful_arc);
    warn({"the arc's start and end radii differ by more than ", plain_number(limit_mm), " mm",
          is_alarm ? ", which " : "", is_alarm ? name : "", is_alarm ? " refuses" : "",
          "; the line is copied"});
    // Rounding explains a small difference, and then the arc ends where it says.
    constexpr double impossible_mm = 0.5;
    if (mismatch_mm > impossible_mm) step_.loses = all_axes;
}

void Interpreter::warn_of_assumptions() {
    has_cut_ = true;
    const Modes& modes = state_.modes;
    const bool unit_is_given = (state_.stated & stated_unit) != 0 || users_unit_ != LengthUnit::unknown ||
                               dialect_.initial.unit != LengthUnit::unknown;
    if (!unit_is_given)
        warn({"the program does not state its units; ",
              modes.unit_in_doubt
                  ? "it is read as inches and only straight moves are written, which is safe in both"
                  : "by its size or feeds it is read as millimetres",
              ". Settle it with --units"});
    if (modes.x_mode == XMode::in_doubt && !dialect_.uses(Effect::diameter))
        warn(
            {"X may be a radius or a diameter, so only straight moves are written; set lathe_x = \"radius\" "
             "or "
             "\"diameter\" under [dialect] in the machine file"});
    if (initial_.centres == Distance::absolute && dialect_.takes_absolute_centres)
        warn({"the arcs have absolute centres, though no G90.1 says so; they are read and written that way"});
}

}  // namespace hodo::gcode
