#include "gcode/write/writer.hpp"

#include <hodo/error.hpp>

namespace hodo::gcode {

Writer::Writer(std::ostream& out, const Controller& controller, const Survey& survey, double tolerance_mm)
    : out_(out),
      dialect_(controller, survey),
      lines_(dialect_, buffer_),
      signature_(syntax_of(controller.language)
                     .comment(dialect_, std::string(signature) + " " HODO_VERSION ", tolerance " +
                                            plain_number(tolerance_mm) + " mm")),
      encoder_(syntax_of(controller.language).encoder(survey)) {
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
    lines_.copy(block);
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
    buffer_.insert(offset, signature_ + std::string(lines_.line_end));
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
