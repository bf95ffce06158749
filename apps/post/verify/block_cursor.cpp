#include <utility>

#include "apps/post/verify/block_cursor.hpp"
#include "apps/post/verify/findings.hpp"

#include <hodo/verify.hpp>

namespace hodo::post {

bool ComparedLines::next(gcode::Block& block) try {
    using Kind = gcode::Block::Kind;
    while (reader_.next(block)) {
        bytes_ += std::ssize(block.text);
        if (block.incidental || block.kind == Kind::blank || block.kind == Kind::spline_data) continue;
        if (block.kind == Kind::comment) {
            // Other tools drop comments that say nothing.
            if (block.text.find_first_not_of(" \t\r\n;()") == std::string::npos) continue;
            return true;
        }
        if (block.kind == Kind::cut) ++cuts_;
        if (!gcode::is_compared_by_path(block)) ++kept_lines_;
        return true;
    }
    return false;
} catch (const Error& error) {
    if (is_changed_) throw ChangedProgramError(error.what(), error.line());
    throw;
}

PlacedComment ComparedLines::placed(const gcode::Block& comment) const {
    // Other tools trim comments.
    const std::string_view text = comment.lasting_text();
    return {std::string(text.substr(0, text.find_last_not_of(" \t") + 1)), comment.line, kept_lines_,
            comment.path.to};
}

std::optional<PlacedComment> ComparedLines::next_comment() {
    for (gcode::Block block; next(block);)
        if (block.kind == gcode::Block::Kind::comment) return placed(block);
    return std::nullopt;
}

BlockCursor::BlockCursor(std::istream& program, const Job& job, bool is_changed, CommentQueue& comments)
    : lines_(program, job, is_changed), comments_(comments) {
    advance();
    advance();
}

void BlockCursor::advance() {
    gcode::Block& block = blocks_[front_];
    if (filled_[front_]) position_ = block.path.to;
    while ((filled_[front_] = lines_.next(block)) && block.kind == gcode::Block::Kind::comment)
        comments_.push(lines_.placed(block));
    front_ = 1 - front_;
}

namespace {

bool is_same_comment(const PlacedComment& a, const PlacedComment& b) {
    return a.kept_lines_before == b.kept_lines_before && a.text == b.text &&
           is_same_place(a.position, b.position);
}

/// Whether a comment of the changed program may have been added before the original's `comment`.
bool is_added(const PlacedComment& candidate, const PlacedComment& comment) {
    return candidate.kept_lines_before <= comment.kept_lines_before && !is_same_comment(candidate, comment);
}

}  // namespace

void CommentQueue::push(PlacedComment comment) {
    constexpr std::size_t most_bytes = 1 << 20;
    has_overflowed_ |= bytes_ > most_bytes;
    if (has_overflowed_) return;
    bytes_ += sizeof comment + comment.text.size();
    comments_.push_back(std::move(comment));
}

void CommentQueue::pop() {
    bytes_ -= sizeof(PlacedComment) + comments_.front().text.size();
    comments_.pop_front();
}

void CommentCheck::compare(std::int64_t changed_line, bool at_end) {
    if (needs_second_reading()) return;
    for (; const PlacedComment* comment = wanted.front(); wanted.pop()) {
        while (found.front() && is_added(*found.front(), *comment)) found.pop();
        if (!found.front() && !at_end) return;
        if (found.front() && is_same_comment(*found.front(), *comment)) {
            found.pop();
        } else {
            report(*comment, changed_line);
        }
        checked_line_ = comment->line;
    }
}

void CommentCheck::read_again(const Source& original, const Source& changed, std::int64_t end_line) {
    std::optional<PlacedComment> candidate = changed();
    for (auto comment = original(); comment && comment->line < end_line; comment = original()) {
        while (candidate && is_added(*candidate, *comment)) candidate = changed();
        if (candidate && is_same_comment(*candidate, *comment)) {
            candidate = changed();
        } else if (comment->line > checked_line_) {
            report(*comment, candidate ? candidate->line : 0);
        }
    }
}

void CommentCheck::report(const PlacedComment& comment, std::int64_t changed_line) {
    if (std::exchange(failed_section_, comment.kept_lines_before) == comment.kept_lines_before) return;
    note_difference(result_,
                    {Difference::Kind::line, comment.line, changed_line,
                     "the original's comment " + quoted_line(comment.text) + " is missing or has moved"});
}

}  // namespace hodo::post
