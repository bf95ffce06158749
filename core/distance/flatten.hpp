#pragma once

#include <hodo/path.hpp>

namespace hodo {

/// An upper bound on |r''(t)|.
double second_derivative_bound_mm(const Segment& segment);

/// How many equal parameter steps `flatten` takes.
int steps_within(const Segment& segment, double sagitta_mm);

/// Appends the ends of `steps` equal parameter steps; the last is the segment's end exactly.
void append_steps(const Segment& segment, int steps, std::vector<Vec3>& points);

}  // namespace hodo
