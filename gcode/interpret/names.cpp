// Keywords such as TRAORI or WHILE, and Siemens' addresses of several letters such as CR= and I1=.
#include <algorithm>
#include <cmath>

#include "gcode/interpret/statement.hpp"
#include "gcode/source/limits.hpp"

namespace hodo::gcode {
namespace {

bool is_one_of(const Name& name, std::initializer_list<std::string_view> names) {
    return std::ranges::any_of(names, [&](std::string_view upper) { return equals_upper(name.text, upper); });
}

/// The addresses that belong to the line's move, in its motion mode. False for all others.
bool apply_move_address(Statement& s, const Name& name) {
    const Modes& modes = s.state.modes;
    if (is_one_of(name, {"PO", "PL"})) return modes.motion == MotionMode::polynomial;
    if (is_one_of(name, {"I1", "J1", "K1"})) {
        s.through[to_upper(name.text[0]) - 'I'] = name.value;
        return modes.motion == MotionMode::three_point;
    }
    if (name.text.size() == 2 && to_upper(name.text[0]) <= 'C' && is_digit(name.text[1]))
        return s.has_tool_vector = true;
    double value = 0;
    if (!is_one_of(name, {"CR", "TURN"}) || !modes.in_arc_mode() || !read_number(name.value, value) ||
        std::abs(value) >= max_coordinate_mm)
        return false;
    (equals_upper(name.text, "CR") ? s.named_radius : s.named_turns) = value;
    s.obstruct(Obstacle::other_words);
    return true;
}

void apply_assignment(Statement& s, const Name& name) {
    // These set tolerances, limits and the like, and leave the path alone.
    if (is_one_of(name, {"CTOL", "OTOL", "ATOL", "ADIS", "ADISPOS", "LIMS", "FGREF", "FL", "ACC", "ACCLIMA",
                         "JERKLIM", "JERKLIMA", "VELOLIM", "VELOLIMA", "OVR", "SVC", "STOLF", "FRC", "FRCM"}))
        return apply_effect(s, Effect::harmless, nullptr);
    if (equals_upper(name.text, "RNDM"))
        apply_effect(s, name.value == "0" ? Effect::rounding_off : Effect::rounding_on, nullptr);
    // AR= and AP= shape the move itself, RND= and CHF= the corner after it; a variable may be an offset.
    s.is_opaque = true;
    s.loses = all_axes;
    const bool ends_with_its_move =
        is_one_of(name, {"AR", "AP", "RP", "CR", "TURN", "FB", "I1", "J1", "K1", "LEAD", "TILT"});
    if (!ends_with_its_move && (s.line.has_any(letters_of("XYZABCUVW")) || is_one_of(name, {"ANG"})))
        s.state.next_move = Obstacle::inserted_corner;
}

/// A Siemens control calls a subprogram by its name alone. In other programs a name is no call if it is a
/// title above the first G code, the prompt of a pause such as `M0 Ready`, or an argument as in `G56 HA`. Nor
/// is `PEN_UP`, which is a macro as on a printer, and is likewise taken to leave G90 on.
bool may_be_call(const Statement& s, const Name& name) {
    const Survey& survey = s.dialect.survey;
    if (s.dialect.controller.three_point_arcs || survey.has_siemens_habits) return true;
    const Word* const first = s.line.first_code_word();
    const bool is_prompt =
        first != nullptr && first->letter == 'M' && first->is_number() && first->value <= 1;
    // Siemens has no G20 or G21.
    const bool is_macro = name.text.find('_') != std::string_view::npos &&
                          survey.first_unit != LengthUnit::unknown &&
                          s.state.modes.distance == Distance::absolute;
    return s.block.line >= survey.layout.first_g_line && !is_prompt && !s.line.has('G') && !is_macro;
}

/// Some senders fill in a variable such as `#DEPTH`.
bool is_variable(const Statement& s, const Name& name) {
    return s.line.text.substr(0, name.text.data() - s.line.text.data()).ends_with('#');
}

Effect effect_of_unknown_name(Statement& s, const Name& name) {
    if (!s.is_opaque && !s.axes_are_arguments)
        s.warn("unknown_code", {name.text.substr(0, 40),
                                " is not understood; the line is copied and the position forgotten"});
    // A name alone, or with arguments, calls a Siemens subprogram. Several are prose, and so is any name on a
    // control whose every code we know.
    const bool is_call = !s.is_faulty && s.dialect.controller.g_codes.empty() && may_be_call(s, name) &&
                         (s.line.names().size() == 1 || !name.value.empty());
    s.runs_unknown_code = true;
    return is_call ? Effect::call : Effect::wander;
}

}  // namespace

void apply_names(Statement& s) {
    if (s.line.marked(Line::percent)) s.block.wording.heads_program = true;
    if (s.line.marked(Line::parameter | Line::polar | Line::system_command)) {
        // A parameter may be a work offset.
        s.is_opaque = true;
        s.loses = all_axes;
    }
    for (const Name& name : s.line.names()) {
        if (is_variable(s, name)) continue;
        if (name.form == Name::Form::label) {
            s.state.forget_modes(s.dialect, false);
            s.is_opaque = true;
        } else if (name.form == Name::Form::assigned) {
            if (!apply_move_address(s, name)) apply_assignment(s, name);
        } else {
            Effect effect = keyword_effect(name.text);
            if (effect == Effect::unknown) effect = effect_of_unknown_name(s, name);
            if (effect == Effect::feed_group_on && counts_feed_along_xyz(name.value))
                effect = Effect::feed_group_off;
            apply_effect(s, effect, nullptr);
            // What follows these is a declaration or text.
            if (effect == Effect::setting || effect == Effect::message) break;
        }
    }
}

}  // namespace hodo::gcode
