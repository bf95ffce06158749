#pragma once

#include <hodo/smooth.hpp>

#include "apps/post/smooth/outcome.hpp"

namespace hodo::post {

/// Gathers the figures of a SmoothResult. It must see the program in order.
class Tally {
public:
    void add_copy(const gcode::Block& block);
    void add(const RunOutcome& outcome);
    void fill(SmoothResult& result, const SmoothOptions& options) const;

private:
    void leave_alone(std::string_view reason, std::int64_t line);
    void add_kept(const RunOutcome& outcome, std::size_t move);

    std::int64_t input_cuts_ = 0;
    std::int64_t output_cuts_ = 0;
    std::int64_t slowed_blends_ = 0;
    std::int64_t inner_ends_ = 0;
    std::int64_t ends_on_spline_ = 0;
    std::int64_t ph_pieces_ = 0;
    double peak_curvature_per_mm_ = 0;
    double deviation_mm_ = 0;
    std::int64_t deviation_line_ = 0;
    std::vector<LeftAlone> left_alone_;
    /// How many facets each of `offered_tolerances_mm` is the first to take in.
    static constexpr std::array offered_tolerances_mm{0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02,
                                                      0.03,   0.05,   0.1,    0.2,   0.3,   0.5,   1.0};
    std::array<std::int64_t, offered_tolerances_mm.size()> facets_{};
};

}  // namespace hodo::post
