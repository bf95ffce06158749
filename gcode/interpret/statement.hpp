// The stages that interpret one line. Each is a function of the Statement, defined in the file named.
#pragma once

#include <hodo/error.hpp>

#include <initializer_list>

#include "gcode/interpret/state.hpp"
#include "gcode/language/language.hpp"
#include "gcode/source/line.hpp"

namespace hodo::gcode {

/// One line while it is interpreted: its words, the state that it changes, the block that it becomes, and
/// what its codes have asked of the stages after them.
struct Statement {
    const Dialect& dialect;
    const Line& line;
    ControlState& state;
    Block& block;
    Warnings* warnings;  ///< null where none are kept

    Obstacle region = Obstacle::none;  ///< the fence or subprogram that the line stands in
    bool axes_are_arguments = false;
    bool feed_is_argument = false;
    bool power_is_argument = false;
    bool in_machine_coordinates = false;
    bool is_opaque = false;
    bool inserts_corner = false;
    bool branches = false;
    bool ends_program = false;
    bool is_faulty = false;
    std::optional<double> named_radius{};       ///< Siemens' CR=
    std::optional<double> named_turns{};        ///< Its TURN=, which counts extra turns.
    std::array<std::string_view, 3> through{};  ///< The values of its I1=, J1= and K1=.
    bool has_tool_vector = false;               ///< Its A3=, B3= and C3=, or their relatives.
    bool calls_elsewhere = false;
    bool runs_unknown_code = false;
    bool restores_modes = false;
    bool only_modal = true;  ///< it has no code but a motion mode, a plane or G91.1
    std::uint8_t loses = 0;  ///< the axes to forget after any move

    /// The first obstacle stands.
    void obstruct(Obstacle obstacle) {
        if (block.obstacle == Obstacle::none) block.obstacle = obstacle;
    }
    void warn(std::string_view code, std::initializer_list<std::string_view> parts) const {
        if (warnings != nullptr) warnings->add(block.line, code, parts);
    }
};

// interpreter.cpp
/// Forgets and doubts what the line's codes have asked for.
void finish_statement(Statement& s);

// effects.cpp: `word` is the G or M word that has the effect, or null for a keyword.
void apply_effect(Statement& s, Effect effect, const Word* word);

// names.cpp
/// Applies the line's keywords and its addresses of several letters.
void apply_names(Statement& s);

// moves.cpp
/// Gives the extra axes that a G92 names their new positions.
void rename_extra_axes(Statement& s);
void read_move(Statement& s);
/// The length that a word gives; nothing where that is not known.
std::optional<double> length_mm(Statement& s, char letter, double mm_per_unit);
void find_obstacles(Statement& s);
void set_feed(Statement& s);

// curves.cpp: these give the block its curved path, and return false if its shape is not known.
bool shape_arc(Statement& s);
bool shape_three_point_arc(Statement& s);
bool shape_g5(Statement& s);
bool shape_polynomial(Statement& s);
void read_nurbs_line(Statement& s);

// cycles.cpp
/// Gives the block the moves of its drilling cycle, if they are known.
void time_cycle(Statement& s);

// printer.cpp
/// A printer's M code or macro owns the rest of its line, which may be any text. False for other lines.
bool run_printer_command(Statement& s);
void extrude(Statement& s);
/// Adds the limits that M201 to M205, M220 or SET_VELOCITY_LIMIT sets to the block.
void read_limit_changes(Statement& s, double mm_per_unit);

// diagnose.cpp
bool has_fault(const Statement& s);
void report_fault(const Statement& s);
void check_wording(Statement& s);
void check_arc(Statement& s);
void warn_of_assumptions(Statement& s);

}  // namespace hodo::gcode
