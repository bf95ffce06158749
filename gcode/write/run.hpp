#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <utility>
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
    bool feed_in_doubt = false;
    bool passes_corner = false;
    bool extrudes = false;
    bool is_inverse_time = false;
    std::optional<Plane> stated_plane;  ///< only where a change of plane matters in itself

    bool operator==(const Channels&) const = default;
};

inline Channels channels_of(const Block& cut, bool with_plane = false) {
    return {cut.feed_mm_min,
            cut.after.feed_word,
            cut.after.power,
            cut.feed_is_fixed,
            cut.after.feed_in_doubt,
            cut.after.passes_corner,
            cut.extrusion_mm > 0,
            cut.inverse_time_s > 0,
            with_plane && cut.after.plane_is_stated ? cut.after.plane : std::nullopt};
}

/// Whether the line states a plane for the first time, or another one than before.
inline bool changes_plane(const Block& block) {
    return block.before.plane != block.after.plane ||
           block.before.plane_is_stated != block.after.plane_is_stated;
}

/// A straight cut that moves a rotary or extra axis or is in inverse time, and may be merged with its
/// neighbours. In inverse time a move that goes nowhere is a dwell.
inline bool is_multiaxis_move(const Block& block) {
    if (!block.is_multiaxis_cut() || block.extrusion_mm != 0) return false;
    // An increment of zero may still round the position in its last bits.
    const auto is_same = [](double from, double to) { return std::abs(to - from) < 1e-7; };
    return block.inverse_time_s == 0 || !std::ranges::equal(block.extra_from, block.extra_to, is_same) ||
           !(block.path.to - block.path.from).isZero(1e-7);
}

/// Two programs are compared by the paths of these cuts, and by the text of all other blocks.
inline bool is_compared_by_path(const Block& block) {
    return block.is_plain_cut() || is_multiaxis_move(block);
}

/// Consecutive fittable cuts of one power, flow and modal state and nearly one feed, with nothing between
/// them but blank lines. It starts and ends with a cut. A source position counts its cuts only.
using Run = std::span<const Block>;

/// Such a run starts with a multiaxis move and is all straight. In inverse time its feeds may differ freely.
inline bool is_multiaxis(Run run) {
    return is_multiaxis_move(run.front());
}

/// The one rule on whether the moves of a run may get lower feeds or be split into parts. They may not if the
/// feed of one is fixed (see `Block::feed_is_fixed`), if extra axes move, or if a lone move has a comment.
bool may_be_slowed(Run run);

/// What two cuts of one run may differ in.
struct RunRules {
    bool comments_may_differ = false;  ///< they are dropped where such cuts merge
    bool points_may_differ = false;    ///< `F100` and `F100.` mean the same to the controller
    bool planes_may_differ = true;     ///< the writer may state a plane wherever it needs one
    /// A retraced line gets a run of its own, so that the moves beside it may still be slowed.
    bool isolates_retraced = false;
    bool feeds_may_differ = true;  ///< by their last digits; a line may then be added to restore F
};

/// The runs among `blocks`, in order. Every fittable cut is in one, but for a last arc whose G2 or G3 a later
/// line may need: that cannot be restored without a move.
std::vector<Run> find_runs(std::span<const Block> blocks, bool is_restated_after = false,
                           RunRules rules = {});

/// Whether the motion mode is stated anew, or can be, before any hidden use of it. If these lines do not
/// tell, the answer is `is_restated_after`.
bool motion_is_restated(std::span<const Block> following, bool is_restated_after);

/// What keeps two neighbouring cuts in different runs. It is `other` where either could be in no run.
enum class RunBreak : std::uint8_t { other, feed, power, comment, flow };

/// The reasons why one of the runs among `blocks` starts and ends where it does.
std::pair<RunBreak, RunBreak> breaks_around(Run run, std::span<const Block> blocks, RunRules rules = {});

/// The cut of a run whose feed its new blocks get.
const Block& slowest_cut(Run run);

/// What must come off the tolerance of a run, for the tiny arcs that were read as lines.
double slack_of(Run run);

std::vector<const Block*> cuts_of(Run run);

/// The comment that all the cuts between two source positions have in common.
std::string_view shared_comment(std::span<const Block* const> cuts, double source_start, double source_end);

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

    /// `may_slow` says whether the job lowers feeds or splits moves anywhere.
    [[nodiscard]] RunRules run_rules(bool drops_comments, bool may_slow = false) const;

    /// What may be written in place of `run`.
    [[nodiscard]] BlockRules rules_for(Run run) const;

    /// The resolution of the extra axes in place of `run`, in degrees and millimetres.
    [[nodiscard]] ExtraAxes extra_steps_for(Run run) const;

    /// An end point on the grid is printed at the grid's resolution, and any other with all the digits of the
    /// input vertex that it is. The text does not rely on the motion mode before it.
    [[nodiscard]] PrintedRun print(Run run, std::span<const NewBlock> blocks) const;

    /// The cuts that the target would read in the printed text, through the same grammar and interpreter as
    /// the input: one for each new block. One that the target may refuse or misread has
    /// `Obstacle::refused`. Empty if a line is no cut, or if the text leaves another position, filament total
    /// or modal state than the run does, apart from the motion mode, plane and feed, which the Writer
    /// restores.
    [[nodiscard]] std::vector<Block> read_back(Run run, const PrintedRun& printed) const;

private:
    [[nodiscard]] int decimals_for(const Modes& modes) const;
    [[nodiscard]] int angle_decimals() const { return decimals_for({.unit = LengthUnit::mm}); }

    Dialect dialect_;
    int decimals_;
};

}  // namespace hodo::gcode
