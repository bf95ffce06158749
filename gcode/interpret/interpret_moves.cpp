// Where a line's axis words lead, and whether the move may be fitted.
#include <hodo/error.hpp>

#include <cmath>
#include <utility>

#include "gcode/interpret/interpreter.hpp"
#include "gcode/source/limits.hpp"
#include "gcode/write/numbers.hpp"

namespace hodo::gcode {
namespace {

void check_reach(char letter, double value_mm, std::int64_t line) {
    if (std::abs(value_mm) > max_coordinate_mm)
        throw Error(
            std::string(1, letter) + " is beyond the limit of " + plain_number(max_coordinate_mm) + " mm",
            line);
}

}  // namespace

void Interpreter::move() {
    Block& block = *block_;
    const MotionMode motion = state_.modes.motion;
    if (motion == MotionMode::nurbs) return read_nurbs_line();
    if (motion == MotionMode::unknown || motion == MotionMode::cycle) {
        state_.extruder_is_known = false;
        step_.is_opaque = block.untimed = block.stops_before = true;
        step_.loses = all_axes;
        return;
    }
    block.kind = motion == MotionMode::rapid ? Block::Kind::rapid : Block::Kind::cut;
    if (block.kind == Block::Kind::cut) {
        if (!has_cut_) warn_of_assumptions();
        find_obstacles();
    }

    block.path.from = state_.position;
    block.path_known = find_end(block.path.to);
    if (motion == MotionMode::polynomial) read_polynomial();
    if (motion == MotionMode::cubic || motion == MotionMode::quadratic) {
        block.path_known &= shape_g5();
    } else {
        state_.last_handle.reset();
    }
    if (state_.modes.in_arc_mode()) block.path_known &= shape_arc();
    state_.position = block.path.to;
    if (line_.has_any(letters_of("ABCUVW"))) move_other_axes();
    if (line_.has('E')) extrude();
    if (!block.path_known) {
        obstruct(Obstacle::unknown_position);
        block.untimed = true;
    }
    set_feed();
    if (motion >= MotionMode::cubic) obstruct(Obstacle::spline);

    if (state_.next_move != Obstacle::none && !step_.inserts_corner) {
        const int normal = axes_of(state_.modes.plane.value_or(Plane::xy)).normal;
        Vec3 step = block.path.to - block.path.from;
        step[normal] = 0;
        if (!step.isZero(0)) state_.next_move = Obstacle::none;
    }
    if (!block.wording.states_motion && block.wording.reliance == Wording::Reliance::none) {
        const bool is_plain = line_.marks == 0 && !step_.in_machine_coordinates && motion < MotionMode::cubic;
        block.wording.reliance = is_plain ? Wording::Reliance::plain_move : Wording::Reliance::hidden;
    }
}

/// The length that a word gives; nothing where that is not known.
std::optional<double> Interpreter::length_mm(char letter, double mm_per_unit) {
    const Word& word = line_.word(letter);
    if (!word.is_number() || state_.modes.unit == LengthUnit::unknown) return std::nullopt;
    double value = word.value;
    if (!word.has_point && value != 0 && dialect_.controller.integers != Integers::units) {
        if (dialect_.controller.integers == Integers::in_doubt) {
            warn({"a length without a decimal point may count thousandths on ", dialect_.controller.name,
                  ", so its line is copied; set integers = \"units\" or \"increments\" under [dialect] in "
                  "the machine file"});
            obstruct(Obstacle::no_decimal_point);
            return std::nullopt;
        }
        value *= step_in_units(dialect_.controller.decimals(state_.modes.unit));
    }
    check_reach(letter, value * (state_.modes.unit_in_doubt ? 1 : mm_per_unit), block_->line);
    return value * mm_per_unit;
}

/// False if the way there is not known.
bool Interpreter::find_end(Vec3& to) {
    Modes& modes = state_.modes;
    bool is_known = true;
    to = state_.position;
    for (int axis = 0; axis < 3; ++axis) {
        const char letter = static_cast<char>('X' + axis);
        if (!line_.has(letter)) continue;
        const std::optional<double> value = length_mm(letter, modes.mm_per_unit(axis));
        if (!value || modes.distance == Distance::unknown || step_.in_machine_coordinates) {
            step_.loses |= 1 << axis;
            is_known = false;
        } else if (modes.distance == Distance::incremental) {
            to[axis] = without_drift(to[axis] + *value);
            check_reach(letter, to[axis] / (modes.unit_in_doubt ? 25.4 : 1), block_->line);
        } else {
            to[axis] = *value;
            is_known &= modes.knows(axis);
            modes.known_axes |= 1 << axis;
        }
    }
    return is_known;
}

void Interpreter::move_other_axes() {
    constexpr std::string_view letters = "ABCUVW";
    const Distance distance = step_.in_machine_coordinates ? Distance::unknown : state_.modes.distance;
    for (std::size_t axis = 0; axis < letters.size(); ++axis) {
        if (!line_.has(letters[axis])) continue;
        const Word& word = line_.word(letters[axis]);
        std::optional<double>& place = state_.other_axes[axis];
        // On many lathes U, V and W step X, Y and Z.
        const bool may_be_step = axis >= 3 && (dialect_.is_lathe || !dialect_.survey.has_y);
        if (may_be_step) {
            step_.loses |= 1 << (axis - 3);
            block_->path_known = false;
        }
        const bool is_plain = word.is_number() && !may_be_step;
        const bool rests = is_plain && (distance == Distance::incremental
                                            ? word.value == 0
                                            : distance == Distance::absolute && place == word.value);
        if (rests) continue;
        place = is_plain && distance == Distance::absolute ? std::optional(word.value) : std::nullopt;
        obstruct(Obstacle::other_axes);
        block_->untimed |= state_.modes.feed_mode != FeedMode::inverse_time;
    }
}

void Interpreter::set_feed() {
    Block& block = *block_;
    const Modes& modes = state_.modes;
    if (block.kind == Block::Kind::rapid && !dialect_.is_printer) return;
    if (modes.feed_mode == FeedMode::per_minute) {
        block.feed_mm_min = modes.feed_word * modes.mm_per_unit();
    } else if (modes.feed_mode == FeedMode::per_turn &&
               (state_.copying & copying_bit(Effect::surface_speed_on)) == 0) {
        block.feed_mm_min = modes.feed_word * modes.mm_per_unit() * std::max(modes.power, 0.0);
    } else if (modes.feed_mode == FeedMode::inverse_time && modes.feed_word > 0 && block.path_known) {
        block.feed_mm_min = modes.feed_word * block.path.length_mm();
        if (block.feed_mm_min == 0) block.dwell_s = 60 / modes.feed_word;
    }
    if (modes.feed_word == 0) obstruct(Obstacle::unknown_feed);
    block.feed_is_fixed =
        block.feed_mm_min == 0 || modes.feed_in_doubt || (dialect_.is_laser && !state_.power_follows_speed);
}

/// Those that the state and the line's words raise, the most telling first.
void Interpreter::find_obstacles() {
    const Modes& modes = state_.modes;
    const Obstacle of_codes = std::exchange(block_->obstacle, Obstacle::none);
    if (fenced_) obstruct(Obstacle::fenced);
    if (in_subprogram_ || profile_end_) obstruct(Obstacle::subprogram);
    if (state_.copying != 0) {
        if ((state_.copying & copying_bit(Effect::compensation_on)) != 0)
            obstruct(Obstacle::cutter_compensation);
        if ((state_.copying & copying_bit(Effect::surface_speed_on)) != 0) obstruct(Obstacle::surface_speed);
        if ((state_.copying & copying_bit(Effect::modal_call_on)) != 0) obstruct(Obstacle::subprogram);
        if ((state_.copying & copying_bit(Effect::rounding_on)) != 0) obstruct(Obstacle::inserted_corner);
        obstruct(Obstacle::transformed);
    }
    if (modes.feed_mode == FeedMode::inverse_time) obstruct(Obstacle::inverse_time);
    obstruct(state_.next_move);
    obstruct(of_codes);
    if (modes.unit == LengthUnit::unknown || modes.distance == Distance::unknown ||
        modes.feed_mode == FeedMode::unknown)
        obstruct(Obstacle::unknown_modes);
    if (line_.marked(Line::symbolic)) obstruct(Obstacle::run_time_value);
    if (line_.marked(Line::checksum)) obstruct(Obstacle::checksum);

    // A Fanuc reads I, K, R and, on a lathe, A and C after G1 as a chamfer, a fillet or an angle.
    step_.inserts_corner = line_.marked(Line::corner) ||
                           (modes.motion == MotionMode::line &&
                            line_.has_any(dialect_.is_lathe ? letters_of("IKRAC") : letters_of("IKR")));
    if (step_.inserts_corner) {
        obstruct(state_.next_move = Obstacle::inserted_corner);
        if (line_.has('A') || line_.marked(Line::corner)) step_.loses = all_axes;
    }
    Letters expected = letters_of("NGXYZABCUVWEFS");
    if (modes.motion != MotionMode::line) expected |= letters_of("IJKRP");
    if (modes.motion == MotionMode::cubic) expected |= letter_bit('Q');
    if (line_.has_any(~expected) || line_.marked(Line::percent | Line::bare_word | Line::padding))
        obstruct(Obstacle::other_words);
    if (line_.has('N') && line_.words().front().letter != 'N') obstruct(Obstacle::other_words);
    if (warnings_ != nullptr && block_->line == dialect_.survey.layout.breaks_off_line)
        obstruct(Obstacle::cut_short);
}

}  // namespace hodo::gcode
