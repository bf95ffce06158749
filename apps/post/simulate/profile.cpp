#include "apps/post/simulate/profile.hpp"

#include <algorithm>
#include <cmath>

#include "apps/post/motion_of.hpp"
#include "apps/post/smooth/pipeline.hpp"
#include "feedrate/vibration/meter.hpp"

namespace hodo::post {
namespace {

/// Looks at a stream of trajectories at multiples of a period.
class Sampler {
public:
    Sampler(const SimulateOptions& options, const Machine& machine, bool gives_every_sample)
        : options_(options), gives_every_sample_(gives_every_sample), probe_(machine.resonance) {}

    void add(const feedrate::Trajectory& trajectory) {
        feedrate::cut_into_axis_phases(trajectory, phases_);
        probe_.follow(phases_);
        const double start_s = clock_s_;
        for (clock_s_ += trajectory.wait_s; next_s() < clock_s_; skip_steady(start_s))
            give(at_rest(trajectory, trajectory.origins.front(), 0));
        std::size_t origin = 0;
        for (const feedrate::Phase& phase : trajectory.phases) add_phase(trajectory, phase, origin);
        const double length_mm =
            trajectory.phases.empty() ? 0 : trajectory.xyz_share * trajectory.phases.back().end_mm();
        end_ = at_rest(trajectory, trajectory.origins.back(), length_mm);
        travelled_mm_ += length_mm;
    }

    /// Gives the last sample, at rest.
    void finish() {
        if (end_) give(*end_);
    }

private:
    void add_phase(const feedrate::Trajectory& trajectory, const feedrate::Phase& phase, std::size_t& index) {
        const double share = trajectory.xyz_share;
        const feedrate::Phase of_xyz{0, share * phase.speed_mm_s, share * phase.accel_mm_s2,
                                     share * phase.jerk_mm_s3};
        const double start_s = clock_s_;
        for (clock_s_ += phase.seconds; next_s() < clock_s_;) {
            const double t = next_s() - start_s;
            const double at_mm = phase.distance_at(t);
            while (index + 1 < trajectory.origins.size() && trajectory.origins[index].end_mm < at_mm) ++index;
            const feedrate::Origin& origin = trajectory.origins[index];
            const feedrate::Contour::Place place =
                trajectory.contour.place_at(trajectory.contour_scale * at_mm);
            const feedrate::Bend bend = place.piece.bend_at(place.t);
            give({.position_mm = place.piece.point_at(place.t),
                  .feed_mm_min = 60 * share * std::max(0.0, phase.speed_at(t)),
                  .line = origin.line,
                  .accel_mm_s2 = bend.accel_mm_s2(of_xyz, t),
                  .jerk_mm_s3 = bend.jerk_mm_s3(of_xyz, t),
                  .distance_mm = travelled_mm_ + share * at_mm,
                  .curvature_per_mm = bend.curvature.norm(),
                  .programmed_feed_mm_min = 60 * share * origin.feed_mm_s,
                  .rapid = origin.rapid});
            if (phase.accel_mm_s2 == 0 && phase.jerk_mm_s3 == 0 &&
                (trajectory.ramp != nullptr || trajectory.contour.pieces().size() == 1))
                skip_steady(start_s);
        }
    }

    [[nodiscard]] MotionSample at_rest(const feedrate::Trajectory& trajectory, const feedrate::Origin& origin,
                                       double at_mm) const {
        const auto pieces = trajectory.contour.pieces();
        return {.position_mm = at_mm > 0 ? pieces.back().point_at(1) : pieces.front().point_at(0),
                .line = origin.line,
                .distance_mm = travelled_mm_ + at_mm,
                .programmed_feed_mm_min = 60 * trajectory.xyz_share * origin.feed_mm_s,
                .rapid = origin.rapid};
    }

    [[nodiscard]] double next_s() const { return taken_ * options_.period_s; }

    void give(MotionSample sample) {
        sample.seconds = next_s();
        const feedrate::VibrationProbe::Reading reading = probe_.read_at(sample.seconds);
        sample.deflection_um = reading.deflection_um;
        sample.vibration_um = reading.ringing_um;
        options_.on_sample(sample);
        ++taken_;
    }

    /// Within a steady phase that began at `start_s` and ends at the clock.
    void skip_steady(double start_s) {
        constexpr double whole_ends_s = 0.06;  // hold what a change of motion sets off
        const double since_s = next_s() - start_s;
        if (gives_every_sample_ || since_s < whole_ends_s) return;
        taken_ += std::max(
            0.0, std::floor(std::min(since_s / 4, clock_s_ - whole_ends_s - next_s()) / options_.period_s));
    }

    const SimulateOptions& options_;
    bool gives_every_sample_;
    feedrate::VibrationProbe probe_;
    std::vector<feedrate::AxisPhase> phases_;
    double taken_ = 0;  ///< a whole number of periods
    double clock_s_ = 0;
    double travelled_mm_ = 0;
    std::optional<MotionSample> end_;
};

SmoothOptions spline_options(const SimulateOptions& options) {
    SmoothOptions smooth{.program = options.program,
                         .tolerance_mm = options.tolerance_mm,
                         .method = options.method,
                         .goal = options.goal,
                         .corner_angle_deg = options.corner_angle_deg};
    // Nothing is printed, so the tolerance may be finer than the three decimals of some controllers.
    if (options.tolerance_mm < 0.001) smooth.decimals = 8;
    return smooth;
}

}  // namespace

std::unique_ptr<feedrate::Tracer> trace_program(
    std::istream& program, const Job& job, const SimulateOptions& options,
    const feedrate::TrajectorySink& sink,
    const std::function<void(const gcode::Block&, std::span<const feedrate::Motion>)>& on_block,
    std::vector<Warning>& warnings) {
    std::optional<FitOptions> blending;
    if (options.planner == Planner::ph)
        blending = {options.tolerance_mm, options.method, options.corner_angle_deg};
    auto tracer = options.planner == Planner::controller
                      ? feedrate::trace_controller(job.model, sink)
                      : feedrate::trace_with_bounded_jerk(job.model, blending, sink);
    MotionTracker tracker(job.model.machine);
    std::vector<feedrate::Motion> motions;
    double bytes = 0;
    const auto append_motions = [&](const gcode::Block& block) {
        const std::size_t first = motions.size();
        tracker.append_motions(block, motions);
        if (on_block) on_block(block, std::span(motions).subspan(first));
        // A printer travels with G1 too.
        if (job.survey.extrudes && job.model.planner != PlannerModel::linuxcnc)
            for (feedrate::Motion& motion : std::span(motions).subspan(first))
                motion.rapid = motion.extrusion_mm <= 0;
        bytes += static_cast<double>(block.text.size());
    };
    const auto on_copy = [&](const gcode::Block& block) {
        motions.clear();
        append_motions(block);
        for (const feedrate::Motion& motion : motions) tracer->add(motion);
    };
    if (options.planner == Planner::ph) {
        visit_splines(
            program, job, spline_options(options), on_copy, [&](gcode::Run run, const Spline& spline) {
                motions.clear();
                std::ranges::for_each(run, append_motions);
                tracer->add_run(motions, spline);
                if (options.progress)
                    options.progress(std::min(1.0, bytes / static_cast<double>(job.survey.text_bytes)));
            });
    }
    // For the spline, this second walk only gathers the warnings.
    std::vector<Warning> found =
        options.planner == Planner::ph
            ? for_each_block(program, job, [](const gcode::Block&) {})
            : for_each_block(program, job, on_copy, options.progress, gcode::Order::as_run);
    std::ranges::move(found, std::back_inserter(warnings));
    tracer->finish();
    return tracer;
}

void sample_profile(std::istream& program, const Job& job, const SimulateOptions& options,
                    bool gives_every_sample) {
    Sampler sampler(options, job.model.machine, gives_every_sample);
    std::vector<Warning> known;
    trace_program(
        program, job, options, [&](const feedrate::Trajectory& trajectory) { sampler.add(trajectory); }, {},
        known);
    sampler.finish();
}

}  // namespace hodo::post
