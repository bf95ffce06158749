#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace hodo::gcode {

/// A set of the letters A to Z.
using Letters = std::uint32_t;

constexpr Letters letter_bit(char letter) {
    return Letters{1} << (letter - 'A');
}

constexpr Letters letters_of(std::string_view letters) {
    Letters set = 0;
    for (const char letter : letters) set |= letter_bit(letter);
    return set;
}

/// A letter and its value. Offsets count from the start of the line.
struct Word {
    enum class Form : std::uint8_t {
        number,
        symbolic,  ///< a parameter or an expression
        bare,      ///< no value, as in `G28 X`
    };
    double value;
    std::uint32_t begin;
    std::uint32_t end;
    char letter;  ///< in upper case
    Form form;
    bool has_point;
    std::uint8_t decimals;

    [[nodiscard]] bool is_number() const { return form == Form::number; }
};

/// Two or more letters together: a keyword, a macro, or an address such as `CR=5`, `I1=5` or `PO[X]=(1,2)`.
struct Name {
    enum class Form : std::uint8_t { plain, assigned, label };
    std::string_view text;
    std::string_view index;  ///< in square brackets, with them
    std::string_view value;  ///< after `=`, or the arguments with their parentheses
    Form form = Form::plain;
};

/// What the grammar finds in one line, whatever the dialect. It refers to the line's text.
class Line {
public:
    /// Things other than words, names and comments.
    enum Mark : std::uint16_t {
        block_delete = 1 << 0,
        percent = 1 << 1,
        checksum = 1 << 2,
        parameter = 1 << 3,       ///< `#1=...` or `R1=...`
        corner = 1 << 4,          ///< `,R` or `,C`
        polar = 1 << 5,           ///< `@` or `^`
        system_command = 1 << 6,  ///< `$H`, `?`, or TinyG's JSON
        padding = 1 << 7,         ///< NUL or Ctrl-Z around the line
        unreadable = 1 << 8,
        symbolic = 1 << 9,
        bare_word = 1 << 10,
        repeated_word = 1 << 11,
        named = 1 << 12,
        spindle_number = 1 << 13,  ///< LinuxCNC's `$0`
        power_list = 1 << 14,      ///< `S0:200:400`, a laser's powers along one move
    };

    /// What the last `hodo off` or `hodo on` among its comments says.
    enum class Fence : std::uint8_t { none, off, on };

    /// Reads `line_text`, which holds no line end. Throws Error for brackets nested beyond `max_nesting`.
    void parse(std::string_view line_text, std::int64_t line_number);

    /// Forgets the words in the text of M117 or M118, and those in the quoted argument of any M code.
    void drop_message();

    [[nodiscard]] std::span<const Word> words() const { return {words_.data(), word_count_}; }
    [[nodiscard]] std::span<const Name> names() const { return {names_.data(), name_count_}; }
    [[nodiscard]] bool has(char letter) const { return (letters & letter_bit(letter)) != 0; }
    [[nodiscard]] bool has_any(Letters set) const { return (letters & set) != 0; }
    [[nodiscard]] bool marked(int set) const { return (marks & set) != 0; }
    /// The last word with this letter, which the line must have.
    [[nodiscard]] const Word& word(char letter) const { return words_[index_[letter - 'A']]; }
    [[nodiscard]] bool has_number(char letter) const { return has(letter) && word(letter).is_number(); }
    [[nodiscard]] double value_or(char letter, double otherwise) const {
        return has_number(letter) ? word(letter).value : otherwise;
    }
    [[nodiscard]] std::string_view spelling(const Word& of) const {
        return text.substr(of.begin, of.end - of.begin);
    }
    /// The first word after any N number, or null.
    [[nodiscard]] const Word* first_code_word() const;
    /// Its keyword has arguments, as in `MCALL CYCLE81(5)` or `SCALE X2`.
    [[nodiscard]] bool has_arguments() const { return name_count_ > 1 || has_any(letters_of("XYZL")); }
    /// It holds nothing but white space, comments and padding.
    [[nodiscard]] bool lacks_code() const { return word_count_ == 0 && !marked(~padding); }

    std::string_view text;
    Letters letters = 0;
    std::uint16_t marks = 0;
    bool has_lower_case = false;   ///< among its words
    bool has_parentheses = false;  ///< around a comment
    int comment_count = 0;
    std::string_view comment;  ///< the last one, with its delimiters
    std::size_t first_comment_at = 0;
    Fence fence = Fence::none;
    std::size_t unreadable_at = 0;

private:
    friend struct LineBuilder;

    std::array<Word, 48> words_;
    std::array<Name, 12> names_;
    std::array<std::uint8_t, 26> index_;
    std::size_t word_count_ = 0;
    std::size_t name_count_ = 0;
};

/// Reads a whole text as one number, as a word's value is read.
bool read_number(std::string_view text, double& value);

/// Comparisons that ignore the case of ASCII letters, in any locale. `upper` must be in upper case.
bool equals_upper(std::string_view text, std::string_view upper);
bool begins_with_upper(std::string_view text, std::string_view upper);
bool contains_upper(std::string_view text, std::string_view upper);
/// "MACH3" begins a word of "mach3_post", but "HAAS" none of "Verhaas".
bool begins_a_word(std::string_view text, std::string_view upper);

std::string upper_case(std::string_view text);
/// Without the blanks, padding and line ends around it.
std::string_view trimmed_blanks(std::string_view text);

constexpr char to_upper(char c) {
    return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
}

constexpr bool is_letter(char c) {
    return to_upper(c) >= 'A' && to_upper(c) <= 'Z';
}

constexpr bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

}  // namespace hodo::gcode
