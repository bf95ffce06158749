#pragma once

#include <array>

#include "gcode/write/line_printer.hpp"
#include "gcode/write/run.hpp"

namespace hodo::gcode {

/// Whether an arc in this plane can be written only through a point on it, as Siemens' CIP.
inline bool needs_three_points(const Controller& controller, const Modes& modes, Plane plane) {
    return controller.three_point_arcs && plane != modes.plane;
}

/// The travel, or the angle in degrees, that one unit of an extra axis's word stands for.
inline double extra_axis_unit(const Controller& controller, const Modes& modes, int axis) {
    return controller.is_angle(axis) ? 1 : modes.mm_per_unit();
}

/// Prints the blocks that replace one run, in the program's own style.
///
/// Numbers are whole billionths from here on, so increments add up exactly to the run's end. Filament is a
/// channel along the run: a block gets what the input lays between the block's two source positions. The text
/// takes over the input's N numbers and blank lines. Nothing here is trusted, since the text is read back.
class RunText {
public:
    RunText(const Dialect& dialect, Run run, int decimals, PrintedRun& printed);

    void print(std::span<const NewBlock> blocks);

private:
    /// A point as printed; under G91, the total since the start of the run.
    using PrintedPoint = std::array<Nanos, 3>;
    using PrintedExtraAxes = std::array<Nanos, extra_axis_count>;

    [[nodiscard]] PrintedPoint printed_point(const Vec3& point) const;
    [[nodiscard]] PrintedExtraAxes printed_extra_axes(const ExtraAxes& position) const;
    [[nodiscard]] Nanos offset_of(double length_mm) const;
    [[nodiscard]] Nanos filament_at(double source_position);
    [[nodiscard]] double feed_word_for(const NewBlock& block, const Block& programmed) const;
    [[nodiscard]] double feed_word_for(const NewBlock& block) const { return feed_word_for(block, slowest_); }
    [[nodiscard]] double inverse_time_word_for(const NewBlock& block) const;

    [[nodiscard]] Block with_feed_word(Block cut, double feed_word) const;
    void keep(const NewBlock& block);
    void print_move(const NewBlock& block);
    void state_feed_before_arc(double feed_word);
    void begin_line(const NewBlock& block, std::optional<Plane> plane, MotionMode motion);
    void finish_line(const NewBlock& block);
    void need_plane(Plane plane, bool on_own_line);
    void print_end_point(const Vec3& point);
    bool print_as_spelled(int axis, double value_mm, Nanos rounded);
    void print_centre(const Segment& arc);
    void print_three_point_arc(const NewBlock& block);
    [[nodiscard]] PrintedPoint point_midway(const Segment& arc) const;
    void print_multiaxis_move(const NewBlock& block);
    void print_axis(char letter, Nanos place, Nanos previous);
    void print_blank_lines();

    void print_g5(const NewBlock& block);
    void print_nurbs(std::span<const NewBlock> spans);
    void print_polynomial(const NewBlock& block);

    const Dialect& dialect_;
    Run run_;
    const Modes& modes_;
    const Block& slowest_;
    PrintedRun& printed_;
    LinePrinter lines_;
    Nanos step_;
    Vec3 origin_;
    std::vector<const Block*> cuts_;
    std::vector<Nanos> filament_;  ///< at each vertex; empty unless the run extrudes

    PrintedPoint position_{};
    PrintedExtraAxes extra_position_{};
    Nanos last_filament_ = 0;
    double source_start_ = 0;
    std::size_t next_number_ = 0;  ///< the first cut whose N number is still free
    std::size_t next_gap_ = 0;     ///< the first cut whose following blank lines are still to come
    bool owes_power_;
    bool feed_is_inherited_;
};

}  // namespace hodo::gcode
