// A block loses time in two ways. Its cruise may be below the feed, for the reason that caps its speed. And
// it may begin or end below its cruise, for the reason that the look-ahead has traced that speed back to.

#include "apps/post/simulate/loss_causes.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/text/numbers.hpp"
#include "gcode/source/line.hpp"

namespace hodo::post {
namespace {

using feedrate::Hindrance;

/// The word of a line that most likely stopped the machine, such as "M5"; empty if it shows none.
std::string stopping_word(const gcode::Block& block) {
    if (block.dwell_s > 0) return "G4";
    const std::string_view code = std::string_view(block.text).substr(0, block.text.find_first_of("(;"));
    for (std::size_t at = 0; at < code.size(); ++at) {
        int number = 0;
        if (gcode::to_upper(code[at]) == 'M' &&
            std::from_chars(code.data() + at + 1, code.data() + code.size(), number).ec == std::errc{})
            return 'M' + std::to_string(number);
    }
    return block.wording.states_power ? "changes of S" : "";
}

/// The setting that decides how fast corners are taken, by the name that the machine's owner knows.
std::string corner_setting(const Job& job) {
    const Machine& machine = job.model.machine;
    const std::string deviation = in_mm(machine.junction_deviation_mm);
    switch (job.model.planner) {
        case PlannerModel::grbl:
            return "the junction deviation" +
                   std::string(job.controller.name.starts_with("grbl") ? " ($11)" : "") + " of " + deviation;
        case PlannerModel::marlin:
            return machine.marlin.speed_jump_mm_s ? "the jerk (M205 X, Y and Z)"
                                                  : "the junction deviation (M205 J)";
        case PlannerModel::klipper:
            return "square_corner_velocity";
        case PlannerModel::linuxcnc:
            return "G64 P";
        case PlannerModel::generic:
            break;
    }
    return "the model's junction deviation of " + deviation;
}

LostTime explained(Hindrance cause, const Job& job, const std::string& stops) {
    switch (cause) {
        case Hindrance::acceleration:
            return {"acceleration", "speeding up and braking for rapids and changes of feed"};
        case Hindrance::corner:
            return {"corners", "slowing for corners, as set by " + corner_setting(job)};
        case Hindrance::command:
            return {"commands", "stopping for commands" + stops};
        case Hindrance::exact_stop:
            return {"exact_stop", "stopping between moves under G61"};
        case Hindrance::extra_axes:
            return {"extra_axes", "braking in each move with extra axes, where LinuxCNC does not look ahead"};
        case Hindrance::bend:
            return {"bends", "arcs too tight for the feed at this acceleration"};
        case Hindrance::top_speed:
            return {"top_speed", "feeds above the top speed of an axis"};
        case Hindrance::servo_period:
            return {"servo_period", "moves shorter than one servo period at their feed"};
        case Hindrance::look_ahead:
            return {"look_ahead", "moves too short to brake within the controller's look-ahead"};
        case Hindrance::link:
            break;
    }
    return {"link", "waiting for blocks from the link or the processor"};
}

}  // namespace

void LossCauses::add(const gcode::Block& block) {
    constexpr std::size_t most_words = 64;
    if (!block.stops_before) return;
    const std::string word = stopping_word(block);
    if (!word.empty() && (stops_.size() < most_words || stops_.contains(word))) ++stops_[word];
}

void LossCauses::book(Hindrance cause, double seconds, bool is_rapid) {
    // A rapid ends at a sharp corner whatever the settings, and its top speed is no hindrance.
    if (is_rapid && (cause == Hindrance::corner || cause == Hindrance::top_speed))
        cause = Hindrance::acceleration;
    seconds_[static_cast<std::size_t>(cause)] += seconds;
}

void LossCauses::add(const feedrate::Passage& passage) {
    if (passage.ramp == nullptr || passage.phases.empty()) return;
    const feedrate::Ramp& ramp = *passage.ramp;
    const feedrate::PlannerBlock& block = ramp.block;
    const feedrate::Mark& mark = passage.marks.front();
    book(Hindrance::link, ramp.wait_s, false);
    const double cruise_mm_s = std::min(block.speed_mm_s, mark.feed_mm_s);
    book(block.speed_cause, block.length_mm / cruise_mm_s - block.length_mm / mark.feed_mm_s, mark.rapid);

    // A ramp loses time by the square of its height.
    const auto weight_of = [&](double speed_mm_s) {
        return std::pow(std::max(cruise_mm_s - speed_mm_s, 0.0), 2);
    };
    const double entry = weight_of(ramp.entry_mm_s);
    const double exit = weight_of(ramp.exit_mm_s);
    const double lost_s = ramp.seconds - block.length_mm / cruise_mm_s;
    if (lost_s <= 0 || entry + exit == 0) return;
    book(ramp.entry_cause, lost_s * entry / (entry + exit), mark.rapid);
    book(ramp.exit_cause, lost_s * exit / (entry + exit), mark.rapid);
}

std::string LossCauses::commonest_stops() const {
    constexpr std::size_t most_named = 3;
    std::vector<std::pair<std::string, std::int64_t>> stops(stops_.begin(), stops_.end());
    std::ranges::stable_sort(stops, [](const auto& a, const auto& b) { return a.second > b.second; });
    std::string words;
    for (std::size_t k = 0; k < std::min(stops.size(), most_named) && 10 * stops[k].second >= stops[0].second;
         ++k)
        words += (k == 0 ? ": " : ", ") + stops[k].first + " (" + counted(stops[k].second, "time") + ")";
    return words;
}

std::vector<LostTime> LossCauses::finish(const Job& job) const {
    constexpr double least_s = 1e-6;
    std::vector<LostTime> causes;
    for (std::size_t cause = 0; cause < seconds_.size(); ++cause) {
        if (seconds_[cause] < least_s) continue;
        causes.push_back(explained(static_cast<Hindrance>(cause), job, commonest_stops()));
        causes.back().seconds = seconds_[cause];
    }
    std::ranges::stable_sort(causes, std::greater{}, &LostTime::seconds);
    return causes;
}

}  // namespace hodo::post
