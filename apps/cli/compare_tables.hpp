#pragma once

#include <span>

#include "apps/cli/json_file.hpp"
#include "apps/report/data/row_json.hpp"

// The rows of a comparison, for people and for scripts.
namespace hodo::cli {

using ComparisonRows = std::span<const ComparisonRow>;

/// Aligned columns, leaving out those that no row fills.
std::string table_of(ComparisonRows rows);

/// The columns are the keys of the JSON.
std::string csv_of(ComparisonRows rows);

}  // namespace hodo::cli
