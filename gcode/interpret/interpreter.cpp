#include "gcode/interpret/interpreter.hpp"

#include <algorithm>
#include <utility>

#include "gcode/source/limits.hpp"
#include "gcode/write/numbers.hpp"

namespace hodo::gcode {
namespace {

constexpr Letters axis_letters = letters_of("XYZABCUVW");

/// The words of a comment, without its delimiters and the spaces around them.
std::string_view inside_of(std::string_view comment) {
    comment.remove_prefix(std::min(comment.find_first_not_of("(; \t"), comment.size()));
    return comment.substr(0, comment.find_last_not_of(") \t") + 1);
}

void clear_findings(Block& block, std::int64_t number) {
    block.line = number;
    block.kind = Block::Kind::command;
    block.obstacle = Obstacle::none;
    block.path_known = block.stops_before = block.untimed = block.feed_is_fixed = block.incidental = false;
    block.path.shape = Segment::Shape::line;
    block.path.plane = Plane::xy;
    block.path.centre.setZero();
    block.path.sweep_rad = 0;
    block.path.handles.clear();
    block.feed_mm_min = block.extrusion_mm = block.dwell_s = 0;
    block.limit_changes.clear();
    block.wording = {};
}

/// Keeps what two modal states agree on.
Modes common_ground(const Modes& a, const Modes& b) {
    Modes both = a;
    const auto agree = [&](auto Modes::*mode, auto otherwise) {
        if (a.*mode != b.*mode) both.*mode = otherwise;
    };
    agree(&Modes::feed_word, 0.0);
    agree(&Modes::power, -1.0);
    agree(&Modes::motion, MotionMode::unknown);
    agree(&Modes::plane, std::nullopt);
    agree(&Modes::unit, LengthUnit::unknown);
    agree(&Modes::distance, Distance::unknown);
    agree(&Modes::centres, Distance::unknown);
    agree(&Modes::extruder, Distance::unknown);
    agree(&Modes::feed_mode, FeedMode::unknown);
    agree(&Modes::x_mode, XMode::in_doubt);
    agree(&Modes::plane_is_stated, false);
    agree(&Modes::unit_in_doubt, true);
    agree(&Modes::feed_in_doubt, true);
    both.known_axes &= b.known_axes;
    return both;
}

}  // namespace

Interpreter::Interpreter(const Dialect& dialect, LengthUnit unit, Warnings& warnings)
    : dialect_(dialect), warnings_(&warnings), initial_(dialect.initial), users_unit_(unit) {
    if (unit != LengthUnit::unknown) initial_.unit = unit;
    if (initial_.unit == LengthUnit::unknown) {
        initial_.unit_in_doubt = !dialect.survey.too_large_for_inches;
        initial_.unit = initial_.unit_in_doubt ? LengthUnit::inch : LengthUnit::mm;
    }
    state_.modes = initial_;
    state_.extruder_setting = initial_.extruder;
}

Interpreter::Interpreter(const Dialect& dialect, const Block& cut, const Modes& modes)
    : dialect_(dialect), initial_(modes), has_cut_(true), has_extruded_(true) {
    state_.modes = modes;
    state_.position = cut.path.from;
    state_.extruder_mm = cut.extruder_mm - cut.extrusion_mm;
    state_.extruder_is_known = true;
    state_.extruder_setting = modes.extruder;
    state_.stated = 0xFF;
    state_.work_offset = any_offset;
    state_.tool = cut.tool;
    state_.power_follows_speed = !cut.feed_is_fixed;
    state_.path_mode = cut.path_mode;
    state_.blend_tolerance_mm = cut.blend_tolerance_mm;
    state_.merge_tolerance_mm = cut.merge_tolerance_mm;
}

void Interpreter::read(std::string_view text, std::int64_t number, Block& block) {
    block_ = &block;
    clear_findings(block, number);
    block.before = state_.modes;
    line_.parse(text, number);
    step_ = {};

    if (line_.comment_count > 0) read_comment();
    const bool is_title =
        warnings_ != nullptr && number < dialect_.survey.layout.opening_percent_line &&
        (line_.marked(Line::named | Line::unreadable | Line::bare_word) || !line_.has_any(letters_of("GM")));
    if (line_.lacks_code() || is_title) {
        if (!line_.marked(Line::padding))
            block.kind = is_title || line_.comment_count > 0 ? Block::Kind::comment : Block::Kind::blank;
    } else {
        read_code();
    }
    check_wording();
    describe_wording();

    if (block.kind != Block::Kind::cut && block.kind != Block::Kind::rapid) {
        block.path.shape = Segment::Shape::line;
        block.path.from = block.path.to = state_.position;
        block.path_known = false;
    }
    if (block.kind != Block::Kind::cut) block.obstacle = Obstacle::none;
    block.after = state_.modes;
    block.extruder_mm = state_.extruder_mm;
    block.tool = state_.tool;
    block.path_mode = state_.path_mode;
    block.blend_tolerance_mm = state_.blend_tolerance_mm;
    block.merge_tolerance_mm = state_.merge_tolerance_mm;
}

void Interpreter::read_comment() {
    const std::string_view words = inside_of(line_.comment);
    if (equals_upper(words, "HODO OFF")) fenced_ = true;
    if (equals_upper(words, "HODO ON")) {
        fenced_ = false;
        obstruct(Obstacle::fenced);
    }
    if (line_.lacks_code()) {
        block_->incidental =
            std::ranges::equal(words.substr(0, signature.size()), signature, {}, to_upper, to_upper);
        if (block_->incidental)
            warn(
                {"hodo has smoothed this program before, and the deviations add up; start from the "
                 "original"});
        return;
    }
    // LinuxCNC and its relatives act on these, once for each line that has them.
    const bool is_active =
        std::ranges::any_of(std::array<std::string_view, 6>{"MSG", "DEBUG", "PRINT,", "LOG", "PROBE", "PY,"},
                            [&](std::string_view start) { return begins_with_upper(words, start); });
    const auto offset = static_cast<std::uint32_t>(line_.comment.data() - line_.text.data());
    if (is_active || line_.comment_count > 1 || line_.words().empty() || offset < line_.words().back().end)
        return obstruct(Obstacle::comment);
    block_->wording.comment_offset = offset;
    block_->wording.comment_size = static_cast<std::uint32_t>(line_.comment.size());
}

void Interpreter::read_code() {
    if (warnings_ != nullptr) {
        const std::vector<Layout::Lines>& subprograms = dialect_.survey.layout.subprograms;
        while (next_subprogram_ < subprograms.size() && subprograms[next_subprogram_].last < block_->line)
            ++next_subprogram_;
        in_subprogram_ =
            next_subprogram_ < subprograms.size() && subprograms[next_subprogram_].first <= block_->line;
        if (line_.has('N')) enter_label();
    }
    if (dialect_.is_printer && run_printer_command()) return;
    if (has_fault() || line_.marked(Line::block_delete)) {
        read_perhaps();
    } else {
        run();
    }
}

void Interpreter::enter_label() {
    const Survey& survey = dialect_.survey;
    if (!survey.has_computed_jumps && survey.jump_targets.empty()) return;
    const std::int64_t label = nanos_of(line_.word('N').value) / nanos_per_unit;
    if (!survey.has_computed_jumps && !survey.jump_targets.contains(label)) return;
    forget_modes(false);
    obstruct(Obstacle::jump_target);
    block_->wording.reliance = Wording::Reliance::hidden;
    if (const auto profile = survey.profiles.find(label); profile != survey.profiles.end())
        profile_end_ = profile->second;
    if (profile_end_ == label) {
        profile_end_.reset();
        step_.branches = true;
    }
}

/// A line that may or may not run leaves known only what is the same either way.
void Interpreter::read_perhaps() {
    const bool faulty = has_fault();
    const State skipped = state_;
    if (faulty) report_fault();
    obstruct(Obstacle::block_delete);
    // What is left of a faulty line is not worth further warnings, and its numbers are no move.
    Warnings* const warnings = std::exchange(warnings_, faulty ? nullptr : warnings_);
    step_.is_faulty = step_.axes_are_arguments = step_.is_opaque = faulty;
    run();
    warnings_ = warnings;

    for (int axis = 0; axis < 3; ++axis)
        if (faulty || state_.position[axis] != skipped.position[axis]) lose(1 << axis);
    state_.modes = common_ground(state_.modes, skipped.modes);
    if (faulty && line_.has('F')) state_.modes.feed_word = 0;
    state_.extruder_is_known &=
        !faulty && skipped.extruder_is_known && state_.extruder_mm == skipped.extruder_mm;
    if (state_.other_axes != skipped.other_axes) state_.other_axes = {};
    state_.copying |= skipped.copying;
    state_.stated &= skipped.stated;
    state_.next_move = std::max(state_.next_move, skipped.next_move);
    state_.power_follows_speed &= skipped.power_follows_speed;
    if (state_.work_offset != skipped.work_offset) state_.work_offset = no_offset;
    if (nurbs_) nurbs_->give_up();
    block_->incidental = false;
    block_->wording.reliance = Wording::Reliance::hidden;
}

void Interpreter::run() {
    if (line_.has_any(letters_of("GM"))) {
        for (const Word& word : line_.words()) {
            if (word.letter != 'G' && word.letter != 'M') continue;
            if (word.is_number()) {
                apply(dialect_.effect_of(word), &word);
            } else {
                step_.is_opaque = step_.branches = step_.calls_elsewhere = true;
            }
        }
    }
    if (line_.marks != 0) apply_names();
    if (line_.has_any(letters_of("FSTDHLO"))) apply_values();
    if (nurbs_ && (state_.modes.motion != MotionMode::nurbs || block_->wording.states_motion)) {
        nurbs_.reset();  // the curve was left before its end
        lose(all_axes);
    }

    const MotionMode motion = state_.modes.motion;
    const bool is_curve = motion >= MotionMode::clockwise && motion <= MotionMode::nurbs;
    const bool moves = line_.has_any(axis_letters) || (dialect_.is_printer && line_.has('E')) ||
                       (is_curve && line_.has_any(letters_of("IJK"))) ||
                       (motion == MotionMode::polynomial && line_.marked(Line::named));
    if (moves && !step_.axes_are_arguments && !step_.is_opaque) {
        move();
    } else {
        if (moves && step_.is_opaque) step_.loses = all_axes;
        block_->incidental = step_.only_modal && line_.marks == 0 && line_.comment_count == 0 &&
                             !line_.has_any(~letters_of("GF"));
    }
    finish_step();
}

void Interpreter::apply_values() {
    Modes& modes = state_.modes;
    if (line_.has('F') && !step_.feed_is_argument) {
        modes.feed_word = std::max(line_.value_or('F', 0), 0.0);
        if (modes.feed_word > 1e9) modes.feed_word = 0;
        modes.feed_has_point = line_.word('F').has_point;
        // LinuxCNC reads F before it changes the units on the same line.
        modes.feed_in_doubt = modes.unit != block_->before.unit;
        block_->wording.states_feed = true;
    }
    if (line_.has('S') && !step_.power_is_argument) {
        const double power = line_.value_or('S', -1);
        if (power < 0 || power > 1e9) obstruct(Obstacle::other_words);
        block_->stops_before |= power != modes.power && !dialect_.is_laser;
        modes.power = power;
        block_->wording.states_power = true;
    }
    if (step_.axes_are_arguments || !line_.has_any(letters_of("TDHLO"))) return;
    if (line_.has('T')) {
        state_.next_tool = static_cast<int>(std::clamp(line_.value_or('T', -1), -1.0, 1e9));
        if (dialect_.is_printer || dialect_.is_lathe || !dialect_.survey.changes_tools)
            apply(Effect::tool_change, nullptr);
    }
    if (line_.has('O') && !line_.marked(Line::named)) {
        block_->wording.heads_program = true;
        step_.branches = has_cut_;
    }
    // Without a code to own them, D and H choose an offset, and L calls a Siemens subprogram.
    if (step_.only_modal && state_.modes.motion != MotionMode::cycle) {
        if (line_.has_any(letters_of("DH"))) lose(all_axes);
        if (line_.has('L')) apply(Effect::call, nullptr);
    }
}

void Interpreter::apply_names() {
    if (line_.marked(Line::percent)) block_->wording.heads_program = true;
    if (line_.marked(Line::parameter | Line::polar | Line::system_command)) {
        // A parameter may be a work offset.
        step_.is_opaque = true;
        step_.loses = all_axes;
    }
    for (const Name& name : line_.names()) {
        const bool is_polynomial = equals_upper(name.text, "PO") || equals_upper(name.text, "PL");
        if (is_polynomial && state_.modes.motion == MotionMode::polynomial) continue;
        if (double radius = 0; equals_upper(name.text, "CR") && state_.modes.in_arc_mode() &&
                               read_number(name.value, radius) && std::abs(radius) < max_coordinate_mm) {
            step_.named_radius = radius;
            obstruct(Obstacle::other_words);
        } else if (name.form == Name::Form::label) {
            forget_modes(false);
            step_.is_opaque = true;
        } else if (name.form == Name::Form::assigned) {
            if (equals_upper(name.text, "RNDM"))
                apply(name.value == "0" ? Effect::rounding_off : Effect::rounding_on, nullptr);
            // AR= and TURN= shape an arc, RND= and CHF= a corner; a variable may be an offset.
            step_.is_opaque = true;
            step_.loses = all_axes;
            if (line_.has_any(axis_letters)) state_.next_move = Obstacle::inserted_corner;
        } else {
            const Effect effect = keyword_effect(name.text);
            if (effect == Effect::unknown && !step_.is_opaque && !step_.axes_are_arguments)
                warn({name.text.substr(0, 40),
                      " is not understood; the line is copied and the position forgotten"});
            // A name alone, or with arguments, calls a Siemens subprogram. Several are prose.
            const bool is_call = !step_.is_faulty && (line_.names().size() == 1 || !name.value.empty());
            apply(effect != Effect::unknown ? effect : is_call ? Effect::call : Effect::wander, nullptr);
            if (effect == Effect::setting) break;
        }
    }
}

void Interpreter::finish_step() {
    if (step_.loses != 0) lose(step_.loses);
    if (step_.branches) forget_modes(step_.calls_elsewhere);
    // Whether a cycle, G80 or an unknown code ends G1 differs between controls, so G1 must be there before
    // it.
    const MotionMode motion = state_.modes.motion;
    if ((motion == MotionMode::unknown || motion == MotionMode::cycle) && motion != block_->before.motion &&
        !step_.ends_program)
        block_->wording.reliance = Wording::Reliance::hidden;
    if (!step_.is_opaque) return;
    block_->kind = Block::Kind::opaque;
    block_->incidental = false;
    if (!block_->wording.states_motion || step_.branches)
        block_->wording.reliance = Wording::Reliance::hidden;
}

void Interpreter::describe_wording() {
    Wording& wording = block_->wording;
    const Word* const first = line_.first_code_word();
    wording.numbered = line_.has('N') && line_.words().front().letter == 'N';
    wording.code_offset = first != nullptr ? first->begin : 0;
    wording.heads_program |=
        line_.text.starts_with(':') || line_.text.starts_with('<');  // a Fanuc's other forms of O
    wording.heads_program |= block_->line < dialect_.survey.layout.opening_percent_line;
}

}  // namespace hodo::gcode
