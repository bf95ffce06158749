#include "gcode/source/line.hpp"

#include <hodo/error.hpp>

#include <algorithm>
#include <boost/spirit/home/x3.hpp>
#include <cmath>
#include <functional>
#include <string>

#include "gcode/source/limits.hpp"

namespace hodo::gcode {

namespace x3 = boost::spirit::x3;

namespace {

// The terminals of the grammar. Each advances its cursor only on success.

using Cursor = const char*;

struct Decimal {
    double value = 0;
    int decimals = 0;
    bool has_point = false;
};

/// The length of a space that word processors and joined files leave behind, or 0.
std::size_t wide_space_at(Cursor at, Cursor last) {
    const std::string_view rest(at, last - at);
    for (const std::string_view space :
         {"\xC2\xA0", "\xA0", "\xE2\x80\xAF", "\xE2\x80\x89", "\xE3\x80\x80", "\xEF\xBB\xBF"})
        if (rest.starts_with(space)) return space.size();
    return 0;
}

Cursor after_spaces(Cursor at, Cursor last) {
    while (at != last) {
        if (*at > ' ' && *at < 0x7F) break;
        const std::size_t size = *at == ' ' || *at == '\t' || *at == '\f' ? 1 : wide_space_at(at, last);
        if (size == 0) break;
        at += size;
    }
    return at;
}

/// Up to 15 digits both operands are exact, so the quotient is correctly rounded.
double scaled_by_ten(std::uint64_t digits, int exponent) {
    static constexpr std::array powers{1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8, 1e9,
                                       1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18};
    const auto value = static_cast<double>(static_cast<std::int64_t>(digits));
    if (exponent <= 0 && exponent >= -18) return value / powers[-exponent];
    return value * std::pow(10.0, std::clamp(exponent, -200, 200));
}

/// Fixed notation with no exponent, so `X1E5` is two words. Spaces may stand anywhere inside (RS274/NGC 3.3).
bool scan_decimal(Cursor& first, Cursor last, Decimal& number) {
    Cursor at = first, end = nullptr;
    const bool negative = at != last && *at == '-';
    if (negative || (at != last && *at == '+')) ++at;
    std::uint64_t digits = 0;
    int exponent = 0, decimals = 0;
    bool point = false;
    while (at != last) {
        if (is_digit(*at)) {
            if (digits < 100'000'000'000'000'000) {
                digits = 10 * digits + (*at - '0');
                exponent -= static_cast<int>(point);
            } else {
                exponent += static_cast<int>(!point);
            }
            decimals += static_cast<int>(point);
            end = ++at;
        } else if (*at == '.' && !point) {
            point = true;
            ++at;
            if (end != nullptr) end = at;
        } else if (const Cursor next = after_spaces(at, last); next != at) {
            at = next;
        } else {
            break;
        }
    }
    if (end == nullptr) return false;
    const double size = scaled_by_ten(digits, exponent);
    number = {negative && digits != 0 ? -size : size, decimals, point};
    first = end;
    return true;
}

/// Skips `[...]` or `(...)` with all that is nested or quoted inside, without recursion. An open `[` is a
/// fault, and an open `(` runs to the end of the line.
bool scan_brackets(Cursor& first, Cursor last) {
    if (first == last || (*first != '[' && *first != '(')) return false;
    int depth = 0;
    bool quoted = false;
    for (Cursor at = first; at != last; ++at) {
        quoted = quoted != (*at == '"');
        if (quoted) continue;
        depth += static_cast<int>(*at == '[' || *at == '(') - static_cast<int>(*at == ']' || *at == ')');
        if (depth > max_nesting)
            throw Error("brackets are nested more than " + std::to_string(max_nesting) + " deep");
        if (depth == 0) {
            first = at + 1;
            return true;
        }
    }
    if (*first == '[') return false;
    first = last;
    return true;
}

/// A terminal of the grammar, from a function that advances the cursor on success.
template <class Scan, class Attribute = x3::unused_type>
struct Terminal : x3::parser<Terminal<Scan, Attribute>> {
    using attribute_type = Attribute;
    static constexpr bool has_attribute = !std::is_same_v<Attribute, x3::unused_type>;

    template <class Context, class RuleContext, class Target>
    bool parse(Cursor& first, Cursor last, const Context&, RuleContext&&, Target& target) const {
        if constexpr (has_attribute && std::is_same_v<Target, Attribute>) {
            return Scan{}(first, last, target);
        } else {
            Attribute ignored{};
            return Scan{}(first, last, ignored);
        }
    }
};

struct ScanGap {
    bool operator()(Cursor& first, Cursor last, x3::unused_type) const {
        first = after_spaces(first, last);
        return true;
    }
};

struct ScanDecimal {
    bool operator()(Cursor& first, Cursor last, Decimal& number) const {
        return scan_decimal(first, last, number);
    }
};

struct ScanBrackets {
    bool operator()(Cursor& first, Cursor last, x3::unused_type) const { return scan_brackets(first, last); }
};

/// An ASCII letter. X3's own class would ask the locale.
struct ScanLetter {
    bool operator()(Cursor& first, Cursor last, char& letter) const {
        if (first == last || !is_letter(*first)) return false;
        letter = *first++;
        return true;
    }
};

/// `hodo off` counts anywhere in a comment. `hodo on` must begin a phrase, so that a remark such as "checked
/// with hodo on Monday" does not lift a fence.
Line::Fence fence_in(std::string_view comment) {
    const auto begins_with_word = [](std::string_view text, std::string_view upper) {
        return begins_with_upper(text, upper) &&
               (text.size() == upper.size() || !is_letter(text[upper.size()]));
    };
    Line::Fence fence = Line::Fence::none;
    for (std::size_t at = 1; at + 4 < comment.size(); ++at) {
        if (to_upper(comment[at]) != 'H' || is_letter(comment[at - 1]) ||
            !begins_with_upper(comment.substr(at), "HODO"))
            continue;
        const std::string_view rest =
            comment.substr(std::min(comment.find_first_not_of(" \t:_-", at + 4), comment.size()));
        if (begins_with_word(rest, "OFF")) fence = Line::Fence::off;
        if (begins_with_word(rest, "ON") && !is_letter(comment[comment.find_last_not_of(" \t", at - 1)]))
            fence = Line::Fence::on;
    }
    return fence;
}

}  // namespace

/// The grammar's semantic actions.
struct LineBuilder {
    Line& line;
    Word word{};
    Name name{};

    [[nodiscard]] std::uint32_t offset_of(Cursor at) const {
        return static_cast<std::uint32_t>(at - line.text.data());
    }

    void open_word(char letter, Cursor after) {
        word = {0, offset_of(after) - 1, 0, letter, Word::Form::number, false, 0};
    }

    void set_number(const Decimal& number) {
        word.value = number.value;
        word.has_point = number.has_point;
        word.decimals = static_cast<std::uint8_t>(std::min(number.decimals, 99));
    }

    void close_word(Cursor end) {
        if (line.word_count_ == line.words_.size()) return fail_at(end);
        line.has_lower_case |= word.letter >= 'a';
        word.letter = to_upper(word.letter);
        word.end = offset_of(end);
        // The digits that begin a message, as in `M117 50%`, are no part of its code.
        const std::string_view code = line.spelling(word).substr(0, 5);
        if (word.letter == 'M' && (code.ends_with("117 ") || code.ends_with("118 "))) {
            read_number(code.substr(1), word.value);
            word.end = word.begin + 4;
        }
        if (line.has(word.letter) && word.letter != 'G' && word.letter != 'M')
            line.marks |= Line::repeated_word;
        if (!word.is_number()) line.marks |= word.form == Word::Form::bare ? Line::bare_word : Line::symbolic;
        line.letters |= letter_bit(word.letter);
        line.index_[word.letter - 'A'] = static_cast<std::uint8_t>(line.word_count_);
        line.words_[line.word_count_++] = word;
    }

    void close_name(Cursor end) {
        if (line.name_count_ == line.names_.size()) return fail_at(end);
        line.marks |= Line::named;
        line.names_[line.name_count_++] = name;
    }

    void add_comment(std::string_view comment) {
        line.comment = comment;
        line.has_parentheses |= comment.starts_with('(');
        if (line.comment_count++ == 0) line.first_comment_at = offset_of(comment.data());
        if (const Line::Fence fence = fence_in(comment); fence != Line::Fence::none) line.fence = fence;
    }

    void fail_at(Cursor at) {
        if (!line.marked(Line::unreadable)) line.unreadable_at = offset_of(at);
        line.marks |= Line::unreadable;
    }
};

namespace {

/// An action that is given the builder, the parser's attribute and the place after the match.
template <class Action>
auto act(Action action) {
    return [action](auto& context) {
        action(x3::get<LineBuilder>(context).get(), x3::_attr(context), x3::_where(context).begin());
    };
}

/// An action on the text that an `x3::raw` has matched.
template <class Action>
auto act_on_text(Action action) {
    return act([action](LineBuilder& builder, const auto& range, Cursor) {
        action(builder, std::string_view(range.begin(), range.size()));
    });
}

auto mark(Line::Mark flag) {
    return act([flag](LineBuilder& builder, const auto&, Cursor) { builder.line.marks |= flag; });
}

auto make_grammar() {
    using x3::lit, x3::omit, x3::raw, x3::eoi, x3::eps;
    const Terminal<ScanGap> gap;
    const Terminal<ScanDecimal, Decimal> decimal;
    const Terminal<ScanBrackets> brackets;
    const Terminal<ScanLetter, char> letter;
    const auto any = omit[x3::char_];
    const auto digit = omit[x3::char_('0', '9')];
    const auto separator = lit(' ') | lit('\t') | lit(';') | eoi;

    const auto open_word = act([](LineBuilder& b, char c, Cursor at) { b.open_word(c, at); });
    const auto set_number = act([](LineBuilder& b, const Decimal& number, Cursor) { b.set_number(number); });
    const auto close_word = act([](LineBuilder& b, const auto&, Cursor at) { b.close_word(at); });
    const auto word_is = [](Word::Form form) {
        return act([form](LineBuilder& b, const auto&, Cursor) { b.word.form = form; });
    };
    const auto open_name = act_on_text([](LineBuilder& b, std::string_view text) { b.name = {text}; });
    const auto set_index = act_on_text([](LineBuilder& b, std::string_view text) { b.name.index = text; });
    const auto set_value = act_on_text([](LineBuilder& b, std::string_view text) { b.name.value = text; });
    const auto close_name = act([](LineBuilder& b, const auto&, Cursor at) { b.close_name(at); });
    const auto name_is = [](Name::Form form) {
        return act([form](LineBuilder& b, const auto&, Cursor) { b.name.form = form; });
    };
    const auto add_comment = act_on_text([](LineBuilder& b, std::string_view text) { b.add_comment(text); });
    const auto fail = act_on_text([](LineBuilder& b, std::string_view text) { b.fail_at(text.data()); });

    const auto angled = '<' >> *(any - '>') >> -lit('>');
    const auto square = &lit('[') >> brackets;
    const auto parameter = +('#' >> gap) >> -(+digit | angled | square);
    const auto expression = -(lit('-') | lit('+')) >> gap >> (parameter | square | angled);
    const auto formula = +(brackets | ('"' >> *(any - '"') >> -lit('"')) | (any - separator));

    const auto value = (gap >> omit[decimal[set_number]] >> !lit('=')) |
                       (gap >> '=' >> gap >> omit[decimal[set_number]] >> &separator) |
                       (gap >> (expression | ('=' >> gap >> formula)) >> eps[word_is(Word::Form::symbolic)]) |
                       (&separator >> eps[word_is(Word::Form::bare)]);
    const auto word = omit[letter[open_word]] >> value >> eps[close_word];

    const auto power_list = omit[x3::char_("Ss")[open_word]] >> omit[decimal[set_number]] >>
                            +(':' >> omit[decimal]) >> eps[close_word] >> eps[mark(Line::power_list)];

    // A colon is a Fanuc's other form of O.
    const auto open_number = act([](LineBuilder& b, const auto&, Cursor at) { b.open_word('O', at); });
    const auto program_number =
        lit(':')[open_number] >> omit[decimal[set_number]] >> &(gap >> (lit('(') | eoi)) >> eps[close_word];

    const auto name_start = omit[letter] | lit('_');
    const auto name =
        omit[raw[name_start >> +(name_start | digit)][open_name]] >> -omit[raw[gap >> square][set_index]] >>
        -((gap >> '=' >> gap >> omit[raw[-formula][set_value]] >> eps[name_is(Name::Form::assigned)]) |
          ((&lit('(') | (gap >> &lit("(\""))) >> omit[raw[brackets][set_value]]) |
          lit(':')[name_is(Name::Form::label)]) >>
        eps[close_name];

    // Siemens' intermediate points and tool vectors.
    const auto address_text = omit[x3::char_("IJKABCijkabc")] >> digit >> &lit('=');
    const auto address = omit[raw[address_text][open_name]] >> '=' >> gap >> omit[raw[-formula][set_value]] >>
                         eps[name_is(Name::Form::assigned)] >> eps[close_name];

    const auto comment = omit[raw[('(' >> *(any - ')') >> (lit(')') | eoi)) | (';' >> *any)][add_comment]];
    const auto assignment = (parameter >> gap >> -lit('=') >> *(any - '(' - ';' - omit[letter] - '[')) |
                            (omit[letter] >> +digit >> '=' >> gap >> -formula);
    const auto padding = (lit('\0') | lit('\x1A'));
    const auto symbol =
        (assignment | square)[mark(Line::parameter)] | ('%' >> *(any - '(' - ';'))[mark(Line::percent)] |
        ('*' >> +digit >> gap >> &separator)[mark(Line::checksum)] |
        (',' >> gap >> omit[letter >> gap >> decimal])[mark(Line::corner)] |
        ((lit('@') | lit('^')) >> gap >> -omit[decimal])[mark(Line::polar)] |
        ('$' >> -lit('-') >> digit >> &(separator | lit('(')))[mark(Line::spindle_number)] |
        ((lit('$') | lit('?') | (lit('{') >> gap >> '"')) >> *(any - ';'))[mark(Line::system_command)] |
        (+padding >> gap >> eoi)[mark(Line::padding)];
    // Reading goes on after a fault, since the rest of the line may still change a mode.
    const auto fault = omit[raw[+padding | any][fail]];

    return -(+padding)[mark(Line::padding)] >> gap >> -('/' >> -digit >> gap)[mark(Line::block_delete)] >>
           -(program_number >> gap) >>
           *(!eoi >> (power_list | word | comment | address | symbol | name | fault) >> gap);
}

}  // namespace

void Line::parse(std::string_view line_text, std::int64_t line_number) {
    static const auto grammar = make_grammar();
    text = line_text;
    letters = 0;
    marks = 0;
    has_lower_case = has_parentheses = false;
    comment_count = 0;
    comment = {};
    fence = Fence::none;
    word_count_ = name_count_ = 0;

    LineBuilder builder{*this};
    const auto reference = std::ref(builder);
    Cursor first = text.data();
    try {
        grammar.parse(first, text.data() + text.size(), x3::make_context<LineBuilder>(reference), x3::unused,
                      x3::unused);
    } catch (const Error& error) {
        throw Error(error.what(), line_number);
    }
    if (comment.starts_with('(') && !comment.ends_with(')')) builder.fail_at(comment.data());
}

void Line::drop_message() {
    const Word* const first = first_code_word();
    if (first == nullptr || first->letter != 'M') return;
    const std::size_t end = first->value == 117 || first->value == 118 ? first->end : text.find('"');
    if (end >= text.size() || (comment_count > 0 && first_comment_at < end)) return;
    while (word_count_ > 0 && words_[word_count_ - 1].begin >= end) --word_count_;
    name_count_ = letters = 0;
    marks &= named | block_delete;
    for (std::size_t k = 0; k < word_count_; ++k) {
        letters |= letter_bit(words_[k].letter);
        index_[words_[k].letter - 'A'] = static_cast<std::uint8_t>(k);
    }
}

const Word* Line::first_code_word() const {
    const std::size_t first = word_count_ > 0 && words_[0].letter == 'N' ? 1 : 0;
    return first < word_count_ ? &words_[first] : nullptr;
}

bool read_number(std::string_view text, double& value) {
    Cursor at = text.data();
    const Cursor last = at + text.size();
    Decimal number;
    at = after_spaces(at, last);
    if (!scan_decimal(at, last, number) || after_spaces(at, last) != last) return false;
    value = number.value;
    return true;
}

std::string upper_case(std::string_view text) {
    std::string upper(text);
    std::ranges::transform(upper, upper.begin(), to_upper);
    return upper;
}

std::string_view trimmed_blanks(std::string_view text) {
    constexpr std::string_view blanks(" \t\r\n\x1A\0", 6);
    text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
    return text.substr(0, text.find_last_not_of(blanks) + 1);
}

bool equals_upper(std::string_view text, std::string_view upper) {
    return std::ranges::equal(text, upper, {}, to_upper);
}

bool begins_with_upper(std::string_view text, std::string_view upper) {
    return equals_upper(text.substr(0, upper.size()), upper);
}

bool begins_a_word(std::string_view text, std::string_view upper) {
    for (std::size_t at = 0; at + upper.size() <= text.size(); ++at) {
        if (to_upper(text[at]) != upper[0] || !equals_upper(text.substr(at, upper.size()), upper)) continue;
        if (at == 0 || !is_letter(text[at - 1])) return true;
    }
    return false;
}

bool contains_upper(std::string_view text, std::string_view upper) {
    return std::search(text.begin(), text.end(), upper.begin(), upper.end(),
                       [](char a, char b) { return to_upper(a) == b; }) != text.end();
}

}  // namespace hodo::gcode
