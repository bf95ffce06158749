// Heidenhain's Klartext as blocks, and back.
//
// A CC that serves only the C just after it counts as white space, and goes where that arc goes. Any other CC
// is a command, and no new CC is written until the last block that needs it. So no centre has to be restored.
#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "gcode/language/klartext_line.hpp"

namespace hodo::gcode {
namespace {

using KlartextKind = KlartextLine::Kind;

/// Finds what a line cannot tell: the moves that a later one joins, and how long each centre is needed.
class KlartextSurvey {
public:
    explicit KlartextSurvey(Survey& survey) : survey_(survey), facts_(survey.foreign) {}

    void add(const KlartextLine& line, std::int64_t number) {
        if (line.number.value) {
            facts_.is_consecutive &= !facts_.is_numbered || line.number.value == last_number_ + 1;
            facts_.is_numbered = true;
            last_number_ = *line.number.value;
        }
        if (line.kind == KlartextKind::nothing && is_signature(line.comment))
            read_stamp(line.comment, survey_);
        survey_.has_several_tools |= line.kind == KlartextKind::tool_call && std::exchange(has_tool_, true);
        if (line.kind == KlartextKind::nothing) {
            follows_centre_ &= line.comment.empty();
            return;
        }
        add_modes(line, number);
        add_neighbours(line, number);
        if (line.kind < KlartextKind::line || line.kind > KlartextKind::radius) return;
        commas_ += std::ranges::count(line.code, ',') - std::ranges::count(line.code, '.');
        survey_.has_arcs |= line.kind > KlartextKind::centre;
        for (const KlartextLine::Word& word : line.words) {
            if (const std::size_t mark = word.value.find_first_of(".,"); mark != std::string_view::npos)
                survey_.style.axis_decimals =
                    std::max(survey_.style.axis_decimals, static_cast<int>(word.value.size() - mark - 1));
            const std::string_view digits = word.value.substr(word.value.find_first_of("+-") == 0 ? 1 : 0);
            survey_.style.leading_zeros &= digits.find_first_of(".,") != 0;
        }
    }

    void conclude() const {
        survey_.style.decimal_comma = commas_ > 0;
        if (has_ended_) return;
        survey_.layout.breaks_off_line = last_line_;
    }

private:
    void add_modes(const KlartextLine& line, std::int64_t number) {
        last_line_ = number;
        if (line.kind == KlartextKind::frame) {
            has_ended_ = line.words.front().name == "END";
            const std::string& unit = line.words.back().name;
            if (!has_ended_ && survey_.first_unit == LengthUnit::unknown)
                survey_.first_unit = unit == "MM"                     ? LengthUnit::mm
                                     : unit == "INCH" || unit == "IN" ? LengthUnit::inch
                                                                      : LengthUnit::unknown;
        }
        if (line.compensates) survey_.keywords.set(Effect::compensation_on);
        if (line.tool_plane().value_or(Plane::xy) != Plane::xy) survey_.keywords.set(Effect::plane_zx);
        // Cycle 14 takes labelled blocks for a contour.
        facts_.has_lasting_modes |= line.has_m({89, 109, 110, 136}) || line.scales() || line.transforms() ||
                                    std::floor(line.cycle()) == 14;
        if (line.cycle() == 32.1 && line.words.size() > 2)
            facts_.control_tolerance = std::max(facts_.control_tolerance, line.words[2].number.value_or(0));
    }

    void add_neighbours(const KlartextLine& line, std::int64_t number) {
        constexpr std::size_t most_listed = 1'000'000;
        Layout& layout = survey_.layout;
        if (line.is_join() && last_move_ != 0 && layout.before_joins.size() < most_listed)
            layout.before_joins.push_back(last_move_);
        facts_.joins_anywhere |=
            line.is_join() && (follows_jump_ || layout.before_joins.size() == most_listed);
        // A CC with increments counts from the last position, or from the centre before it.
        const bool is_relative =
            line.kind == KlartextKind::centre &&
            std::ranges::count(line.axes, AxisValue::Form::absolute, &AxisValue::form) != 2;
        if ((line.uses_pole() || is_relative) && !(line.kind == KlartextKind::circle && follows_centre_)) {
            if (centre_line_ == 0 && !is_relative) {
                layout.centres_in_use.assign(1, {0, std::numeric_limits<std::int64_t>::max()});
            } else if (!layout.centres_in_use.empty() && (layout.centres_in_use.back().last >= centre_line_ ||
                                                          layout.centres_in_use.size() == most_listed)) {
                layout.centres_in_use.back().last = std::max(layout.centres_in_use.back().last, number);
            } else {
                layout.centres_in_use.push_back({centre_line_, number});
            }
        }
        if (line.is_move()) last_move_ = number;
        follows_jump_ = line.kind == KlartextKind::jump || (follows_jump_ && !line.is_move());
        follows_centre_ = line.kind == KlartextKind::centre && !line.number.is_skipped;
        if (follows_centre_ || line.kind == KlartextKind::jump) centre_line_ = follows_centre_ ? number : 0;
    }

    Survey& survey_;
    ForeignFacts& facts_;
    std::int64_t last_number_ = 0;
    std::int64_t commas_ = 0;  // less the points
    std::int64_t last_line_ = 0;
    std::int64_t last_move_ = 0;
    std::int64_t centre_line_ = 0;  // 0 where the centre may come from anywhere
    bool follows_centre_ = false;
    bool follows_jump_ = false;
    bool has_tool_ = false;
    bool has_ended_ = false;
};

void survey_klartext(LineSource& source, Survey& survey) {
    KlartextSurvey scan(survey);
    KlartextLine line;
    while (source.next()) {
        line.parse(source.body());
        scan.add(line, source.number());
    }
    scan.conclude();
}

/// Whether a centre that was set at or before this line is needed at or after it.
bool is_centre_in_use(const Layout& layout, std::int64_t line) {
    const auto range = std::ranges::lower_bound(layout.centres_in_use, line, {}, &Layout::Lines::last);
    return range != layout.centres_in_use.end() && range->first <= line;
}

class KlartextReader final : public PlainReader {
public:
    KlartextReader(const Dialect& dialect, Warnings& warnings) : PlainReader(dialect, warnings) {
        modes_.centres = Distance::absolute;
    }
    KlartextReader(const Dialect& dialect, Run run, const Modes& modes) : PlainReader(dialect, run, modes) {
        const auto first = std::ranges::find_if(
            run, [](const Block& block) { return block.incidental || block.wording.uses_pole; });
        if (first != run.end() && !first->incidental) pole_ = {first->path.centre, first->path.plane};
    }

private:
    struct Pole {
        Vec3 point;
        Plane plane;
    };

    void interpret(std::string_view text, Block& block) override {
        line_.parse(text);
        block.wording.is_renumbered = true;
        block.wording.code_offset = static_cast<std::uint32_t>(line_.number.code_offset);
        take_comment(text, line_.comment, line_.kind == KlartextKind::nothing, block);
        if (line_.kind == KlartextKind::nothing) return;
        if (reads_file() && block.line == dialect_.survey.layout.breaks_off_line) {
            warn(block, "cut_short",
                 {"the program breaks off without END PGM; check that the file is complete"});
            obstruct(block, Obstacle::cut_short);
        }
        is_compensated_ |= line_.compensates;
        // A plain CC is no line that a copy must have, so it is compared where it is used or handed on.
        block.wording.uses_pole = line_.uses_pole() || (line_.kind == KlartextKind::jump && is_in_use(block));
        if (pole_) block.path.centre = pole_->point;
        if (line_.number.is_skipped) return read_skipped(block);

        const bool is_path = line_.kind == KlartextKind::line || line_.is_move();
        if (is_path) read_feed(block);
        if (line_.kind == KlartextKind::centre) {
            read_centre(block);
        } else if (is_path) {
            read_move(block);
        } else {
            read_statement(block);
        }
        if (is_path) is_compensated_ &= !line_.ends_compensation || line_.compensates;
        if (line_.is_move()) follows_join_ = line_.is_join();
        run_m_codes(block);
    }

    [[nodiscard]] bool is_in_use(const Block& block) const {
        return reads_file() && is_centre_in_use(dialect_.survey.layout, block.line);
    }

    /// The block may or may not run, so only what restricts later blocks is taken from it.
    void read_skipped(Block& block) {
        arrive_from_elsewhere();
        follows_join_ |= line_.is_join();
        give_up(block);
    }

    void arrive_from_elsewhere() {
        modes_.feed_word = 0;
        pole_.reset();
        is_compensated_ |= dialect_.uses(Effect::compensation_on);
        if (dialect_.uses(Effect::plane_zx)) modes_.plane.reset();
        has_unknown_modes_ |= dialect_.survey.foreign.has_lasting_modes;
    }

    void read_feed(Block& block) {
        using Feed = KlartextLine::Feed;
        // The F of a rounding or a chamfer is its own.
        if (line_.feed == Feed::unstated || line_.feed == Feed::rapid || line_.kind == KlartextKind::corner)
            return;
        modes_.feed_word = line_.feed_word;
        block.wording.states_feed = true;
        if (line_.feed == Feed::unknown) obstruct(block, Obstacle::unknown_feed);
    }

    /// The plane of the two axes that the line names, if it names no others and gives them as `form`.
    [[nodiscard]] std::optional<Plane> plane_named(AxisValue::Form form) const {
        for (const Plane plane : {Plane::xy, Plane::zx, Plane::yz}) {
            const auto [u, v, w] = axes_of(plane);
            if (line_.axes[u].form == form && line_.axes[v].form == form &&
                std::ranges::count(line_.axes, AxisValue::Form::unnamed, &AxisValue::form) + 2 ==
                    std::ssize(line_.axes))
                return plane;
        }
        return std::nullopt;
    }

    void read_centre(Block& block) {
        pole_.reset();
        const std::optional<Plane> plane = plane_named(AxisValue::Form::absolute);
        block.wording.uses_pole = !plane;
        if (!plane || line_.words.size() != 3) return;
        pole_ = {Vec3(line_.axes[0].value, line_.axes[1].value, line_.axes[2].value) * modes_.mm_per_unit(),
                 *plane};
        block.incidental = line_.comment.empty() && !line_.is_continued;
        if (block.incidental && !is_in_use(block)) block.kind = Block::Kind::blank;
    }

    void read_move(Block& block) {
        if (line_.kind == KlartextKind::corner) {
            block.kind = Block::Kind::opaque;
            return;
        }
        // Only the surface normals of LN are words that hodo knows and does not read.
        const bool is_faulty = line_.has_other_words && line_.kind <= KlartextKind::radius &&
                               !line_.has_m({103, 114, 116, 118, 120, 128, 138, 140});
        if (is_faulty)
            warn(block, "unreadable_line",
                 {"the move has a word that is not understood; the line is copied and the position "
                  "forgotten"});
        if (line_.kind == KlartextKind::contour ||
            (line_.has_other_words && line_.kind != KlartextKind::other_move)) {
            if (is_faulty) modes_.feed_word = 0;
            return give_up(block);
        }
        const bool is_arc = line_.kind == KlartextKind::circle || line_.kind == KlartextKind::radius;
        if (!is_arc && std::ranges::count(line_.axes, AxisValue::Form::unnamed, &AxisValue::form) ==
                           std::ssize(line_.axes))
            return;

        find_obstacles(block);
        modes_.passes_corner = line_.has_m({90});
        move(line_.axes, line_.feed == KlartextLine::Feed::rapid, block);
        if (is_arc) read_arc(block);
        if (line_.kind == KlartextKind::other_move && line_.words.front().name == "CT")
            block.path_known = false;
        if (line_.has_other_words) lose_position();
        if (block.kind != Block::Kind::cut) return;
        // In inches, F counts tenths.
        const double unit_mm = modes_.unit == LengthUnit::inch ? modes_.mm_per_unit() / 10 : 1;
        block.feed_mm_min = modes_.feed_mode == FeedMode::per_minute ? modes_.feed_word * unit_mm : 0;
        block.feed_is_fixed = block.feed_mm_min == 0 || modes_.unit_in_doubt || dialect_.fixes_feed;
    }

    void find_obstacles(Block& block) const {
        const Survey& survey = dialect_.survey;
        if (is_compensated_) obstruct(block, Obstacle::cutter_compensation);
        if (is_scaled_[0] || is_scaled_[1] || is_transformed_) obstruct(block, Obstacle::transformed);
        if (calls_cycle_) obstruct(block, Obstacle::subprogram);
        if (has_unknown_modes_) obstruct(block, Obstacle::unknown_modes);
        if (follows_join_ || line_.is_join() || survey.foreign.joins_anywhere ||
            (reads_file() && std::ranges::binary_search(survey.layout.before_joins, block.line)))
            obstruct(block, Obstacle::joined);
        const bool has_other_m = std::ranges::any_of(line_.m_codes, [](int code) { return code != 90; });
        const bool is_plain = line_.kind != KlartextKind::line
                                  ? line_.kind != KlartextKind::other_move && !modes_.lines_only
                                  : line_.is_move() && !line_.is_clockwise;
        if (!is_plain || has_other_m || line_.is_continued) obstruct(block, Obstacle::other_words);
    }

    void read_arc(Block& block) {
        const bool is_clockwise = line_.is_clockwise.value_or(false);
        std::optional<Pole> centre = block.wording.uses_pole ? pole_ : std::nullopt;
        if (line_.radius && modes_.plane)
            if (const auto point = centre_by_radius(block.path, *line_.radius * modes_.mm_per_unit(),
                                                    *modes_.plane, is_clockwise, 0))
                centre = {*point, *modes_.plane};
        if (!centre || !line_.is_clockwise || block.kind == Block::Kind::rapid) {
            obstruct(block, Obstacle::doubtful_arc);
            block.path_known = false;
            return lose_position();
        }
        // Posts differ on the sense of an arc in another plane than the tool's, and controls on a third axis.
        if (!dialect_.controller.takes_arcs_in(centre->plane, modes_.plane) ||
            line_.axes[axes_of(centre->plane).normal].form != AxisValue::Form::unnamed)
            obstruct(block, Obstacle::doubtful_arc);
        bend(centre->point, centre->plane, is_clockwise, block);
        if (!block.path_known) lose_position();
    }

    void read_statement(Block& block) {
        if (line_.cycle() == 11.1 || line_.cycle() == 26.1)
            is_scaled_[line_.cycle() == 11.1 ? 0 : 1] = line_.scales();
        is_transformed_ |= line_.transforms();
        if (line_.kind == KlartextKind::frame) block.wording.heads_program = true;
        if (line_.cycle() == 9.1 && line_.words.size() > 2) {
            const KlartextLine::Word& last = line_.words.back();
            block.dwell_s = std::max(last.number                             ? *last.number
                                     : read_number(last.name, block.dwell_s) ? block.dwell_s
                                                                             : 0,
                                     0.0);
        }
        if (line_.kind == KlartextKind::jump) arrive_from_elsewhere();
        if (line_.kind == KlartextKind::tool_call) {
            if (line_.tool_plane()) modes_.plane = line_.tool_plane();
            const KlartextLine::Word& call = line_.words[1];
            if (call.number || line_.tool_plane())
                tool_ = static_cast<int>(std::clamp(call.number.value_or(-1), -1.0, 1e9));
            block.stops_before = block.untimed = true;
            lose_position();
        } else if (line_.kind >= KlartextKind::jump) {
            give_up(block);
        }
        // Whether a feed outside a move holds for the path differs, so it is not known until it is stated.
        if (line_.feed != KlartextLine::Feed::unstated && line_.kind == KlartextKind::harmless)
            modes_.feed_word = 0;
    }

    void run_m_codes(Block& block) {
        // Stops, the spindle and the coolant; then the codes that bear only on feeds, corners and look-ahead.
        static constexpr std::array harmless{0,  1,   3,   4,   5,   7,   8,   9,   13,  14,  90,  97,
                                             98, 103, 109, 110, 111, 116, 117, 120, 126, 127, 136, 137};
        for (const int code : line_.m_codes) {
            if (!std::ranges::binary_search(harmless, code)) lose_position();
            block.stops_before |= code < 90;
            block.untimed |= code == 99;
            if (code == 89 || code == 99) calls_cycle_ = code == 89;
            if (code >= 109 && code <= 111) modes_.lines_only = code != 111;  // They change the feed on arcs.
            if (code == 136 || code == 137) {
                modes_.feed_mode = code == 136 ? FeedMode::per_turn : FeedMode::per_minute;
                modes_.feed_word = 0;
            }
            if (const int sense = code == 3 || code == 13 ? 1 : code == 4 || code == 14 ? -1 : 0; sense != 0)
                block.reverses_spindle = std::exchange(spindle_sense_, sense) == -sense;
        }
        if (calls_cycle_) lose_position();
    }

    KlartextLine line_;
    std::optional<Pole> pole_;
    std::array<bool, 2> is_scaled_{};  // by cycle 11, and by cycle 26
    int spindle_sense_ = 0;
    bool is_compensated_ = false;
    bool is_transformed_ = false;
    bool calls_cycle_ = false;  // M89
    bool has_unknown_modes_ = false;
    bool follows_join_ = false;
};

class KlartextPrinter final : public PlainPrinter {
public:
    KlartextPrinter(const Dialect& dialect, Run run, int decimals, PrintedRun& printed)
        : PlainPrinter(dialect, run, decimals, printed),
          feed_word_(run.front().wording.states_feed ? -1 : modes_.feed_word),
          has_comma_(dialect.survey.style.decimal_comma) {
        // One file can mix its styles, so the run's last move gives them.
        KlartextLine line;
        line.parse(run.back().body());
        if (const std::size_t mark = line.code.find_first_of(".,"); mark != std::string_view::npos)
            has_comma_ = line.code[mark] == ',';
        repeats_r0_ = line.ends_compensation;
        for (const KlartextLine::Word& word : line.words)
            has_plus_ &= word.name.size() != 1 || word.name[0] < 'X' || word.value.find_first_of("+-") == 0;
    }

private:
    /// The last block has the programmed feed, since no line may be added to restore it.
    [[nodiscard]] double feed_word_for(const NewBlock& block, const Block& cut, bool is_last) const {
        const double most = cut.after.feed_word;
        if (is_last || !(block.feed_mm_min > 0 && block.feed_mm_min < cut.feed_mm_min)) return most;
        return std::min(std::max(std::floor(most * block.feed_mm_min / cut.feed_mm_min), 1.0), most);
    }

    bool keeps(const NewBlock& block, const Block& cut, bool is_last) override {
        const double feed_word = feed_word_for(block, cut, is_last);
        if (feed_word != (cut.wording.states_feed ? cut.after.feed_word : feed_word_)) return false;
        feed_word_ = feed_word;
        return true;
    }

    void print_move(const NewBlock& block, const Block& cut, bool is_last) override {
        const std::string_view number = cut.body().substr(0, cut.wording.code_offset);
        const PrintedPoint end = printed_point(block.path.to);
        text_ += number;
        if (block.path.shape == Segment::Shape::arc) {
            print_arc(block.path, end, number, cut.line);
        } else {
            text_ += 'L';
            // A block of no length still needs one word to be a move.
            bool owes_word = end == position_;
            for (int axis = 0; axis < 3; ++axis)
                if (end[axis] != position_[axis] || (modes_.knows(axis) && std::exchange(owes_word, false)))
                    length_word(all_axis_letters[axis], end[axis]);
        }
        if (repeats_r0_) text_ += " R0";
        if (const double feed_word = feed_word_for(block, cut, is_last);
            std::exchange(feed_word_, feed_word) != feed_word)
            number_word(" F", nanos_of(feed_word));
        if (modes_.passes_corner) text_ += " M90";
    }

    /// CR is one block where CC and C are two, but its centre is ill-defined near half a turn.
    void print_arc(const Segment& arc, const PrintedPoint& end, std::string_view number, std::int64_t line) {
        constexpr double widest_by_radius_rad = 2 * std::numbers::pi / 3;
        const int normal = axes_of(arc.plane).normal;
        const auto print_point = [&](const PrintedPoint& point) {
            for (int axis = 0; axis < 3; ++axis)
                if (axis != normal) length_word(all_axis_letters[axis], point[axis]);
        };
        const bool is_narrow = std::abs(arc.sweep_rad) <= widest_by_radius_rad && arc.plane == modes_.plane;
        if (is_narrow || is_centre_in_use(dialect_.survey.layout, line)) {
            const double half_chord = (arc.to - arc.from).norm() / 2;
            const double sag = (arc.point_at(0.5) - (arc.from + arc.to) / 2).norm();
            const double radius_mm = (half_chord * half_chord + sag * sag) / (2 * std::max(sag, 1e-12));
            text_ += "CR";
            print_point(end);
            length_word('R', printed_length(sag > half_chord ? -radius_mm : radius_mm));
        } else {
            text_ += "CC";
            print_point({printed_length(arc.centre.x()), printed_length(arc.centre.y()),
                         printed_length(arc.centre.z())});
            text_.append(line_end_).append(number) += 'C';
            print_point(end);
        }
        text_ += arc.sweep_rad < 0 ? " DR-" : " DR+";
    }

    void length_word(char letter, Nanos value) {
        number_word(std::string{' ', letter} + (has_plus_ && value >= 0 ? "+" : ""), value);
    }

    void number_word(const std::string& lead, Nanos value) {
        const std::size_t start = text_.size();
        append_number(text_ += lead, value, {false, dialect_.survey.style.leading_zeros});
        if (const std::size_t mark = text_.find('.', start); has_comma_ && mark != std::string::npos)
            text_[mark] = ',';
    }

    double feed_word_;  // that the text so far has left; negative where it must be stated
    bool has_comma_;
    bool has_plus_ = true;
    bool repeats_r0_ = false;
};

/// Numbers the blocks anew if the input's numbers rise by one. Otherwise each keeps its number where that is
/// still free. The 0 of hodo's own comment stands for the next.
class KlartextNumbering final : public Encoder {
public:
    explicit KlartextNumbering(bool is_consecutive) : is_consecutive_(is_consecutive) {}

    void encode(std::string_view lines, bool has_changes, std::string& bytes) override {
        if (lines.starts_with("\xEF\xBB\xBF")) bytes += lines.substr(0, 3), lines.remove_prefix(3);
        while (!lines.empty()) {
            const std::string_view line =
                lines.substr(0, std::min(lines.find_first_of("\r\n"), lines.size() - 1) + 1);
            lines.remove_prefix(line.size());
            const BlockNumber number = block_number_of(line);
            const bool is_continuation = continues_;
            if (const std::string_view body = trimmed_blanks(line); !body.empty())
                continues_ = body.ends_with('~');
            if (!number.value || is_continuation) {
                bytes += line;
                continue;
            }
            const std::int64_t own = *number.value;
            const bool wraps = own != 0 && own < last_own_;
            if (own != 0) last_own_ = own;
            last_ =
                has_changes && last_ >= 0 && (is_consecutive_ || (own <= last_ && !wraps)) ? last_ + 1 : own;
            std::string digits = std::to_string(last_);
            const std::size_t width = number.end - number.begin;
            if (line[number.begin] == '0' && digits.size() < width)
                digits.insert(0, width - digits.size(), '0');
            bytes.append(line.substr(0, number.begin)).append(digits).append(line.substr(number.end));
        }
    }

private:
    bool is_consecutive_;
    bool continues_ = false;
    std::int64_t last_ = -1;
    std::int64_t last_own_ = -1;
};

}  // namespace

constinit const Syntax klartext_syntax{
    .name = "Heidenhain's Klartext",
    .controller = "heidenhain",
    .survey = survey_klartext,
    .reader = [](const Dialect& dialect, Warnings& warnings) -> std::unique_ptr<BlockReader> {
        return std::make_unique<KlartextReader>(dialect, warnings);
    },
    .reader_at = [](const Dialect& dialect, Run run, const Modes& modes) -> std::unique_ptr<BlockReader> {
        return std::make_unique<KlartextReader>(dialect, run, modes);
    },
    .print = [](const Dialect& dialect, Run run, std::span<const NewBlock> blocks, int decimals,
                PrintedRun& printed) { KlartextPrinter(dialect, run, decimals, printed).print(blocks); },
    .comment =
        [](const Dialect& dialect, std::string words) {
            return words.insert(0, dialect.survey.foreign.is_numbered ? "0 ; " : "; ");
        },
    .encoder = [](const Survey& survey) -> std::unique_ptr<Encoder> {
        return std::make_unique<KlartextNumbering>(survey.foreign.is_consecutive);
    }};

}  // namespace hodo::gcode
