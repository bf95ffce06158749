#include "feedrate/explain/explain.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "feedrate/planners/lookahead.hpp"
#include "feedrate/vibration/meter.hpp"

namespace hodo::feedrate {
namespace {

constexpr double at_feed_share = 0.99;
constexpr std::size_t most_places = 10;

LostTime explained(Bottleneck cause) {
    switch (cause) {
        case Bottleneck::acceleration:
            return {"acceleration", "speeding up and braking for rapids and changes of feed"};
        case Bottleneck::corner:
            return {"corners", "slowing for corners"};
        case Bottleneck::command:
            return {"commands", "stopping for commands"};
        case Bottleneck::exact_stop:
            return {"exact_stop", "stopping between moves under G61"};
        case Bottleneck::extra_axes:
            return {"extra_axes", "braking in each move with extra axes, where LinuxCNC does not look ahead"};
        case Bottleneck::bend:
            return {"bends", "arcs too tight for the feed at this acceleration"};
        case Bottleneck::top_speed:
            return {"top_speed", "feeds above the top speed of an axis"};
        case Bottleneck::servo_period:
            return {"servo_period", "moves shorter than one servo period at their feed"};
        case Bottleneck::look_ahead:
            return {"look_ahead", "moves too short to brake within the controller's look-ahead"};
        case Bottleneck::jerk:
            return {"jerk", "short moves and arcs, which the S-curve planner slows to keep its jerk limit"};
        case Bottleneck::link:
            break;
    }
    return {"link", "waiting for blocks from the link or the processor"};
}

/// Tells why a controller's planner takes longer than the feeds ask for. A block's cruise may be below the
/// feed, for the reason that caps its speed. And it may begin or end below its cruise, for the reason that
/// the look-ahead has traced that speed back to.
class LossCauses {
public:
    void add(const Trajectory& trajectory) {
        if (trajectory.ramp == nullptr || trajectory.phases.empty()) return;
        const Ramp& ramp = *trajectory.ramp;
        const PlannerBlock& block = ramp.block;
        const Origin& origin = trajectory.origins.front();
        book(Bottleneck::link, ramp.wait_s, false);
        const double cruise_mm_s = std::min(block.speed_mm_s, origin.feed_mm_s);
        book(block.speed_cause, block.length_mm / cruise_mm_s - block.length_mm / origin.feed_mm_s,
             origin.rapid);

        // A ramp loses time by the square of its height.
        const auto weight_of = [&](double speed_mm_s) {
            return std::pow(std::max(cruise_mm_s - speed_mm_s, 0.0), 2);
        };
        const double entry = weight_of(ramp.entry_mm_s);
        const double exit = weight_of(ramp.exit_mm_s);
        const double lost_s = ramp.seconds - block.length_mm / cruise_mm_s;
        if (lost_s <= 0 || entry + exit == 0) return;
        book(ramp.entry_cause, lost_s * entry / (entry + exit), origin.rapid);
        book(ramp.exit_cause, lost_s * exit / (entry + exit), origin.rapid);
    }

    /// The largest first.
    [[nodiscard]] std::vector<LostTime> finish() const {
        constexpr double least_s = 1e-6;
        std::vector<LostTime> causes;
        for (std::size_t cause = 0; cause < seconds_.size(); ++cause) {
            if (seconds_[cause] < least_s) continue;
            causes.push_back(explained(static_cast<Bottleneck>(cause)));
            causes.back().seconds = seconds_[cause];
        }
        std::ranges::stable_sort(causes, std::greater{}, &LostTime::seconds);
        return causes;
    }

private:
    void book(Bottleneck cause, double seconds, bool is_rapid) {
        // A rapid ends at a sharp corner whatever the settings, and its top speed is no bottleneck.
        if (is_rapid && (cause == Bottleneck::corner || cause == Bottleneck::top_speed))
            cause = Bottleneck::acceleration;
        seconds_[static_cast<std::size_t>(cause)] += seconds;
    }

    std::array<double, bottleneck_count> seconds_{};
};

/// The stretches of lines that lose most time.
class WorstStretches {
public:
    void add(std::int64_t line, double lost_seconds) {
        // Short enough to point at one feature of the part.
        constexpr std::int64_t most_lines = 50;
        if (line < open_.last_line || line > open_.last_line + 1 || line >= open_.first_line + most_lines)
            close();
        if (open_.first_line == 0) open_.first_line = line;
        open_.last_line = line;
        open_.lost_seconds += lost_seconds;
    }

    std::vector<SlowStretch> finish() {
        close();
        return worst_;
    }

private:
    void close() {
        if (open_.lost_seconds > 0) {
            worst_.insert(std::ranges::upper_bound(worst_, open_.lost_seconds, std::greater{},
                                                   &SlowStretch::lost_seconds),
                          open_);
            if (worst_.size() > most_places) worst_.pop_back();
        }
        open_ = {};
    }

    SlowStretch open_;
    std::vector<SlowStretch> worst_;
};

/// Sums the time of trajectories by line, by tool and by kind.
class TimeBreakdown {
public:
    explicit TimeBreakdown(const std::function<void(const LineTime&)>& on_line) : on_line_(on_line) {}

    void add(const Trajectory& trajectory) {
        if (trajectory.wait_s > 0) add_wait(trajectory);
        auto origin = trajectory.origins.begin();
        for (const Phase& phase : trajectory.phases) {
            double from_s = 0;
            for (; origin + 1 != trajectory.origins.end() && origin->end_mm < phase.end_mm(); ++origin) {
                const double to_s = phase.time_at(origin->end_mm, from_s);
                add_motion(*origin, phase, from_s, to_s, trajectory);
                from_s = to_s;
            }
            add_motion(*origin, phase, from_s, phase.seconds, trajectory);
        }
    }

    void finish(Explanation& result) {
        close_line();
        for (const ToolTime& tool : tools_) {
            result.time.cutting_s += tool.time.cutting_s;
            result.time.rapids_s += tool.time.rapids_s;
            result.time.dwell_s += tool.time.dwell_s;
            result.time.cutting_mm += tool.time.cutting_mm;
            result.time.rapids_mm += tool.time.rapids_mm;
        }
        result.tools = tools_;
        result.share_at_feed = result.time.cutting_s > 0 ? at_feed_s_ / result.time.cutting_s : 0;
        result.slowest = slowest_.finish();
        result.starved = starved_.finish();
    }

private:
    void add_wait(const Trajectory& trajectory) {
        using Wait = Trajectory::Wait;
        const Origin& origin = trajectory.origins.front();
        TimeSplit& time = turn_to(origin);
        line_.seconds += trajectory.wait_s;
        if (trajectory.wait == Wait::dwell) {
            time.dwell_s += trajectory.wait_s;
            return;
        }
        (origin.rapid || trajectory.wait == Wait::retraction ? time.rapids_s : time.cutting_s) +=
            trajectory.wait_s;
        if (trajectory.wait != Wait::starved) return;
        line_.lost_seconds += trajectory.wait_s;
        starved_.add(origin.line, trajectory.wait_s);
    }

    void add_motion(const Origin& origin, const Phase& phase, double from_s, double to_s,
                    const Trajectory& trajectory) {
        const double seconds = to_s - from_s;
        if (seconds <= 0) return;
        const double length_mm = phase.distance_at(to_s) - phase.distance_at(from_s);
        const double lost_s = std::max(0.0, seconds - length_mm / origin.feed_mm_s);
        TimeSplit& time = turn_to(origin);
        (origin.rapid ? time.rapids_s : time.cutting_s) += seconds;
        (origin.rapid ? time.rapids_mm : time.cutting_mm) += trajectory.xyz_share * length_mm;
        line_.seconds += seconds;
        line_.length_mm += trajectory.xyz_share * length_mm;
        line_.lost_seconds += lost_s;
        if (trajectory.starved) starved_.add(origin.line, lost_s);
        if (!origin.rapid &&
            std::min(phase.speed_at(from_s), phase.speed_at(to_s)) >= at_feed_share * origin.feed_mm_s)
            at_feed_s_ += seconds;
    }

    /// Makes the origin's line the current one, and gives its tool's times.
    TimeSplit& turn_to(const Origin& origin) {
        if (origin.line != line_.line) {
            close_line();
            line_ = {.line = origin.line, .start_s = line_.start_s + line_.seconds, .rapid = origin.rapid};
        }
        const auto [entry, is_new] = tool_index_.try_emplace(origin.tool, tools_.size());
        if (is_new) tools_.push_back({origin.tool});
        return tools_[entry->second].time;
    }

    void close_line() {
        if (line_.seconds <= 0) return;
        if (line_.lost_seconds > (1 - at_feed_share) * line_.seconds)
            slowest_.add(line_.line, line_.lost_seconds);
        if (on_line_) on_line_(line_);
    }

    const std::function<void(const LineTime&)>& on_line_;
    LineTime line_;
    std::vector<ToolTime> tools_;
    std::map<int, std::size_t> tool_index_;
    double at_feed_s_ = 0;
    WorstStretches slowest_;
    WorstStretches starved_;
};

/// The modelled vibration of a whole program, and the lines where it is worst.
class VibrationSurvey {
public:
    explicit VibrationSurvey(const ControllerModel& model)
        : resonance_(model.machine.resonance), meter_(model) {}

    void add(const Trajectory& trajectory) {
        cut_into_axis_phases(trajectory, phases_);
        for (const AxisPhase& phase : phases_) {
            if (phase.line != line_) close_line();
            line_ = phase.line;
            meter_.add(phase);
        }
    }

    std::optional<Vibration> finish() {
        close_line();
        const std::optional<VibrationLevel> level = meter_.figures().vibration();
        if (!level) return std::nullopt;
        Vibration vibration{level->rms_um, level->peak_um, modes_in_words(resonance_), resonance_.hz.empty(),
                            worst_};
        const std::vector<double> centres_hz = band_centres_hz(resonance_);
        for (std::size_t k = 0; k < centres_hz.size(); ++k)
            vibration.bands.push_back({centres_hz[k], level->bands_rms_um[k]});
        return vibration;
    }

private:
    void close_line() {
        // One jolt rings on through the next few lines, and should be named only once.
        constexpr std::int64_t lines_of_a_place = 10;
        constexpr double least_um = 0.005;
        const Vibration::Place place{line_, meter_.take_recent_peak_um()};
        if (place.peak_um < (worst_.size() == most_places ? worst_.back().peak_um : least_um)) return;
        const auto near = std::ranges::find_if(worst_, [&](const Vibration::Place& other) {
            return std::abs(place.line - other.line) < lines_of_a_place;
        });
        if (near != worst_.end()) {
            if (near->peak_um >= place.peak_um) return;
            worst_.erase(near);
        }
        worst_.insert(
            std::ranges::upper_bound(worst_, place.peak_um, std::greater{}, &Vibration::Place::peak_um),
            place);
        if (worst_.size() > most_places) worst_.pop_back();
        if (worst_.size() == most_places) meter_.ignore_peaks_below(worst_.back().peak_um);
    }

    Machine::Resonance resonance_;
    VibrationMeter meter_;
    std::vector<AxisPhase> phases_;
    std::int64_t line_ = 0;
    std::vector<Vibration::Place> worst_;
};

}  // namespace

Explanation explain(const ControllerModel& model, const std::function<void(const TrajectorySink&)>& trace,
                    const std::function<void(const LineTime&)>& on_line) {
    TimeBreakdown breakdown(on_line);
    LossCauses causes;
    VibrationSurvey vibration(model);
    trace([&](const Trajectory& trajectory) {
        breakdown.add(trajectory);
        causes.add(trajectory);
        vibration.add(trajectory);
    });
    Explanation explanation{.causes = causes.finish(), .vibration = vibration.finish()};
    breakdown.finish(explanation);
    return explanation;
}

}  // namespace hodo::feedrate
