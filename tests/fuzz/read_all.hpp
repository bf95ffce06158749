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
        gcode::Reader reader(program, job.survey, job.controller, job.assumptions);
        for (gcode::Block block; reader.next(block);) {
            const double sum = block.path.length_mm() + block.path.to.sum() + block.feed_mm_min +
                               block.extrusion_mm + block.dwell_s + block.inverse_time_s +
                               std::accumulate(block.extra_to.begin(), block.extra_to.end(), 0.0);
            if (!std::isfinite(sum) || block.feed_mm_min < 0 || block.dwell_s < 0) std::abort();
        }
    } catch (const Error&) {
        return;
    }
}

}  // namespace hodo::test
