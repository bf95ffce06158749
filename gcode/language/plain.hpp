// What Klartext and OpenSBP have in common: each move names its own kind, so no line of the output ever has
// to restore a mode.
#pragma once

#include <array>
#include <optional>

#include "gcode/language/language.hpp"
#include "gcode/source/line.hpp"
#include "gcode/write/numbers.hpp"

namespace hodo::gcode {

/// X, Y and Z, then the extra axes.
inline constexpr std::string_view all_axis_letters = "XYZABCUVW";

/// What a move says of one axis.
struct AxisValue {
    enum class Form : std::uint8_t { unnamed, absolute, incremental, unknown };
    Form form = Form::unnamed;
    double value = 0;
};
using AxisValues = std::array<AxisValue, all_axis_letters.size()>;

/// Tracks the position and makes the blocks. A language says what each line does.
class PlainReader : public BlockReader {
public:
    PlainReader(const Dialect& dialect, Warnings& warnings);
    PlainReader(const Dialect& dialect, Run run, const Modes& modes);

    void read(std::string_view text, std::int64_t number, Block& block) final;

protected:
    /// The block starts as a command.
    virtual void interpret(std::string_view text, Block& block) = 0;

    /// `comment` is the end of `text`, from its opening mark on.
    void take_comment(std::string_view text, std::string_view comment, bool is_alone, Block& block);
    /// Makes the block a straight move.
    void move(const AxisValues& end, bool is_rapid, Block& block);
    /// Bends a move into an arc, which is a full circle if it ends where it starts.
    void bend(const Vec3& centre, Plane plane, bool is_clockwise, Block& block);
    void lose_position();
    /// Marks a line that is not followed, and loses the position.
    void give_up(Block& block);
    void warn(const Block& block, std::string_view code, std::initializer_list<std::string_view> parts) const;
    /// The first obstacle stands.
    static void obstruct(Block& block, Obstacle obstacle) {
        if (block.obstacle == Obstacle::none) block.obstacle = obstacle;
    }
    /// False for the lines that take a run's place, which have no line numbers of their own.
    [[nodiscard]] bool reads_file() const { return warnings_ != nullptr; }

    const Dialect& dialect_;
    Modes modes_;
    Vec3 position_ = Vec3::Zero();
    int tool_ = -1;

private:
    Warnings* warnings_ = nullptr;
    ExtraAxes extra_position_{};
    std::int64_t frame_ = 0;
    bool fenced_ = false;
    bool has_cut_ = false;
};

/// Whether a comment, with its opening mark, is the one that hodo adds.
bool is_signature(std::string_view comment);

/// Prints the blocks that replace one run. A language spells each new move.
class PlainPrinter {
public:
    PlainPrinter(const Dialect& dialect, Run run, int decimals, PrintedRun& printed);
    virtual ~PlainPrinter() = default;

    void print(std::span<const NewBlock> blocks);

protected:
    using PrintedPoint = std::array<Nanos, 3>;

    /// Appends one move without its line end. `cut` is the input's at its start.
    virtual void print_move(const NewBlock& block, const Block& cut, bool is_last) = 0;
    /// Whether the input's line can stand for a block that keeps it. If so, it is then copied.
    virtual bool keeps(const NewBlock& /*block*/, const Block& /*cut*/, bool /*is_last*/) { return true; }

    [[nodiscard]] PrintedPoint printed_point(const Vec3& point) const;
    /// Rounded to the grid.
    [[nodiscard]] Nanos printed_length(double length_mm) const;

    const Dialect& dialect_;
    Run run_;
    const Modes& modes_;
    std::string& text_;
    std::string_view line_end_;
    PrintedPoint position_{};  ///< before the move that is being printed

private:
    PrintedRun& printed_;
    Nanos step_;
};

}  // namespace hodo::gcode
