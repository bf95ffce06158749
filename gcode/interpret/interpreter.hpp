#pragma once

#include "gcode/interpret/statement.hpp"

namespace hodo::gcode {

/// Follows a program's modes and position line by line. What it cannot follow it forgets; it never guesses.
///
/// A line passes through the stages of statement.hpp: its codes change the ControlState, its axis words make
/// a move, and its wording is checked against the controller. Calls and jumps are not followed. Lines are
/// read in the order of the file, and wherever execution may arrive from elsewhere, the modes are forgotten.
class Interpreter final : public BlockReader {
public:
    /// Starts at the top of a program.
    Interpreter(const Dialect& dialect, Warnings& warnings);
    /// Starts just before `cut`, under `modes`, for lines that take its place. It keeps no warnings.
    Interpreter(const Dialect& dialect, const Block& cut, const Modes& modes);

    void read(std::string_view text, std::int64_t number, Block& block) override;

private:
    void run_startup_codes();
    void read_comment(Statement& s);
    void read_code(Statement& s);
    void enter_label(Statement& s);

    const Dialect& dialect_;
    Warnings* warnings_ = nullptr;
    ControlState state_;
    Line line_;
    std::optional<std::int64_t> profile_end_;  ///< the label that ends the lathe cycle's profile under way
    std::size_t next_subprogram_ = 0;
    bool fenced_ = false;
};

}  // namespace hodo::gcode
