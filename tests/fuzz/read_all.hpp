#pragma once

#include <cmath>
#include <cstdlib>
#include <numeric>
#include <sstream>
#include <string>

#include "apps/post/job.hpp"

namespace hodo::test {

/// Aborts unless the program is refused, or read as blocks with finite figures.
inline void read_all(const std::string& text, const ProgramOptions& options) {
    std::istringstream program(text);
    try {
        const post::Job job = post::prepare_job(program, options);
        const auto check = [](const gcode::Block& block) {
            double sum = block.path.length_mm() + block.path.to.sum() + block.feed_mm_min +
                         block.extrusion_mm + block.dwell_s + block.inverse_time_s +
                         std::accumulate(block.extra_to.begin(), block.extra_to.end(), 0.0);
            for (const gcode::CycleMove& move : block.cycle_moves)
                sum += move.to.sum() + move.feed_mm_min + move.dwell_s;
            if (!std::isfinite(sum) || block.feed_mm_min < 0 || block.dwell_s < 0) std::abort();
        };
        post::for_each_block(program, job, check);
        // A few bytes can ask for millions of lines, which is allowed but would use up the time.
        program.clear();
        gcode::Reader reader = post::reader_for(program.seekg(0), job, gcode::Order::as_run);
        gcode::Block block;
        for (int lines = 0; job.survey.has_loops_or_calls && lines < 5000 && reader.next(block); ++lines)
            check(block);
    } catch (const Error&) {
        return;
    }
}

}  // namespace hodo::test
