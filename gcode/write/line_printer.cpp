#include "gcode/write/line_printer.hpp"

#include <array>
#include <cstdlib>
#include "gcode/source/line.hpp"
#include "gcode/write/numbers.hpp"

namespace hodo::gcode {

void append_number(std::string& text, Nanos value, NumberStyle style) {
    std::array<char, 24> buffer;
    char* const end = buffer.data() + buffer.size();
    char* at = end;
    auto whole = static_cast<std::uint64_t>(std::abs(value)) / nanos_per_unit;
    auto fraction = static_cast<std::uint32_t>(std::abs(value) % nanos_per_unit);
    const bool is_whole = fraction == 0;
    if (!is_whole) {
        int places = max_decimals;
        for (; fraction % 10 == 0; fraction /= 10) --places;
        for (; places > 0; --places, fraction /= 10) *--at = static_cast<char>('0' + fraction % 10);
    }
    if (!is_whole || style.point) *--at = '.';
    if (whole == 0 && (is_whole || style.leading_zero)) *--at = '0';
    for (; whole != 0; whole /= 10) *--at = static_cast<char>('0' + whole % 10);
    if (value < 0) *--at = '-';
    text.append(at, static_cast<std::size_t>(end - at));
}

void LinePrinter::separate() {
    if (in_line_ && dialect_.survey.style.spaces) text_ += ' ';
    in_line_ = true;
}

void LinePrinter::word(std::string_view spelling) {
    separate();
    text_ += spelling;
}

void LinePrinter::length_word(char letter, Nanos value) {
    number_word(letter, value, true);
}

void LinePrinter::number_word(char letter, Nanos value, bool with_point) {
    separate();
    text_ += letter;
    append_number(text_, value, {with_point, dialect_.survey.style.leading_zeros});
}

void LinePrinter::motion_word(MotionMode mode) {
    static constexpr std::array<std::string_view, 11> codes{"",     "G0",    "G1",   "G2", "G3", "G5",
                                                            "G5.1", "G06.2", "POLY", "",   "CIP"};
    const std::string_view code = codes[static_cast<std::size_t>(mode)];
    // Klipper looks a command up by its spelling.
    const bool is_padded = code.size() == 2 && dialect_.survey.style.two_digit_codes && !dialect_.is_printer;
    // Siemens needs a space before a name, whatever the program's style.
    if (mode == MotionMode::three_point && !in_line_ && !text_.empty() && is_digit(text_.back()))
        text_ += ' ';
    word(is_padded ? "G0" : code);
    if (is_padded) text_ += code[1];
    motion = mode;
}

void LinePrinter::plane_word(Plane new_plane) {
    word(new_plane == Plane::xy ? "G17" : new_plane == Plane::zx ? "G18" : "G19");
    plane = new_plane;
}

void LinePrinter::feed_word(double value, bool with_point) {
    // Cut short and never rounded up, where the input has more digits than we print.
    Nanos nanos = nanos_of(value);
    if (static_cast<double>(nanos) / nanos_per_unit > value) --nanos;
    number_word('F', nanos, with_point);
    feed = value;
}

void LinePrinter::lead_in(std::string_view text) {
    text_ += text;
}

void LinePrinter::end_line() {
    text_ += line_end;
    in_line_ = false;
}

void LinePrinter::motion_line(MotionMode mode) {
    motion_word(mode);
    end_line();
}

void LinePrinter::plane_line(Plane new_plane) {
    leave_spline_mode();
    plane_word(new_plane);
    end_line();
}

void LinePrinter::feed_line(const Modes& modes) {
    leave_spline_mode();
    if (dialect_.repeats_motion && modes.feed_mode != FeedMode::inverse_time) motion_word(MotionMode::line);
    feed_word(modes.feed_word, modes.feed_has_point);
    end_line();
}

void LinePrinter::leave_spline_mode() {
    if (motion == MotionMode::nurbs || motion == MotionMode::polynomial || motion == MotionMode::three_point)
        motion_line(MotionMode::line);
}

void LinePrinter::copy(const Block& block) {
    const Wording& wording = block.wording;
    std::string_view rest = block.text;
    if (wording.reliance == Wording::Reliance::plain_move && motion != block.before.motion) {
        lead_in(rest.substr(0, wording.code_offset));
        rest.remove_prefix(wording.code_offset);
        motion_word(block.before.motion);
    }
    word(rest);
    in_line_ = false;
    if (wording.states_motion || block.after.motion != block.before.motion) motion = block.after.motion;
    if (wording.states_plane || block.after.plane != block.before.plane) plane = block.after.plane;
    if (wording.states_feed || block.after.feed_word != block.before.feed_word) feed = block.after.feed_word;
}

}  // namespace hodo::gcode
