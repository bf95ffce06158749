#pragma once

#include <nlohmann/json.hpp>

#include "apps/post/compare/compare.hpp"
#include "core/text/text.hpp"

namespace hodo::post {

/// As `--json`, `--csv` and the report all give it.
inline nlohmann::ordered_json json_of(const ComparisonRow& row) {
    using Json = nlohmann::ordered_json;
    const auto or_null = [](const auto& value) { return value ? Json(*value) : Json(); };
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

}  // namespace hodo::post
