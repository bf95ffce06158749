#pragma once

#include <hodo/smooth.hpp>

#include "apps/post/summary/reasons.hpp"

namespace hodo::post {

/// Gathers the counts of a SmoothResult. It must see the program in order.
class Tally {
public:
    explicit Tally(const Settings& settings) : settings_(settings) {}

    void add_copy(const gcode::Block& block);
    void add(const RunOutcome& outcome);
    void fill(SmoothResult& result) const;

private:
    void leave_alone(const Reason& reason, std::int64_t line);

    const Settings& settings_;
    std::int64_t input_cuts_ = 0;
    std::int64_t output_cuts_ = 0;

    std::int64_t inner_ends_ = 0;
    std::int64_t ends_on_spline_ = 0;
    std::int64_t ph_pieces_ = 0;
    double peak_curvature_per_mm_ = 0;
    double deviation_mm_ = 0;
    std::int64_t deviation_line_ = 0;
    std::vector<LeftAlone> left_alone_;
};

}  // namespace hodo::post
