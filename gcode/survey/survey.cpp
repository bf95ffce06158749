#include "gcode/survey/survey.hpp"

#include <hodo/error.hpp>

#include <algorithm>
#include <utility>

#include "core/text/numbers.hpp"
#include "gcode/language/language.hpp"
#include "gcode/source/line.hpp"
#include "gcode/survey/evidence.hpp"
#include "gcode/write/numbers.hpp"

namespace hodo::gcode {
namespace {

std::int64_t label_of(double value) {
    return nanos_of(value) / nanos_per_unit;
}

/// Finds the frame of the program, its subprograms and the lines that jumps lead to.
class Structure {
public:
    explicit Structure(Survey& survey) : survey_(survey) {}

    void add(const Line& line, std::int64_t number) {
        if (line.lacks_code()) return;
        last_code_line_ = number;
        if (line.marked(Line::percent)) add_percent(line, number);
        if (line.has('O')) add_program_word(line, number);
        if (line.has_any(letters_of("GM"))) add_codes(line, number);
        if (line.marked(Line::named)) add_keywords(line, number);
        if (line.marked(Line::unreadable | Line::named) && !line.has_number('G')) return;
        if (line.has_number('G') && survey_.layout.first_g_line == 0) survey_.layout.first_g_line = number;
        has_code_ |= line.has_any(letters_of("GMXYZO"));
        const bool moves = line.has_number('X') || line.has_number('Z');
        has_moves_ |= moves;
        if (moves && number != return_line_) returning_from_ = 0;
    }

    void conclude() {
        end_program();
        if (sub_start_ != 0) add_subprogram(sub_start_, last_code_line_);
        if (survey_.layout.opening_percent_line != 0 && !ended_)
            survey_.layout.breaks_off_line = last_code_line_;
        if (last_code_line_ != 0 && !has_code_ && survey_.keywords.none() && !has_percent_)
            throw Error("this text holds no G-code");
    }

private:
    /// A Siemens subprogram ends with M17. On a plotter that switches the motors on, and more moves follow.
    void end_program() {
        if (returning_from_ != 0 && !survey_.extrudes && !switches_motors_off_)
            add_subprogram(returning_from_, return_line_);
        returning_from_ = 0;
    }

    void add_percent(const Line& line, std::int64_t number) {
        end_program();
        const bool is_alone = line.text.find("%_") == std::string_view::npos;
        if (!std::exchange(has_percent_, true) && !has_moves_ && !ended_ && is_alone) {
            survey_.layout.opening_percent_line = number;
        } else if (is_alone) {
            ended_ = true;
        }
        program_start_ = number + 1;
    }

    void add_program_word(const Line& line, std::int64_t number) {
        const std::string_view keyword = line.names().empty() ? "" : line.names().front().text;
        survey_.has_loops_or_calls |= equals_upper(keyword, "SUB") || equals_upper(keyword, "REPEAT");
        if (equals_upper(keyword, "ENDSUB") && sub_start_ != 0)
            add_subprogram(std::exchange(sub_start_, 0), number);
        if (!keyword.empty() && !equals_upper(keyword, "SUB")) return;
        if (survey_.programs.size() < max_labels) survey_.programs.insert(program_key(line, line.word('O')));
        if (keyword.empty()) {
            program_start_ = number;
        } else if (sub_start_ == 0) {
            sub_start_ = number;
        }
    }

    void add_codes(const Line& line, std::int64_t number) {
        for (const Word& word : line.words()) {
            if (word.letter != 'G' && word.letter != 'M') continue;
            if (word.form == Word::Form::symbolic && word.letter == 'G') survey_.g_codes.set(code_count - 1);
            if (!word.is_number()) continue;
            const int code = code_of(word.value);
            if (word.letter == 'M') {
                add_m_code(line, code, number);
                continue;
            }
            survey_.g_codes.set(code);
            if (code >= 700 && code <= 730 && line.has_number('P') && line.has_number('Q')) {
                add_target(line, 'P');
                add_target(line, 'Q');
                if (survey_.profiles.size() < max_labels)
                    survey_.profiles[label_of(line.word('P').value)] = label_of(line.word('Q').value);
            }
        }
    }

    void add_m_code(const Line& line, int code, std::int64_t number) {
        survey_.changes_tools |= code == 60;
        if (code == 960 || code == 970 || code == 990) add_target(line, 'P');
        survey_.has_loops_or_calls |= code == 970 || code == 980;
        if (code == 980) add_target(line, 'H');
        if (code == 980) add_target(line, 'Q');
        if (code == 990) add_subprogram(program_start_, number);
        switches_motors_off_ |= code == 180 || code == 840;
        if (code == 170 && has_moves_) {
            returning_from_ = program_start_;
            return_line_ = number;
        }
        if (code == 20 || code == 300 || code == 990 || code == 470) {
            ended_ = true;
            program_start_ = number + 1;
        }
    }

    void add_keywords(const Line& line, std::int64_t number) {
        const Word* const first = line.first_code_word();
        if (first != nullptr && first->letter == 'M' && first->value >= 100) return;  // its arguments
        for (const Name& name : line.names()) {
            const Effect effect = keyword_effect(name.text);
            if (effect == Effect::unknown) continue;
            // Many headers hold FGROUP(X,Y,Z), RNDM=0 or a lone SCALE, which switch nothing on.
            const bool is_reset = (effect == Effect::feed_group_on && counts_feed_along_xyz(name.value)) ||
                                  (effect == Effect::rounding_on && name.value == "0") ||
                                  (effect == Effect::frame && !line.has_arguments());
            if (!is_reset) survey_.keywords.set(effect);
            if (equals_upper(name.text, "RET")) add_subprogram(program_start_, number);
            if (equals_upper(name.text, "PROC")) sub_start_ = sub_start_ == 0 ? number : sub_start_;
            if (!line.has('O') && (contains_upper(name.text, "GOTO") || contains_upper(name.text, "REPEAT")))
                add_jump(line.text.substr(name.text.data() - line.text.data()));
        }
    }

    /// Every number after the keyword counts, which covers `GOTO10`, `GOTOB N10` and `REPEAT N10 N20`.
    void add_jump(std::string_view text) {
        text = text.substr(0, text.find_first_of("(;"));
        if (text.find_first_of("#[<") != std::string_view::npos) survey_.has_computed_jumps = true;
        for (std::size_t at = 0; at < text.size(); ++at) {
            const std::size_t end = std::min(text.find_first_not_of("0123456789", at), text.size());
            if (double label = 0; read_number(text.substr(at, end - at), label)) add_target(label);
            at = end;
        }
    }

    void add_target(const Line& line, char letter) {
        if (line.has_number(letter)) add_target(line.word(letter).value);
        survey_.has_computed_jumps |= line.has(letter) && !line.has_number(letter);
    }

    void add_target(double label) {
        survey_.has_computed_jumps |= survey_.jump_targets.size() == max_labels;
        if (!survey_.has_computed_jumps) survey_.jump_targets.insert(label_of(label));
    }

    void add_subprogram(std::int64_t first, std::int64_t last) {
        std::vector<Layout::Lines>& all = survey_.layout.subprograms;
        while (!all.empty() && (all.back().last + 1 >= first || all.size() == max_labels)) {
            first = std::min(first, all.back().first);
            last = std::max(last, all.back().last);
            all.pop_back();
        }
        all.push_back({first, last});
    }

    /// Past this many, we stop telling them apart, in the direction that copies more lines.
    static constexpr std::size_t max_labels = 100'000;

    Survey& survey_;
    std::int64_t program_start_ = 1;
    std::int64_t sub_start_ = 0;
    std::int64_t last_code_line_ = 0;
    std::int64_t returning_from_ = 0;
    std::int64_t return_line_ = 0;
    bool switches_motors_off_ = false;
    bool has_code_ = false;
    bool has_moves_ = false;
    bool has_percent_ = false;
    bool ended_ = false;
};

/// The G codes from `first` to `last` switch a mode on, and `off` ends it.
struct ModeCodes {
    double first;
    double last;
    double off;
};

constexpr std::size_t mode_count = 4;
constexpr std::array<ModeCodes, mode_count> mode_codes{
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

/// Which modes a call or jump can carry to another line.
///
/// Execution leaves the order of the file only at calls, branches and returns. If the file always cancels a
/// mode before it reaches one of those, no line can be reached from elsewhere with that mode on. So a G91
/// that serves one G28, or a G41 that serves one contour, casts no doubt on what follows a call.
class JumpEvidence {
public:
    void add(const Line& line);
    /// `survey.profiles` and `survey.keywords` must be settled.
    void conclude(Survey& survey) const;

private:
    std::bitset<mode_count> is_on_;
    std::bitset<mode_count> carried_;
    bool has_hidden_jumps_ = false;
};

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

void rewind_to(std::istream& program, std::istream::pos_type start) {
    program.clear();
    if (!program.seekg(start))
        throw Error("the program must be read twice, but its stream cannot be rewound");
}

/// Starts again, for a program that has turned out to be no G-code.
Survey survey_in(Language language, std::istream& program, std::istream::pos_type start,
                 const Survey& so_far) {
    const Syntax& syntax = syntax_of(language);
    Survey result{.language = language,
                  .detected_controller = std::string(syntax.controller),
                  .detected_by_code = true};
    result.layout.encoding = so_far.layout.encoding;
    result.style.line_end = so_far.style.line_end;
    rewind_to(program, start);
    LineSource source(program, result.layout.encoding, language == Language::klartext);
    syntax.survey(source, result);
    result.bytes = source.bytes_read();
    result.text_bytes = source.text_bytes();
    rewind_to(program, start);
    return result;
}

}  // namespace

std::string program_key(const Line& line, const Word& word) {
    if (word.is_number()) return plain_number(word.value);
    std::string key;
    for (const char c : line.spelling(word).substr(1))
        if (c != ' ') key += to_upper(c);
    return key;
}

std::string_view words_of_comment(const Line& line) {
    const std::string_view rest =
        line.comment.substr(std::min(line.comment.find_first_not_of("(; \t"), line.comment.size()));
    return rest.substr(0, rest.find_last_not_of(") \t") + 1);
}

bool is_signature(const Line& line) {
    return line.lacks_code() && std::ranges::equal(words_of_comment(line).substr(0, signature.size()),
                                                   signature, {}, to_upper, to_upper);
}

void read_stamp(std::string_view comment, Survey& survey) {
    const std::string words = upper_case(comment);
    const auto number_after = [&](std::string_view lead) {
        const std::size_t at = words.find(lead);
        const std::string_view rest =
            std::string_view(words).substr(at == std::string::npos ? words.size() : at + lead.size());
        double number = -1;
        read_number(rest.substr(0, rest.find_first_not_of("0123456789.")), number);
        return number;
    };
    survey.is_smoothed = true;
    Stamp& stamp = survey.stamp;
    const double tolerance_mm = number_after(", TOLERANCE "), tool = number_after(", TOOL ");
    constexpr std::size_t most_tools = 10'000;
    if (tool < 0) {
        stamp = {stamp.count + 1, std::max(tolerance_mm, 0.0), {}};
    } else if (tolerance_mm > 0 && tool < 1e9 && stamp.tool_tolerance_mm.size() < most_tools) {
        stamp.tool_tolerance_mm[static_cast<int>(tool)] = tolerance_mm;
    }
}

std::vector<std::string_view> startup_lines(std::string_view codes) {
    std::vector<std::string_view> lines;
    while (!codes.empty()) {
        // FluidNC joins the lines of a macro with an ampersand.
        lines.push_back(codes.substr(0, codes.find_first_of("\n&")));
        codes.remove_prefix(std::min(lines.back().size() + 1, codes.size()));
    }
    return lines;
}

Survey survey(std::istream& program) {
    Survey result;
    const std::istream::pos_type start = program.tellg();
    std::string head(4096, '\0');
    program.read(head.data(), static_cast<std::streamsize>(head.size()));
    head.resize(static_cast<std::size_t>(program.gcount()));
    result.layout.encoding = encoding_of(head);
    rewind_to(program, start);

    LineSource source(program, result.layout.encoding);
    Line line;
    Structure structure(result);
    MoveEvidence moves(result);
    ControllerSigns signs(result);
    CutterSigns cutters(result);
    JumpEvidence jumps;
    OtherLanguages languages;
    std::optional<double> first_tool;
    bool has_text = false, has_parentheses = false, has_semicolons = false;
    while (!languages.is_decided() && source.next()) {
        if (source.number() == 1 && source.whole() != source.body())
            result.style.line_end = source.whole().substr(source.body().size());
        line.parse(source.body(), source.number());
        line.drop_message();
        if (is_signature(line)) read_stamp(line.comment, result);
        if (line.has_number('T'))
            result.has_several_tools |= first_tool.value_or(line.word('T').value) != line.word('T').value;
        if (line.has_number('T') && !first_tool) first_tool = line.word('T').value;
        has_text |= !line.lacks_code() || line.comment_count > 0;
        has_parentheses |= line.has_parentheses;
        has_semicolons |= line.comment.starts_with(';');
        structure.add(line, source.number());
        moves.add(line);
        signs.add(line);
        cutters.add(line);
        jumps.add(line);
        languages.add(line);
    }
    if (!has_text) throw Error("the file is empty");
    if (const Language language = languages.conclude(); language != Language::iso) {
        if (source.envelope() != nullptr)
            throw Error("this binary G-code holds a program in another language");
        return survey_in(language, program, start, result);
    }
    result.bytes = source.bytes_read();
    result.text_bytes = source.text_bytes();
    if (const BinaryEnvelope* envelope = source.envelope()) {
        result.layout.envelope = std::make_shared<const BinaryEnvelope>(*envelope);
        signs.add(*envelope);
    }
    result.style.semicolon_comments = has_semicolons && !has_parentheses;
    moves.conclude();
    structure.conclude();
    signs.conclude();
    cutters.conclude();
    jumps.conclude(result);
    rewind_to(program, start);
    return result;
}

}  // namespace hodo::gcode
