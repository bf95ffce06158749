#pragma once

#include <array>
#include <optional>

#include "apps/post/job.hpp"
#include "apps/post/verify/comment_check.hpp"
#include "gcode/write/run.hpp"

namespace hodo::post {

/// Reads the lines that two programs are compared by, and passes over what smoothing may add or drop.
class ComparedLines {
public:
    /// Errors in the changed program are thrown as ChangedProgramError.
    ComparedLines(std::istream& program, const Job& job, bool is_changed)
        : reader_(program, job.survey, job.controller, job.assumptions), is_changed_(is_changed) {}

    /// False at the end of the program.
    bool next(gcode::Block& block);
    /// The line that was read last, which must be a comment.
    [[nodiscard]] PlacedComment placed(const gcode::Block& comment) const;
    std::optional<PlacedComment> next_comment();

    [[nodiscard]] std::int64_t cuts_read() const { return cuts_; }
    [[nodiscard]] std::int64_t bytes_read() const { return bytes_; }
    [[nodiscard]] std::vector<Warning> warnings() const { return reader_.warnings(); }

private:
    gcode::Reader reader_;
    bool is_changed_;
    std::int64_t cuts_ = 0;
    std::int64_t bytes_ = 0;
    std::int64_t kept_lines_ = 0;
};

/// Steps through a program's plain cuts and the lines that must be kept. It sets comments aside in
/// `comments`.
class BlockCursor {
public:
    BlockCursor(std::istream& program, const Job& job, bool is_changed, CommentQueue& comments);

    /// Null at the end of the program, like `next`.
    [[nodiscard]] const gcode::Block* current() const { return filled_[front_] ? &blocks_[front_] : nullptr; }
    [[nodiscard]] const gcode::Block* next() const {
        return filled_[1 - front_] ? &blocks_[1 - front_] : nullptr;
    }
    [[nodiscard]] bool at_plain_cut() const {
        return filled_[front_] && gcode::is_compared_by_path(blocks_[front_]);
    }
    [[nodiscard]] std::int64_t line() const { return filled_[front_] ? blocks_[front_].line : 0; }
    /// Before the current block.
    [[nodiscard]] const Vec3& position() const { return position_; }
    void advance();

    [[nodiscard]] const ComparedLines& lines() const { return lines_; }

private:
    ComparedLines lines_;
    CommentQueue& comments_;
    std::array<gcode::Block, 2> blocks_;
    std::array<bool, 2> filled_{};
    int front_ = 0;
    Vec3 position_ = Vec3::Zero();
};

}  // namespace hodo::post
