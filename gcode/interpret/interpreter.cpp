#include "gcode/interpret/interpreter.hpp"

#include <algorithm>
#include <utility>

#include "gcode/source/limits.hpp"
#include "gcode/write/numbers.hpp"

namespace hodo::gcode {
namespace {

constexpr Letters axis_letters = letters_of("XYZABCUVW");

/// On a Fanuc lathe the last two digits of T0101 choose the offset. One with M6 may have a tool 120.
int tool_number(const Statement& s) {
    const int number = static_cast<int>(std::clamp(s.line.value_or('T', -1), -1.0, 1e9));
    if (!s.dialect.is_lathe || s.dialect.controller.lathe_meanings.empty() || number < 100) return number;
    const bool looks_paired = number / 100 == number % 100 || s.line.spelling(s.line.word('T'))[1] == '0';
    return looks_paired || !s.dialect.survey.changes_tools ? number / 100 : number;
}

void apply_feed(Statement& s) {
    Modes& modes = s.state.modes;
    const Controller& controller = s.dialect.controller;
    constexpr double most = 1e9;
    const double value = s.line.value_or('F', 0), feed = value > 0 && value <= most ? value : 0;
    if (modes.motion == MotionMode::rapid && controller.rapids_keep_own_feed != false &&
        (s.block.wording.states_motion || s.line.has_any(axis_letters))) {
        s.state.rapid_feed_word = feed;
        if (controller.rapids_keep_own_feed == true) return;
        modes.feed_in_doubt |= std::exchange(modes.feed_word, feed) != feed;
        return;
    }
    if (!modes.in_arc_mode()) {
        s.state.feed_before_arcs.reset();
    } else if (controller.arcs_keep_own_feed == true && feed != modes.feed_word &&
               !s.state.feed_before_arcs) {
        s.state.feed_before_arcs = modes.feed_word;
    }
    modes.feed_word = feed;
    modes.feed_has_point = s.line.word('F').has_point;
    // LinuxCNC reads F before it changes the units on the same line.
    modes.feed_in_doubt = modes.unit != s.block.before.unit;
    s.block.wording.states_feed = true;
    // Siemens' F=FPO(...) is a polynomial over the block.
    if (!s.line.has_number('F') && contains_upper(s.line.spelling(s.line.word('F')), "FPO"))
        apply_effect(s, Effect::feed_ramp_on, nullptr);
}

void apply_values(Statement& s) {
    Modes& modes = s.state.modes;
    if (s.line.has('F') && !s.feed_is_argument) apply_feed(s);
    if (s.line.has('S') && !s.power_is_argument) {
        const double power = s.line.value_or('S', -1);
        if (power < 0 || power > 1e9) s.obstruct(Obstacle::other_words);
        const bool is_list = s.line.marked(Line::power_list);
        if (is_list) s.obstruct(Obstacle::power_list);
        s.block.stops_before |=
            s.dialect.controller.stops_at_each_s || (power != modes.power && !s.dialect.is_laser && !is_list);
        modes.power = is_list ? -1 : power;
        s.block.wording.states_power = true;
    }
    if (s.axes_are_arguments || !s.line.has_any(letters_of("TDEHLO"))) return;
    // A Fadal chooses its work offset with E.
    const bool is_feeding = s.state.modes.motion != MotionMode::rapid && s.line.has_any(axis_letters);
    if (s.line.has('E') && !s.dialect.is_printer && !s.line.has('M') && !is_feeding) s.state.lose(all_axes);
    if (s.line.has('T')) {
        s.state.next_tool = tool_number(s);
        if (s.dialect.is_printer || s.dialect.is_lathe || !s.dialect.survey.changes_tools)
            apply_effect(s, Effect::tool_change, nullptr);
    }
    if (s.line.has('O') && !s.line.marked(Line::named)) {
        s.block.wording.heads_program = true;
        s.branches = s.state.has_cut;
    }
    // Without a code to own them, D and H choose an offset, and L calls a Siemens subprogram.
    if (s.only_modal && s.state.modes.motion != MotionMode::cycle) {
        if (s.line.has_any(letters_of("DH"))) s.state.lose(all_axes);
        if (s.line.has('L')) apply_effect(s, Effect::call, nullptr);
    }
}

void run_codes(Statement& s) {
    if (s.line.has_any(letters_of("GM"))) {
        for (const Word& word : s.line.words()) {
            if (word.letter != 'G' && word.letter != 'M') continue;
            if (word.is_number()) {
                apply_effect(s, s.dialect.effect_of(word), &word);
            } else {
                s.is_opaque = s.branches = s.calls_elsewhere = true;
            }
        }
    }
    if (s.line.marks != 0) apply_names(s);
    if (s.line.has_any(letters_of("FSTDEHLO"))) apply_values(s);
    if (s.state.nurbs && (s.state.modes.motion != MotionMode::nurbs || s.block.wording.states_motion)) {
        s.state.nurbs.reset();  // the curve was left before its end
        s.state.lose(all_axes);
    }

    const MotionMode motion = s.state.modes.motion;
    const bool is_curve =
        s.state.modes.in_arc_mode() || (s.state.modes.in_spline_mode() && motion != MotionMode::polynomial);
    const bool moves = s.line.has_any(axis_letters) || (s.dialect.is_printer && s.line.has('E')) ||
                       (is_curve && s.line.has_any(letters_of("IJK"))) ||
                       (motion == MotionMode::polynomial && s.line.marked(Line::named)) ||
                       s.has_tool_vector ||
                       (motion == MotionMode::three_point && s.through != decltype(s.through){});
    if (moves && !s.axes_are_arguments && !s.is_opaque) {
        read_move(s);
    } else {
        if (moves && s.is_opaque) s.loses = all_axes;
        s.block.incidental = s.only_modal && s.line.marks == 0 && s.line.comment_count == 0 &&
                             !s.line.has_any(~letters_of("GF"));
    }
    if (motion == MotionMode::cycle && moves && !s.axes_are_arguments) time_cycle(s);
    // Words that may have been read in the wrong mode leave no position known.
    if ((s.state.modes.doubts & ~Modes::of_feed_mode) != 0 && moves) {
        s.loses = all_axes;
        s.block.path_known = s.state.extruder_is_known = false;
    }
    finish_statement(s);
}

/// M117 shows the rest of its line, whatever that looks like.
bool is_message(const Statement& s) {
    const Word* const first = s.line.first_code_word();
    return first != nullptr && first->letter == 'M' && first->is_number() &&
           s.dialect.effect_of(*first) == Effect::message;
}

/// Smoothieware drops the words after a comment, though a sender may take the comment out first.
bool has_dropped_words(const Statement& s) {
    return s.dialect.controller.comment_ends_line && s.line.comment_count > 0 && !s.line.words().empty() &&
           s.line.first_comment_at < s.line.words().back().begin;
}

/// A line that may or may not run leaves known only what is the same either way.
void read_perhaps(Statement& s) {
    const bool faulty = has_fault(s);
    const ControlState skipped = s.state;
    if (faulty) report_fault(s);
    s.obstruct(Obstacle::block_delete);
    // What is left of a faulty line is not worth further warnings, and its numbers are no move.
    Warnings* const warnings = std::exchange(s.warnings, faulty ? nullptr : s.warnings);
    s.is_faulty = s.axes_are_arguments = s.is_opaque = faulty;
    run_codes(s);
    s.warnings = warnings;

    s.state.keep_what_agrees(skipped);
    if (faulty) s.state.modes.known_axes = 0;
    if (faulty && s.line.has('F')) s.state.modes.feed_word = 0;
    s.state.extruder_is_known &= !faulty;
    s.block.incidental = false;
    s.block.wording.reliance = Wording::Reliance::hidden;
}

void describe_wording(Statement& s) {
    Wording& wording = s.block.wording;
    wording.numbered = s.line.has('N') && s.line.words().front().letter == 'N';
    if (const Word* const first = s.line.first_code_word()) wording.code_offset = first->begin;
    // A colon and a name in angle brackets are a Fanuc's other forms of O.
    wording.heads_program |= s.line.text.starts_with(':') || s.line.text.starts_with('<') ||
                             s.block.line < s.dialect.survey.layout.opening_percent_line;
}

}  // namespace

void finish_statement(Statement& s) {
    if (s.loses != 0) s.state.lose(s.loses);
    if (s.restores_modes || (s.runs_unknown_code && !s.dialect.controller.calls_keep_modes))
        s.state.doubt_modes(s.dialect);
    if (s.branches) s.state.forget_modes(s.dialect, s.calls_elsewhere);
    // Whether a cycle, G80 or an unknown code ends G1 differs between controls, so G1 must be there before
    // it.
    const MotionMode motion = s.state.modes.motion;
    if ((motion == MotionMode::unknown || motion == MotionMode::cycle) && motion != s.block.before.motion &&
        !s.ends_program)
        s.block.wording.reliance = Wording::Reliance::hidden;
    if (!s.is_opaque) return;
    s.block.kind = Block::Kind::opaque;
    s.block.incidental = false;
    if (!s.block.wording.states_motion || s.branches) s.block.wording.reliance = Wording::Reliance::hidden;
}

Interpreter::Interpreter(const Dialect& dialect, Warnings& warnings) : dialect_(dialect) {
    state_.modes = dialect.initial;
    state_.extruder_setting = dialect.initial.extruder;
    for (const Effect effect :
         {Effect::absolute, Effect::per_minute, Effect::incremental_centres, Effect::radius})
        state_.given.set(effect);
    if (dialect.survey.first_unit == LengthUnit::unknown && !dialect.unit_is_guessed)
        state_.given.set(dialect.initial.unit == LengthUnit::inch ? Effect::inch : Effect::mm);
    run_startup_codes();
    warnings_ = &warnings;
}

/// The Dialect has weighed the modes that these surely set against the program and the user's word. This adds
/// the other modes, and the doubt that comes of a line which may not have run.
void Interpreter::run_startup_codes() {
    ControlState start = state_;
    Block block;
    for (const std::string_view text : startup_lines(dialect_.controller.startup_codes)) read(text, 0, block);
    Modes& modes = start.modes;
    const Modes& left = state_.modes;
    const auto doubt = [&](auto Modes::*mode, auto unknown) {
        if (left.*mode == unknown) modes.*mode = unknown;
    };
    doubt(&Modes::distance, Distance::unknown);
    doubt(&Modes::centres, Distance::unknown);
    doubt(&Modes::feed_mode, FeedMode::unknown);
    doubt(&Modes::x_mode, XMode::in_doubt);
    doubt(&Modes::plane, std::nullopt);
    if (left.unit == LengthUnit::unknown && dialect_.users_unit == LengthUnit::unknown) {
        modes.unit = LengthUnit::inch;
        modes.unit_in_doubt = true;
    }
    modes.extruder = left.extruder;
    modes.lines_only = left.lines_only;
    start.extruder_setting = state_.extruder_setting;
    start.stated = state_.stated & ControlState::stated_extruder;
    start.s_curve_scale = state_.s_curve_scale;
    start.given = state_.given;
    start.copying = state_.copying;
    start.compresses = state_.compresses;
    // The tolerances of G64 are in the machine's own unit, so they come with its settings.
    if (state_.path_mode != PathMode::blend) start.path_mode = state_.path_mode;
    state_ = start;
}

Interpreter::Interpreter(const Dialect& dialect, const Block& cut, const Modes& modes) : dialect_(dialect) {
    state_.modes = modes;
    state_.position = cut.path.from;
    state_.extra_position = cut.extra_from;
    state_.compresses = modes.lines_only;
    state_.extruder_mm = cut.extruder_mm - cut.extrusion_mm;
    state_.extruder_is_known = state_.has_cut = state_.has_extruded = true;
    state_.extruder_setting = modes.extruder;
    state_.stated = 0xFF;
    state_.work_offset = ControlState::any_offset;
    state_.tool = cut.tool;
    state_.frame = cut.frame;
    state_.s_curve_scale = cut.s_curve_scale;
    state_.path_mode = cut.path_mode;
    state_.blend_tolerance_mm = cut.blend_tolerance_mm;
    state_.merge_tolerance_mm = cut.merge_tolerance_mm;
}

void Interpreter::read(std::string_view text, std::int64_t number, Block& block) {
    block = {.text = std::move(block.text),
             .line = number,
             .kind = Block::Kind::command,
             .extra_from = state_.extra_position,
             .before = state_.modes};
    line_.parse(text, number);
    Statement s{dialect_, line_, state_, block, warnings_};

    if (line_.comment_count > 0) read_comment(s);
    const bool is_title =
        warnings_ != nullptr && number < dialect_.survey.layout.opening_percent_line &&
        (line_.marked(Line::named | Line::unreadable | Line::bare_word) || !line_.has_any(letters_of("GM")));
    if (line_.lacks_code() || is_title) {
        if (!line_.marked(Line::padding))
            block.kind = is_title || line_.comment_count > 0 ? Block::Kind::comment : Block::Kind::blank;
    } else {
        read_code(s);
    }
    check_wording(s);
    describe_wording(s);
    if (number == dialect_.survey.layout.breaks_off_line)
        s.warn("cut_short", {"the program opens with % but breaks off without M2, M30 or a closing %; check "
                             "that the file is complete"});

    if (block.kind != Block::Kind::cut && block.kind != Block::Kind::rapid) {
        block.path.shape = Segment::Shape::line;
        block.path.from = block.path.to = state_.position;
        block.extra_from = state_.extra_position;
        block.path_known = false;
    }
    block.extra_to = state_.extra_position;
    state_.modes.lines_only = state_.compresses || state_.follows_tip;
    if (block.kind != Block::Kind::cut) block.obstacle = Obstacle::none;
    block.after = state_.modes;
    block.extruder_mm = state_.extruder_mm;
    block.tool = state_.tool;
    // Where an axis becomes known, its stand-in jumps.
    if (block.moves_extra_axes() || block.after.known_axes != block.before.known_axes ||
        block.after.known_extra_axes != block.before.known_extra_axes)
        ++state_.frame;
    block.frame = state_.frame;
    block.s_curve_scale = state_.s_curve_scale;
    block.path_mode = state_.path_mode;
    block.blend_tolerance_mm = state_.blend_tolerance_mm;
    block.merge_tolerance_mm = state_.merge_tolerance_mm;
}

void Interpreter::read_comment(Statement& s) {
    const std::string_view words = words_of_comment(s.line);
    if (s.line.fence != Line::Fence::none) {
        fenced_ = s.line.fence == Line::Fence::off;
        s.obstruct(Obstacle::fenced);
    }
    if (s.line.lacks_code()) {
        s.block.incidental = is_signature(s.line);
        if (s.block.incidental && warnings_ != nullptr) warn_of_signature(dialect_, *warnings_, s.block.line);
        return;
    }
    // LinuxCNC and its relatives act on these, once for each line that has them.
    const bool is_active =
        std::ranges::any_of(std::array<std::string_view, 6>{"MSG", "DEBUG", "PRINT,", "LOG", "PROBE", "PY,"},
                            [&](std::string_view start) { return begins_with_upper(words, start); });
    const auto offset = static_cast<std::uint32_t>(s.line.comment.data() - s.line.text.data());
    if (is_active || s.line.comment_count > 1 || s.line.words().empty() || offset < s.line.words().back().end)
        return s.obstruct(Obstacle::comment);
    s.block.wording.comment_offset = offset;
    s.block.wording.comment_size = static_cast<std::uint32_t>(s.line.comment.size());
}

void Interpreter::read_code(Statement& s) {
    if (s.warnings != nullptr) {
        const std::vector<Layout::Lines>& subprograms = s.dialect.survey.layout.subprograms;
        while (next_subprogram_ < subprograms.size() && subprograms[next_subprogram_].last < s.block.line)
            ++next_subprogram_;
        if (s.line.has('N')) enter_label(s);
        if (profile_end_ ||
            (next_subprogram_ < subprograms.size() && subprograms[next_subprogram_].first <= s.block.line))
            s.region = Obstacle::subprogram;
    }
    if (dialect_.controller.indents_blocks && dialect_.uses(Effect::branch) &&
        (s.line.text.starts_with(' ') || s.line.text.starts_with('\t'))) {
        s.region = Obstacle::subprogram;
        s.state.forget_modes(dialect_, false);
        s.branches = true;
    }
    if (dialect_.keeps_smoothed) s.region = Obstacle::smoothed_before;
    if (fenced_) s.region = Obstacle::fenced;
    if (s.dialect.is_printer && run_printer_command(s)) return;
    if (is_message(s)) return;
    if (has_dropped_words(s)) {
        s.obstruct(Obstacle::comment);
        read_perhaps(s);
        s.state.lose(all_axes);
    } else if (has_fault(s) || s.line.marked(Line::block_delete)) {
        read_perhaps(s);
    } else {
        run_codes(s);
    }
}

void Interpreter::enter_label(Statement& s) {
    const Survey& survey = s.dialect.survey;
    if (!survey.has_computed_jumps && survey.jump_targets.empty()) return;
    const std::int64_t label = nanos_of(s.line.word('N').value) / nanos_per_unit;
    if (!survey.has_computed_jumps && !survey.jump_targets.contains(label)) return;
    s.state.forget_modes(s.dialect, false);
    s.obstruct(Obstacle::jump_target);
    s.block.wording.reliance = Wording::Reliance::hidden;
    if (const auto profile = survey.profiles.find(label); profile != survey.profiles.end())
        profile_end_ = profile->second;
    if (profile_end_ == label) {
        profile_end_.reset();
        s.branches = true;
    }
}

}  // namespace hodo::gcode
