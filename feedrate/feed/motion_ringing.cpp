#include "feedrate/feed/motion_ringing.hpp"

#include <algorithm>
#include <cmath>

#include "feedrate/planners/controller_planner.hpp"
#include "feedrate/vibration/meter.hpp"

namespace hodo::feedrate {

std::vector<MotionRinging> ringing_per_motion(std::span<const Motion> motions, const ControllerModel& model) {
    VibrationMeter meter(model.machine.resonance, false);
    const std::span<const double> sums_um2_mm = meter.sums_um2_mm();
    const auto bands = static_cast<Eigen::Index>(sums_um2_mm.size());
    const Eigen::Map<const Eigen::ArrayXd> so_far(sums_um2_mm.data(), bands);
    const Eigen::Map<const Eigen::ArrayXd> to_come(meter.to_come_um2_s().data(), bands);
    Eigen::ArrayXd before = so_far;
    Eigen::ArrayXd to_come_before = to_come;
    Eigen::ArrayXXd by_band = Eigen::ArrayXXd::Zero(bands, std::ssize(motions));
    Eigen::ArrayXXd caused_by_band = by_band;
    std::vector<MotionRinging> ringing(motions.size());
    const auto length_of = [&](std::size_t index) { return motions[index].path.length_mm(); };
    const auto planner = make_planner(model, [&](const Ramp& ramp) {
        meter.add(ramp);
        share_out(ramp.block, length_of, [&](std::size_t index, double share) {
            ringing[index].seconds += share * ramp.seconds;
            ringing[index].top_speed_mm_s = std::max(ringing[index].top_speed_mm_s, ramp.peak_mm_s);
            by_band.col(static_cast<Eigen::Index>(index)) += share * (so_far - before);
            if (ramp.block.is_idle) return;
            caused_by_band.col(static_cast<Eigen::Index>(index)) +=
                share * (so_far - before + ramp.peak_mm_s * (to_come - to_come_before));
        });
        before = so_far;
        to_come_before = to_come;
    });
    for (const Motion& motion : motions) planner->add(motion);
    planner->finish_seconds();
    // The same share of each band counts the same, as it does in their geometric mean.
    const Eigen::ArrayXd totals = so_far.max(1e-12);
    const Eigen::ArrayXd weights = std::exp(totals.log().mean()) / totals;
    for (std::size_t k = 0; k < motions.size(); ++k) {
        ringing[k].marks_um2_mm = (by_band.col(static_cast<Eigen::Index>(k)) * weights).mean();
        ringing[k].caused_um2_mm = (caused_by_band.col(static_cast<Eigen::Index>(k)) * weights).mean();
    }
    return ringing;
}

}  // namespace hodo::feedrate
