#pragma once

#include <hodo/simulate.hpp>

#include "feedrate/tracer.hpp"

namespace hodo::post {

/// The ten stretches of lines that lose most time.
class WorstStretches {
public:
    void add(std::int64_t line, double lost_seconds);
    [[nodiscard]] std::vector<SlowStretch> finish();

private:
    void close();

    SlowStretch open_;
    std::vector<SlowStretch> worst_;
};

/// Sums the time of passages by line, by tool and by kind.
class TimeBreakdown {
public:
    explicit TimeBreakdown(std::function<void(const LineTime&)> on_line) : on_line_(std::move(on_line)) {}

    void add(const feedrate::Passage& passage);
    void finish(SimulateResult& result);

private:
    void add_wait(const feedrate::Passage& passage);
    void add_motion(const feedrate::Mark& mark, const feedrate::Phase& phase, double from_s, double to_s,
                    const feedrate::Passage& passage);
    /// Makes the mark's line the current one, and gives its tool's times.
    TimeSplit& turn_to(const feedrate::Mark& mark);
    void close_line();

    std::function<void(const LineTime&)> on_line_;
    LineTime line_;
    std::vector<ToolTime> tools_;
    std::map<int, std::size_t> tool_index_;
    double at_feed_s_ = 0;
    WorstStretches slowest_;
    WorstStretches starved_;
};

}  // namespace hodo::post
