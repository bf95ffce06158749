#include "apps/report/data/views.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace hodo::report {
namespace {

constexpr std::int64_t lines_in_focus = 400;  // either side of the worst spot
constexpr std::int64_t lines_about_link = 12;
constexpr std::size_t max_line_bytes = 240;
constexpr std::size_t max_listed_lines = 500'000;  // browsers limit the height of what scrolls
constexpr std::int64_t opening_lines = 200;

void take_figures(const post::ShapeReader& reader, const Tracer& tracer, ProgramView& view) {
    view.shape = reader.figures();
    view.mm_per_unit = reader.mm_per_unit();
    view.drawn_to_mm = view.path.error_mm() + tracer.excess_mm();
}

void trace_alone(std::istream& program, const post::Job& job, ProgramView& view) {
    post::ShapeReader reader(program, job);
    Tracer tracer(reader, 0.001, view.extra_axes.wrapping);
    for (PathPoint point; tracer.next(point);) view.path.add(point);
    take_figures(reader, tracer, view);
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
    take_figures(first, original, views[0]);
    take_figures(second, changed, views[1]);
}

/// Lists the whole of a program that fits in `max_bytes`. Of a longer one it lists the start, the linked
/// lines, the worst spot, and as many of the drawn lines as then fit, evenly spread.
class Lister {
public:
    Lister(ProgramView& view, std::size_t max_bytes, std::span<const std::int64_t> linked_lines)
        : listing_(view.listing),
          max_bytes_(static_cast<double>(max_bytes)),
          is_whole_(static_cast<std::size_t>(view.bytes) <= max_bytes) {
        for (const std::int64_t line : linked_lines)
            wanted_.push_back({line - lines_about_link, line + lines_about_link});
        std::optional<LeftAlone::Lines> focus;
        for (const PathPoint& point : view.path.points()) {
            if (drawn_.empty() || drawn_.back() < point.line) drawn_.push_back(point.line);
            if (point.in_focus) focus = {focus ? focus->first : point.line, point.line};
        }
        if (focus) wanted_.push_back(*focus);
        std::ranges::sort(wanted_, {}, &LeftAlone::Lines::first);
    }

    void add(const gcode::Block& block) {
        listing_.total_lines = block.line;
        if (!(is_whole_ || has_room_for(block.line)) || listing_.lines.size() == max_listed_lines) return;
        std::string_view text = block.text;
        text.remove_suffix(block.line_end().size());
        std::size_t size = std::min(text.size(), max_line_bytes);
        while (size > 0 && size < text.size() && (text[size] & 0xC0) == 0x80)
            --size;  // not within a character
        listing_.text.append(text.substr(0, size)).append(size < text.size() ? "...\n" : "\n");
        listing_.lines.push_back(block.line);
    }

private:
    /// Drawn lines may use their share of the room so far. Wanted ones may borrow, up to an eighth more.
    bool has_room_for(std::int64_t line) {
        while (range_ < wanted_.size() && wanted_[range_].last < line) ++range_;
        while (next_drawn_ < drawn_.size() && drawn_[next_drawn_] < line) ++next_drawn_;
        const double share = static_cast<double>(next_drawn_ + 1) / static_cast<double>(drawn_.size() + 1);
        const double used = static_cast<double>(listing_.text.size()) / max_bytes_;
        return (range_ < wanted_.size() && wanted_[range_].first <= line && used < 1.125) ||
               (next_drawn_ < drawn_.size() && drawn_[next_drawn_] == line && used < share);
    }

    Listing& listing_;
    double max_bytes_;
    bool is_whole_;
    std::vector<LeftAlone::Lines> wanted_{{1, opening_lines}};
    std::vector<std::int64_t> drawn_;
    std::size_t range_ = 0;
    std::size_t next_drawn_ = 0;
};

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
    for (const NamedProgram& program : request.programs) {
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
             .path = ThinnedPath(budget.path_points)});
    }
    if (request.deviation) trace_matched(request, *request.deviation, jobs, views);

    for (std::size_t i = 0; i < views.size(); ++i) {
        std::istream& text = request.programs[i].text;
        if (!request.deviation) trace_alone(text, jobs[i], views[i]);
        SimulateOptions simulation = request.simulation;
        simulation.progress = post::part_of(request.simulation.progress, i, views.size());
        views[i].profile =
            profile_of(text, jobs[i], std::move(simulation), views[i].figures.seconds, budget.motion_slices);

        const std::span<const std::int64_t> linked = request.linked_lines;
        Lister lister(views[i], budget.text_bytes, i == 0 ? linked : linked.first(0));
        std::optional<CutterPath>& cutter = views[i].cutter;
        if (is_milled(jobs[0].survey) && views[i].extra_axes.letters.empty())
            cutter = CutterPath{.centre = surface_centre(views[0].path.points(), request.deviation),
                                .max_pieces = budget.cut_pieces};
        post::for_each_block(text, jobs[i], [&](const gcode::Block& block) {
            lister.add(block);
            if (cutter) cutter->add(block, jobs[i]);
        });
    }
    return views;
}

}  // namespace hodo::report
