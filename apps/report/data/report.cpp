#include "apps/report/data/report.hpp"

#include "apps/post/options/results.hpp"
#include "apps/report/data/column.hpp"
#include "apps/report/data/views.hpp"
#include "core/text/text.hpp"

namespace hodo::report {
namespace {

using post::Json, post::or_null;

constexpr double place_step_mm = 1e-4;
constexpr int block_end_flag = 8;

template <class Row, class Value>
Json column_of(const std::vector<Row>& rows, double step, Value value_of) {
    return {{"size", rows.size()}, {"step", step}, {"data", packed_column(rows, step, value_of)}};
}

template <class Row>
Json columns_of(const std::vector<Row>& rows, double step, Vec3 Row::*vector) {
    Json columns = Json::array();
    for (int axis = 0; axis < 3; ++axis)
        columns.push_back(column_of(rows, step, [&](const Row& row) { return (row.*vector)[axis]; }));
    return columns;
}

Json path_json(const ProgramView& view, const std::optional<Deviation>& deviation) {
    const std::vector<PathPoint>& points = view.path.points();
    const auto flags = [](const PathPoint& point) {
        return static_cast<int>(point.move) + (point.ends_block ? block_end_flag : 0);
    };
    Json path{{"position_mm", columns_of(points, place_step_mm, &PathPoint::position)},
              {"along_mm", column_of(points, place_step_mm, &PathPoint::along_mm)},
              {"line", column_of(points, 1, &PathPoint::line)},
              {"flags", column_of(points, 1, flags)},
              {"feed_mm_min", column_of(points, 0.01, &PathPoint::feed_mm_min)},
              {"curvature_per_mm", column_of(points, 1e-4, &PathPoint::curvature_per_mm)},
              {"thinned_to_mm", view.drawn_to_mm},
              {"has_every_block", view.path.has_every_block()}};
    if (view.extra_axes.wrapping) path["angle_deg"] = column_of(points, 1e-4, &PathPoint::angle_deg);
    if (view.is_matched && deviation) {
        const double step_mm = deviation->tolerance_mm / 100;
        // The drawing's own chords may add to a distance, which the bound then corrects.
        const auto bounded_mm = [&](const PathPoint& point) {
            return std::min(point.deviation_mm, deviation->max_mm);
        };
        path["match"] = {{"offset_mm", columns_of(points, step_mm, &PathPoint::offset)},
                         {"deviation_mm", column_of(points, step_mm, bounded_mm)},
                         {"source_mm", column_of(points, place_step_mm, &PathPoint::source_mm)}};
    }
    return path;
}

Json profile_json(const Profile& profile) {
    std::vector<MotionSlice> slices(1);  // the start
    slices.insert(slices.end(), profile.slices.begin(), profile.slices.end());
    const auto range_of = [&slices](Spread MotionSlice::*quantity) {
        double peak = 1;
        for (const MotionSlice& slice : slices) peak = std::max(peak, (slice.*quantity).high);
        const double step = std::pow(10, std::floor(std::log10(peak)) - 3);
        const auto mean = [&](const MotionSlice& slice) {
            return (slice.*quantity).sum / static_cast<double>(slice.samples);
        };
        return Json{
            {"low", column_of(slices, step, [&](const MotionSlice& slice) { return (slice.*quantity).low; })},
            {"mean", column_of(slices, step, mean)},
            {"high",
             column_of(slices, step, [&](const MotionSlice& slice) { return (slice.*quantity).high; })}};
    };
    return {{"period_s", profile.period_s},
            {"slice_s", profile.period_s * static_cast<double>(profile.samples_per_slice)},
            {"end_s", column_of(slices, profile.period_s, &MotionSlice::end_s)},
            {"line", column_of(slices, 1, &MotionSlice::line)},
            {"feed_mm_min", range_of(&MotionSlice::feed_mm_min)},
            {"accel_mm_s2", range_of(&MotionSlice::accel_mm_s2)},
            {"jerk_mm_s3", range_of(&MotionSlice::jerk_mm_s3)},
            {"vibration_um", range_of(&MotionSlice::vibration_um)}};
}

Json cutter_json(const std::optional<CutterPath>& path) {
    if (!path) return nullptr;
    Json comments = Json::array();
    for (const ToolComment& comment : path->comments)
        comments.push_back({{"tool", comment.tool}, {"text", comment.text}});
    return {{"end_mm", columns_of(path->pieces, place_step_mm, &CutPiece::end)},
            {"bulge_mm", columns_of(path->pieces, CutterPath::max_error_mm / 2, &CutPiece::bulge)},
            {"tool", column_of(path->pieces, 1, &CutPiece::tool)},
            {"cuts", column_of(path->pieces, 1, &CutPiece::cuts)},
            {"centre_mm", {path->centre.x(), path->centre.y()}},
            {"reach_mm", std::isfinite(path->reach_mm) ? Json(path->reach_mm) : Json()},
            {"comments", comments},
            {"has_chorded_arcs", path->has_chorded_arcs}};
}

Json extra_axes_json(const ExtraAxesUse& use) {
    Json json{{"letters", use.letters}};
    if (const std::optional<Wrapping>& wrapping = use.wrapping)
        json["wrapping"] = {{"axis", wrapping->axis},
                            {"depth_mm", wrapping->depth_mm},
                            {"depth_is_guess", wrapping->depth_is_guess}};
    return json;
}

/// Reports get passed around, so they name no folder unless it tells two programs apart.
void shorten_names(std::vector<ProgramView>& views) {
    const auto last_part = [](const std::string& name) { return name.substr(name.find_last_of("/\\") + 1); };
    const std::string &first = views.front().name, &second = views.back().name;
    if (first != second && last_part(first) == last_part(second)) return;
    for (ProgramView& view : views) view.name = last_part(view.name);
}

Json program_json(const ProgramView& view, const std::optional<Deviation>& deviation) {
    const Listing& listing = view.listing;
    return {{"name", printable(view.name)},
            {"cuts", view.shape.cuts},
            {"bytes", view.bytes},
            {"kinks", view.shape.kinks},
            {"seconds", view.figures.seconds},
            {"roughness_um", or_null(view.figures.roughness_um)},
            {"vibration_rms_um", or_null(view.figures.vibration_rms_um)},
            {"extrudes", view.extrudes},
            {"block_lengths",
             {{"first_decade", post::LengthHistogram::first_decade},
              {"bins_per_decade", post::LengthHistogram::bins_per_decade},
              {"counts", view.shape.lengths.counts}}},
            {"path", path_json(view, deviation)},
            {"profile", profile_json(view.profile)},
            {"cutter", cutter_json(view.cutter)},
            {"listing",
             {{"total_lines", listing.total_lines},
              {"line", column_of(listing.lines, 1, [](std::int64_t line) { return line; })},
              {"text", base64_of(listing.text)}}}};
}

/// Gathers a report, and with it the lines that it links to.
class ReportBuilder {
public:
    template <class Result>
    ReportBuilder(const char* command, const Result& result, bool planner_is_modelled) {
        json = {{"version", HODO_VERSION},
                {"command", command},
                {"controller",
                 {{"name", result.controller},
                  {"origin", result.controller_origin},
                  {"planner_is_modelled", planner_is_modelled}}}};
        for (const char* list : {"differences", "left_alone", "untimed", "advice", "warnings", "notes"})
            json[list] = Json::array();
        for (const Warning& warning : result.warnings) remark("warnings", warning);
    }

    void remark(const char* list, const Warning& remark) {
        json[list].push_back(
            {{"line", linked(remark.line)}, {"message", remark.message}, {"count", remark.count}});
    }

    std::int64_t linked(std::int64_t line) { return request.linked_lines.emplace_back(line); }

    void add_rows(const std::vector<ComparisonRow>& rows) {
        for (const ComparisonRow& row : rows) json["rows"].push_back(post::json_of(row));
    }

    void show(const NamedProgram& program, const ProgramFigures& figures) {
        request.programs.push_back(program);
        request.figures.push_back(figures);
    }

    std::string finish(const PageOptions& page) {
        if (page.tool_diameter_mm > 0) json["tool_diameter_mm"] = page.tool_diameter_mm;
        const std::optional<Deviation>& deviation = request.deviation;
        if (deviation)
            json["deviation"] = {{"max_mm", deviation->max_mm},
                                 {"line", deviation->line},
                                 {"tolerance_mm", deviation->tolerance_mm}};
        if (page.spelling) post::respell(json, page.spelling);
        std::vector<ProgramView> views = view_programs(request);
        shorten_names(views);
        json["extra_axes"] = extra_axes_json(views.front().extra_axes);
        json["units"] = views.front().mm_per_unit == 1 ? "mm" : "inch";
        for (const ProgramView& view : views) json["programs"].push_back(program_json(view, deviation));
        return post::text_of(json);
    }

    Json json;
    ViewRequest request;
};

ReportBuilder smoothing_builder(const char* command, const NamedProgram& input, const NamedProgram& output,
                                const SmoothOptions& options, const SmoothResult& result) {
    ReportBuilder report(command, result, result.planner_is_modelled);
    report.show(input, result.input);
    report.show(output, result.output);
    report.request.simulation = {.program = options.program, .progress = options.progress};
    const Json figures = post::json_of(result, options, {}, {});
    for (const char* key : {"time_caveat", "goal", "method", "advice", "left_alone"})
        report.json[key] = figures[key];
    for (std::size_t i = 0; i < result.notes.size(); ++i) {
        // The notes are at the foot of the page, and this one bears on the safety of the tool.
        if (result.note_codes.at(i) == "rotary_feed_reached")
            report.remark("warnings", {0, result.notes[i], 1});
        else
            report.json["notes"].push_back(result.notes[i]);
    }

    double tolerance_mm = result.tolerance_mm;
    for (const auto& tool : options.tool_tolerance_mm) tolerance_mm = std::max(tolerance_mm, tool.second);
    if (!options.tool_tolerance_mm.empty())
        report.json["notes"].push_back(
            "Each tool keeps to its own tolerance; the figures and colours here use the largest");
    report.request.deviation = {result.max_deviation_mm, result.max_deviation_line, tolerance_mm};

    for (const LeftAlone& left : result.left_alone)
        for (const LeftAlone::Lines& place : left.places) report.linked(place.first);
    return report;
}

}  // namespace

std::string smoothing_report(const NamedProgram& input, const NamedProgram& output,
                             const SmoothOptions& options, const SmoothResult& result,
                             const PageOptions& page) {
    return smoothing_builder("smooth", input, output, options, result).finish(page);
}

std::string simulation_report(const NamedProgram& program, const SimulateOptions& options,
                              const SimulateResult& result, const PageOptions& page) {
    ReportBuilder report("simulate", result, result.planner_is_modelled);
    ProgramFigures figures{.seconds = result.seconds};
    if (result.vibration) figures.vibration_rms_um = result.vibration->rms_um;
    report.show(program, figures);
    report.request.simulation = options;
    report.json["time_caveat"] = result.caveat;
    report.json["notes"] = result.notes;
    for (const UntimedLines& lines : result.untimed)
        report.remark("untimed", {lines.first_line, lines.reason, lines.count});

    for (const SlowStretch& slow : result.slowest) report.linked(slow.first_line);
    report.json["simulation"] = post::json_of(result, options, {});
    return report.finish(page);
}

std::string methods_report(const NamedProgram& input, const NamedProgram& featured,
                           const MethodComparison& comparison, const PageOptions& page) {
    ReportBuilder report = smoothing_builder("compare-methods", input, featured, comparison.featured_options,
                                             comparison.featured);
    report.add_rows(comparison.rows);
    report.json["rows"][MethodComparison::featured_row]["shown"] = true;
    return report.finish(page);
}

std::string programs_report(const NamedProgram& first, const NamedProgram& second,
                            const VerifyOptions& options, const ProgramComparison& comparison,
                            const PageOptions& page) {
    const VerifyResult& verdict = comparison.verdict;
    ReportBuilder report("compare-programs", verdict, comparison.planner_is_modelled);
    report.show(first, comparison.rows[0].figures);
    report.show(second, comparison.rows[1].figures);
    report.request.simulation = {.program = options.program, .progress = options.progress};
    report.add_rows(comparison.rows);
    report.json["time_caveat"] = comparison.time_caveat;
    report.json["rows"][0]["name"] = "A";
    report.json["rows"][1]["name"] = "B";
    if (verdict.compared_to_end)
        report.request.deviation = {verdict.max_deviation_mm, verdict.max_deviation_original_line,
                                    options.tolerance_mm};
    for (const Difference& difference : verdict.differences) {
        const std::string place =
            difference.changed_line > 0 ? "line " + std::to_string(difference.changed_line) : "the end";
        report.remark("differences",
                      {difference.original_line, "at " + place + " of B, " + difference.message});
    }
    if (const auto more = verdict.difference_count - static_cast<std::int64_t>(verdict.differences.size());
        more > 0)
        report.remark("differences", {0, "and " + std::to_string(more) + " more"});
    return report.finish(page);
}

}  // namespace hodo::report
