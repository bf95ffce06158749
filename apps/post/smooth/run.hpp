#pragma once

#include "apps/post/smooth/strategy.hpp"

namespace hodo::post {

/// One run of the input, and what is to be done with it.
struct InputRun {
    gcode::Run lines;
    std::vector<const gcode::Block*> cuts;
    std::vector<Segment> moves;  ///< the paths of `cuts`
    Strategy strategy;
    std::span<const ContourSide> contours;  ///< those of its batch
    gcode::RunBreak starts_because = gcode::RunBreak::other;
    gcode::RunBreak ends_because = gcode::RunBreak::other;
};

/// New blocks for a run, with their text. It is empty where the run is copied whole.
struct NewText {
    std::vector<NewBlock> blocks;
    gcode::PrintedRun printed;
    std::vector<gcode::Block> read_back;  ///< one for each block
    double deviation_mm = 0;
    std::int64_t deviation_line = 0;
    Depth depth{};
    std::int64_t depth_line = 0;

    [[nodiscard]] double source_start(std::size_t block) const {
        return block > 0 ? blocks[block - 1].source_end : 0;
    }
};

}  // namespace hodo::post
