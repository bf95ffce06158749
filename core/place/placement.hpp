#pragma once

#include "core/place/layout.hpp"

namespace hodo::place {

/// Where the blocks of a run end on its spline, and what shape each has.
class Placement {
public:
    Placement() = default;
    /// The spline must outlive it.
    Placement(const curve::RunSpline& spline, Options options, ForEach for_each = one_by_one);

    /// In the order of the path.
    [[nodiscard]] std::vector<NewBlock> blocks() const;
    /// Changes the block that covers `source`, a position along the run, and little else.
    void revise(double source, Remedy remedy);

    /// Places the sections that end after `from` and by `to` anew, in the next way from `least` on that can
    /// change them. False if all are the input's already.
    bool fall_back(double from, double to, Way least);
    [[nodiscard]] Way way_of(std::size_t section) const {
        return section < parts_.size() ? parts_[section].way : Way::as_asked;
    }

private:
    struct Part {
        Way way = Way::as_asked;
        Layout layout;                 // where the section has a track
        std::vector<NewBlock> joined;  // elsewhere: each is one arc in place of several of the input's
    };

    [[nodiscard]] Options options_for(Way way) const;
    void place(std::size_t part, Way way);

    const curve::RunSpline* spline_ = nullptr;
    Options options_;
    std::vector<Part> parts_;
};

/// A block for each move, which copies its line.
std::vector<NewBlock> kept_blocks(std::span<const Segment> moves);

/// Puts lines in place of each kept arc, for a target that takes none. Their sag and the rounding of their
/// ends together stay within `reach_mm`, as far as the grid allows.
std::vector<NewBlock> with_lines_for_arcs(std::span<const NewBlock> blocks, const Options& options,
                                          double reach_mm);

/// The first position from `source` on at which the input has come as far as `point`, seen along `direction`.
double source_abreast(std::span<const Segment> moves, double source, double end, const Vec3& point,
                      const Vec3& direction);

/// Lines that were made elsewhere, with their ends inside the travel, and divided where they are too long.
std::vector<NewBlock> within_limits(std::vector<NewBlock> lines, std::span<const Segment> moves,
                                    const Options& options);

}  // namespace hodo::place
