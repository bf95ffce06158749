#include <algorithm>
#include <limits>

#include "apps/post/smooth/settings.hpp"
#include "apps/post/verify/path_check.hpp"
#include "gcode/source/line.hpp"

namespace hodo::post {
namespace {

/// Whether the line starts or ends cutter compensation, which a control may refuse under G2 and G3.
bool switches_compensation(const gcode::Block& block) {
    gcode::Line line;
    line.parse(block.body(), block.line);
    return std::ranges::any_of(line.words(), [](const gcode::Word& word) {
        return word.letter == 'G' && word.is_number() && word.value >= 40 && word.value < 43;
    });
}

/// Compares two programs in one pass over both.
///
/// Each alternates between stretches of plain cuts, which are compared by their paths, and kept lines, which
/// must match in text, position and modes. Where the programs fall out of step, the comparison ends: it does
/// not search for a place where they agree again.
class Verifier {
public:
    Verifier(std::istream& original, std::istream& changed, const Job& job, const Job& changed_job,
             const VerifyOptions& options, const MatchListener& listener,
             std::optional<std::vector<ContourSide>> contours)
        : job_(job),
          options_(options),
          listener_(listener),
          comments_(result_),
          original_(original, job, false, comments_.wanted),
          changed_(changed, changed_job, true, comments_.found),
          paths_(original_, job, std::move(contours), result_) {
        const auto &was = job.survey.layout.envelope, &is = changed_job.survey.layout.envelope;
        if (was && is && *was != *is)
            note_difference(result_, {Difference::Kind::line, 0, 0,
                                      "the binary files differ in their settings, pictures or packing"});
    }

    void compare() {
        while (result_.compared_to_end && (original_.current() || changed_.current())) {
            const bool cutting = original_.at_plain_cut() || changed_.at_plain_cut();
            result_.compared_to_end = cutting ? compare_stretch() : compare_kept_line();
        }
        if (result_.compared_to_end) comments_.compare(changed_.line(), true);
        if (original_.current()) end_line_ = original_.line();
        needs_second_reading_ = comments_.needs_second_reading();
        for (BlockCursor* cursor : {&original_, &changed_})
            while (cursor->current()) cursor->advance();

        result_.tolerance_mm = options_.tolerance_mm;
        result_.tool_tolerance_mm = options_.tool_tolerance_mm;
        result_.controller = job_.controller.name;
        result_.controller_origin = job_.controller_origin;
        result_.original_cuts = original_.lines().cuts_read();
        result_.changed_cuts = changed_.lines().cuts_read();
        result_.warnings = job_.warnings;
        for (const Warning& warning : original_.lines().warnings()) result_.warnings.push_back(warning);
    }

    [[nodiscard]] bool needs_second_reading() const { return needs_second_reading_; }
    void compare_comments(ComparedLines original, ComparedLines changed) {
        comments_.read_again([&] { return original.next_comment(); }, [&] { return changed.next_comment(); },
                             end_line_);
    }

    [[nodiscard]] const VerifyResult& result() const { return result_; }

private:
    [[nodiscard]] double tolerance_mm_for(const gcode::Block& cut) const {
        const auto own = options_.tool_tolerance_mm.find(cut.tool);
        return own == options_.tool_tolerance_mm.end() ? options_.tolerance_mm : own->second;
    }

    bool compare_stretch() {
        const gcode::Block& first = *(original_.at_plain_cut() ? original_ : changed_).current();
        paths_.start({first.path.from, first.extra_from}, tolerance_mm_for(first));
        if (!changed_.at_plain_cut()) {
            // Moves that go nowhere may have been dropped.
            gcode::Block standstill{.line = changed_.line(),
                                    .path = Segment::line(first.path.from, first.path.from)};
            standstill.extra_from = standstill.extra_to = first.extra_from;
            return follow(standstill, nullptr, changed_.current());
        }
        while (changed_.at_plain_cut()) {
            const gcode::Block* next = changed_.next();
            if (!follow(*changed_.current(), next && gcode::is_compared_by_path(*next) ? next : nullptr,
                        next))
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
        return gcode::is_compared_by_path(*was) ? gcode::is_compared_by_path(*is) : is_copy_of(*was, *is);
    }

    void compare_states(const gcode::Block& was, const gcode::Block& is) {
        const auto note = [&](const std::string& text) {
            note_difference(result_,
                            {Difference::Kind::state, was.line, is.line, quoted_line(is.text) + text});
        };
        if (const std::string_view mode = differing_mode(was, is); !mode.empty())
            note(" runs under other modes than in the original: " + std::string(mode));
        else if (job_.controller.keeps_plane && was.after.plane_is_stated != is.after.plane_is_stated)
            note(" runs under other modes than in the original: the plane");
        else if (was.after.motion != is.after.motion && !was.after.in_arc_mode() &&
                 switches_compensation(was))
            note(" runs under other modes than in the original: the motion mode");
        else if (was.before.known_axes != is.before.known_axes ||
                 was.after.known_axes != is.after.known_axes ||
                 !is_same_place(original_.position(), changed_.position()) ||
                 !is_same_place(was.path.to, is.path.to) ||
                 (was.wording.uses_pole && !is_same_place(was.path.centre, is.path.centre)) ||
                 was.after.known_extra_axes != is.after.known_extra_axes ||
                 !is_same_place(was.extra_from, is.extra_from) || !is_same_place(was.extra_to, is.extra_to))
            note(" runs at another position than in the original");
    }

    void pass_changed_block(const BlockMatch& match) {
        if (listener_) listener_(*changed_.current(), match);
        changed_.advance();
        comments_.compare(changed_.line(), false);
        if (options_.progress && ++blocks_passed_ % 1024 == 0)
            options_.progress(std::min(1.0, static_cast<double>(original_.lines().bytes_read()) /
                                                static_cast<double>(job_.survey.text_bytes)));
    }

    const Job& job_;
    const VerifyOptions& options_;
    const MatchListener& listener_;
    VerifyResult result_;
    CommentCheck comments_;
    BlockCursor original_;
    BlockCursor changed_;
    PathCheck paths_;
    std::int64_t end_line_ = std::numeric_limits<std::int64_t>::max();  ///< where the comparison ended
    bool needs_second_reading_ = false;
    std::int64_t blocks_passed_ = 0;
};

Job job_for_changed(std::istream& changed, const Job& original) {
    try {
        return prepare_job_like(changed, original);
    } catch (const Error& error) {
        throw ChangedProgramError(error.what(), error.line());
    }
}

/// Reads on from where the stream stands, and goes back there.
std::vector<ContourSide> contours_in(std::istream& program, const Job& job) {
    const std::streampos start = program.tellg();
    SideFinder finder;
    gcode::Reader reader = reader_for(program, job);
    for (gcode::Block block; reader.next(block);) finder.add(block);
    program.clear();
    program.seekg(start);
    return finder.take();
}

}  // namespace

VerifyResult verify_with_matches(std::istream& original, std::istream& changed, const VerifyOptions& asked,
                                 const MatchListener& listener) {
    validate_tolerance(asked.tolerance_mm);
    Job job = expecting_tools(prepare_job(original, asked.program), asked.tool_tolerance_mm);
    Job changed_job = job_for_changed(changed, job);
    VerifyOptions options = asked;
    const gcode::Stamp& stamp = changed_job.survey.stamp;
    const bool is_stamped =
        asked.takes_stamped_tolerances && stamp.count > job.survey.stamp.count && stamp.tolerance_mm > 0;
    if (is_stamped) {
        options.tolerance_mm = stamp.tolerance_mm;
        options.tool_tolerance_mm.insert(stamp.tool_tolerance_mm.begin(), stamp.tool_tolerance_mm.end());
    }
    validate_tolerance(options.tolerance_mm);
    for (const auto& entry : options.tool_tolerance_mm) validate_tolerance(entry.second);
    for (Job* each : {&job, &changed_job})
        allow_for_tiny_arcs(*each, options.tolerance_mm, options.tool_tolerance_mm);
    const std::streampos original_start = original.tellg(), changed_start = changed.tellg();
    Verifier verifier(original, changed, job, changed_job, options, listener,
                      options.steel_safe ? std::optional(contours_in(original, job)) : std::nullopt);
    verifier.compare();
    if (verifier.needs_second_reading()) {
        original.clear();
        changed.clear();
        verifier.compare_comments({original.seekg(original_start), job, false},
                                  {changed.seekg(changed_start), changed_job, true});
    }
    VerifyResult result = verifier.result();
    result.tolerances_are_stamped = is_stamped;
    return result;
}

}  // namespace hodo::post

namespace hodo {

VerifyResult verify(std::istream& original, std::istream& changed, const VerifyOptions& options) {
    return post::verify_with_matches(original, changed, options, {});
}

}  // namespace hodo
