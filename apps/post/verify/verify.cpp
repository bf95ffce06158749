#include <algorithm>

#include "apps/post/smooth/settings.hpp"
#include "apps/post/verify/path_check.hpp"
#include "core/text/text.hpp"

namespace hodo::post {
namespace {

/// The start of a line, in quotes and safe to print.
std::string quoted_line(std::string_view text) {
    return '`' + printable(text.substr(0, text.find_first_of("\r\n")), 60) + '`';
}

/// Whether two points are one, to finer than controllers resolve.
bool is_same_place(const Vec3& a, const Vec3& b) {
    return (a - b).lpNorm<Eigen::Infinity>() < 0.99e-4;
}

/// Compares two programs in one pass over both.
///
/// Each alternates between stretches of plain cuts, which are compared by their paths, and kept lines, which
/// must match in text, position and modes. Where the programs fall out of step, the comparison ends: it does
/// not search for a place where they agree again.
class Verifier {
public:
    Verifier(BlockCursor& original, BlockCursor& changed, const Job& job, const VerifyOptions& options,
             const MatchListener& listener)
        : original_(original),
          changed_(changed),
          job_(job),
          options_(options),
          listener_(listener),
          paths_(original, job.controller, result_) {}

    VerifyResult run() {
        while (result_.compared_to_end && (original_.current() || changed_.current())) {
            const bool cutting = original_.at_plain_cut() || changed_.at_plain_cut();
            result_.compared_to_end = cutting ? compare_stretch() : compare_kept_line();
        }
        if (result_.compared_to_end) compare_comments(true);
        for (BlockCursor* cursor : {&original_, &changed_})
            for (; cursor->current(); cursor->advance()) cursor->comments.clear();

        result_.controller = job_.controller.name;
        result_.controller_origin = job_.controller_origin;
        result_.original_cuts = original_.cuts_read();
        result_.changed_cuts = changed_.cuts_read();
        result_.warnings = job_.warnings;
        for (const Warning& warning : original_.warnings()) result_.warnings.push_back(warning);
        return result_;
    }

private:
    [[nodiscard]] double tolerance_mm_for(const gcode::Block& cut) const {
        const auto own = options_.tool_tolerance_mm.find(cut.tool);
        return own == options_.tool_tolerance_mm.end() ? options_.tolerance_mm : own->second;
    }

    bool compare_stretch() {
        const gcode::Block& first = *(original_.at_plain_cut() ? original_ : changed_).current();
        paths_.start(first.path.from, tolerance_mm_for(first));
        if (!changed_.at_plain_cut()) {
            // Moves that go nowhere may have been dropped.
            const gcode::Block standstill{.line = changed_.line(),
                                          .path = Segment::line(first.path.from, first.path.from)};
            return follow(standstill, nullptr, changed_.current());
        }
        while (changed_.at_plain_cut()) {
            const gcode::Block* next = changed_.next();
            if (!follow(*changed_.current(), next && next->is_plain_cut() ? next : nullptr, next))
                return false;
            pass_changed_block(paths_.match());
        }
        return true;
    }

    bool follow(const gcode::Block& cut, const gcode::Block* next_cut, const gcode::Block* next_block) {
        const PathCheck::Outcome outcome = paths_.follow(cut, next_cut);
        const BlockMatch& match = paths_.match();
        const auto note = [&](Difference::Kind kind, std::int64_t original_line, std::int64_t line,
                              std::string text) {
            note_difference(result_, {kind, original_line, line, std::move(text)});
            return false;
        };
        switch (outcome) {
            case PathCheck::Outcome::followed:
                break;
            case PathCheck::Outcome::parted:
                return note(Difference::Kind::path, match.first_line, cut.line,
                            "the path leaves the original's by more than " +
                                significant(paths_.max_reach_mm()) + " mm");
            case PathCheck::Outcome::original_stopped:
                return note(Difference::Kind::line, original_.line(), cut.line,
                            "it cuts on where the original " + what_comes(original_.current()));
            case PathCheck::Outcome::changed_stopped:
                return note(Difference::Kind::line, match.first_line, next_block ? next_block->line : 0,
                            "the original cuts on where this program " + what_comes(next_block));
        }
        if (match.deviation_mm > result_.max_deviation_mm) {
            result_.max_deviation_mm = match.deviation_mm;
            result_.max_deviation_original_line = match.first_line;
            result_.max_deviation_changed_line = cut.line;
        }
        return true;
    }

    static std::string what_comes(const gcode::Block* block) {
        if (!block) return "ends";
        const std::string_view obstacle = describe(block->obstacle);
        return "has " + quoted_line(block->text) +
               (obstacle.empty() ? "" : " (" + std::string(obstacle) + ")");
    }

    bool compare_kept_line() {
        const gcode::Block* was = original_.current();
        const gcode::Block* is = changed_.current();
        if (was && is && is_copy_of(*was, *is)) {
            compare_states(*was, *is);
        } else {
            note_difference(result_,
                            {Difference::Kind::line, original_.line(), changed_.line(),
                             "this program " + what_comes(is) + " where the original " + what_comes(was)});
            if (!was || !is || !resume_alike(original_.next(), changed_.next())) return false;
        }
        const std::int64_t line = was->line;
        original_.advance();
        pass_changed_block({line, line, 0});
        return true;
    }

    /// Whether a line was only altered, so that the programs are still in step after it.
    static bool resume_alike(const gcode::Block* was, const gcode::Block* is) {
        if (!was || !is) return was == is;
        return was->is_plain_cut() ? is->is_plain_cut() : is_copy_of(*was, *is);
    }

    void compare_states(const gcode::Block& was, const gcode::Block& is) {
        const auto note = [&](const std::string& text) {
            note_difference(result_,
                            {Difference::Kind::state, was.line, is.line, quoted_line(is.text) + text});
        };
        if (const std::string_view mode = differing_mode(was, is); !mode.empty())
            note(" runs under other modes than in the original: " + std::string(mode));
        else if (was.before.known_axes != is.before.known_axes ||
                 was.after.known_axes != is.after.known_axes ||
                 !is_same_place(original_.position(), changed_.position()) ||
                 !is_same_place(was.path.to, is.path.to))
            note(" runs at another position than in the original");
    }

    /// Comments may be added, but those of the original must stay at their position and between the same kept
    /// lines.
    void compare_comments(bool at_end) {
        std::deque<PlacedComment>& wanted = original_.comments;
        std::deque<PlacedComment>& found = changed_.comments;
        while (!wanted.empty()) {
            const PlacedComment& comment = wanted.front();
            const std::int64_t section = comment.kept_lines_before;
            while (!found.empty() && found.front().kept_lines_before <= section &&
                   !is_same_comment(comment, found.front()))
                found.pop_front();
            if (found.empty() && !at_end) return;
            if (!found.empty() && found.front().kept_lines_before == section) {
                found.pop_front();
                wanted.pop_front();
                continue;
            }
            note_difference(result_, {Difference::Kind::line, comment.line, changed_.line(),
                                      "the original's comment " + quoted_line(comment.text) +
                                          " is missing or has moved"});
            // Its followers were passed over in the search for it.
            while (!wanted.empty() && wanted.front().kept_lines_before == section) wanted.pop_front();
        }
    }

    static bool is_same_comment(const PlacedComment& a, const PlacedComment& b) {
        return a.kept_lines_before == b.kept_lines_before && a.text == b.text &&
               is_same_place(a.position, b.position);
    }

    void pass_changed_block(const BlockMatch& match) {
        if (listener_) listener_(*changed_.current(), match);
        changed_.advance();
        compare_comments(false);
        if (options_.progress && ++blocks_passed_ % 1024 == 0)
            options_.progress(std::min(
                1.0, static_cast<double>(original_.bytes_read()) / static_cast<double>(job_.survey.bytes)));
    }

    BlockCursor& original_;
    BlockCursor& changed_;
    const Job& job_;
    const VerifyOptions& options_;
    const MatchListener& listener_;
    VerifyResult result_;
    PathCheck paths_;
    std::int64_t blocks_passed_ = 0;
};

Job job_for_changed(std::istream& changed, const Job& original) {
    try {
        return prepare_job_like(changed, original);
    } catch (const Error& error) {
        throw ChangedProgramError(error.what(), error.line());
    }
}

}  // namespace

VerifyResult verify_with_matches(std::istream& original, std::istream& changed, const VerifyOptions& options,
                                 const MatchListener& listener) {
    validate_tolerance(options.tolerance_mm);
    for (const auto& entry : options.tool_tolerance_mm) validate_tolerance(entry.second);
    const Job job = prepare_job(original, options.program);
    const Job changed_job = job_for_changed(changed, job);
    BlockCursor original_blocks(original, job, false);
    BlockCursor changed_blocks(changed, changed_job, true);
    return Verifier(original_blocks, changed_blocks, job, options, listener).run();
}

}  // namespace hodo::post

namespace hodo {

VerifyResult verify(std::istream& original, std::istream& changed, const VerifyOptions& options) {
    return post::verify_with_matches(original, changed, options, {});
}

}  // namespace hodo
