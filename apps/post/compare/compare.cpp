#include <hodo/compare.hpp>
#include <hodo/simulate.hpp>

#include "apps/post/compare/shape.hpp"
#include "apps/post/motion_of.hpp"
#include "apps/post/summary/surface.hpp"

namespace hodo {
namespace {

using namespace post;

/// A program run block by block, on the controller that `job` settled.
ComparisonRow row_as_written(const NamedProgram& program, const Job& job, ProgramOptions options,
                             Progress progress) {
    options.controller = job.controller.name;
    const ShapeFigures shape = measure_shape(program.text, job);
    const SimulateResult time = simulate(rewound(program.text), {.program = std::move(options),
                                                                 .planner = Planner::stop,
                                                                 .progress = std::move(progress),
                                                                 .tries_settings = false});
    return {.name = program.name,
            .figures = {shape.cuts, job.survey.bytes, time.controller_seconds},
            .kinks = shape.kinks,
            .peak_curvature_per_mm = shape.peak_curvature_per_mm,
            .jerk_limited_seconds = time.seconds};
}

/// Smooths into the spool, and measures what was written.
ComparisonRow smoothed_row(std::istream& program, const Job& job, SmoothOptions options, Spool& spool,
                           SmoothResult& result) {
    const Progress progress = std::move(options.progress);
    options.progress = part_of(progress, 0, 2);
    result = smooth(rewound(program), spool.rewrite(), options);
    std::istream& written = spool.reread();
    const Job written_job = prepare_job_like(written, job);

    ComparisonRow row;
    if (options.emit == Emit::thinned) {
        row = row_as_written({"thinned", written}, written_job, options.program, part_of(progress, 1, 2));
        row.kind = ComparisonRow::Kind::thinned;
    } else {
        const SimulateOptions along_spline{.program = options.program,
                                           .planner = Planner::ph,
                                           .tolerance_mm = options.tolerance_mm,
                                           .method = options.method,
                                           .corner_angle_deg = options.corner_angle_deg,
                                           .progress = part_of(progress, 1, 2),
                                           .goal = result.goal,
                                           .tries_settings = false};
        row = {.kind = ComparisonRow::Kind::method,
               .name = std::string(name_of(options.method)),
               .ph_pieces = result.ph_pieces,
               .kinks = measure_shape(written, written_job).kinks,
               .peak_curvature_per_mm = result.peak_curvature_per_mm,
               .jerk_limited_seconds = simulate(rewound(program), along_spline).seconds};
    }
    row.tolerance_mm = options.tolerance_mm;
    row.figures = result.output;
    row.max_deviation_mm = result.max_deviation_mm;
    return row;
}

/// Shows every block to `on_block`, and fills in the vibration as `smooth` models it.
void measure_vibration(std::istream& program, const Job& job, ProgramFigures& figures, const auto& on_block) {
    MotionTracker tracker(job.model.machine);
    std::vector<feedrate::Motion> motions;
    feedrate::CycleTimer timer(job.model, /*measures_vibration=*/true);
    for_each_block(program, job, [&](const gcode::Block& block) {
        motions.clear();
        tracker.append_motions(block, motions);
        for (const feedrate::Motion& motion : motions) timer.add(motion);
        on_block(block);
    });
    if (const std::optional<feedrate::VibrationLevel> level = timer.finish().vibration()) {
        figures.vibration_rms_um = level->rms_um;
        figures.vibration_peak_um = level->peak_um;
    }
}

/// The first program decides where the roughness of both is measured.
void measure_quality(std::istream& first, const Job& first_job, std::istream& second, const Job& second_job,
                     ProgramComparison& comparison) {
    ProgramFigures &before = comparison.rows[0].figures, &after = comparison.rows[1].figures;
    SurfaceGauge gauge(first_job.survey.extrudes);
    TimeCaveat caveat(first_job.model.machine);
    measure_vibration(first, first_job, before, [&](const gcode::Block& block) {
        gauge.add_original(block);
        caveat.add(block);
    });
    measure_vibration(second, second_job, after, [&](const gcode::Block& block) {
        gauge.add_changed(block);
        caveat.add(block);
    });
    gauge.fill(before, after);
    comparison.time_caveat = caveat.words();
}

}  // namespace

MethodComparison compare_methods(std::istream& program, const SmoothOptions& options,
                                 const std::vector<Method>& methods, const std::vector<double>& tolerances_mm,
                                 Spool& spool) {
    if (methods.empty() || tolerances_mm.empty()) throw Error("a comparison needs a method and a tolerance");
    const Job job = prepare_job(rewound(program), options.program);
    const std::size_t per_tolerance = 1 + methods.size(), count = 1 + tolerances_mm.size() * per_tolerance;
    MethodComparison comparison{.rows = std::vector<ComparisonRow>(count)};
    comparison.rows[0] =
        row_as_written({"linear", program}, job, options.program, part_of(options.progress, 0, count));

    std::size_t done = 1;
    const auto fill_row = [&](std::size_t row) {
        SmoothOptions& own = comparison.featured_options = options;
        const std::size_t place = (row - 1) % per_tolerance;
        own.tolerance_mm = tolerances_mm[(row - 1) / per_tolerance];
        if (place == 0) own.emit = Emit::thinned;
        if (place > 0) own.method = methods[place - 1];
        own.measure_curvature = place > 0;
        own.advise = options.advise && row == MethodComparison::featured_row;
        own.progress = part_of(options.progress, done++, count);
        comparison.rows[row] = smoothed_row(program, job, own, spool, comparison.featured);
        own.progress = nullptr;
    };
    for (std::size_t row = 1; row < count; ++row)
        if (row != MethodComparison::featured_row) fill_row(row);
    fill_row(MethodComparison::featured_row);
    comparison.rows[0].figures = comparison.featured.input;
    return comparison;
}

ProgramComparison compare_programs(const NamedProgram& first, const NamedProgram& second,
                                   const VerifyOptions& options) {
    VerifyOptions checking = options;
    checking.progress = part_of(options.progress, 0, 3);
    ProgramComparison comparison{.verdict = verify(rewound(first.text), rewound(second.text), checking)};

    const Job job = prepare_job(rewound(first.text), options.program);
    comparison.planner_is_modelled = job.controller.planner != PlannerModel::generic;
    comparison.rows.push_back(row_as_written(first, job, options.program, part_of(options.progress, 1, 3)));
    try {
        const Job second_job = prepare_job_like(rewound(second.text), job);
        comparison.rows.push_back(
            row_as_written(second, second_job, options.program, part_of(options.progress, 2, 3)));
        measure_quality(first.text, job, second.text, second_job, comparison);
    } catch (const Error& error) {
        throw ChangedProgramError(error.what(), error.line());
    }
    if (comparison.verdict.compared_to_end)
        comparison.rows[1].max_deviation_mm = comparison.verdict.max_deviation_mm;
    return comparison;
}

}  // namespace hodo
