#include "gcode/block.hpp"

#include <algorithm>
#include <array>

namespace hodo::gcode {
namespace {

struct Reason {
    Obstacle obstacle;
    std::string_view code;
    std::string_view text;
};

constexpr std::array reasons{
    Reason{Obstacle::none, "none", ""},
    Reason{Obstacle::unknown_position, "unknown_position", "the position before the move is not known"},
    Reason{Obstacle::unknown_feed, "unknown_feed", "the feed is not known"},
    Reason{Obstacle::unknown_modes, "unknown_modes",
           "a call or jump, or an unknown code, has left the modes in doubt"},
    Reason{Obstacle::cutter_compensation, "cutter_compensation", "cutter compensation is on"},
    Reason{Obstacle::transformed, "transformed", "the control scales, rotates or transforms the path"},
    Reason{Obstacle::inverse_time, "inverse_time", "the feed is in inverse time (G93)"},

    Reason{Obstacle::other_axes, "other_axes", "a rotary or extra axis moves"},
    Reason{Obstacle::other_words, "other_words", "the line does more than move"},
    Reason{Obstacle::comment, "comment", "the line has a message, or a comment between its words"},
    Reason{Obstacle::fenced, "fenced", "a `hodo off` comment fences it off"},
    Reason{Obstacle::subprogram, "subprogram", "it is part of a subprogram or of a cycle's profile"},
    Reason{Obstacle::jump_target, "jump_target", "a jump leads to the line"},
    Reason{Obstacle::run_time_value, "run_time_value", "a value is known only at run time"},
    Reason{Obstacle::block_delete, "block_delete", "block delete may skip the line"},
    Reason{Obstacle::inserted_corner, "inserted_corner", "the control inserts a corner"},
    Reason{Obstacle::checksum, "checksum", "the line has a checksum"},
    Reason{Obstacle::no_decimal_point, "no_decimal_point", "a length has no decimal point"},
    Reason{Obstacle::doubtful_arc, "doubtful_arc", "the arc can be read in more than one way"},
    Reason{Obstacle::several_turns, "several_turns", "the arc makes several turns"},
    Reason{Obstacle::refused, "refused", "the controller may not take the line as it is"},
    Reason{Obstacle::retraction, "retraction", "the filament is retracted or primed"},
    Reason{Obstacle::cut_short, "cut_short", "the program breaks off in this line"},
    Reason{Obstacle::spline, "spline", "it is a spline already"},
    Reason{Obstacle::three_point_arc, "three_point_arc", "it is an arc through three points (CIP) already"},
    Reason{Obstacle::feed_ramp, "feed_ramp", "FLIN, FCUB or FGROUP makes the feed depend on the blocks"},
    Reason{Obstacle::extruder_mode, "extruder_mode", "E may be absolute or relative; state M82 or M83"},
    Reason{Obstacle::half_turn, "half_turn",
           "a rotary axis turns 180 degrees or more, and may go either way"},
    Reason{Obstacle::angle_sign, "angle_sign", "an angle changes sign, which may turn a wrapped axis round"},
    Reason{Obstacle::great_circle, "great_circle", "the control swings the tool along a great circle"},
    Reason{Obstacle::tool_vector, "tool_vector", "the tool's direction is given as a vector"},
    Reason{Obstacle::multiaxis_arc, "multiaxis_arc", "the curve moves an extra axis or is in inverse time"},
    Reason{Obstacle::lathe_increment, "lathe_increment", "U, V or W may be a lathe's step in X, Y or Z"},
    Reason{Obstacle::angle_word, "angle_word", "A may be the angle of a line on a lathe, not an axis"},
    Reason{Obstacle::extruder_axis, "extruder_axis", "an extra axis may be a printer's extruder"},
    Reason{Obstacle::turn_under_tip, "turn_under_tip", "under G43.4, X, Y and Z may not turn with the table"},
    Reason{Obstacle::smoothed_before, "smoothed_before", "hodo has smoothed the program already"},
    Reason{Obstacle::power_list, "power_list", "the move has a list of laser powers"},
    Reason{Obstacle::foreign_axes, "foreign_axes",
           "a rotary or extra axis moves, and such moves are merged only in G-code"},
    Reason{Obstacle::joined, "joined", "a CT, RND, CHF or approach takes its shape from the move"},
    Reason{Obstacle::own_speed, "own_speed", "a move in Z alone has a speed of its own"},
    Reason{Obstacle::interrupt, "interrupt", "ON INPUT may interrupt the move"},
    Reason{Obstacle::tap, "tap", "the tool stops and comes back along the line, as a tap does"},
    Reason{Obstacle::tool_kept, "tool_kept", "the tool's goal is to keep its moves"},
};

}  // namespace

std::string_view describe(Obstacle obstacle) {
    return std::ranges::find(reasons, obstacle, &Reason::obstacle)->text;
}

std::string_view code_of(Obstacle obstacle) {
    return std::ranges::find(reasons, obstacle, &Reason::obstacle)->code;
}

std::string_view Block::line_end() const {
    const std::string_view all = text;
    if (all.ends_with("\r\n")) return all.substr(all.size() - 2);
    return all.substr(all.size() - (all.ends_with('\n') || all.ends_with('\r') ? 1 : 0));
}

bool is_copy_of(const Block& original, const Block& copy) {
    const std::string_view was = original.lasting_text(), is = copy.lasting_text();
    if (original.wording.is_renumbered) return was == is && original.kind == copy.kind;
    if (was == is) return true;
    if (original.kind != Block::Kind::cut && original.kind != Block::Kind::rapid) return false;
    const std::size_t at = original.wording.code_offset;
    if (is.size() < was.size() || !is.starts_with(was.substr(0, at)) || !is.ends_with(was.substr(at)))
        return false;
    std::string_view added = is.substr(at, is.size() - was.size());
    for (const std::string_view motion : {"G00", "G01", "G02", "G03", "G0", "G1", "G2", "G3"}) {
        if (!added.starts_with(motion)) continue;
        added.remove_prefix(motion.size());
        break;
    }
    if (added.starts_with(' ')) added.remove_prefix(1);
    return added.empty() || (added[0] == 'F' && added.find_first_not_of("0123456789. ", 1) == added.npos);
}

std::string_view differing_mode(const Block& original, const Block& copy) {
    if (original.kind == Block::Kind::blank || original.kind == Block::Kind::comment) return "";
    // A call or jump hands on the modes before it, and leaves them unknown.
    const bool hands_on = original.wording.reliance == Wording::Reliance::hidden;
    const Modes& a = hands_on ? original.before : original.after;
    const Modes& b = hands_on ? copy.before : copy.after;
    const bool moves = hands_on || original.kind == Block::Kind::cut || original.kind == Block::Kind::rapid;
    if (moves && a.motion != b.motion) return "the motion mode";
    if (a.plane != b.plane) return "the plane";
    // In inverse time an F is good for one move.
    const bool uses_feed =
        a.feed_mode != FeedMode::inverse_time || hands_on || original.kind == Block::Kind::cut;
    if ((uses_feed && a.feed_word != b.feed_word) || a.feed_mode != b.feed_mode) return "the feed";
    if (a.power != b.power) return "the spindle speed or laser power";
    if (a.unit != b.unit || a.x_mode != b.x_mode) return "the units";
    if (a.distance != b.distance) return "the distance mode";
    if (a.centres != Distance::unknown && a.centres != b.centres) return "the arc centre mode";
    if (a.extruder != b.extruder) return "the extruder's mode";
    return "";
}

}  // namespace hodo::gcode
