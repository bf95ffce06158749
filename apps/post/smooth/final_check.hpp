#pragma once

#include <span>
#include <vector>

#include "apps/post/smooth/run.hpp"

namespace hodo::post {

/// Judges the cuts that were read back from printed text against the input. It trusts nothing from the
/// fitter: source positions only say where to divide the two paths, and any division in order gives a valid
/// bound.
class FinalCheck {
public:
    FinalCheck(std::span<const Segment> moves, const BlockRules& rules, double tolerance_mm)
        : moves_(moves), rules_(rules), tolerance_mm_(tolerance_mm) {}

    /// An upper bound on the Fréchet distance between a cut, both as written and as the target runs it, and
    /// the input between two source positions. Infinite where it is beyond the tolerance, or those are out of
    /// order.
    double deviation_mm(const Segment& cut, double source_from, double source_to);

    /// From now on `deviation_mm` also finds how deep a cut lies in this stock, unless it is within
    /// `enough_mm` anyway.
    void measure_depth(const Stock& stock, double enough_mm);
    /// Of the last cut.
    [[nodiscard]] Depth depth() const { return depth_; }

private:
    double collect_input(double source_from, double source_to, double sagitta_mm);
    double distance_mm(double known_error_mm);
    [[nodiscard]] double frechet_mm(double known_error_mm) const;

    std::span<const Segment> moves_;
    const BlockRules& rules_;
    double tolerance_mm_;
    Stock stock_;
    double enough_mm_ = HUGE_VAL;
    Depth depth_;
    std::vector<Vec3> input_;
    std::vector<Vec3> output_;
};

/// Whether a copied line is read as the move that it was in the input.
bool is_same_move(const Segment& cut, const Segment& move);

struct Verdict {
    std::vector<std::size_t> failures;  ///< blocks
    double deviation_mm = 0;            ///< the largest of those that pass
    std::size_t deviation_move = 0;
    Depth depth{};  ///< likewise
    std::size_t depth_move = 0;
};

/// Whether a block may run at its feed in place of the cuts from `first` up to a source position.
bool has_safe_feed(std::span<const gcode::Block* const> cuts, const gcode::Block& written, std::size_t first,
                   double source_to);

/// Checks the path, its depth, the feed and the filament of each block as it was read back, and the machine's
/// limits.
Verdict check_run(const InputRun& run, const NewText& text);

}  // namespace hodo::post
