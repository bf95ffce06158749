#include "apps/post/simulate/time_breakdown.hpp"

#include <algorithm>

namespace hodo::post {
namespace {

constexpr double at_feed_share = 0.99;

}  // namespace

void WorstStretches::add(std::int64_t line, double lost_seconds) {
    // Short enough to point at one feature of the part.
    constexpr std::int64_t most_lines = 50;
    if (line > open_.last_line + 1 || line >= open_.first_line + most_lines) close();
    if (open_.first_line == 0) open_.first_line = line;
    open_.last_line = line;
    open_.lost_seconds += lost_seconds;
}

void WorstStretches::close() {
    constexpr std::size_t most_stretches = 10;
    if (open_.lost_seconds > 0) {
        worst_.insert(
            std::ranges::upper_bound(worst_, open_.lost_seconds, std::greater{}, &SlowStretch::lost_seconds),
            open_);
        if (worst_.size() > most_stretches) worst_.pop_back();
    }
    open_ = {};
}

std::vector<SlowStretch> WorstStretches::finish() {
    close();
    return worst_;
}

void TimeBreakdown::add(const feedrate::Passage& passage) {
    if (passage.wait_s > 0) add_wait(passage);
    auto mark = passage.marks.begin();
    for (const feedrate::Phase& phase : passage.phases) {
        double from_s = 0;
        for (; mark + 1 != passage.marks.end() && mark->end_mm < phase.end_mm(); ++mark) {
            const double to_s = phase.time_at(mark->end_mm, from_s);
            add_motion(*mark, phase, from_s, to_s, passage);
            from_s = to_s;
        }
        add_motion(*mark, phase, from_s, phase.seconds, passage);
    }
}

void TimeBreakdown::add_wait(const feedrate::Passage& passage) {
    using Wait = feedrate::Passage::Wait;
    const feedrate::Mark& mark = passage.marks.front();
    TimeSplit& time = turn_to(mark);
    line_.seconds += passage.wait_s;
    if (passage.wait == Wait::dwell) {
        time.dwell_s += passage.wait_s;
        return;
    }
    (mark.rapid || passage.wait == Wait::retraction ? time.rapids_s : time.cutting_s) += passage.wait_s;
    if (passage.wait != Wait::starved) return;
    line_.lost_seconds += passage.wait_s;
    starved_.add(mark.line, passage.wait_s);
}

void TimeBreakdown::add_motion(const feedrate::Mark& mark, const feedrate::Phase& phase, double from_s,
                               double to_s, const feedrate::Passage& passage) {
    const double seconds = to_s - from_s;
    if (seconds <= 0) return;
    const double length_mm = phase.distance_at(to_s) - phase.distance_at(from_s);
    const double lost_s = std::max(0.0, seconds - length_mm / mark.feed_mm_s);
    TimeSplit& time = turn_to(mark);
    (mark.rapid ? time.rapids_s : time.cutting_s) += seconds;
    (mark.rapid ? time.rapids_mm : time.cutting_mm) += passage.xyz_share * length_mm;
    line_.seconds += seconds;
    line_.length_mm += passage.xyz_share * length_mm;
    line_.lost_seconds += lost_s;
    if (passage.starved) starved_.add(mark.line, lost_s);
    if (!mark.rapid &&
        std::min(phase.speed_at(from_s), phase.speed_at(to_s)) >= at_feed_share * mark.feed_mm_s)
        at_feed_s_ += seconds;
}

TimeSplit& TimeBreakdown::turn_to(const feedrate::Mark& mark) {
    if (mark.line != line_.line) {
        close_line();
        line_ = {.line = mark.line, .start_s = line_.start_s + line_.seconds, .rapid = mark.rapid};
    }
    const auto [entry, is_new] = tool_index_.try_emplace(mark.tool, tools_.size());
    if (is_new) tools_.push_back({mark.tool});
    return tools_[entry->second].time;
}

void TimeBreakdown::close_line() {
    if (line_.seconds <= 0) return;
    if (line_.lost_seconds > (1 - at_feed_share) * line_.seconds)
        slowest_.add(line_.line, line_.lost_seconds);
    if (on_line_) on_line_(line_);
}

void TimeBreakdown::finish(SimulateResult& result) {
    close_line();
    for (const ToolTime& tool : tools_) {
        result.time.cutting_s += tool.time.cutting_s;
        result.time.rapids_s += tool.time.rapids_s;
        result.time.dwell_s += tool.time.dwell_s;
        result.time.cutting_mm += tool.time.cutting_mm;
        result.time.rapids_mm += tool.time.rapids_mm;
    }
    result.seconds = result.time.seconds();
    result.tools = tools_;
    result.share_at_feed = result.time.cutting_s > 0 ? at_feed_s_ / result.time.cutting_s : 0;
    result.slowest = slowest_.finish();
    result.starved = starved_.finish();
}

}  // namespace hodo::post
