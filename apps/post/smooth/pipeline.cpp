#include "apps/post/smooth/pipeline.hpp"

#include <istream>
#include <ostream>
#include <set>
#include <utility>

#include "apps/post/smooth/in_order.hpp"
#include "apps/post/smooth/max_bytes.hpp"
#include "apps/post/smooth/stages.hpp"
#include "apps/post/summary/summary.hpp"
#include "core/distance/flatten.hpp"
#include "core/text/numbers.hpp"
#include "core/text/text.hpp"
#include "gcode/write/writer.hpp"

namespace hodo::post {
namespace {

/// Reads the batches of a program, each with what the lines before it have left.
class InputReader {
public:
    InputReader(std::istream& input, const Settings& settings)
        : reader_(reader_for(input, settings.job)),
          batches_(reader_, batch_rules_for(settings)),
          tracker_(settings.job.model.machine) {}

    bool fill(InputBatch& batch) {
        if (!batches_.fill(batch)) return false;
        batch.tracker = tracker_;
        batch.reached.clear();
        for (const gcode::Block& block : batch.blocks()) {
            sides_.add(block);
            // A plain cut leaves the tracker nothing that the next one would not.
            if (&block == &batch.blocks().back() || !block.is_fittable() || !(&block)[1].is_fittable() ||
                block.extrusion_mm != 0)
                tracker_.motion_of(block);
            if (block.frame != frame_)
                batch.reached[std::exchange(frame_, block.frame)].extend(std::exchange(reached_, {}));
            if (block.kind == gcode::Block::Kind::cut && block.path_known) reached_.extend(block.path.from);
            if (block.path.shape != Segment::Shape::line && block.path_known)
                reached_.extend(box_of(block.path));
            if (block.kind == gcode::Block::Kind::cut ||
                (block.kind == gcode::Block::Kind::rapid && block.after.known_axes == 7))
                reached_.extend(block.path.to);
        }
        batch.reached[frame_].extend(reached_);
        batch.contours = sides_.take();
        return true;
    }

    std::vector<Warning> warnings() { return reader_.warnings(); }

private:
    gcode::Reader reader_;
    gcode::BatchReader batches_;
    MotionTracker tracker_;
    SideFinder sides_;
    std::int64_t frame_ = 0;
    Eigen::AlignedBox3d reached_;
};

/// Reads the batches, has `work` done on them side by side, and hands each with its result to `use`, in
/// order.
void for_each_batch(InputReader& reader, const Settings& settings, const auto& work, const auto& use) {
    const SmoothOptions& options = settings.options;
    const ForEach for_each = loops_for(settings.filter ? 1 : options.threads);
    std::vector<InputBatch> batches(slots_for(options.threads));
    std::vector<decltype(work(batches[0], settings, for_each))> results(batches.size());
    double bytes_done = 0;
    const auto write = [&](std::size_t slot) {
        use(batches[slot], std::exchange(results[slot], {}));
        if (!options.progress) return;
        for (const gcode::Block& block : batches[slot].blocks())
            bytes_done += static_cast<double>(block.text.size());
        options.progress(std::min(1.0, bytes_done / static_cast<double>(settings.job.survey.text_bytes)));
    };
    run_in_order({[&](std::size_t slot) { return reader.fill(batches[slot]); },
                  [&](std::size_t slot) { results[slot] = work(batches[slot], settings, for_each); }, write},
                 options.threads);
}

gcode::WriterOptions writer_options_for(const Settings& settings) {
    const SmoothOptions& options = settings.options;
    gcode::WriterOptions writing{.remark = options.steel_safe ? ", steel-safe" : "",
                                 .is_terse = settings.thrift.is_terse};
    std::set<int> tools;
    for (const auto& entry : options.tool_tolerance_mm) tools.insert(entry.first);
    for (const auto& entry : options.tool_goal) tools.insert(entry.first);
    tools.erase(-1);
    for (const int tool : tools)
        writing.tool_remarks.push_back("tool " + std::to_string(tool) + ", tolerance " +
                                       in_mm(tolerance_of(options, tool)) + ", " +
                                       std::string(name_of(goal_of(options, tool))));
    return writing;
}

/// Writes the output, and keeps the summary of it.
class Output {
public:
    Output(std::ostream& output, const Settings& settings)
        : settings_(settings),
          writer_(output, settings.job.controller, settings.job.survey, tolerance_of(settings.options, -1),
                  writer_options_for(settings)),
          summary_(settings) {}

    void add(const InputBatch& batch, const SmoothedBatch& smoothed) {
        const auto on_copy = [&](const gcode::Block& block) {
            summary_.add_copy(block);
            copy(block);
        };
        visit_batch(batch, smoothed.fitted.runs, on_copy, [&](std::size_t index) {
            const Rewrite& rewrite = smoothed.rewrites[index];
            summary_.add(rewrite);
            if (!rewrite.text().blocks.empty())
                return writer_.replace(rewrite.run().lines, rewrite.text().printed);
            for (const gcode::Block& block : rewrite.run().lines) copy(block);
        });
        summary_.add(smoothed.input_cycle, smoothed.output_cycle);
    }

    SmoothResult finish(std::vector<Warning> warnings) {
        if (kept_arcs_) warnings.insert(warnings.begin(), *kept_arcs_);
        return summary_.finish(writer_.finish(), warnings);
    }

private:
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
    }

    const Settings& settings_;
    gcode::Writer writer_;
    Summary summary_;
    std::optional<Warning> kept_arcs_;
};

/// Reads the program once for the errors of each tool, and sets the tolerances in `chosen`. Returns why, in
/// words.
std::string choose_tolerances(std::istream& input, const Settings& settings, SmoothOptions& chosen) {
    const double cap_mm = chosen.auto_tolerance_cap_mm.value_or(0);
    validate_tolerance(cap_mm);
    const SmoothOptions measuring{
        .program = chosen.program, .tolerance_mm = cap_mm, .goal = Goal::finish, .threads = chosen.threads};
    const Settings own{measuring, settings.job, settings.printer};
    std::map<int, fair::InputErrors> coarsest;
    const std::istream::pos_type start = input.tellg();
    InputReader reader(input, own);
    for_each_batch(reader, own, errors_in,
                   [&](const InputBatch&, const std::map<int, fair::InputErrors>& found) {
                       for (const auto& [tool, errors] : found)
                           if (!coarsest.contains(tool) || errors.needed_mm() > coarsest[tool].needed_mm())
                               coarsest[tool] = errors;
                   });
    input.clear();
    input.seekg(start);
    std::vector<std::string> reasons;
    double largest_mm = 0;
    for (const auto& [tool, errors] : coarsest) {
        const auto [entry, is_chosen] = chosen.tool_tolerance_mm.emplace(tool, tolerance_for(errors, cap_mm));
        if (!is_chosen) continue;
        largest_mm = std::max(largest_mm, entry->second);
        reasons.push_back(
            in_mm(entry->second) + (tool < 0 ? "" : " for T" + std::to_string(tool)) + ", since " +
            (errors.facet_mm > 0 ? "its facets are about " + plain_number(errors.facet_mm, 4) + " mm deep"
                                 : "it shows no facets") +
            (errors.has_noise()
                 ? " and its points are off by up to " + plain_number(errors.vertex_mm, 4) + " mm"
                 : "") +
            (errors.needed_mm() > cap_mm ? " (that is the cap)" : ""));
    }
    chosen.tolerance_mm = largest_mm > 0 ? largest_mm : tolerance_for({}, cap_mm);
    return "the tolerance was chosen from the program: " +
           (reasons.empty() ? in_mm(chosen.tolerance_mm) + ", since it shows no facets"
                            : joined(reasons, "; "));
}

/// Calls `use` with the settings that every stage works from.
auto with_settings(std::istream& input, const SmoothOptions& options, Job job, const BlockFilter& filter,
                   const Thrift& thrift, const auto& use) {
    validate(options, job);
    if (options.emit == Emit::arcs) job.controller.arcs = true;
    SmoothOptions settled = with_goal_settled(options, job);
    const Settings settings{
        settled, job, {job.controller, job.survey, options.decimals.value_or(-1)}, filter, thrift};
    if (options.auto_tolerance_cap_mm)
        add_note(job, {"tolerance_chosen", choose_tolerances(input, settings, settled)});
    return use(settings);
}

SmoothResult smooth_once(std::istream& input, std::ostream& output, const SmoothOptions& options, Job job,
                         const BlockFilter& filter, const Thrift& thrift) {
    job.assumptions.is_for_smoothing = true;
    allow_for_tiny_arcs(job, options.tolerance_mm, options.tool_tolerance_mm);
    return with_settings(input, options, std::move(job), filter, thrift, [&](const Settings& settings) {
        InputReader reader(input, settings);
        Output out(output, settings);
        for_each_batch(
            reader, settings, smooth_batch,
            [&](const InputBatch& batch, const SmoothedBatch& smoothed) { out.add(batch, smoothed); });
        return out.finish(reader.warnings());
    });
}

/// Takes what is written, and keeps nothing.
class NoBuffer : public std::streambuf {
    std::streamsize xsputn(const char* /*bytes*/, std::streamsize count) override { return count; }
    int_type overflow(int_type byte) override { return traits_type::not_eof(byte); }
};

}  // namespace

SmoothResult smooth_job(std::istream& input, std::ostream& output, const SmoothOptions& options, Job job,
                        const BlockFilter& filter) {
    for (const auto& [tool, goal] : options.tool_goal) {
        if (!options.tool_tolerance_mm.contains(tool)) job.assumptions.special_tools.push_back(tool);
        if (goal == Goal::keep) job.assumptions.kept_tools.push_back(tool);
    }
    if (!options.max_bytes) return smooth_once(input, output, options, std::move(job), filter, {});

    const std::istream::pos_type start = input.tellg();
    Squeeze squeeze = squeeze_to_fit(options, [&](SmoothOptions tried, const Thrift& thrift) {
        tried.measure_quality = tried.measure_curvature = tried.advise = false;
        tried.on_spline_piece = {};
        // The bar waits for the last round, but a caller may still cancel.
        if (options.progress) tried.progress = [&](double) { options.progress(0); };
        NoBuffer nothing;
        std::ostream discarded(&nothing);
        const std::int64_t bytes = smooth_once(input, discarded, tried, job, filter, thrift).output.bytes;
        input.clear();
        input.seekg(start);
        return bytes;
    });
    squeeze.options.advise = false;  // Advice knows nothing of the limit.
    add_note(job, squeeze.note);
    SmoothResult result = smooth_once(input, output, squeeze.options, std::move(job), filter, squeeze.thrift);
    if (result.output.bytes > *options.max_bytes)
        throw Error("the program came out larger than when it was tried");
    return result;
}

void visit_splines(std::istream& input, const Job& job, const SmoothOptions& options,
                   const std::function<void(const gcode::Block&)>& on_copy,
                   const std::function<void(gcode::Run, const Spline&)>& on_run) {
    input.clear();
    input.seekg(0);
    with_settings(input, options, job, {}, {}, [&](const Settings& settings) {
        InputReader reader(input, settings);
        for_each_batch(reader, settings, fit_batch, [&](const InputBatch& batch, const FittedBatch& fitted) {
            visit_batch(batch, fitted.runs, on_copy, [&](std::size_t index) {
                on_run(fitted.runs[index].lines, fitted.splines[index].pieces());
            });
        });
    });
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
