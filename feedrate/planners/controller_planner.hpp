#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "feedrate/planners/lookahead.hpp"
#include "feedrate/planners/primitives.hpp"

namespace hodo::feedrate {

/// Klipper's queue has no fixed length. This many moves are more than any printer needs to stop in.
inline constexpr int klipper_horizon = 2048;

/// A model of one controller's planner: it turns motions into blocks and their limits for the look-ahead.
class ControllerPlanner {
public:
    virtual ~ControllerPlanner() = default;

    void add(const Motion& motion);
    /// Runs everything that is queued, to a stop.
    void stop(Bottleneck cause);
    double finish_seconds();
    [[nodiscard]] std::int64_t blocks() const { return queue_.blocks(); }

protected:
    ControllerPlanner(const ControllerModel& model, RampSink sink);

    /// `source` is the motion's index.
    virtual void plan(const Motion& motion, double source) = 0;
    /// The same for a motion with extra axes. Unless a planner has a rule of its own, it takes Grbl's, which
    /// treats all axes alike.
    virtual void plan_all_axes(const Motion& motion, double source);
    /// Pushes the blocks that it has held back, because the moves that they wait for will not come.
    virtual void release() {}

    /// Queues a block. After a move of the extra axes, its corner is judged on all axes.
    void push(PlannerBlock block);
    /// The time that the link has taken since the last call.
    double take_send_s() { return std::exchange(send_s_, 0); }
    /// At the end of the block that was pushed last.
    [[nodiscard]] const Vec3& heading() const { return heading_; }

    Chorder chorder_;
    StepGrid grid_;
    AllAxisRules all_axes_;
    double path_speed_mm_s_;

private:
    Lookahead queue_;
    bool obeys_exact_stop_;
    bool obeys_feed_scale_;
    double source_ = 0;
    Machine::Link link_;
    double send_s_ = 0;
    Vec3 heading_ = Vec3::UnitX();
    std::optional<AllAxes> all_heading_;  ///< in its place, after a move of the extra axes
};

/// `sink`, if any, receives every block in order, some time after its motion was added.
std::unique_ptr<ControllerPlanner> make_planner(const ControllerModel& model, RampSink sink);

std::unique_ptr<ControllerPlanner> make_deviation_planner(const ControllerModel& model, RampSink sink);
std::unique_ptr<ControllerPlanner> make_marlin_planner(const ControllerModel& model, RampSink sink);
std::unique_ptr<ControllerPlanner> make_klipper_planner(const ControllerModel& model, RampSink sink);
std::unique_ptr<ControllerPlanner> make_linuxcnc_planner(const ControllerModel& model, RampSink sink);

}  // namespace hodo::feedrate
