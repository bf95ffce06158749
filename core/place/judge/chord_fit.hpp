#pragma once

#include "core/place/steps.hpp"

namespace hodo::place {

/// Judges single blocks between two nodes against the track, with the whole tolerance.
class ChordFit {
public:
    ChordFit(const Track& track, const Options& options, double share_of_tolerance);

    /// Selects the pair of nodes that the other members speak of.
    void join(const Node& from, const Node& to);

    [[nodiscard]] bool line_fits() const;
    /// Whether that line passes within a tenth of the tolerance of `point`.
    [[nodiscard]] bool line_meets(const Vec3& point) const;
    /// The arcs that fit, around the one with this bulge or else the one through the track's middle.
    [[nodiscard]] std::optional<ArcFamily> arcs_in(Plane plane, const std::optional<Vec2>& bulge = {}) const;
    /// A bulge at or near `tilt` that is within tolerance and within the target's rules.
    [[nodiscard]] std::optional<Vec2> settle(const ArcFamily& arcs, double tilt) const;

    /// A line, or the arc with about this bulge, between two nodes; nothing if none is within tolerance.
    std::optional<Step> settled(const Node& from, const Node& to, Step step);

private:
    [[nodiscard]] bool stays_in_travel(const ArcFamily& arcs, const Vec2& bulge) const;
    void narrow_to_travel(ArcFamily& arcs) const;
    /// Sets the family's limits around its bulge; false if no arc is left.
    bool narrow(ArcFamily& arcs) const;
    [[nodiscard]] bool obeys_rules(const ArcFamily& arcs, const Vec2& bulge) const;

    const Track& track_;
    const BlockRules& rules_;
    const Limits& limits_;
    double reach_mm_;

    const Node* from_ = nullptr;
    const Node* to_ = nullptr;
    std::span<const Vec3> inner_;  // the polyline's vertices between the two
    Vec3 first_foot_;
    Vec3 last_foot_;
    Vec3 middle_;
};

}  // namespace hodo::place
