#include <hodo/simulate.hpp>

#include <algorithm>
#include <charconv>

#include "apps/post/compare/shape.hpp"
#include "apps/post/motion_of.hpp"
#include "apps/post/simulate/profile.hpp"
#include "apps/post/simulate/setting_trials.hpp"
#include "core/text/numbers.hpp"
#include "core/text/text.hpp"
#include "feedrate/explain/explain.hpp"
#include "gcode/source/line.hpp"

namespace hodo {
namespace {

using gcode::Block;

void check_simulate_options(const SimulateOptions& options) {
    check_machine(options.program.machine);
    if (!(options.period_s >= 1e-6 && options.period_s <= 1e6))
        throw Error("the period must lie between 0.000001 and 1000000 seconds");
    if (!(options.tolerance_mm >= 1e-5 && options.tolerance_mm <= 100))
        throw Error("the tolerance must lie between 0.00001 and 100 mm");
    if (!(options.corner_angle_deg >= 0 && options.corner_angle_deg <= 180))
        throw Error("the corner angle must lie between 0 and 180 degrees");
}

/// The code and the text of the reason; both are empty for a block whose time is known.
std::pair<std::string_view, std::string_view> why_untimed(const Block& block) {
    const bool moves = block.kind == Block::Kind::cut || block.kind == Block::Kind::rapid;
    if (moves && !block.path_known)
        return {"unknown_position", "moves from or to an unknown place, timed as far as they are known"};
    if (post::has_surface_feed(block))
        return {"surface_speed", "cuts under G96, timed as if the spindle had no top speed"};
    if (block.kind == Block::Kind::cut && block.feed_mm_min <= 0 && block.inverse_time_s <= 0)
        return {"unknown_feed", "cuts of unknown feed, timed at top speed"};
    if (moves && block.untimed)
        return {"other_actions",
                "moves with other actions, or with an extra axis that starts from an unknown place"};
    if (block.firmware_retraction != gcode::FirmwareRetraction::none)
        return {"firmware_retraction", "G10 and G11, whose length the machine file does not give"};
    if (block.kind == Block::Kind::opaque)
        return {"not_followed", "macros, cycles and other lines that hodo does not follow"};
    if (block.untimed) return {"machine_actions", "tool changes, homing, probing, cycles and waits"};
    return {};
}

void note_untimed(const Block& block, std::vector<UntimedLines>& untimed) {
    const auto [code, reason] = why_untimed(block);
    if (code.empty()) return;
    auto entry = std::ranges::find(untimed, code, &UntimedLines::code);
    if (entry == untimed.end()) {
        const std::string text = printable(block.text.substr(0, block.text.find_first_of("\r\n")), 40);
        entry = untimed.insert(entry, {std::string(reason), 0, block.line, text, std::string(code)});
    }
    ++entry->count;
}

void note_guessed_dwell(const Block& block, std::vector<Warning>& warnings) {
    constexpr std::string_view code = "dwell_unit_guessed";
    if (!block.dwell_unit_is_guessed) return;
    if (const auto known = std::ranges::find(warnings, code, &Warning::code); known != warnings.end()) {
        ++known->count;
        return;
    }
    warnings.push_back({block.line,
                        "the P of this dwell is timed as seconds, but some controllers count milliseconds; "
                        "`controller` would settle that",
                        1, std::string(code)});
}

/// The word of a line that most likely stopped the machine, such as "M5"; empty if it shows none.
std::string stopping_word(const Block& block) {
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

/// Counts the commands that stop the machine.
class StopCounts {
public:
    void add(const Block& block) {
        constexpr std::size_t most_words = 64;
        if (!block.stops_before) return;
        const std::string word = stopping_word(block);
        if (!word.empty() && (stops_.size() < most_words || stops_.contains(word))) ++stops_[word];
    }

    [[nodiscard]] std::string commonest() const {
        constexpr std::size_t most_named = 3;
        std::vector<std::pair<std::string, std::int64_t>> stops(stops_.begin(), stops_.end());
        std::ranges::stable_sort(stops, [](const auto& a, const auto& b) { return a.second > b.second; });
        std::string words;
        for (std::size_t k = 0;
             k < std::min(stops.size(), most_named) && 10 * stops[k].second >= stops[0].second; ++k)
            words += (k == 0 ? ": " : ", ") + stops[k].first + " (" + counted(stops[k].second, "time") + ")";
        return words;
    }

private:
    std::map<std::string, std::int64_t> stops_;
};

/// Everything but the samples.
SimulateResult time_program(std::istream& program, const post::Job& job, const SimulateOptions& options) {
    SimulateResult result{.controller = std::string(job.controller.name),
                          .controller_origin = job.controller_origin,
                          .planner_is_modelled = job.model.planner != PlannerModel::generic,
                          .warnings = job.warnings,
                          .notes = job.reading_notes,
                          .note_codes = job.reading_note_codes};
    feedrate::CycleTimer controller(job.model);
    std::optional<feedrate::CycleTimer> unhindered;
    if (feedrate::ControllerModel model = job.model; model.models_link()) {
        model.machine.link = {};
        unhindered.emplace(model);
    }
    StopCounts stops;
    post::TimeCaveat caveat(job.model.machine);
    std::optional<post::SettingTrials> trials;
    if (options.tries_settings) trials.emplace(job, options.program);
    bool runs_s_curves = false;
    const auto on_block = [&](const Block& block, std::span<const feedrate::Motion> motions) {
        if (!post::has_known_moves(block, job.model.machine.retraction)) note_untimed(block, result.untimed);
        note_guessed_dwell(block, result.warnings);
        stops.add(block);
        caveat.add(block);
        for (const feedrate::Motion& motion : motions) {
            controller.add(motion);
            if (unhindered) unhindered->add(motion);
            if (trials) trials->add(motion);
            runs_s_curves = runs_s_curves || feedrate::s_curve_scale_of(motion, job.model.machine) > 0;
        }
    };
    const auto trace = [&](const feedrate::TrajectorySink& sink) {
        const auto tracer = post::trace_program(program, job, options, sink, on_block, result.warnings);
        result.peak_accel_mm_s2 = tracer->peak_accel_mm_s2();
        if (options.planner != Planner::controller) result.peak_jerk_mm_s3 = tracer->peak_jerk_mm_s3();
    };
    feedrate::Explanation found = feedrate::explain(job.model, trace, options.on_line);
    for (LostTime& cause : found.causes)
        if (cause.code == "commands") cause.reason += stops.commonest();
    const feedrate::CycleFigures figures = controller.finish();
    result.seconds = found.time.seconds();
    result.controller_seconds = figures.seconds;
    result.planner_blocks = figures.planner_blocks;
    result.time = found.time;
    result.tools = std::move(found.tools);
    result.share_at_feed = found.share_at_feed;
    result.slowest = std::move(found.slowest);
    if (unhindered) result.starved_seconds = figures.seconds - unhindered->finish_seconds();
    result.starved = std::move(found.starved);
    result.causes = std::move(found.causes);
    result.caveat = caveat.words();
    result.vibration = std::move(found.vibration);
    if (runs_s_curves && job.model.planner == PlannerModel::linuxcnc)
        add_note(result, {"s_curve_planner",
                          "LinuxCNC runs this on its S-curve planner (PLANNER_TYPE = 1, or G64 R), and the "
                          "controller's time is that of a model of it"});
    if (trials) trials->finish(result);
    return result;
}

}  // namespace

SimulateResult simulate(std::istream& program, const SimulateOptions& options) {
    check_simulate_options(options);
    const post::Job job = post::prepare_job(program, options.program);
    const std::size_t walks = options.on_sample ? 2 : 1;
    SimulateOptions walk = options;
    walk.progress = post::part_of(options.progress, 0, walks);
    SimulateResult result = time_program(program, job, walk);
    if (options.on_sample) {
        if (!(result.seconds / options.period_s <= SimulateOptions::max_samples))
            throw Error("the profile would have more than " +
                        std::to_string(SimulateOptions::max_samples / 1'000'000) +
                        " million samples; choose a longer `period`");
        walk.progress = post::part_of(options.progress, 1, walks);
        post::sample_profile(program, job, walk, true);
    }
    if (options.progress) options.progress(1);
    return result;
}

}  // namespace hodo
