#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/target/block_rules.hpp"
#include "gcode/block.hpp"
#include "gcode/dialect/controller.hpp"
#include "gcode/dialect/dialect.hpp"
#include "gcode/survey/survey.hpp"

namespace hodo::gcode {

/// What a cut carries along its path, besides its shape.
struct Channels {
    double feed_mm_min = 0;
    double feed_word = 0;
    double power = -1;
    bool feed_is_fixed = false;
    bool extrudes = false;

    bool operator==(const Channels&) const = default;
};

inline Channels channels_of(const Block& cut) {
    return {cut.feed_mm_min, cut.after.feed_word, cut.after.power, cut.feed_is_fixed, cut.extrusion_mm > 0};
}

/// Consecutive fittable cuts of one feed, power, flow and modal state, with nothing between them but blank
/// lines. It starts and ends with a cut. A source position counts its cuts only.
using Run = std::span<const Block>;

/// The runs among `blocks`, in order. Every fittable cut is in one, but for a last arc whose G2 or G3 a later
/// line may need: that cannot be restored without a move.
std::vector<Run> find_runs(std::span<const Block> blocks, bool is_restated_after = false);

/// Whether the motion mode is stated anew, or can be, before any hidden use of it. If these lines do not tell,
/// the answer is `is_restated_after`.
bool motion_is_restated(std::span<const Block> following, bool is_restated_after);

/// The lines that take the place of a run.
struct PrintedRun {
    std::string text;
    std::vector<std::size_t> kept_offsets;  ///< where the input's own lines begin in the text

    // What the text takes for granted of the modes before the run.
    bool needs_plane = false;
    bool needs_feed = false;
    bool needs_centres = false;

    // What it leaves behind.
    MotionMode motion = MotionMode::unknown;
    std::optional<Plane> plane;  ///< empty if it neither needs nor sets one
    double feed_word = 0;
};

/// Prints and re-reads new blocks in the program's own style. Threads may share one.
class RunPrinter {
public:
    /// `decimals` is the resolution that the user asked for; negative for the controller's own. The other
    /// arguments must outlive it.
    RunPrinter(const Controller& controller, const Survey& survey, int decimals);

    /// What may be written in place of `run`.
    [[nodiscard]] BlockRules rules_for(Run run) const;

    /// An end point on the grid is printed at the grid's resolution, and any other with all the digits of the
    /// input vertex that it is. The text does not rely on the motion mode before it.
    [[nodiscard]] PrintedRun print(Run run, std::span<const NewBlock> blocks) const;

    /// The cuts that the target would read in the printed text, through the same grammar and interpreter as
    /// the input: one for each new block, without its text. Empty if the target would refuse a line, or if
    /// the text leaves another position, filament total or modal state than the run does, apart from the
    /// motion mode, plane and feed, which the Writer restores.
    [[nodiscard]] std::vector<Block> read_back(Run run, const PrintedRun& printed) const;

private:
    [[nodiscard]] int decimals_for(const Modes& modes) const;

    Dialect dialect_;
    int decimals_;
};

}  // namespace hodo::gcode
