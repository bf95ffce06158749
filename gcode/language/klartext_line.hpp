#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "gcode/language/plain.hpp"

namespace hodo::gcode {

/// Where a Klartext block's number stands. A `/` may come before or after it.
struct BlockNumber {
    std::optional<std::int64_t> value;
    std::size_t begin = 0;
    std::size_t end = 0;
    std::size_t code_offset = 0;  ///< of what follows the number, the `/` and their blanks
    bool is_skipped = false;
};

BlockNumber block_number_of(std::string_view text);

/// What one block of Klartext says, whatever came before it. It refers to the block's text.
struct KlartextLine {
    enum class Kind : std::uint8_t {
        nothing,     ///< a comment or white space
        harmless,    ///< It neither moves the tool nor shifts the frame.
        frame,       ///< BEGIN PGM and END PGM
        line,        ///< L, also with no axis
        centre,      ///< CC
        circle,      ///< C
        radius,      ///< CR
        other_move,  ///< CT, LN or a paraxial move: only its end is read
        corner,      ///< RND or CHF
        contour,     ///< a polar, free or approaching move, of which nothing is read
        tool_call,
        jump,  ///< a label, or what leads to one
        other,
    };
    struct Word {
        std::string name;
        std::string_view value;  ///< as written; it may be empty, a sign alone or a variable
        std::optional<double> number;
    };
    enum class Feed : std::uint8_t { unstated, number, unknown, rapid };

    void parse(std::string_view text);
    [[nodiscard]] bool has_m(std::initializer_list<int> codes) const;
    [[nodiscard]] bool is_move() const;
    /// Its shape follows from the moves before and after it.
    [[nodiscard]] bool is_join() const;
    [[nodiscard]] bool uses_pole() const;
    /// The plane that a TOOL CALL's axis sets.
    [[nodiscard]] std::optional<Plane> tool_plane() const;
    /// The number of a `CYCL DEF`, such as 32.1; else 0.
    [[nodiscard]] double cycle() const;
    /// Whether it is the line of cycle 11 or 26 that gives the factors, with one other than 1.
    [[nodiscard]] bool scales() const;
    /// It makes X, Y and Z something other than the path, for the rest of the program as far as hodo can
    /// tell.
    [[nodiscard]] bool transforms() const;

    BlockNumber number;
    std::string_view code;  ///< up to the comment, or to the end of the first line
    std::string_view comment;
    std::vector<Word> words;
    Kind kind = Kind::nothing;

    // The words of a move or of a line of M codes.
    AxisValues axes;
    Feed feed = Feed::unstated;
    double feed_word = 0;
    std::optional<double> radius;
    std::optional<bool> is_clockwise;
    std::vector<int> m_codes;
    bool compensates = false;        ///< RL, RR or APPR
    bool ends_compensation = false;  ///< R0 or DEP
    bool has_other_words = false;
    bool is_continued = false;  ///< with `~`

private:
    [[nodiscard]] bool begins(std::initializer_list<std::string_view> names) const;
    [[nodiscard]] bool is_one_of(std::initializer_list<std::string_view> names) const;
    [[nodiscard]] Kind kind_of_words() const;
    void take(const Word& word, std::string_view next_name);
};

}  // namespace hodo::gcode
