#pragma once

#include <array>

#include "gcode/write/pen.hpp"
#include "gcode/write/run.hpp"

namespace hodo::gcode {

/// Prints the blocks that replace one run. run_text.cpp has lines and arcs, and run_splines.cpp the splines.
class RunText {
public:
    RunText(const Dialect& dialect, Run run, int decimals, PrintedRun& printed);

    void print(std::span<const NewBlock> blocks);

private:
    /// A point as printed; under G91, the total since the start of the run.
    using Place = std::array<Nanos, 3>;

    [[nodiscard]] Place place_of(const Vec3& point) const;
    [[nodiscard]] Nanos offset_of(double length_mm) const;
    [[nodiscard]] Nanos filament_at(double source_position);
    [[nodiscard]] double feed_word_for(const NewBlock& block) const;

    [[nodiscard]] Block with_feed_word(Block cut, double feed_word) const;
    void keep(const NewBlock& block);
    void print_move(const NewBlock& block);
    void begin_line(const NewBlock& block, std::optional<Plane> plane, MotionMode motion);
    void finish_line(const NewBlock& block);
    void need_plane(Plane plane, bool on_own_line);
    void print_end_point(const Vec3& point);
    bool print_as_spelled(int axis, double value_mm, Nanos rounded);
    void print_centre(const Segment& arc);
    void print_blank_lines();

    void print_g5(const NewBlock& block);
    void print_nurbs(std::span<const NewBlock> spans);
    void print_polynomial(const NewBlock& block);

    const Dialect& dialect_;
    Run run_;
    const Modes& modes_;
    PrintedRun& printed_;
    Pen pen_;
    Nanos step_;
    Vec3 origin_;
    std::vector<const Block*> cuts_;
    std::vector<Nanos> filament_;  ///< at each vertex; empty unless the run extrudes

    Place place_{};
    Nanos last_filament_ = 0;
    double source_start_ = 0;
    std::size_t next_number_ = 0;  ///< the first cut whose N number is still free
    std::size_t next_gap_ = 0;     ///< the first cut whose following blank lines are still to come
    bool owes_power_;
    bool feed_is_inherited_;
};

}  // namespace hodo::gcode
