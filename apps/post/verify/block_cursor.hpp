#pragma once

#include <array>
#include <deque>
#include <functional>
#include <optional>
#include <string>

#include <hodo/path.hpp>
#include <hodo/verify.hpp>

#include "apps/post/job.hpp"
#include "gcode/write/run.hpp"

namespace hodo::post {

/// A comment, and where in its program it stands.
struct PlacedComment {
    std::string text;  ///< without the line end
    std::int64_t line = 0;
    std::int64_t kept_lines_before = 0;
    Vec3 position;
};

/// Comments that wait for their match. Once it is full, it takes no more for good.
class CommentQueue {
public:
    void push(PlacedComment comment);
    void pop();
    [[nodiscard]] const PlacedComment* front() const {
        return comments_.empty() ? nullptr : &comments_.front();
    }
    [[nodiscard]] bool has_overflowed() const { return has_overflowed_; }

private:
    std::deque<PlacedComment> comments_;
    std::size_t bytes_ = 0;
    bool has_overflowed_ = false;
};

/// Comments may be added, but those of the original must stay at their position and between the same kept
/// lines.
///
/// They are compared as the walk along both paths comes upon them. That walk can read far ahead in one
/// program, so where too many wait, they are left to a second reading that looks at comments alone.
class CommentCheck {
public:
    /// Gives a program's comments in order, and then nothing.
    using Source = std::function<std::optional<PlacedComment>()>;

    explicit CommentCheck(VerifyResult& result) : result_(result) {}

    /// Compares those that wait. A difference is reported at `changed_line`.
    void compare(std::int64_t changed_line, bool at_end);
    [[nodiscard]] bool needs_second_reading() const {
        return wanted.has_overflowed() || found.has_overflowed();
    }
    /// Checks the original's comments that are still unchecked and stand before `end_line`.
    void read_again(const Source& original, const Source& changed, std::int64_t end_line);

    CommentQueue wanted;  ///< the original's
    CommentQueue found;

private:
    void report(const PlacedComment& comment, std::int64_t changed_line);

    VerifyResult& result_;
    std::int64_t checked_line_ = 0;
    /// The comments that follow a missing one were passed over in the search for it, up to the next kept
    /// line.
    std::int64_t failed_section_ = -1;
};

/// Reads the lines that two programs are compared by, and passes over what smoothing may add or drop.
class ComparedLines {
public:
    /// Errors in the changed program are thrown as ChangedProgramError.
    ComparedLines(std::istream& program, const Job& job, bool is_changed)
        : reader_(reader_for(program, job)), is_changed_(is_changed) {}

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
