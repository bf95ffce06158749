#pragma once

#include <string_view>

#include "apps/post/smooth/rewrite.hpp"

// Why a move was written as it came.
//
// The search for blocks knows only that it found nothing better. So we look at the move's two joints
// afterwards: whether the run ends there and why, whether it is a corner, and whether one line or arc could
// have replaced the two moves that meet there. Where an arc could have, and none is allowed, what forbids it
// is the reason.
namespace hodo::post {

struct Reason {
    std::string_view code;
    std::string_view text;
};

/// For a cut that belongs to no run.
Reason reason_for_copy(const gcode::Block& cut);

/// For the kept moves of one run. The arguments must outlive it.
class RunReasons {
public:
    RunReasons(const Rewrite& rewrite, const Settings& settings)
        : rewrite_(rewrite),
          run_(rewrite.run()),
          settings_(settings),
          tolerance_mm_(run_.strategy.placing.fit.tolerance_mm) {}

    [[nodiscard]] Reason reason_for(std::size_t move) const;

private:
    /// Why the moves on either side of a joint stayed apart, from the least telling cause to the most.
    struct Finding {
        enum class Rank : std::uint8_t { run_end, corner, arcs, shape, run_break, setting } rank;
        Reason reason;
    };
    [[nodiscard]] Finding finding_at(std::size_t joint) const;
    [[nodiscard]] Finding finding_between(const Segment& before, const Segment& after) const;
    [[nodiscard]] std::optional<Reason> bar_to_arc(const Vec3& from, const Vec3& via, const Vec3& to,
                                                   double radius_mm) const;

    const Rewrite& rewrite_;
    const InputRun& run_;
    const Settings& settings_;
    double tolerance_mm_;
};

}  // namespace hodo::post
