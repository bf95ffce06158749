#include "apps/post/verify/comment_check.hpp"

#include <utility>

#include "apps/post/verify/findings.hpp"

namespace hodo::post {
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
