#include "apps/post/verify/block_cursor.hpp"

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
    return {comment.text.substr(0, comment.text.find_last_not_of(" \t\r\n") + 1), comment.line, kept_lines_,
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

}  // namespace hodo::post
