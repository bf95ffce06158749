// Turns the blocks that a controller's planner runs back into motion along the program's own path, by keeping
// the motions that are still in the planner's queue. Blends change the times but are not drawn.

#include <deque>

#include "feedrate/planners/controller_planner.hpp"

namespace hodo::feedrate {
namespace {

class ControllerTracer final : public Tracer {
public:
    ControllerTracer(const ControllerModel& model, TrajectorySink sink)
        : machine_(model.machine),
          scales_feed_(model.is_printer() || model.planner == PlannerModel::generic),
          sink_(std::move(sink)),
          planner_(make_planner(model, [this](const Ramp& ramp) { trace(ramp); })) {}

    void add(const Motion& motion) override {
        const bool stands_still = motion.path.shape == Segment::Shape::line &&
                                  motion.path.from == motion.path.to && motion.extrusion_mm == 0 &&
                                  motion.dwell_s <= 0 && !motion.moves_extra_axes;
        // Such a motion would never be run, and so never leave the queue.
        if (stands_still) {
            if (motion.stops_before) planner_->stop(Bottleneck::command);
            return;
        }
        queued_.push_back(motion);
        planner_->add(motion);
    }

    void finish() override { planner_->finish_seconds(); }

private:
    [[nodiscard]] const Motion& motion_at(std::size_t index) const { return queued_[index - first_]; }

    void trace(const Ramp& ramp) {
        const PlannerBlock& block = ramp.block;
        for (; static_cast<double>(first_ + 1) <= block.source_from && queued_.size() > 1; ++first_)
            queued_.pop_front();
        lay_contour(block);
        phases_.clear();
        Trajectory trajectory{contour_, origins_, {}, ramp.wait_s};
        trajectory.ramp = &ramp;
        if (block.length_mm > 0 && contour_.length_mm() < least_move_mm && block.all_axes_feed == 0) {
            trajectory.wait_s += ramp.seconds;
            trajectory.wait = Trajectory::Wait::retraction;
        } else if (block.length_mm > 0) {
            trajectory.wait = Trajectory::Wait::starved;
            trajectory.starved = ramp.starved;
            trajectory.contour_scale = contour_.length_mm() / block.length_mm;
            if (block.all_axes_feed > 0) trajectory.xyz_share = trajectory.contour_scale;
            lay_phases(ramp);
            trajectory.phases = phases_;
        }
        sink_(trajectory);
    }

    void lay_contour(const PlannerBlock& block) {
        contour_.clear();
        origins_.clear();
        double end_mm = 0;
        const auto length_of = [&](std::size_t index) { return motion_at(index).path.length_mm(); };
        share_out(block, length_of, [&](std::size_t index, double share) {
            const Motion& motion = motion_at(index);
            const double from = std::max(0.0, block.source_from - static_cast<double>(index));
            const double to = std::min(1.0, block.source_to - static_cast<double>(index));
            contour_.append(block.is_chord ? ContourPiece(Segment::line(motion.path.point_at(from),
                                                                        motion.path.point_at(to)))
                                           : ContourPiece(motion.path, from, to));
            end_mm += share * block.length_mm;
            origins_.push_back(origin_of(motion, machine_, end_mm));
            if (scales_feed_ && motion.limits) origins_.back().feed_mm_s *= motion.limits->feed_scale;
            if (block.all_axes_feed > 0) origins_.back().feed_mm_s = block.all_axes_feed;
        });
    }

    void lay_phases(const Ramp& ramp) {
        const PlannerBlock& block = ramp.block;
        ramp.for_each_phase([&](const Phase& phase) {
            phases_.push_back(phase);
            if (block.is_overlap()) return;
            if (block.turn_rad.isZero(0)) return note_peaks({block.start_direction}, phase, 0);
            constexpr int probes = 8;
            const Vec3 rad_per_mm = block.turn_rad / block.length_mm;
            for (int k = 0; k <= probes; ++k) {
                const double t = phase.seconds * k / probes;
                const Vec3 tangent =
                    Eigen::AngleAxisd(rad_per_mm.norm() * phase.distance_at(t), rad_per_mm.normalized()) *
                    block.start_direction;
                note_peaks({tangent, rad_per_mm.cross(tangent)}, phase, t);
            }
        });
    }

    Machine machine_;
    bool scales_feed_;

    TrajectorySink sink_;
    std::unique_ptr<ControllerPlanner> planner_;
    std::deque<Motion> queued_;
    std::size_t first_ = 0;  ///< the index of the oldest motion that is queued
    Contour contour_;
    std::vector<Origin> origins_;
    std::vector<Phase> phases_;
};

}  // namespace

Origin origin_of(const Motion& motion, const Machine& machine, double end_mm) {
    double feed_mm_min = motion.feed_mm_min;
    if (feed_mm_min <= 0) {
        const Vec3 step = motion.path.to - motion.path.from;
        const bool is_line = motion.path.shape == Segment::Shape::line && !step.isZero(0);
        feed_mm_min = std::min(machine.max_path_rate_mm_min,
                               is_line ? AxisLimit(machine.max_rate_mm_min).along(step.normalized())
                                       : machine.max_rate_mm_min.maxCoeff());
    }
    return {end_mm, feed_mm_min / 60, motion.line, motion.tool, motion.rapid};
}

std::unique_ptr<Tracer> trace_controller(const ControllerModel& model, TrajectorySink sink) {
    return std::make_unique<ControllerTracer>(model, std::move(sink));
}

}  // namespace hodo::feedrate
