#pragma once

#include <hodo/simulate.hpp>

#include <array>
#include <map>

#include "apps/post/job.hpp"
#include "feedrate/planners/lookahead.hpp"
#include "feedrate/tracer.hpp"

namespace hodo::post {

/// Tells why a controller's planner takes longer than the program's feeds ask for.
class LossCauses {
public:
    /// Counts the commands that stop the machine.
    void add(const gcode::Block& block);
    void add(const feedrate::Passage& passage);

    /// The largest first.
    [[nodiscard]] std::vector<LostTime> finish(const Job& job) const;

private:
    void book(feedrate::Hindrance cause, double seconds, bool is_rapid);
    [[nodiscard]] std::string commonest_stops() const;

    std::array<double, feedrate::hindrance_count> seconds_{};
    std::map<std::string, std::int64_t> stops_;
};

}  // namespace hodo::post
