#include "apps/post/options/results.hpp"

#include <array>

#include "core/text/text.hpp"

namespace hodo::post {
namespace {

Json json_of(const std::string& name, const ProgramFigures& figures) {
    return {{"file", name},
            {"cuts", figures.cuts},
            {"bytes", figures.bytes},
            {"seconds", figures.seconds},
            {"planner_blocks", figures.planner_blocks},
            {"roughness_um", or_null(figures.roughness_um)},
            {"turning_deg", figures.turning_deg},
            {"vibration_rms_um", or_null(figures.vibration_rms_um)},
            {"vibration_peak_um", or_null(figures.vibration_peak_um)}};
}

Json json_of(const LeftAlone& left) {
    Json lines = Json::array();
    for (const LeftAlone::Lines& place : left.places) lines.push_back({place.first, place.last});
    return {{"reason", left.reason}, {"cuts", left.cuts}, {"lines", lines}, {"code", left.code}};
}

Json json_of(const Advice& advice) {
    Json settings = Json::array();
    for (const Advice::Setting& setting : advice.settings)
        settings.push_back({{"option", setting.option}, {"value", setting.value}});
    return {{"code", advice.code},
            {"text", advice.text},
            {"arguments", advice.arguments()},
            {"settings", settings},
            {"fewer_cuts_percent", advice.fewer_cuts_percent},
            {"less_vibration_percent", advice.less_vibration_percent},
            {"less_time_percent", advice.less_time_percent},
            {"fewer_bytes_percent", advice.fewer_bytes_percent},
            {"less_roughness_percent",
             advice.less_roughness_percent ? Json(*advice.less_roughness_percent) : Json()},
            {"max_deviation_mm", advice.max_deviation_mm}};
}

Json json_of(const Vibration& vibration) {
    Json worst = Json::array();
    for (const Vibration::Place& place : vibration.worst)
        worst.push_back({{"line", place.line}, {"peak_um", place.peak_um}});
    Json bands = Json::array();
    for (const Vibration::Band& band : vibration.bands)
        bands.push_back({{"hz", band.hz}, {"rms_um", band.rms_um}});
    return {{"rms_um", vibration.rms_um},
            {"peak_um", vibration.peak_um},
            {"modes", vibration.modes},
            {"modes_are_assumed", vibration.modes_are_assumed},
            {"worst", worst},
            {"bands", bands}};
}

Json json_of(const TimeSplit& time) {
    return {{"seconds", time.seconds()},      {"cutting_seconds", time.cutting_s},
            {"rapid_seconds", time.rapids_s}, {"dwell_seconds", time.dwell_s},
            {"cutting_mm", time.cutting_mm},  {"rapid_mm", time.rapids_mm}};
}

Json json_of(const std::vector<SlowStretch>& stretches) {
    Json list = Json::array();
    for (const SlowStretch& stretch : stretches)
        list.push_back(
            {{"lines", {stretch.first_line, stretch.last_line}}, {"lost_seconds", stretch.lost_seconds}});
    return list;
}

template <class Result>
Json comparison_json(const Result& result, bool planner_is_modelled, const Json& figures,
                     const std::string& time_caveat) {
    Json json{{"version", HODO_VERSION},
              {"controller", result.controller},
              {"planner_is_modelled", planner_is_modelled}};
    json.update(figures);
    json["time_caveat"] = time_caveat;
    json["warnings"] = post::json_of(result.warnings);
    return json;
}

}  // namespace

Json json_of(const Vec3& vector) {
    // Adding 0 turns -0 into 0.
    return {vector.x() + 0.0, vector.y() + 0.0, vector.z() + 0.0};
}

Json json_of(std::span<const Vec3> points) {
    Json list = Json::array();
    for (const Vec3& point : points) list.push_back(json_of(point));
    return list;
}

Json json_of(std::span<const Warning> warnings) {
    Json list = Json::array();
    for (const Warning& warning : warnings)
        list.push_back({{"line", warning.line},
                        {"message", warning.message},
                        {"count", warning.count},
                        {"code", warning.code}});
    return list;
}

Json json_of(const SmoothResult& result, const SmoothOptions& options, const std::string& input_name,
             const std::string& output_name) {
    Json tools = Json::array();
    for (const ToolResult& tool : result.tools)
        tools.push_back({{"tool", tool.tool < 0 ? Json() : Json(tool.tool)},
                         {"tolerance_mm", tool.tolerance_mm},
                         {"goal", name_of(tool.goal)},
                         {"max_deviation_mm", tool.max_deviation_mm},
                         {"deepest_cut_mm", tool.deepest_cut_mm},
                         {"deepest_cut_line", tool.deepest_cut_line},
                         {"input", json_of(input_name, tool.input)},
                         {"output", json_of(output_name, tool.output)}});
    Json left_alone = Json::array();
    for (const LeftAlone& left : result.left_alone) left_alone.push_back(json_of(left));
    Json advice = Json::array();
    for (const Advice& each : result.advice) advice.push_back(json_of(each));
    return {{"version", HODO_VERSION},
            {"controller", result.controller},
            {"controller_origin", result.controller_origin},
            {"planner_is_modelled", result.planner_is_modelled},
            {"method", name_of(options.method)},
            {"tolerance_mm", result.tolerance_mm},
            {"verdict",
             {{"kind",
               std::array{"unchanged", "better", "trade"}.at(static_cast<std::size_t>(result.verdict.kind))},
              {"text", result.verdict.text}}},
            {"input", json_of(input_name, result.input)},
            {"output", json_of(output_name, result.output)},
            {"ph_pieces", result.ph_pieces},
            {"ends_on_spline", result.ends_on_spline},
            {"max_deviation_mm", result.max_deviation_mm},
            {"max_deviation_line", result.max_deviation_line},
            {"deepest_cut_mm", result.deepest_cut_mm},
            {"deepest_cut_line", result.deepest_cut_line},
            {"deepest_cut_counts_both_sides", result.deepest_cut_counts_both_sides},
            {"tools", tools},
            {"helpful_tolerance_mm", result.helpful_tolerance_mm},
            {"left_alone", left_alone},
            {"warnings", json_of(result.warnings)},
            {"notes", result.notes},
            {"note_codes", result.note_codes},
            {"controller_is_known", result.controller_is_known},
            {"goal", name_of(result.goal)},
            {"advice", advice},
            {"time_caveat", result.time_caveat}};
}

Json json_of(const VerifyResult& result, const VerifyOptions& options) {
    constexpr std::array kinds{"path", "feed", "power", "filament", "line", "state", "depth"};
    Json differences = Json::array();
    for (const Difference& difference : result.differences)
        differences.push_back({{"kind", kinds.at(static_cast<std::size_t>(difference.kind))},
                               {"original_line", difference.original_line},
                               {"changed_line", difference.changed_line},
                               {"message", difference.message}});
    return {{"version", HODO_VERSION},
            {"passed", result.passed()},
            {"controller", result.controller},
            {"tolerance_mm", result.tolerance_mm},
            {"tolerances_are_stamped", result.tolerances_are_stamped},
            {"steel_safe", options.steel_safe},
            {"original", {{"cuts", result.original_cuts}}},
            {"changed", {{"cuts", result.changed_cuts}}},
            {"max_deviation_mm", result.max_deviation_mm},
            {"max_deviation_original_line", result.max_deviation_original_line},
            {"max_deviation_changed_line", result.max_deviation_changed_line},
            {"compared_to_end", result.compared_to_end},
            {"difference_count", result.difference_count},
            {"differences", differences},
            {"warnings", json_of(result.warnings)}};
}

Json json_of(const SimulateResult& result, const SimulateOptions& options, const std::string& file) {
    constexpr std::array planners{"controller", "stop", "ph"};
    Json json{{"version", HODO_VERSION},
              {"file", file},
              {"planner", planners.at(static_cast<std::size_t>(options.planner))},
              {"controller", result.controller},
              {"controller_origin", result.controller_origin},
              {"planner_is_modelled", result.planner_is_modelled}};
    json.update(json_of(result.time));
    json["controller_seconds"] = result.controller_seconds;
    json["planner_blocks"] = result.planner_blocks;
    json["tools"] = Json::array();
    for (const ToolTime& tool : result.tools) {
        json["tools"].push_back({{"tool", tool.tool < 0 ? Json() : Json(tool.tool)}});
        json["tools"].back().update(json_of(tool.time));
    }
    json["share_at_feed"] = result.share_at_feed;
    json["peak_accel_mm_s2"] = json_of(result.peak_accel_mm_s2);
    json["peak_jerk_mm_s3"] = result.peak_jerk_mm_s3 ? json_of(*result.peak_jerk_mm_s3) : Json();
    json["slowest"] = json_of(result.slowest);
    json["starved_seconds"] = result.starved_seconds;
    json["starved"] = json_of(result.starved);
    json["untimed"] = Json::array();
    for (const UntimedLines& lines : result.untimed)
        json["untimed"].push_back({{"reason", lines.reason},
                                   {"count", lines.count},
                                   {"first_line", lines.first_line},
                                   {"code", lines.code}});
    json["assumed"] = options.program.machine.assumed;
    json["warnings"] = json_of(result.warnings);
    json["notes"] = result.notes;
    json["note_codes"] = result.note_codes;
    json["caveat"] = result.caveat;
    json["causes"] = Json::array();
    for (const LostTime& cause : result.causes)
        json["causes"].push_back(
            {{"code", cause.code}, {"reason", cause.reason}, {"seconds", cause.seconds}});
    json["vibration"] = result.vibration ? json_of(*result.vibration) : Json();
    json["what_if"] = Json::array();
    for (const WhatIf& change : result.what_if) {
        const Json value = Json::parse(change.value, nullptr, false);
        json["what_if"].push_back(
            {{"setting", change.setting},
             {"value", value.is_discarded() ? Json(change.value) : value},
             {"seconds", change.seconds},
             {"saved_seconds", result.controller_seconds - change.seconds},
             {"vibration_change_percent",
              change.vibration_change_percent ? Json(*change.vibration_change_percent) : Json()},
             {"is_estimate", change.is_estimate},
             {"meaning", change.meaning},
             {"set", change.machine_key + '=' + change.machine_value}});
    }
    return json;
}

Json json_of(const ComparisonRow& row) {
    const bool is_method = row.kind == ComparisonRow::Kind::method;
    return {{"name", printable(row.name)},
            {"method", is_method ? Json(row.name) : Json()},
            {"tolerance_mm", or_null(row.tolerance_mm)},
            {"ph_pieces", or_null(row.ph_pieces)},
            {"cuts", row.figures.cuts},
            {"bytes", row.figures.bytes},
            {"max_deviation_mm", or_null(row.max_deviation_mm)},
            {"kinks", row.kinks},
            {"peak_curvature_per_mm", row.peak_curvature_per_mm},
            {"curvature_is_estimate", !is_method},
            {"seconds", row.figures.seconds},
            {"jerk_limited_seconds", row.jerk_limited_seconds},
            {"roughness_um", or_null(row.figures.roughness_um)},
            {"turning_deg", row.figures.turning_deg},
            {"vibration_rms_um", or_null(row.figures.vibration_rms_um)},
            {"vibration_peak_um", or_null(row.figures.vibration_peak_um)}};
}

Json json_of(const MethodComparison& comparison, const std::string& file) {
    Json figures{{"file", file}, {"linear", json_of(comparison.rows.front())}};
    for (const ComparisonRow& row : std::span(comparison.rows).subspan(1))
        figures[row.kind == ComparisonRow::Kind::method ? "methods" : "thinned"].push_back(json_of(row));
    const SmoothResult& featured = comparison.featured;
    figures["goal"] = name_of(featured.goal);
    return comparison_json(featured, featured.planner_is_modelled, figures, featured.time_caveat);
}

Json json_of(const ProgramComparison& comparison, const VerifyOptions& options) {
    return comparison_json(comparison.verdict, comparison.planner_is_modelled,
                           {{"tolerance_mm", options.tolerance_mm},
                            {"difference_count", comparison.verdict.difference_count},
                            {"linear", json_of(comparison.rows[0])},
                            {"other", json_of(comparison.rows[1])}},
                           comparison.time_caveat);
}

void respell(Json& document, const Spelling& spelling) {
    if (document.is_string()) document = respelled(document.get_ref<const std::string&>(), spelling);
    if (!document.is_structured()) return;
    for (const auto& item : document.items())
        if (item.key() != "file" && item.key() != "name") respell(item.value(), spelling);
}

std::string text_of(const Json& document, int indent) {
    return document.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace hodo::post
