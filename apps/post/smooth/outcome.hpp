#pragma once

#include "gcode/write/run.hpp"

namespace hodo::post {

/// Why a move that could be fitted is written as it came.
enum class KeptBecause : std::uint8_t { nothing_better, failed_check, slower };

/// What has become of one run. Whenever it has new blocks, their text has passed the final check.
struct RunOutcome {
    gcode::Run run;
    std::vector<const gcode::Block*> cuts;
    std::vector<KeptBecause> reasons;  ///< one for each cut
    gcode::RunBreak starts_because = gcode::RunBreak::other;
    gcode::RunBreak ends_because = gcode::RunBreak::other;

    std::vector<NewBlock> blocks;  ///< empty where the run is copied whole
    gcode::PrintedRun printed;
    std::vector<gcode::Block> read_back;  ///< one for each block
    double deviation_mm = 0;
    std::int64_t deviation_line = 0;

    std::int64_t ph_pieces = 0;
    double peak_curvature_per_mm = 0;

    [[nodiscard]] double source_start(std::size_t block) const {
        return block > 0 ? blocks[block - 1].source_end : 0;
    }
};

}  // namespace hodo::post
