#include "gcode/write/writer.hpp"

#include <hodo/error.hpp>

#include <algorithm>

namespace hodo::gcode {
namespace {

/// A number without its plus sign and the zeros at its ends.
std::string terse_number(std::string_view spelling, bool keeps_point) {
    std::string digits;
    for (const char c : spelling)
        if (is_digit(c) || c == '.') digits += c;
    digits.erase(0, digits.find_first_not_of('0'));
    if (digits.find('.') != std::string::npos) digits.erase(digits.find_last_not_of('0') + 1);
    if (digits.empty() || digits == ".") return "0";
    if (digits.ends_with('.') && !keeps_point) digits.pop_back();
    return spelling.find('-') != std::string_view::npos ? '-' + digits : digits;
}

/// The same words in fewer characters. A line that has more than words, or would be read otherwise, stays.
std::string terse_line(const Dialect& dialect, std::string_view text) {
    const Controller& controller = dialect.controller;
    Line line, again;
    line.parse(text, 0);
    if (line.marks != 0 || line.comment_count > 0) return std::string(text);
    // Firmware that reads numbers with strtof would take `X1E5` for one, and a control that is only guessed
    // may be such.
    const bool takes_no_spaces = !dialect.is_printer && !controller.is_a_guess && !controller.repeats_motion;
    const bool keeps_point = controller.integers != Integers::units || controller.is_a_guess;
    // A line to which a jump leads is no plain cut, so nothing in the program needs this number.
    const std::span<const Word> words = line.words().subspan(
        line.has('N') && line.words().size() > 1 && line.words().front().letter == 'N' ? 1 : 0);
    std::string terse;
    for (const Word& word : words) {
        const bool looks_hexadecimal = word.letter == 'X' && terse.ends_with('0');
        if (!terse.empty() && dialect.survey.style.spaces && (!takes_no_spaces || looks_hexadecimal))
            terse += ' ';
        terse.append(1, word.letter) += terse_number(line.spelling(word), keeps_point);
    }
    again.parse(terse, 0);
    const auto is_same = [](const Word& a, const Word& b) {
        return a.letter == b.letter && a.value == b.value;
    };
    // Even -0 has a sign, for an axis that wraps.
    const bool has_signed_zero =
        line.has_any(letters_of("ABC")) && std::ranges::count(text, '-') != std::ranges::count(terse, '-');
    return again.marks == 0 && !has_signed_zero && std::ranges::equal(words, again.words(), is_same)
               ? terse
               : std::string(text);
}

}  // namespace

Writer::Writer(std::ostream& out, const Controller& controller, const Survey& survey, double tolerance_mm,
               const WriterOptions& options)
    : out_(out),
      dialect_(controller, survey),
      lines_(dialect_, buffer_),
      is_terse_(options.is_terse && controller.language == Language::iso),
      encoder_(syntax_of(controller.language).encoder(survey)) {
    const auto add = [&](const std::string& words) {
        signature_.push_back(
            syntax_of(controller.language).comment(dialect_, std::string(signature) + words));
    };
    add(" " HODO_VERSION ", tolerance " + plain_number(tolerance_mm) + " mm" + options.remark);
    for (const std::string& remark : options.tool_remarks) add(", " + remark);
    if (survey.layout.encoding == Encoding::utf8_with_mark) buffer_ = "\xEF\xBB\xBF";
}

void Writer::copy(const Block& block) {
    const std::string_view line_end = block.line_end();
    if (!line_end.empty()) lines_.line_end = line_end == "\r\n" ? "\r\n" : line_end == "\r" ? "\r" : "\n";
    const bool has_code = block.kind != Block::Kind::blank && block.kind != Block::Kind::comment;
    // Slicers' headers must stay first, and a Fanuc takes nothing before the program's number.
    if (has_code && !block.wording.heads_program && !signature_offset_ && bytes_ == 0)
        signature_offset_ = buffer_.size();
    if (!has_changes_) lines_.motion = block.before.motion;
    if (has_code && has_changes_) prepare_for(block);
    const std::size_t start = buffer_.size();
    lines_.copy(block);
    if (is_compared_by_path(block)) make_terse(start);
    last_modes_ = block.after;
    line_is_open_ = line_end.empty();
    if (block.wording.reliance == Wording::Reliance::hidden) has_stated_centres_ = false;
    flush();
}

void Writer::prepare_for(const Block& block) {
    const Wording& wording = block.wording;
    const Modes& modes = block.before;

    const bool hands_on = wording.reliance == Wording::Reliance::hidden;
    const bool is_plain_line = block.is_fittable() && block.path.shape == Segment::Shape::line;
    if (hands_on || (!wording.states_plane && !is_plain_line)) restore_plane(modes);
    // In inverse time an F is good for one move, though some controls let the next rely on it.
    const bool uses_feed = modes.feed_mode != FeedMode::inverse_time || block.kind == Block::Kind::cut;
    const bool spares_lines = block.after.in_arc_mode() && dialect_.controller.arcs_keep_own_feed != false;
    if (hands_on || spares_lines || (uses_feed && !wording.states_feed)) restore_feed(modes);
    if (lines_.motion != modes.motion) restore_motion(block);
}

/// G2 and G3 cannot be restored without a move. `find_runs` sees to it that nothing relies on them.
void Writer::restore_motion(const Block& block) {
    const Wording& wording = block.wording;
    const MotionMode motion = block.before.motion;
    const bool hands_on = wording.reliance == Wording::Reliance::hidden;
    if (!hands_on && (wording.states_motion || wording.reliance == Wording::Reliance::plain_move)) return;
    // Some codes are refused in an arc mode, as G41 is. Printers have no motion mode.
    if ((motion == MotionMode::line || motion == MotionMode::rapid) && (hands_on || !dialect_.is_printer)) {
        lines_.motion_line(motion);
    } else if (!wording.states_motion) {
        lines_.leave_spline_mode();
    }
}

void Writer::replace(Run run, const PrintedRun& printed) {
    const Modes& modes = run.front().before;
    if (!has_changes_) sign();
    if (printed.needs_centres && modes.centres == Distance::unknown && !has_stated_centres_) {
        lines_.word("G91.1");
        lines_.end_line();
        has_stated_centres_ = true;
    }
    // Our arcs do not count on a plane that nobody has stated, except where G17 itself may be unknown.
    if (printed.needs_plane && !lines_.plane && !dialect_.is_printer && !dialect_.controller.keeps_plane)
        lines_.plane_line(*modes.plane);
    if (printed.needs_plane) restore_plane(modes);
    if (printed.needs_feed) restore_feed(modes);
    buffer_ += printed.text;
    make_terse(buffer_.size() - printed.text.size());
    lines_.motion = printed.motion;
    if (printed.plane) lines_.plane = printed.plane;
    lines_.feed = printed.feed_word;
    last_modes_ = run.back().after;
    line_is_open_ = run.back().line_end().empty();
    flush();
}

std::int64_t Writer::finish() {
    if (has_changes_) {
        const std::size_t size = buffer_.size();
        if (line_is_open_) lines_.end_line();
        const std::size_t closed_size = buffer_.size();
        if (lines_.motion != last_modes_.motion) lines_.leave_spline_mode();
        restore_plane(last_modes_);
        if (last_modes_.feed_mode != FeedMode::inverse_time) restore_feed(last_modes_);
        if (buffer_.size() == closed_size) buffer_.resize(size);
    }

    write_out(true);
    if (!out_.flush()) throw Error("the output could not be written");
    return bytes_;
}

void Writer::sign() {
    const std::size_t offset = bytes_ == 0 ? signature_offset_.value_or(buffer_.size()) : buffer_.size();
    std::string lines;
    for (const std::string& line : signature_) lines.append(line).append(lines_.line_end);
    buffer_.insert(offset, lines);
    has_changes_ = true;
}

void Writer::restore_plane(const Modes& modes) {
    if (dialect_.controller.keeps_plane) return;
    if (modes.plane && (lines_.plane ? lines_.plane != modes.plane : modes.plane_is_stated))
        lines_.plane_line(*modes.plane);
}

void Writer::restore_feed(const Modes& modes) {
    if (modes.feed_word > 0 && lines_.feed != modes.feed_word) lines_.feed_line(modes);
}

void Writer::make_terse(std::size_t from) {
    if (!is_terse_) return;
    const std::string lines = buffer_.substr(from);
    buffer_.resize(from);
    for (std::string_view rest = lines; !rest.empty();) {
        const std::string_view body = rest.substr(0, rest.find_first_of("\r\n"));
        buffer_.append(terse_line(dialect_, body)).append(rest.substr(body.size(), 1));
        rest.remove_prefix(std::min(body.size() + 1, rest.size()));
    }
}

void Writer::flush() {
    // The top of the program is held back until it is known whether it gets the comment.
    const std::size_t enough_bytes = has_changes_ || bytes_ > 0 ? 1 << 16 : 1 << 20;
    if (buffer_.size() >= enough_bytes) write_out(false);
}

void Writer::write_out(bool is_last) {
    if (encoder_) {
        std::string bytes;
        encoder_->encode(buffer_, has_changes_, bytes);
        if (is_last) encoder_->finish(bytes);
        buffer_.swap(bytes);
    }
    bytes_ += static_cast<std::int64_t>(buffer_.size());
    if (!out_.write(buffer_.data(), static_cast<std::streamsize>(buffer_.size())))
        throw Error("the output could not be written");
    buffer_.clear();
}

}  // namespace hodo::gcode
