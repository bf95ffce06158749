#pragma once

#include <hodo/compare.hpp>
#include <hodo/simulate.hpp>

#include "apps/post/options/table.hpp"

// The JSON that the page shows, in the shape of src/model/data.ts. Each function reads its programs again,
// and reports to the `progress` of its options.
namespace hodo::report {

/// What bears on the report alone.
struct PageOptions {
    double tool_diameter_mm = 0;  ///< of the surface view; 0 leaves it to the program's comments
    post::Spelling spelling;      ///< of the options that messages name
};

std::string smoothing_report(const NamedProgram& input, const NamedProgram& output,
                             const SmoothOptions& options, const SmoothResult& result,
                             const PageOptions& page);

std::string simulation_report(const NamedProgram& program, const SimulateOptions& options,
                              const SimulateResult& result, const PageOptions& page);

/// `featured` is the program that `compare_methods` left in its spool.
std::string methods_report(const NamedProgram& input, const NamedProgram& featured,
                           const MethodComparison& comparison, const PageOptions& page);

std::string programs_report(const NamedProgram& first, const NamedProgram& second,
                            const VerifyOptions& options, const ProgramComparison& comparison,
                            const PageOptions& page);

}  // namespace hodo::report
