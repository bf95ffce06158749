#include <hodo/simulate.hpp>

#include <algorithm>
#include <cmath>

#include "apps/post/job.hpp"
#include "apps/post/motion_of.hpp"
#include "apps/post/simulate/loss_causes.hpp"
#include "apps/post/simulate/sampler.hpp"
#include "apps/post/simulate/time_breakdown.hpp"
#include "apps/post/simulate/vibration_survey.hpp"
#include "core/text/text.hpp"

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
                        "--controller would settle that",
                        1, std::string(code)});
}

std::unique_ptr<feedrate::Tracer> tracer_for(const SimulateOptions& options, const post::Job& job,
                                             feedrate::PassageSink sink) {
    if (options.planner == Planner::controller) return feedrate::trace_controller(job.model, std::move(sink));
    std::optional<FitOptions> fit;
    if (options.planner == Planner::ph)
        fit = {options.tolerance_mm, options.method, options.corner_angle_deg};
    return feedrate::trace_with_bounded_jerk(job.model, fit, std::move(sink));
}

/// Reads the program once and plans it. Progress is reported between the two shares.
SimulateResult trace_program(std::istream& program, const post::Job& job, const SimulateOptions& options,
                             feedrate::PassageSink sink, const std::function<void(const Block&)>& on_block,
                             double share_before, double share_after) {
    constexpr std::int64_t lines_per_report = 1024;
    program.clear();
    program.seekg(0);
    gcode::Reader reader(program, job.survey, job.controller, job.assumptions);
    const auto tracer = tracer_for(options, job, std::move(sink));
    post::MotionTracker tracker;
    feedrate::CycleTimer controller(job.model);
    std::optional<feedrate::CycleTimer> unhindered;
    if (feedrate::ControllerModel model = job.model;
        model.machine.link.baud > 0 || model.machine.link.blocks_per_second > 0) {
        model.machine.link = {};
        unhindered.emplace(model);
    }
    SimulateResult result{
        .warnings = job.warnings, .notes = job.reading_notes, .note_codes = job.reading_note_codes};
    double bytes = 0;
    for (Block block; reader.next(block);) {
        note_untimed(block, result.untimed);
        note_guessed_dwell(block, result.warnings);
        on_block(block);
        if (std::optional<feedrate::Motion> motion = tracker.motion_of(block)) {
            controller.add(*motion);
            if (unhindered) unhindered->add(*motion);
            // A printer travels with G1 too.
            if (job.survey.extrudes && job.model.planner != PlannerModel::linuxcnc)
                motion->rapid = motion->extrusion_mm <= 0;
            tracer->add(*motion);
        }
        bytes += static_cast<double>(block.text.size());
        if (options.progress && block.line % lines_per_report == 0)
            options.progress(std::lerp(share_before, share_after,
                                       std::min(1.0, bytes / static_cast<double>(job.survey.bytes))));
    }
    tracer->finish();
    result.controller_seconds = controller.finish_seconds();
    if (unhindered) result.starved_seconds = result.controller_seconds - unhindered->finish_seconds();
    result.planner_blocks = controller.planner_blocks();
    result.peak_accel_mm_s2 = tracer->peak_accel_mm_s2();
    if (options.planner != Planner::controller) result.peak_jerk_mm_s3 = tracer->peak_jerk_mm_s3();
    for (Warning& warning : reader.warnings()) result.warnings.push_back(std::move(warning));
    return result;
}

}  // namespace

SimulateResult simulate(std::istream& program, const SimulateOptions& options) {
    check_simulate_options(options);
    const post::Job job = post::prepare_job(program, options.program);

    // Samples cost far more than the plan, so it is made once beforehand to count them.
    const double counting_share = options.on_sample ? 0.1 : 0;
    if (options.on_sample) {
        double seconds = 0;
        const auto count = [&](const feedrate::Passage& passage) {
            seconds += passage.wait_s;
            for (const feedrate::Phase& phase : passage.phases) seconds += phase.seconds;
            post::check_sample_count(seconds, options.period_s);
        };
        trace_program(
            program, job, options, count, [](const Block&) {}, 0, counting_share);
    }

    post::TimeBreakdown breakdown(options.on_line);
    post::LossCauses causes;
    post::TimeCaveat caveat;
    post::VibrationSurvey vibration(job.model.machine.resonance);
    feedrate::VibrationProbe probe(job.model.machine.resonance);
    post::Sampler sampler(options.period_s, [&](MotionSample sample) {
        const feedrate::VibrationProbe::Reading reading = probe.read_at(sample.seconds);
        sample.deflection_um = reading.deflection_um;
        sample.vibration_um = reading.ringing_um;
        options.on_sample(sample);
    });
    std::vector<feedrate::Stretch> stretches;
    const auto book = [&](const feedrate::Passage& passage) {
        breakdown.add(passage);
        causes.add(passage);
        feedrate::cut_into_stretches(passage, stretches);
        vibration.add(stretches);
        if (!options.on_sample) return;
        probe.follow(stretches);
        sampler.add(passage);
    };
    const auto mind = [&](const Block& block) {
        causes.add(block);
        caveat.add(block);
    };
    SimulateResult result = trace_program(program, job, options, book, mind, counting_share, 1);
    sampler.finish();
    breakdown.finish(result);
    result.causes = causes.finish(job);
    result.caveat = caveat.words();
    result.vibration = vibration.finish();
    result.controller = job.controller.name;
    result.controller_origin = job.controller_origin;
    result.planner_is_modelled = job.model.planner != PlannerModel::generic;
    if (options.progress) options.progress(1);
    return result;
}

}  // namespace hodo
