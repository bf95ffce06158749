#pragma once

#include <array>
#include <optional>

#include "feedrate/jerk/cells.hpp"

namespace hodo::feedrate {

/// A place on a route that is passed at a known speed, with no acceleration along the path.
struct Anchor {
    double at_mm = 0;
    double speed_mm_s = 0;
};

/// How hard a change of speed is made.
struct RampRates {
    double first_jerk_mm_s3 = 0;
    double accel_mm_s2 = 0;
    double last_jerk_mm_s3 = 0;

    /// The distance that it takes to get from one speed to another.
    [[nodiscard]] double distance_mm(double from_mm_s, double to_mm_s) const;
};

/// An S-curve from an anchor up to a higher speed. Run backwards, it slows down to the anchor.
struct Climb {
    RampRates rates;
    /// A wait at the anchor's speed; then the acceleration grows, holds and dies away. Distances count from
    /// the anchor.
    std::array<Phase, 4> phases;
    double length_mm = 0;
    double seconds = 0;

    Climb() = default;
    Climb(double from_mm_s, double to_mm_s, const RampRates& wanted, double delay_mm);
};

/// Finds climbs that keep every axis within its limits in every cell that they cross.
class Climber {
public:
    Climber(std::span<const Cell> cells, const Machine& machine)
        : cells_(cells), accel_(machine.accel_mm_s2.array()), jerk_(machine.jerk_mm_s3.array()) {}

    /// The cell that is entered from a place.
    [[nodiscard]] std::size_t cell_from(double at_mm, int direction) const;
    /// What the axes would allow if the route went straight on from this cell.
    [[nodiscard]] RampRates straight_rates(std::size_t cell) const;

    /// The quickest of a few climbs that are tried, starting in `cell`. It may be longer than `room_mm`.
    [[nodiscard]] std::optional<Climb> climb(const Anchor& anchor, std::size_t cell, int direction,
                                             double level_mm_s, double room_mm) const;

private:
    struct Attempt {
        Anchor anchor;
        std::size_t cell;
        int direction;
        double level_mm_s;
        double delay_mm;
    };
    /// For each changing phase, the factor by which it must be made gentler; 1 where it keeps the limits.
    using Easing = std::array<double, 3>;

    [[nodiscard]] std::optional<Climb> ease_until_it_fits(const Attempt& attempt) const;
    [[nodiscard]] Easing easing_for(const Climb& climb, const Attempt& attempt) const;

    std::span<const Cell> cells_;
    Axes accel_;
    Axes jerk_;
};

}  // namespace hodo::feedrate
