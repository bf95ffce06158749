#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "gcode/source/line.hpp"
#include "gcode/source/line_source.hpp"
#include "gcode/survey/survey.hpp"

namespace hodo::gcode {

/// Gives a program's lines in the order in which they run, as far as the text alone decides that: it follows
/// LinuxCNC's `repeat` and `call`, and M97 and M98, where the count is a number and the body is in the file.
/// All other lines come as they are written. It holds the whole text.
class Flow {
public:
    /// Whether the program has such loops or calls, and is small enough to be held.
    static bool is_worth_following(const Survey& survey);

    Flow(LineSource& source, const Survey& survey);

    /// Moves to the next line; false at the end.
    bool next();
    [[nodiscard]] std::string_view whole() const { return text_of(current_); }
    /// The line without its end, and with blanks for the words that have been followed.
    [[nodiscard]] std::string_view body() const { return body_; }
    [[nodiscard]] std::int64_t number() const { return static_cast<std::int64_t>(current_) + 1; }

private:
    struct Step {
        enum class Kind : std::uint8_t { heading, definition, call, loop, end, program_end };
        Kind kind = Kind::heading;
        std::string key;  ///< of the program, label or loop that it defines, calls or ends
        std::int64_t count = 1;
        std::string rest{};  ///< the line without the words that are followed
    };
    /// A body that is being run.
    struct Visit {
        std::size_t start;
        std::size_t after;  ///< where to go on; 0 for a loop, which goes on after its end
        std::int64_t times_left;
        std::string end_key;
    };

    [[nodiscard]] std::string_view text_of(std::size_t line) const;
    void index_o_word(const Line& line);
    void index_m_codes(const Line& line);
    /// The line after the next end with this key; 0 if there is none.
    [[nodiscard]] std::size_t after_end(const std::string& key, std::size_t from) const;
    bool follow(const Step& step);

    std::string text_;
    std::vector<std::size_t> starts_{0};
    std::map<std::size_t, Step> steps_;
    std::map<std::string, std::size_t> entries_;  // the first line of each body, by its key
    std::map<std::string, std::vector<std::size_t>> ends_;
    std::map<std::size_t, bool>
        called_entries_;  // true for a label, which the main program may also run into
    std::vector<Visit> visits_;
    std::size_t current_ = 0;
    std::size_t next_ = 0;
    std::int64_t lines_run_ = 0;
    bool has_ended_ = false;
    std::string_view body_;
};

}  // namespace hodo::gcode
