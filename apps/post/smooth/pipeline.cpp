#include "apps/post/smooth/pipeline.hpp"

#include "apps/post/smooth/in_order.hpp"
#include "apps/post/smooth/rotary_notes.hpp"
#include "apps/post/smooth/stages.hpp"
#include "apps/post/summary/summary.hpp"
#include "gcode/write/writer.hpp"

namespace hodo::post {
namespace {

/// The time of a stream of blocks on the target's planner.
class Stopwatch {
public:
    explicit Stopwatch(const Settings& settings)
        : timer_(settings.job.model, settings.options.measure_quality) {}

    void add(const gcode::Block& block) {
        if (const auto motion = tracker_.motion_of(block)) timer_.add(*motion);
    }
    [[nodiscard]] const MotionTracker& tracker() const { return tracker_; }
    ProgramFigures finish(std::int64_t bytes) {
        ProgramFigures figures{
            .bytes = bytes, .seconds = timer_.finish_seconds(), .planner_blocks = timer_.planner_blocks()};
        if (const auto vibration = timer_.vibration()) {
            figures.vibration_rms_um = vibration->rms_um;
            figures.vibration_peak_um = vibration->peak_um;
        }
        return figures;
    }

private:
    MotionTracker tracker_;
    feedrate::CycleTimer timer_;
};

double loosest_tolerance_mm(const SmoothOptions& options) {
    double loosest_mm = options.tolerance_mm;
    for (const auto& entry : options.tool_tolerance_mm) loosest_mm = std::max(loosest_mm, entry.second);
    return loosest_mm;
}

class Pipeline {
public:
    Pipeline(std::istream& input, std::ostream& output, const Settings& settings)
        : settings_(settings),
          job_(settings.job),
          reader_(input, job_.survey, job_.controller, job_.assumptions),
          batches_(reader_, settings),
          writer_(output, job_.controller, job_.survey, loosest_tolerance_mm(settings.options)),
          input_watch_(settings),
          output_watch_(settings),
          summary_(settings) {}

    SmoothResult run() {
        std::vector<Batch> slots(slots_for(settings_.options.threads));
        run_in_order({[&](std::size_t slot) { return read(slots[slot]); },
                      [&](std::size_t slot) { smooth_batch(slots[slot], settings_); },
                      [&](std::size_t slot) { write(slots[slot]); }},
                     settings_.options.threads);
        return result();
    }

private:
    bool read(Batch& batch) {
        if (!batches_.fill(batch)) return false;
        batch.tracker = input_watch_.tracker();
        for (const gcode::Block& block : batch.blocks()) input_watch_.add(block);
        return true;
    }

    /// Tells of an arc that is still in the output although none was wanted.
    void mind_arc(const gcode::Block& block) {
        const bool moves =
            block.kind == gcode::Block::Kind::cut ||
            (block.kind == gcode::Block::Kind::opaque &&
             (block.wording.states_motion || block.wording.reliance == gcode::Wording::Reliance::plain_move));
        if (!moves || !block.after.in_arc_mode() || !settings_.unbends_arcs()) return;
        const std::string cause = block.obstacle != gcode::Obstacle::none
                                      ? std::string(describe(block.obstacle))
                                  : block.kind == gcode::Block::Kind::cut
                                      ? "a later line may need its G2 or G3, or the tolerance is too fine"
                                      : "the line is not understood";
        const std::string message = "this arc cannot be turned into lines (" + cause + ")";
        if (settings_.forbids_arcs())
            throw Error(
                message + ", and the machine file says arcs = false; have the CAM program write lines here",
                block.line);
        if (!kept_arcs_)
            kept_arcs_ = {block.line, message + ", so it stays; have the CAM program write lines here", 0,
                          "arc_kept"};
        ++kept_arcs_->count;
    }

    void copy(const gcode::Block& block) {
        mind_arc(block);
        writer_.copy(block);
        output_watch_.add(block);
    }

    void write(Batch& batch) {
        const auto on_copy = [&](const gcode::Block& block) {
            summary_.add_copy(block);
            copy(block);
        };
        batch.visit(on_copy, [&](const RunOutcome& outcome) {
            summary_.add(outcome);
            rotary_notes_.add(outcome);
            if (outcome.blocks.empty()) {
                for (const gcode::Block& block : outcome.run) copy(block);
                return;
            }
            writer_.replace(outcome.run, outcome.printed);
            for (const gcode::Block& block : outcome.read_back) output_watch_.add(block);
        });
        batch.drafts.clear();
        if (!settings_.options.progress) return;
        for (const gcode::Block& block : batch.blocks())
            bytes_done_ += static_cast<double>(block.text.size());
        settings_.options.progress(std::min(1.0, bytes_done_ / static_cast<double>(job_.survey.bytes)));
    }

    SmoothResult result() {
        SmoothResult result{.controller = std::string(job_.controller.name),
                            .controller_origin = job_.controller_origin,
                            .planner_is_modelled = job_.model.planner != PlannerModel::generic,
                            .input = input_watch_.finish(job_.survey.bytes),
                            .output = output_watch_.finish(writer_.finish()),
                            .warnings = job_.warnings,
                            .notes = job_.notes,
                            .note_codes = job_.note_codes,
                            .goal = settings_.options.goal};
        rotary_notes_.fill(result, settings_);
        if (kept_arcs_) result.warnings.push_back(*kept_arcs_);
        for (Warning& warning : reader_.warnings()) result.warnings.push_back(std::move(warning));
        summary_.fill(result);
        return result;
    }

    const Settings& settings_;
    const Job& job_;
    gcode::Reader reader_;
    BatchReader batches_;
    gcode::Writer writer_;
    Stopwatch input_watch_;
    Stopwatch output_watch_;
    Summary summary_;
    RotaryNotes rotary_notes_;
    std::optional<Warning> kept_arcs_;
    double bytes_done_ = 0;
};

}  // namespace

SmoothResult smooth_job(std::istream& input, std::ostream& output, const SmoothOptions& options, Job job,
                        const BlockFilter& filter) {
    validate(options, job);
    if (options.emit == Emit::arcs) job.controller.arcs = true;
    const SmoothOptions settled = with_goal_settled(options, job);
    const Settings settings{
        settled, job, {job.controller, job.survey, options.decimals.value_or(-1)}, filter};
    return Pipeline(input, output, settings).run();
}

SmoothResult smooth_through(std::istream& input, std::ostream& output, const SmoothOptions& options,
                            const BlockFilter& filter) {
    return smooth_job(input, output, options,
                      expecting_tools(prepare_job(input, options.program), options.tool_tolerance_mm),
                      filter);
}

}  // namespace hodo::post

hodo::SmoothResult hodo::smooth(std::istream& input, std::ostream& output, const SmoothOptions& options) {
    return post::smooth_through(input, output, options, {});
}
