// Where a line's axis words lead, and whether the move may be fitted.
#include <hodo/error.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/text/numbers.hpp"
#include "gcode/interpret/statement.hpp"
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

/// Finds where the move ends. False if the way there is not known.
bool find_end(Statement& s, Vec3& to) {
    Modes& modes = s.state.modes;
    bool is_known = true;
    to = s.state.position;
    for (int axis = 0; axis < 3; ++axis) {
        const char letter = static_cast<char>('X' + axis);
        if (!s.line.has(letter)) continue;
        const std::optional<double> value = length_mm(s, letter, modes.mm_per_unit(axis));
        if (!value || modes.distance == Distance::unknown || s.in_machine_coordinates) {
            s.loses |= 1 << axis;
            is_known = false;
        } else if (modes.distance == Distance::incremental) {
            to[axis] = without_drift(to[axis] + *value);
            if (modes.doubts != 0) to[axis] = std::clamp(to[axis], -max_coordinate_mm, max_coordinate_mm);
            check_reach(letter, to[axis] / (modes.unit_in_doubt ? 25.4 : 1), s.block.line);
        } else {
            to[axis] = *value;
            is_known &= modes.knows(axis);
            modes.known_axes |= 1 << axis;
        }
    }
    return is_known;
}

// The words A, B, C, U, V and W. Where they are axes, they move in step with the path. A move is left in
// doubt if the letter may mean something else, or if the control may take another way between the same two
// angles.

/// In degrees or millimetres; nothing where that is not known.
std::optional<double> extra_value(Statement& s, int axis) {
    const char letter = extra_axis_letters[axis];
    const Controller& controller = s.dialect.controller;
    // Angles add up over many turns, so they may pass the limit on lengths.
    constexpr double most = 1e8;
    const Word& word = s.line.word(letter);
    if (!word.is_number() || std::abs(word.value) > most) return std::nullopt;
    if (!word.has_point && word.value != 0 && controller.integers != Integers::units) {
        s.obstruct(Obstacle::no_decimal_point);
        return std::nullopt;
    }
    if (controller.is_angle(axis)) return word.value;
    if (s.state.modes.unit == LengthUnit::unknown) return std::nullopt;
    return word.value * s.state.modes.mm_per_unit();
}

void doubt_letter(Statement& s, int axis, Obstacle doubt) {
    s.obstruct(doubt);
    ++s.state.frame;
    if (doubt == Obstacle::extruder_axis) return;
    s.block.path_known = false;
    s.loses |= doubt == Obstacle::lathe_increment ? 1 << (axis - 3) : all_axes;
    // A line that is given by its angle alone ends where it meets the next.
    if (doubt == Obstacle::angle_word) {
        s.inserts_corner = true;
        s.state.next_move = doubt;
    }
}

/// A wrapped axis goes the shorter way, or the way of the sign, and a program need not show which.
void doubt_turn(Statement& s, int axis, double from_deg, double to_deg) {
    if (std::abs(to_deg - from_deg) >= 180) s.obstruct(Obstacle::half_turn);
    if (s.state.follows_tip && s.state.great_circles) s.obstruct(Obstacle::great_circle);
    if (s.state.follows_tip && s.state.tip_frame_in_doubt) s.obstruct(Obstacle::turn_under_tip);
    if (!s.dialect.controller.wraps_angles || s.state.modes.distance != Distance::absolute) return;
    // Even -0 has a sign.
    const bool is_negative =
        s.line.spelling(s.line.word(extra_axis_letters[axis])).find('-') != std::string_view::npos;
    if (is_negative != (from_deg < 0)) s.obstruct(Obstacle::angle_sign);
}

/// Raises the doubts about them, but not `Obstacle::other_axes`. True if one moves.
bool move_extra_axes(Statement& s) {
    Modes& modes = s.state.modes;
    const Distance distance = s.in_machine_coordinates ? Distance::unknown : modes.distance;
    bool moves = false;
    for (int axis = 0; axis < extra_axis_count; ++axis) {
        if (!s.line.has(extra_axis_letters[axis])) continue;
        if (const Obstacle doubt = s.dialect.letter_doubts[axis]; doubt != Obstacle::none) {
            doubt_letter(s, axis, doubt);
            continue;
        }
        const std::optional<double> value = extra_value(s, axis);
        double& place = s.state.extra_position[axis];
        const double from = place;
        const bool is_read = value && distance != Distance::unknown;
        const bool is_known = is_read && (distance == Distance::incremental || modes.knows_extra(axis));
        if (is_read) place = distance == Distance::incremental ? without_drift(place + *value) : *value;
        if (!is_read) modes.known_extra_axes &= ~(1 << axis);
        s.state.frame += static_cast<int>(!is_known);
        if (is_read && distance == Distance::absolute) modes.known_extra_axes |= 1 << axis;
        if (!is_known) {
            s.obstruct(Obstacle::unknown_position);
            s.block.untimed |= modes.feed_mode != FeedMode::inverse_time;
        } else if (place != from && s.dialect.controller.is_angle(axis)) {
            doubt_turn(s, axis, from, place);
        }
        moves |= place != from;
    }
    return moves;
}

/// Comes last, so that `other_axes` and `inverse_time` mean that nothing else stands in the way.
void mark_multiaxis(Statement& s, bool moves_extra_axes) {
    if (!moves_extra_axes && s.state.modes.feed_mode != FeedMode::inverse_time) return;
    if (s.state.modes.motion != MotionMode::line) s.obstruct(Obstacle::multiaxis_arc);
    s.obstruct(moves_extra_axes ? Obstacle::other_axes : Obstacle::inverse_time);
}

/// What the controller does otherwise than ISO with the words of one move.
void apply_habits(Statement& s) {
    Modes& modes = s.state.modes;
    const bool is_straight = modes.motion == MotionMode::rapid || modes.motion == MotionMode::line;
    if (s.dialect.controller.restore_points && is_straight &&
        (s.line.has('R') || (s.line.has('H') && s.only_modal))) {
        for (int axis = 0; axis < 3; ++axis)
            if (s.line.has(static_cast<char>('X' + axis))) s.loses |= 1 << axis;
        modes.known_extra_axes = 0;
        if (s.line.has('R')) modes.power = -1;
    }
    if (s.block.kind != Block::Kind::cut) return;
    if (s.dialect.repeats_power && !s.line.has('S') && modes.feed_mode != FeedMode::per_turn)
        modes.power = -1;
    if (s.dialect.repeats_inverse_time && modes.feed_mode == FeedMode::inverse_time)
        modes.doubts |= Modes::of_feed_mode;
    if (!s.state.feed_before_arcs) return;
    // Lines and arcs now run at different feeds, so neither can take the other's place.
    s.obstruct(Obstacle::unknown_feed);
    if (!is_straight) return;
    modes.feed_word = *s.state.feed_before_arcs;
    modes.feed_in_doubt = true;
    s.state.feed_before_arcs.reset();
}

}  // namespace

void read_move(Statement& s) {
    Block& block = s.block;
    const MotionMode motion = s.state.modes.motion;
    if (motion == MotionMode::nurbs) return read_nurbs_line(s);
    if (motion == MotionMode::unknown || motion == MotionMode::cycle) {
        if (motion == MotionMode::unknown && !s.dialect.uses(Effect::line))
            s.warn("motion_unstated",
                   {"the line gives axis words, but no motion code such as G0 or G1 is in force, "
                    "so it is copied; state G1 before the moves that cut"});
        s.state.extruder_is_known = false;
        s.is_opaque = block.untimed = block.stops_before = true;
        s.loses = all_axes;
        return;
    }
    block.kind = motion == MotionMode::rapid ? Block::Kind::rapid : Block::Kind::cut;
    if (block.kind == Block::Kind::cut) {
        if (!s.state.has_cut) warn_of_assumptions(s);
        find_obstacles(s);
    }

    block.path.from = s.state.position;
    block.path_known = find_end(s, block.path.to);
    if (motion == MotionMode::polynomial && !shape_polynomial(s)) block.path_known = false;
    if (motion == MotionMode::cubic || motion == MotionMode::quadratic) {
        block.path_known &= shape_g5(s);
    } else {
        s.state.last_handle.reset();
    }
    if (s.state.modes.in_arc_mode()) block.path_known &= shape_arc(s);
    if (motion == MotionMode::three_point) block.path_known &= shape_three_point_arc(s);
    s.state.position = block.path.to;
    if (s.has_tool_vector) s.state.modes.known_extra_axes = 0;
    const bool moves_extra_axes = s.line.has_any(letters_of("ABCUVW")) && move_extra_axes(s);
    if (s.line.has('E')) extrude(s);
    if (!block.path_known) {
        s.obstruct(Obstacle::unknown_position);
        block.untimed = true;
    }
    apply_habits(s);
    set_feed(s);
    mark_multiaxis(s, moves_extra_axes);
    if (s.state.modes.in_spline_mode()) s.obstruct(Obstacle::spline);
    if (motion == MotionMode::three_point) s.obstruct(Obstacle::three_point_arc);

    if (s.state.next_move != Obstacle::none && !s.inserts_corner) {
        const int normal = axes_of(s.state.modes.plane.value_or(Plane::xy)).normal;
        Vec3 step = block.path.to - block.path.from;
        step[normal] = 0;
        if (!step.isZero(0)) s.state.next_move = Obstacle::none;
    }
    if (!block.wording.states_motion && block.wording.reliance == Wording::Reliance::none) {
        const bool is_plain = s.line.marks == 0 && !s.in_machine_coordinates &&
                              !s.state.modes.in_spline_mode() && motion != MotionMode::three_point;
        block.wording.reliance = is_plain ? Wording::Reliance::plain_move : Wording::Reliance::hidden;
    }
}

void rename_extra_axes(Statement& s) {
    for (int axis = 0; axis < extra_axis_count; ++axis) {
        if (!s.line.has(extra_axis_letters[axis])) continue;
        const Obstacle doubt = s.dialect.letter_doubts[axis];
        if (doubt == Obstacle::lathe_increment) s.loses = all_axes;
        const std::optional<double> value = doubt == Obstacle::none ? extra_value(s, axis) : std::nullopt;
        s.state.extra_position[axis] = value.value_or(s.state.extra_position[axis]);
        std::uint8_t& known = s.state.modes.known_extra_axes;
        known = value ? known | 1 << axis : known & ~(1 << axis);
    }
}

std::optional<double> length_mm(Statement& s, char letter, double mm_per_unit) {
    const Word& word = s.line.word(letter);
    if (!word.is_number() || s.state.modes.unit == LengthUnit::unknown) return std::nullopt;
    double value = word.value;
    if (!word.has_point && value != 0 && s.dialect.controller.integers != Integers::units) {
        if (s.dialect.controller.integers == Integers::in_doubt) {
            s.warn("no_decimal_point",
                   {"a length without a decimal point may count thousandths on ", s.dialect.controller.name,
                    ", so its line is copied; set integers = \"units\" or \"increments\" under [dialect] in "
                    "the machine file"});
            s.obstruct(Obstacle::no_decimal_point);
            return std::nullopt;
        }
        value *= step_in_units(s.dialect.controller.decimals(s.state.modes.unit));
    }
    check_reach(letter, value * (s.state.modes.unit_in_doubt || s.state.modes.doubts != 0 ? 1 : mm_per_unit),
                s.block.line);
    return value * mm_per_unit;
}

void set_feed(Statement& s) {
    Block& block = s.block;
    const Modes& modes = s.state.modes;
    if (block.kind == Block::Kind::rapid && !s.dialect.is_printer) return;
    if (block.kind == Block::Kind::rapid && s.dialect.controller.rapids_keep_own_feed == true) {
        block.feed_mm_min = s.state.rapid_feed_word * modes.mm_per_unit();
    } else if (modes.feed_mode == FeedMode::per_minute) {
        block.feed_mm_min = modes.feed_word * modes.mm_per_unit();
    } else if (modes.feed_mode == FeedMode::per_turn && !modes.surface_speed) {
        block.feed_mm_min = modes.feed_word * modes.mm_per_unit() * std::max(modes.power, 0.0);
    } else if (modes.feed_mode == FeedMode::inverse_time && modes.feed_word > 0) {
        block.inverse_time_s = 60 / modes.feed_word;
        if (block.path_known) block.feed_mm_min = modes.feed_word * block.path.length_mm();
    }
    // A feed that is not known stays the same until the next F. In inverse time, each move needs its own.
    const bool states_feed = block.wording.states_feed;
    if (modes.feed_mode == FeedMode::inverse_time ? !states_feed || modes.feed_word == 0
                                                  : states_feed && modes.feed_word == 0)
        s.obstruct(Obstacle::unknown_feed);
    block.feed_is_fixed = block.feed_mm_min == 0 || modes.feed_in_doubt || modes.unit_in_doubt ||
                          modes.feed_unit_in_doubt || modes.feed_mode == FeedMode::per_turn ||
                          s.dialect.fixes_feed;
}

/// Raises the obstacles that lie in the state and in the line's words, the most telling first.
void find_obstacles(Statement& s) {
    const Modes& modes = s.state.modes;
    const Obstacle of_codes = std::exchange(s.block.obstacle, Obstacle::none);
    s.obstruct(s.region);
    if (s.state.copying.any())
        for (const CopyingState& copying : copying_states)
            if (s.state.copying[copying.on]) s.obstruct(copying.obstacle);
    if (s.has_tool_vector) s.obstruct(Obstacle::tool_vector);
    s.obstruct(s.state.next_move);
    s.obstruct(of_codes);
    if (modes.unit == LengthUnit::unknown || modes.distance == Distance::unknown ||
        modes.feed_mode == FeedMode::unknown)
        s.obstruct(Obstacle::unknown_modes);
    if (modes.doubts != 0) {
        const auto is_of = [&](Modes::Doubt doubt) { return (modes.doubts & doubt) != 0; };
        if (s.block.obstacle == Obstacle::none)
            s.warn("modes_in_doubt",
                   {"an earlier line may have changed the modes, so moves are copied until ",
                    is_of(Modes::of_distance) ? "G90 or G91"
                    : is_of(Modes::of_unit)   ? "G20 or G21"
                    : is_of(Modes::of_motion) ? "G0 or G1"
                                              : "G93, G94 or G95",
                    " is stated again; if your macros keep the modes, say so with `set = "
                    "calls_keep_modes=true`"});
        s.obstruct(Obstacle::unknown_modes);
    }
    if (s.state.distance_lost_to_call && s.block.obstacle == Obstacle::unknown_modes)
        s.warn("modes_lost_to_call",
               {"a call to another file may have left G91 on, so moves are copied until G90 or G91 is "
                "stated; if "
                "the programs that it calls keep the modes, say so with `set = calls_keep_modes=true`"});
    if (s.line.marked(Line::symbolic)) s.obstruct(Obstacle::run_time_value);
    if (s.line.marked(Line::checksum)) s.obstruct(Obstacle::checksum);

    // A Fanuc reads I, K, R and, on a lathe, C after G1 as a chamfer or a fillet.
    const bool is_fanuc_lathe = s.dialect.is_lathe && !s.dialect.controller.lathe_meanings.empty();
    s.inserts_corner = s.line.marked(Line::corner) ||
                       (modes.motion == MotionMode::line &&
                        s.line.has_any(is_fanuc_lathe ? letters_of("IKRC") : letters_of("IKR")));
    if (s.inserts_corner) {
        s.obstruct(s.state.next_move = Obstacle::inserted_corner);
        if (s.line.has('A') || s.line.marked(Line::corner)) s.loses = all_axes;
    }
    Letters expected = letters_of("NGXYZABCUVWEFS");
    if (modes.motion != MotionMode::line) expected |= letters_of("IJKRP");
    if (modes.motion == MotionMode::cubic) expected |= letter_bit('Q');
    if (s.line.has_any(~expected) ||
        s.line.marked(Line::percent | Line::bare_word | Line::padding | Line::spindle_number))
        s.obstruct(Obstacle::other_words);
    if (s.line.has('N') && s.line.words().front().letter != 'N') s.obstruct(Obstacle::other_words);
    if (s.warnings != nullptr && s.block.line == s.dialect.survey.layout.breaks_off_line)
        s.obstruct(Obstacle::cut_short);
}

}  // namespace hodo::gcode
