// The grammar of Heidenhain's Klartext, after the user's manuals of the TNC 320, 620 and 640 and the iTNC
// 530.
#include "gcode/language/klartext_line.hpp"

#include <algorithm>
#include <boost/spirit/home/x3.hpp>
#include <cmath>

namespace hodo::gcode {
namespace {

std::vector<KlartextLine::Word> klartext_words(std::string_view code, std::vector<KlartextLine::Word> words) {
    namespace x3 = boost::spirit::x3;
    words.clear();
    const auto view = [](auto& context) {
        return std::string_view(x3::_attr(context).begin(), x3::_attr(context).size());
    };
    const auto open_word = [&](auto& context) { words.push_back({upper_case(view(context)), {}, {}}); };
    const auto set_value = [&](auto& context) { words.back().value = view(context); };
    const auto set_number = [&](auto& context) {
        std::string digits(words.back().value = view(context));
        std::ranges::replace(digits, ',', '.');
        if (double value = 0; read_number(digits, value)) words.back().number = value;
    };

    const auto gap = *(x3::lit(' ') | x3::lit('\t') | x3::lit("\xC2\xA0"));
    const auto digit = x3::char_('0', '9');
    const auto sign = x3::lit('+') | x3::lit('-');
    const auto mark = x3::lit('.') | x3::lit(',');
    const auto letter = x3::char_('A', 'Z') | x3::char_('a', 'z');
    const auto decimal = -sign >> ((+digit >> -(mark >> *digit)) | (mark >> +digit));
    const auto variable = -sign >> x3::char_("Qq") >> -x3::char_("LRlr") >> +digit;
    // The Q of `FQ2` or `XQ5` belongs to the value.
    const auto name = letter >> *(!variable >> letter);
    const auto value = x3::raw[decimal][set_number] | x3::raw[variable | sign][set_value];
    const auto quoted = '"' >> *(x3::char_ - '"') >> -x3::lit('"');
    const auto word =
        (x3::raw[name][open_word] >> -(gap >> value)) | x3::raw[quoted | decimal | x3::char_][open_word];

    const char* first = code.data();
    x3::parse(first, first + code.size(), gap >> *(!x3::eoi >> word >> gap));
    return words;
}

}  // namespace

BlockNumber block_number_of(std::string_view text) {
    BlockNumber number;
    const auto after_slashes = [&](std::size_t from) {
        const std::size_t to = std::min(text.find_first_not_of(" \t/", from), text.size());
        number.is_skipped |= text.substr(from, to - from).find('/') != std::string_view::npos;
        return to;
    };
    number.begin = after_slashes(0);
    number.end = std::min(text.find_first_not_of("0123456789", number.begin), text.size());
    constexpr std::size_t most_digits = 12;
    if (number.end - number.begin > most_digits) number.end = number.begin;
    if (double value = 0; read_number(text.substr(number.begin, number.end - number.begin), value))
        number.value = static_cast<std::int64_t>(value);
    number.code_offset = after_slashes(number.end);
    return number;
}

void KlartextLine::parse(std::string_view text) {
    std::vector<Word> storage = std::move(words);
    *this = {};
    number = block_number_of(text);
    const std::string_view rest = text.substr(number.code_offset);
    const std::size_t line_size = std::min(rest.find_first_of("\r\n"), rest.size());
    is_continued = line_size < rest.size();
    const std::size_t code_size = std::min(rest.find(';'), line_size);
    code = trimmed_blanks(rest.substr(0, code_size));
    comment = rest.substr(code_size, line_size - code_size);
    std::string_view own_words = code;
    if (own_words.ends_with('~')) own_words.remove_suffix(1);
    words = klartext_words(own_words, std::move(storage));
    // The lines that follow may hold any word of a move, so those of all lines count.
    for (std::string_view more = rest.substr(line_size); !more.empty();) {
        more.remove_prefix(1);
        const std::string_view next = more.substr(0, more.find_first_of("\r\n"));
        for (Word& word : klartext_words(next.substr(0, next.find_first_of(";~")), {}))
            words.push_back(std::move(word));
        more.remove_prefix(next.size());
    }
    kind = kind_of_words();
    if (kind == Kind::nothing || code.starts_with('*')) return;

    compensates = begins({"APPR"});
    ends_compensation = begins({"DEP"});
    // Only a paraxial move and a line of M codes lack a function's name.
    const bool lacks_function =
        words.front().name == "M" || (kind == Kind::other_move && !is_one_of({"CT", "LN"}));
    for (std::size_t k = lacks_function ? 0 : 1; k < words.size(); ++k)
        take(words[k], k + 1 < words.size() ? std::string_view(words[k + 1].name) : "");
}

void KlartextLine::take(const Word& word, std::string_view next_name) {
    const std::string& name = word.name;
    const bool is_increment = name.size() == 2 && name[0] == 'I';
    const std::size_t axis =
        name.size() == 1 || is_increment ? all_axis_letters.find(name.back()) : std::string_view::npos;
    constexpr double most_feed = 1e6;
    if (axis != std::string_view::npos) {
        has_other_words |= axes[axis].form != AxisValue::Form::unnamed || word.value.empty();
        using Form = AxisValue::Form;
        axes[axis] = {!word.number   ? Form::unknown
                      : is_increment ? Form::incremental
                                     : Form::absolute,
                      word.number.value_or(0)};
    } else if (name == "M") {
        has_other_words |= !word.number && !word.value.empty();
        if (word.number) m_codes.push_back(static_cast<int>(std::clamp(*word.number, 0.0, 1e6)));
    } else if (name == "F" || name == "FMAX" || name == "FAUTO" || name == "FU" || name == "FZ") {
        // After these codes an F is the function's own.
        if (has_m({103, 128, 140})) return;
        if (name == "FMAX" || (name == "F" && word.value.empty() && next_name == "MAX")) {
            feed = Feed::rapid;
        } else if (name == "F" && word.number && *word.number > 0 && *word.number < most_feed) {
            feed = Feed::number;
            feed_word = *word.number;
        } else if (name != "F" || !word.value.empty() || next_name == "AUTO") {
            feed = Feed::unknown;
        }
    } else if (name == "R" && kind == Kind::radius && !radius && word.number) {
        radius = word.number;
    } else if (name == "R" && (word.value.empty() || word.value == "0")) {
        ends_compensation |= !word.value.empty();
    } else if (name == "RL" || name == "RR") {
        compensates = true;
    } else if (name == "DR" && (word.value == "+" || word.value == "-")) {
        is_clockwise = word.value == "-";
    } else {
        has_other_words |=
            !(name == "MAX" && feed == Feed::rapid) && !(name == "AUTO" && feed == Feed::unknown);
    }
}

bool KlartextLine::begins(std::initializer_list<std::string_view> names) const {
    return names.size() <= words.size() &&
           std::ranges::equal(names, std::span(words).first(names.size()), {}, {}, &Word::name);
}

bool KlartextLine::is_one_of(std::initializer_list<std::string_view> names) const {
    return !words.empty() && std::ranges::count(names, words.front().name) > 0;
}

KlartextLine::Kind KlartextLine::kind_of_words() const {
    if (words.empty()) return Kind::nothing;
    const Word& first = words.front();
    const std::string_view axis = std::string_view(first.name).substr(first.name[0] == 'I' ? 1 : 0);
    if (axis.size() == 1 && all_axis_letters.find(axis[0]) != std::string_view::npos && !first.value.empty())
        return Kind::other_move;
    if (first.value.empty()) {
        if (begins({"L"})) return Kind::line;
        if (begins({"CC"})) return Kind::centre;
        if (begins({"C"})) return Kind::circle;
        if (begins({"CR"})) return Kind::radius;
    }
    if (is_one_of({"CT", "LN"})) return Kind::other_move;
    if (is_one_of({"RND", "CHF"})) return Kind::corner;
    if (is_one_of({"LP", "CP", "CTP", "APPR", "DEP", "FL", "FLT", "FC", "FCT", "SPL"})) return Kind::contour;
    if (begins({"TOOL", "CALL"})) return Kind::tool_call;
    if (begins({"BEGIN", "PGM"}) || begins({"END", "PGM"})) return Kind::frame;
    const bool is_function = begins({"FN"}) && first.number;
    const auto is_goto = [](const Word& word) { return word.name == "GOTO"; };
    if (is_one_of({"LBL", "CALL"}) || (is_function && *first.number >= 9 && *first.number <= 12) ||
        std::ranges::any_of(words, is_goto))
        return Kind::jump;
    // Arithmetic, a dwell and the tolerance.
    const bool computes = (is_function && *first.number < 9) ||
                          (is_one_of({"Q", "QL", "QR"}) && words.size() > 1 && words[1].name == "=");
    return computes || is_one_of({"*", "M", "STOP", "BLK"}) || begins({"TOOL", "DEF"}) ||
                   std::floor(cycle()) == 9 || std::floor(cycle()) == 32
               ? Kind::harmless
               : Kind::other;
}

bool KlartextLine::has_m(std::initializer_list<int> codes) const {
    return std::ranges::find_first_of(m_codes, codes) != m_codes.end();
}

bool KlartextLine::is_move() const {
    const auto is_named = [](const AxisValue& axis) { return axis.form != AxisValue::Form::unnamed; };
    if (kind == Kind::line) return std::ranges::any_of(std::span(axes).first(3), is_named);
    return kind >= Kind::circle && kind <= Kind::contour;
}

bool KlartextLine::is_join() const {
    return is_move() && is_one_of({"CT", "CTP", "RND", "CHF", "APPR", "DEP", "FL", "FLT", "FC", "FCT"});
}

bool KlartextLine::uses_pole() const {
    const auto is_polar = [](const Word& word) {
        return word.name.ends_with("PR") || word.name.ends_with("PA");
    };
    return kind == Kind::circle || is_one_of({"LP", "CP", "CTP"}) ||
           (kind == Kind::contour && std::ranges::any_of(std::span(words).subspan(1), is_polar));
}

std::optional<Plane> KlartextLine::tool_plane() const {
    for (const Word& word : std::span(words).first(kind == Kind::tool_call ? words.size() : 0)) {
        if (word.name == "Z") return Plane::xy;
        if (word.name == "Y") return Plane::zx;
        if (word.name == "X") return Plane::yz;
    }
    return std::nullopt;
}

double KlartextLine::cycle() const {
    return begins({"CYCL", "DEF"}) || begins({"CYCLE", "DEF"}) ? words[1].number.value_or(0) : 0;
}

bool KlartextLine::scales() const {
    return (cycle() == 11.1 || cycle() == 26.1) &&
           std::ranges::any_of(std::span(words).subspan(2),
                               [](const Word& word) { return word.number != 1.0; });
}

bool KlartextLine::transforms() const {
    return begins({"TRANS", "SCALE"}) || begins({"FUNCTION", "POLARKIN"}) ||
           begins({"FUNCTION", "PARAXMODE"}) || begins({"FUNCTION", "MODE", "TURN"});
}

}  // namespace hodo::gcode
