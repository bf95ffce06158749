#pragma once

#include <hodo/fit.hpp>

#include <functional>
#include <optional>

#include "feedrate/route.hpp"
#include "feedrate/timing.hpp"

namespace hodo::feedrate {

struct Ramp;

/// A stretch of planned motion: a wait at rest, then the phases along the route.
struct Passage {
    enum class Wait : std::uint8_t { dwell, retraction, starved };

    const Route& route;           ///< never empty
    std::span<const Mark> marks;  ///< never empty; they cover the phases
    std::span<const Phase> phases;
    double wait_s = 0;
    Wait wait = Wait::dwell;
    /// The route's length for each millimetre of the phases. It is not 1 where a controller rounds or blends.
    double route_scale = 1;
    bool starved = false;
    /// The share of the phases' speed that X, Y and Z have. It is not 1 where extra axes move.
    double xyz_share = 1;
    const Ramp* ramp = nullptr;  ///< the block behind it, on a controller's planner
};

using PassageSink = std::function<void(const Passage&)>;

/// Plans a stream of motions in bounded memory, and tells where the tool is when.
class Tracer {
public:
    virtual ~Tracer() = default;

    virtual void add(const Motion& motion) = 0;
    virtual void finish() = 0;

    /// For each axis, so far.
    [[nodiscard]] const Vec3& peak_accel_mm_s2() const { return peak_accel_; }
    [[nodiscard]] const Vec3& peak_jerk_mm_s3() const { return peak_jerk_; }

protected:
    void note_peaks(const Bend& bend, const Phase& phase, double t) {
        peak_accel_ = peak_accel_.cwiseMax(bend.accel_mm_s2(phase, t).cwiseAbs());
        peak_jerk_ = peak_jerk_.cwiseMax(bend.jerk_mm_s3(phase, t).cwiseAbs());
    }

private:
    Vec3 peak_accel_ = Vec3::Zero();
    Vec3 peak_jerk_ = Vec3::Zero();
};

/// The controller's own planner. The route is the programmed path or its chords, without the controller's
/// blends.
std::unique_ptr<Tracer> trace_controller(const ControllerModel& model, PassageSink sink);

/// Under bounded jerk: along the spline that `fit` asks for, or without it as written and with a stop after
/// every move.
std::unique_ptr<Tracer> trace_with_bounded_jerk(const ControllerModel& model,
                                                const std::optional<FitOptions>& fit, PassageSink sink);

/// The mark of a motion that ends at `end_mm`.
Mark mark_of(const Motion& motion, const Machine& machine, double end_mm);

}  // namespace hodo::feedrate
