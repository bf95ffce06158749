#pragma once

#include <hodo/compare.hpp>
#include <hodo/simulate.hpp>

#include <nlohmann/json.hpp>
#include <optional>
#include <span>
#include <string>

#include "apps/post/options/table.hpp"

// The one JSON form of the results, which every front end gives out. docs/reference.md lists the keys.
namespace hodo::post {

using Json = nlohmann::ordered_json;

template <class Value>
Json or_null(const std::optional<Value>& value) {
    return value ? Json(*value) : Json();
}

Json json_of(const Vec3& vector);
Json json_of(std::span<const Vec3> points);
Json json_of(std::span<const Warning> warnings);
Json json_of(const SmoothResult& result, const SmoothOptions& options, const std::string& input_name,
             const std::string& output_name);
Json json_of(const VerifyResult& result, const VerifyOptions& options);
Json json_of(const SimulateResult& result, const SimulateOptions& options, const std::string& file);
Json json_of(const ComparisonRow& row);
Json json_of(const MethodComparison& comparison, const std::string& file);
Json json_of(const ProgramComparison& comparison, const VerifyOptions& options);

/// Respells the options in every message of a document.
void respell(Json& document, const Spelling& spelling);
/// On one line unless `indent` is given. Bytes in strings that are no UTF-8 are replaced.
std::string text_of(const Json& document, int indent = -1);

}  // namespace hodo::post
