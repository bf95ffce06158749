#include "apps/report/data/views.hpp"

#include <cmath>
#include <deque>

#include "apps/report/data/trace.hpp"

namespace hodo::report {
namespace {

constexpr std::int64_t lines_in_focus = 400;  // either side of the worst spot
constexpr std::int64_t lines_about_link = 12;
constexpr double finest_period_s = 0.002;
constexpr double max_samples = 1e7;

/// Acceleration and jerk as differences of positions 10 ms apart. A controller's planner changes direction
/// and acceleration in steps, which have no derivative but are what a machine feels.
class FeltMotion {
public:
    explicit FeltMotion(double period_s)
        : stride_(std::max<std::size_t>(1, std::llround(0.01 / period_s))),
          step_s_(period_s * static_cast<double>(stride_)),
          recent_(3 * stride_ + 1) {}

    /// Takes a sample, and gives the one a stride earlier, about which the differences are centred.
    MotionSample add(MotionSample sample) {
        Vec3 move = sample.position_mm - last_position_;
        last_position_ = sample.position_mm;
        // A change of offsets or a canned cycle moves the coordinates but not along the path.
        const MotionSample& last = recent_.back();
        if (move.norm() > sample.distance_mm - last.distance_mm + 1e-6)
            move = last.position_mm - back(1, 1).position_mm;
        sample.position_mm = last.position_mm + move;
        recent_.pop_front();
        recent_.push_back(sample);

        const auto at = [this](std::size_t strides) { return back(strides, stride_).position_mm; };
        MotionSample centre = back(1, stride_);
        centre.accel_mm_s2 = (at(0) - 2 * at(1) + at(2)) / (step_s_ * step_s_);
        centre.jerk_mm_s3 = (at(0) - 3 * at(1) + 3 * at(2) - at(3)) / (step_s_ * step_s_ * step_s_);
        return centre;
    }

    [[nodiscard]] std::size_t delay() const { return stride_; }

private:
    [[nodiscard]] const MotionSample& back(std::size_t count, std::size_t stride) const {
        return recent_[recent_.size() - 1 - count * stride];
    }

    std::size_t stride_;
    double step_s_;
    std::deque<MotionSample> recent_;
    Vec3 last_position_ = Vec3::Zero();
};

void record_motion(std::istream& program, SimulateOptions options, ProgramView& view) {
    view.period_s = options.period_s = std::max(finest_period_s, view.figures.seconds / max_samples);
    const auto record = [&view](const MotionSample& at) {
        if (at.seconds > 0) view.motion.add(at);
    };
    FeltMotion felt(options.period_s);
    MotionSample last;
    options.on_line = nullptr;
    options.on_sample = record;
    if (options.planner == Planner::controller)
        options.on_sample = [&](const MotionSample& at) { record(felt.add(last = at)); };
    simulate(post::rewound(program), options);
    if (options.planner == Planner::controller)
        for (std::size_t i = 0; i < felt.delay(); ++i) record(felt.add(last));
}

void take_figures(const post::ShapeReader& reader, ProgramView& view) {
    view.shape = reader.figures();
    view.mm_per_unit = reader.mm_per_unit();
}

void trace_alone(std::istream& program, const post::Job& job, ProgramView& view) {
    post::ShapeReader reader(program, job);
    Tracer tracer(reader, 0.001, view.extra_axes.wrapping);
    for (PathPoint point; tracer.next(point);) view.path.add(point);
    take_figures(reader, view);
}

void trace_matched(const ViewRequest& request, const Deviation& deviation, const std::vector<post::Job>& jobs,
                   std::vector<ProgramView>& views) {
    post::ShapeReader first(request.programs[0].text, jobs[0]), second(request.programs[1].text, jobs[1]);
    const double sagitta_mm = deviation.tolerance_mm / 16;
    const std::optional<Wrapping>& wrapping = views[0].extra_axes.wrapping;
    Tracer original(first, sagitta_mm, wrapping), changed(second, sagitta_mm, wrapping);
    const auto add = [&](ProgramView& view, PathPoint point, std::int64_t original_line) {
        point.in_focus = std::abs(original_line - deviation.line) <= lines_in_focus;
        view.path.add(point);
    };
    match_paths(
        original, changed, [&](const PathPoint& point) { add(views[0], point, point.line); },
        [&](const PathPoint& point, std::int64_t original_line) { add(views[1], point, original_line); });
    views[1].is_matched = true;
    take_figures(first, views[0]);
    take_figures(second, views[1]);
}

Listing listing_for(const ProgramView& view, std::istream& program, const post::Job& job,
                    std::size_t max_bytes, std::span<const std::int64_t> linked_lines) {
    std::vector<LineRange> wanted;
    for (const std::int64_t line : linked_lines)
        wanted.push_back({line - lines_about_link, line + lines_about_link});
    std::vector<std::int64_t> drawn;
    std::optional<LineRange> focus;
    for (const PathPoint& point : view.path.points()) {
        if (drawn.empty() || drawn.back() < point.line) drawn.push_back(point.line);
        if (point.in_focus) focus = {focus ? focus->first : point.line, point.line};
    }
    if (focus) wanted.push_back(*focus);
    return list_program(program, job, max_bytes, std::move(wanted), drawn);
}

/// The place that a long program's surface is kept about: the worst spot, or else the middle of the program.
Vec3 surface_centre(const std::vector<PathPoint>& points, const std::optional<Deviation>& deviation) {
    if (points.empty()) return Vec3::Zero();
    const std::int64_t line = deviation && deviation->line > 0 ? deviation->line : points.back().line / 2;
    return std::ranges::lower_bound(points.begin(), points.end() - 1, line, {}, &PathPoint::line)->position;
}

bool is_milled(const gcode::Survey& survey) {
    return !survey.extrudes && !survey.is_laser && !survey.is_lathe;
}

}  // namespace

std::vector<ProgramView> view_programs(const ViewRequest& request) {
    const Budget& budget = request.budget;
    std::vector<post::Job> jobs;
    std::vector<ProgramView> views;
    for (const post::NamedProgram& program : request.programs) {
        std::istream& text = post::rewound(program.text);
        jobs.push_back(jobs.empty() ? post::prepare_job(text, request.simulation.program)
                                    : post::prepare_job_like(text, jobs[0]));
        views.push_back(
            {.name = program.name,
             .bytes = jobs.back().survey.bytes,
             .figures = request.figures[views.size()],
             .extrudes = jobs.back().survey.extrudes,
             .extra_axes = views.empty()
                               ? find_extra_axes(text, jobs[0], request.simulation.program.rotary_radius_mm)
                               : views[0].extra_axes,
             .path = ThinnedPath(budget.path_points),
             .motion = MotionSlices(budget.motion_slices)});
    }
    if (request.deviation) trace_matched(request, *request.deviation, jobs, views);

    for (std::size_t i = 0; i < views.size(); ++i) {
        std::istream& text = request.programs[i].text;
        if (!request.deviation) trace_alone(text, jobs[i], views[i]);
        SimulateOptions simulation = request.simulation;
        simulation.program.controller = jobs[0].controller.name;
        simulation.progress = post::part_of(request.simulation.progress, i, views.size());
        record_motion(text, std::move(simulation), views[i]);
        const std::span<const std::int64_t> linked = request.linked_lines;
        views[i].listing =
            listing_for(views[i], text, jobs[i], budget.text_bytes, i == 0 ? linked : linked.first(0));
        if (is_milled(jobs[0].survey) && views[i].extra_axes.letters.empty())
            views[i].cutter = read_cutter_path(
                text, jobs[i], surface_centre(views[0].path.points(), request.deviation), budget.cut_pieces);
    }
    return views;
}

}  // namespace hodo::report
