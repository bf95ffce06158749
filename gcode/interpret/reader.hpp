#pragma once

#include <hodo/error.hpp>

#include <istream>
#include <memory>
#include <optional>
#include <vector>

#include "gcode/block.hpp"
#include "gcode/dialect/controller.hpp"
#include "gcode/survey/survey.hpp"

namespace hodo::gcode {

/// What the user supplies for a program that does not say.
struct Assumptions {
    std::optional<double> mm_per_unit;
    /// The tools that were given a tolerance or a goal of their own. One that never cuts gets a warning.
    std::vector<int> special_tools{};
    /// The program is read to be smoothed, so one that hodo has smoothed before is to be copied.
    bool is_for_smoothing = false;
    /// An arc that can be read in several ways counts as a line if all of them stay within this. Its
    /// `Block::slack_mm` must then come off the tolerance.
    double negligible_arc_mm = 0;
    std::vector<int> kept_tools{};  ///< Their moves are to be copied.
};

/// In which order a program's lines are read.
enum class Order : std::uint8_t {
    as_written,
    /// Loops and calls with a fixed count are followed, so a line may come many times or never. The blocks
    /// serve for timing only.
    as_run,
};

/// Streams a program as blocks. The arguments must outlive it.
class Reader {
public:
    Reader(std::istream& program, const Survey& survey, const Controller& controller,
           const Assumptions& assumptions, Order order = Order::as_written);
    ~Reader();

    /// Overwrites `block`, reusing its storage. False at the end of the program.
    bool next(Block& block);
    [[nodiscard]] std::vector<Warning> warnings() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace hodo::gcode
