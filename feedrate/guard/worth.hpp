#pragma once

#include "feedrate/timing.hpp"

// Whether a change is worth making: a stretch of new blocks beside the input's.
namespace hodo::feedrate {

/// What a stretch of a program costs the part, the machine and the controller. Costs add up.
struct Costs {
    double blocks = 0;
    double bytes = 0;
    double seconds = 0;
    double cut_mm = 0;
    std::array<double, 3> ringing_um2_mm{};  ///< in each band of modes
    /// The roughness across the passes is measured at sites, each of which stands for a length of cut.
    double sites = 0;
    double site_mm = 0;
    double roughness_um_mm = 0;

    Costs& operator+=(const Costs& other);
    [[nodiscard]] double ringing_um() const;
    [[nodiscard]] double roughness_um() const { return site_mm > 0 ? roughness_um_mm / site_mm : 0; }
};

/// All but the roughness, from rest to rest.
Costs costs_of(std::span<const Motion> motions, const ControllerModel& model);

struct Change {
    Costs before;
    Costs after;
    bool may_give_way = true;
    double unfelt_um = 0;  ///< by which the ringing may rise
};

/// LinuxCNC blends the input's lines into arcs itself, so ours ring about as much as those, and a rise too
/// small to feel is no reason to keep the facets. On other planners it is 0.
double unfelt_rise_um(const ControllerModel& model);

/// In what a change loses.
enum class Loss : std::uint8_t { none, roughness, vibration, bytes };

/// Whether the surface, the vibration or the time is better by this share, and by enough to be noticed.
bool gains(const Change& change, double share);

/// For each of some consecutive stretches, why it should give way.
///
/// Together they must be no rougher and ring no more than the input, and more bytes need a real gain. Where
/// that fails, those that lose most for the blocks they save are named, and more of them in later rounds. One
/// stretch alone is a small sample, so it is named only if it loses clearly.
std::vector<Loss> losses_of(std::span<const Change> stretches, int round, bool counts_bytes);

/// What all stretches lose together.
Loss loss_of(const Change& whole, bool counts_bytes);

Change sum_of(std::span<const Change> stretches);

}  // namespace hodo::feedrate
