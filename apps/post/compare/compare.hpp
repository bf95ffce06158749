#pragma once

#include <hodo/compare.hpp>

#include "apps/post/compare/shape.hpp"

namespace hodo::post {
using hodo::ComparisonRow, hodo::MethodComparison, hodo::NamedProgram, hodo::ProgramComparison;
}  // namespace hodo::post
