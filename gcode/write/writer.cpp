#include "gcode/write/writer.hpp"

#include <hodo/error.hpp>

#include <algorithm>

#include "gcode/interpret/interpreter.hpp"

namespace hodo::gcode {
namespace {

std::string signature_comment(const Dialect& dialect, double tolerance_mm) {
    std::string words =
        std::string(signature) + " " HODO_VERSION ", tolerance " + plain_number(tolerance_mm) + " mm";
    if (dialect.controller.upper_case_only && !dialect.is_printer)
        std::ranges::transform(words, words.begin(), to_upper);
    const CommentStyle style = dialect.controller.comments;
    const bool after_semicolon =
        style == CommentStyle::semicolon ||
        (style == CommentStyle::both && (dialect.is_printer || dialect.survey.style.semicolon_comments));
    return after_semicolon ? "; " + words : "(" + words + ")";
}

}  // namespace

Writer::Writer(std::ostream& out, const Controller& controller, const Survey& survey, double tolerance_mm)
    : out_(out),
      dialect_(controller, survey),
      lines_(dialect_, buffer_),
      signature_(signature_comment(dialect_, tolerance_mm)) {
    if (survey.layout.encoding == Encoding::utf8_with_mark) buffer_ = "\xEF\xBB\xBF";
}

void Writer::copy(const Block& block) {
    const std::string_view line_end = block.line_end();
    if (!line_end.empty()) lines_.line_end = line_end == "\r\n" ? "\r\n" : line_end == "\r" ? "\r" : "\n";
    if (block.kind != Block::Kind::blank && block.kind != Block::Kind::comment) prepare_for(block);
    lines_.copy(block);
    last_modes_ = block.after;
    line_is_open_ = line_end.empty();
    if (block.wording.reliance == Wording::Reliance::hidden) has_stated_centres_ = false;
    flush();
}

void Writer::prepare_for(const Block& block) {
    const Wording& wording = block.wording;
    const Modes& modes = block.before;
    // Slicers' headers must stay first, and a Fanuc takes nothing before the program's number.
    if (!wording.heads_program) sign();
    const bool hands_on = wording.reliance == Wording::Reliance::hidden;
    const bool is_plain_line = block.is_fittable() && block.path.shape == Segment::Shape::line;
    if (hands_on || (!wording.states_plane && !is_plain_line)) restore_plane(modes);
    if (hands_on || !wording.states_feed) restore_feed(modes);
    if (lines_.motion == modes.motion) return;
    if (hands_on && (modes.motion == MotionMode::line || modes.motion == MotionMode::rapid)) {
        lines_.motion_line(modes.motion);
    } else if (!wording.states_motion && wording.reliance != Wording::Reliance::plain_move) {
        lines_.leave_spline_mode();
    }
}

void Writer::replace(Run run, const PrintedRun& printed) {
    const Modes& modes = run.front().before;
    sign();
    if (printed.needs_centres && modes.centres == Distance::unknown && !has_stated_centres_) {
        lines_.word("G91.1");
        lines_.end_line();
        has_stated_centres_ = true;
    }
    // Our arcs do not count on a plane that nobody has stated, except where G17 itself may be unknown.
    if (printed.needs_plane && !lines_.plane && !dialect_.is_printer) lines_.plane_line(*modes.plane);
    if (printed.needs_plane) restore_plane(modes);
    if (printed.needs_feed) restore_feed(modes);
    buffer_ += printed.text;
    lines_.motion = printed.motion;
    if (printed.plane) lines_.plane = printed.plane;
    lines_.feed = printed.feed_word;
    last_modes_ = run.back().after;
    line_is_open_ = run.back().line_end().empty();
    flush();
}

std::int64_t Writer::finish() {
    const std::size_t size = buffer_.size();
    if (line_is_open_) lines_.end_line();
    const std::size_t closed_size = buffer_.size();
    sign();
    if (lines_.motion != last_modes_.motion) lines_.leave_spline_mode();
    restore_plane(last_modes_);
    restore_feed(last_modes_);
    if (buffer_.size() == closed_size) buffer_.resize(size);

    bytes_ += static_cast<std::int64_t>(buffer_.size());
    out_.write(buffer_.data(), static_cast<std::streamsize>(buffer_.size()));
    buffer_.clear();
    if (!out_.flush()) throw Error("the output could not be written");
    return bytes_;
}

void Writer::sign() {
    if (signature_.empty()) return;
    lines_.word(signature_);
    lines_.end_line();
    signature_.clear();
}

void Writer::restore_plane(const Modes& modes) {
    if (modes.plane && (lines_.plane ? lines_.plane != modes.plane : modes.plane_is_stated))
        lines_.plane_line(*modes.plane);
}

void Writer::restore_feed(const Modes& modes) {
    if (modes.feed_word > 0 && lines_.feed != modes.feed_word) lines_.feed_line(modes);
}

void Writer::flush() {
    constexpr std::size_t enough_bytes = 1 << 16;
    if (buffer_.size() < enough_bytes) return;
    bytes_ += static_cast<std::int64_t>(buffer_.size());
    if (!out_.write(buffer_.data(), static_cast<std::streamsize>(buffer_.size())))
        throw Error("the output could not be written");
    buffer_.clear();
}

}  // namespace hodo::gcode
