#pragma once

#include <hodo/fit.hpp>

#include <Eigen/Geometry>

#include "core/budget.hpp"
#include "core/target/block_rules.hpp"

namespace hodo::place {

/// What the machine asks of every new block, besides the tolerance.
struct Limits {
    static constexpr double rounding_mm = 1e-7;  ///< of sums of increments

    /// Arcs' bulges and the controller's chords count.
    Eigen::AlignedBox3d travel{Vec3::Constant(-HUGE_VAL), Vec3::Constant(HUGE_VAL)};
    double longest_mm = HUGE_VAL;
    /// The controller drops a block unless it moves some axis at least so far.
    Vec3 least_move_mm = Vec3::Zero();

    [[nodiscard]] Vec3 nearest_in_travel(const Vec3& point) const {
        return point.cwiseMax(travel.min()).cwiseMin(travel.max());
    }
    [[nodiscard]] bool is_dropped(const Vec3& move) const {
        return (move.array().abs() < least_move_mm.array()).all();
    }
};

/// The ways to write a section, from the one that changes most to the one that changes nothing.
enum class Way : std::uint8_t {
    as_asked,
    lines,   ///< no curves, and no more blocks than moves
    merged,  ///< moves that lie on one line, but for their rounding, become one
    input,
};

struct Options {
    FitOptions fit;
    BlockRules rules;
    Limits limits;
    /// Blocks stay close to the spline. Otherwise they are the fewest that the whole tolerance allows.
    bool follows_spline = false;
    /// The controller's own spline blocks are written where they serve.
    bool native = false;
    /// Blocks that follow the spline may outnumber the input's moves.
    bool may_add_blocks = false;
    /// Where they may, a shorter block would be over before the controller has begun it.
    double least_block_mm = 0;
    /// The controller slows down for a joint that turns by more than this, so blocks there may be shorter.
    double full_speed_turn_rad = HUGE_VAL;
    /// If it is not 0, a larger kink beside an arc makes the controller brake, unless it is far larger.
    double free_kink_rad = 0;
    /// The way on which the machine reaches its feed from rest.
    double run_up_mm = 0;
    /// Blocks that follow the spline may stray at least so far from it, to save bytes.
    double least_closeness_mm = 0;
    Way first_way = Way::as_asked;  ///< where it is `merged`, the moves must lie on one line as printed
};

}  // namespace hodo::place
