#pragma once

#include <hodo/path.hpp>
#include <hodo/verify.hpp>

#include <deque>
#include <functional>
#include <optional>
#include <string>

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

}  // namespace hodo::post
