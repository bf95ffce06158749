#pragma once

#include <optional>
#include <string>

#include "gcode/block.hpp"
#include "gcode/dialect/dialect.hpp"
#include "gcode/write/numbers.hpp"

namespace hodo::gcode {

/// Appends words and lines in a program's own style, and knows which modes the text so far has left.
class LinePrinter {
public:
    LinePrinter(const Dialect& dialect, std::string& text)
        : line_end(dialect.survey.style.line_end), dialect_(dialect), text_(text) {}

    /// Any word, after a space if the program has them.
    void word(std::string_view spelling);
    void length_word(char letter, Nanos value);
    void number_word(char letter, Nanos value, bool with_point);
    void motion_word(MotionMode mode);
    void plane_word(Plane new_plane);
    void feed_word(double value, bool with_point);
    /// Starts a line with text of the input's, such as its N number and the space after it.
    void lead_in(std::string_view text);
    void end_line();

    // Lines that set one mode.
    void motion_line(MotionMode mode);
    void plane_line(Plane new_plane);
    void feed_line(const Modes& modes);
    /// G06.2, POLY and CIP stay in force after their curve, and then not every line is allowed.
    void leave_spline_mode();

    /// Copies a line, with its motion word in front if it relied on another mode than ours.
    void copy(const Block& block);

    std::string_view line_end;
    MotionMode motion = MotionMode::unknown;
    std::optional<Plane> plane;
    double feed = 0;

private:
    void separate();

    const Dialect& dialect_;
    std::string& text_;
    bool in_line_ = false;
};

}  // namespace hodo::gcode
