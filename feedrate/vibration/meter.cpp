#include "feedrate/vibration/meter.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/text/numbers.hpp"
#include "feedrate/planners/controller_planner.hpp"

namespace hodo::feedrate {
namespace {

/// Gantries of hobby machines ring at the low end, and small stiff mills at the high end.
constexpr std::array broad_band_hz{20.0F, 40.0F, 80.0F};

/// Four modes that cover the octave around `hz` evenly.
Band::Modes octave_around(float hz) {
    return hz * Band::Modes(0.7711F, 0.9170F, 1.0905F, 1.2968F);
}

std::vector<Band> bands_of(const Machine::Resonance& resonance) {
    std::vector<Band> bands;
    bands.reserve(std::max(resonance.hz.size(), broad_band_hz.size()));
    for (const double hz : resonance.hz)
        bands.emplace_back(Band::Modes::Constant(static_cast<float>(hz)), resonance.damping_ratio);
    if (!bands.empty()) return bands;
    for (const float hz : broad_band_hz) bands.emplace_back(octave_around(hz), resonance.damping_ratio);
    return bands;
}

constexpr double most_slice_rad = 0.1;
constexpr double most_slices = 4096;

/// The motion at `bend`, on a contour that is `scale` times as long as the phase.
AxisMotion motion_at(const Bend& bend, const Phase& phase, double t, double scale = 1) {
    const double speed = scale * phase.speed_at(t);
    return {speed * bend.tangent, scale * phase.accel_at(t) * bend.tangent + speed * speed * bend.curvature};
}

/// It has both velocities exactly, so no slice begins with a false jolt.
AxisPhase axis_phase_between(const AxisMotion& from, const AxisMotion& to, double seconds, bool cuts) {
    // No mode feels the jerk of a shorter slice, and its size would only cost precision.
    constexpr double least_jerk_s = 0.001;
    const Vec3 rise = seconds < least_jerk_s ? Vec3::Zero().eval() : to.accel_mm_s2 - from.accel_mm_s2;
    return {
        {from.velocity_mm_s, (to.velocity_mm_s - from.velocity_mm_s) / seconds - rise / 2, rise / seconds},
        seconds,
        cuts};
}

void add_slices(const PlannerBlock& block, const Phase& phase, std::vector<AxisPhase>& phases) {
    const double turn_rad = block.turn_rad.norm();
    const double rad_per_mm = turn_rad / block.length_mm;
    const Vec3 axis = block.turn_rad / turn_rad;
    const auto motion_after = [&](double t) {
        const Vec3 tangent =
            Eigen::AngleAxisd(rad_per_mm * phase.distance_at(t), axis) * block.start_direction;
        return motion_at({tangent, rad_per_mm * axis.cross(tangent)}, phase, t);
    };
    const double slices = std::clamp(
        std::ceil(rad_per_mm * (phase.end_mm() - phase.start_mm) / most_slice_rad), 1.0, most_slices);
    AxisMotion from = motion_after(0);
    for (int k = 1; k <= slices; ++k) {
        const AxisMotion to = motion_after(phase.seconds * k / slices);
        phases.push_back(axis_phase_between(from, to, phase.seconds / slices, !block.is_idle));
        from = to;
    }
}

/// Walks the phases and the pieces of a trajectory together.
void add_contour(const Trajectory& trajectory, std::vector<AxisPhase>& phases) {
    constexpr double least_slice_s = 1e-5;
    const double scale = trajectory.contour_scale;
    const std::span<const ContourPiece> pieces = trajectory.contour.pieces();
    auto piece = pieces.begin();
    double piece_start_mm = 0;
    for (const Phase& phase : trajectory.phases) {
        const auto bend_after = [&](double t) {
            return piece->bend_at(piece->parameter_at(scale * phase.distance_at(t) - piece_start_mm));
        };
        for (double from_s = 0; from_s < phase.seconds;) {
            const double at_mm = scale * phase.distance_at(from_s);
            for (; piece + 1 != pieces.end() && at_mm >= piece_start_mm + piece->length_mm(); ++piece)
                piece_start_mm += piece->length_mm();
            const Bend bend = bend_after(from_s);
            const double length_mm = piece->length_mm();
            double reach_mm = piece + 1 == pieces.end() ? Machine::unlimited : piece_start_mm + length_mm;
            if (!piece->is_straight())
                reach_mm = std::min(reach_mm, at_mm + std::clamp(most_slice_rad / bend.curvature.norm(),
                                                                 length_mm / most_slices, length_mm / 4));
            double to_s = phase.seconds;
            if (reach_mm < scale * phase.end_mm())
                to_s = std::min(to_s, std::max(phase.time_at(reach_mm / scale, from_s),
                                               from_s + least_slice_s * (1 + from_s)));
            phases.push_back(axis_phase_between(motion_at(bend, phase, from_s, scale),
                                                motion_at(bend_after(to_s), phase, to_s, scale),
                                                to_s - from_s, true));
            const double middle_mm = phase.distance_at((from_s + to_s) / 2);
            const Origin& origin = *std::ranges::lower_bound(
                trajectory.origins.begin(), trajectory.origins.end() - 1, middle_mm, {}, &Origin::end_mm);
            phases.back().line = origin.line;
            phases.back().cuts = !origin.rapid;
            from_s = to_s;
        }
    }
}

/// The sum of 1 / k^2 over the harmonics k of `hz` from `least_hz` up.
double harmonics_from(double least_hz, double hz) {
    const double first = std::ceil(least_hz / hz);
    return first <= 1 ? std::numbers::pi * std::numbers::pi / 6 : 1 / (first - 0.5 + 1 / (12 * first));
}

/// The mean square that a sawtooth of height 1 leaves in the band around `centre_hz`. Its harmonic k has the
/// amplitude 1 / (pi k). One within the band's octave resonates. One above the band shows as it is, since the
/// tool stays behind, until the rotor's own inertia smooths it out.
double staircase_share2(double steps_hz, double centre_hz, double resonance_gain2) {
    constexpr double rotor_hz = 350;  // A motor takes about two milliseconds to follow a step.
    const double resonant = harmonics_from(centre_hz / std::numbers::sqrt2, steps_hz) -
                            harmonics_from(centre_hz * std::numbers::sqrt2, steps_hz);
    const double ratio2 = steps_hz * steps_hz / (rotor_hz * rotor_hz);
    const double above = (harmonics_from(centre_hz, steps_hz) -
                          harmonics_from(std::max({rotor_hz, steps_hz, centre_hz}) * 1.001, steps_hz)) /
                         (1 + ratio2 * ratio2);
    return (resonance_gain2 * resonant + above) / (2 * std::numbers::pi * std::numbers::pi);
}

}  // namespace

void cut_into_axis_phases(const Ramp& ramp, std::vector<AxisPhase>& phases) {
    const PlannerBlock& block = ramp.block;
    phases.clear();
    if (ramp.wait_s > 0) phases.push_back({.seconds = ramp.wait_s});
    if (ramp.seconds <= 0) return;
    if (block.is_overlap()) {
        phases.push_back(axis_phase_between({ramp.entry_mm_s * block.start_direction},
                                            {ramp.exit_mm_s * block.end_direction}, ramp.seconds,
                                            !block.is_idle));
        return;
    }
    ramp.for_each_phase([&](const Phase& phase) {
        if (block.turn_rad.isZero(0)) {
            phases.push_back({motion_at({block.start_direction}, phase, 0), phase.seconds, !block.is_idle});
            phases.back().start.jerk_mm_s3 = phase.jerk_mm_s3 * block.start_direction;
        } else {
            add_slices(block, phase, phases);
        }
    });
}

void cut_into_axis_phases(const Trajectory& trajectory, std::vector<AxisPhase>& phases) {
    if (trajectory.ramp != nullptr) {
        cut_into_axis_phases(*trajectory.ramp, phases);
        // What a blend sets off rings on in the move after it.
        for (AxisPhase& phase : phases) phase.line = trajectory.origins.back().line;
        return;
    }
    phases.clear();
    if (trajectory.wait_s > 0)
        phases.push_back({.seconds = trajectory.wait_s, .line = trajectory.origins.front().line});
    add_contour(trajectory, phases);
}

std::vector<double> band_centres_hz(const Machine::Resonance& resonance) {
    return resonance.hz.empty() ? std::vector<double>(broad_band_hz.begin(), broad_band_hz.end())
                                : resonance.hz;
}

double mean_of_roots(std::span<const double> squares) {
    double product = 1;
    for (const double square : squares) product *= std::sqrt(std::max(square, 0.0));
    return std::pow(product, 1 / static_cast<double>(squares.size()));
}

std::string modes_in_words(const Machine::Resonance& resonance) {
    const std::vector<double>& hz = resonance.hz;
    if (hz.empty())
        return "a broad band of modes from " +
               plain_number(octave_around(broad_band_hz.front()).minCoeff(), 0) + " to " +
               plain_number(octave_around(broad_band_hz.back()).maxCoeff(), 0) + " Hz";
    std::string words = hz.size() == 1 ? "a mode at " : "modes at ";
    for (std::size_t k = 0; k < hz.size(); ++k)
        words += (k == 0 ? "" : k + 1 == hz.size() ? " and " : ", ") + plain_number(hz[k], 2);
    return words + " Hz";
}

VibrationMeter::VibrationMeter(const ControllerModel& model, bool finds_peaks)
    : finds_peaks_(finds_peaks),
      bands_are_octaves_(model.machine.resonance.hz.empty()),
      bands_(bands_of(model.machine.resonance)),
      tallies_(bands_.size()),
      earlier_peaks_um2_(bands_.size()),
      steps_per_mm_(model.machine.steps_per_mm),
      centres_hz_(band_centres_hz(model.machine.resonance)) {
    // The area under a mode's squared gain, spread evenly over an octave.
    const double zeta = model.machine.resonance.damping_ratio;
    resonance_gain2_ = std::numbers::pi / (4 * zeta * (1 + 2 * zeta) * std::numbers::ln2);
}

// The planner's ends already lie on whole steps. Between them each motor runs ahead of its line and falls
// behind it by turns, in a sawtooth one step high. Its ringing is taken to be steady, and unrelated to the
// rest.
void VibrationMeter::add_steps(const AxisPhase& phase, double length_mm) {
    constexpr double finest_steps_per_mm = 5000;  // Finer steps leave under a tenth of a micrometre.
    const Vec3 velocity = (phase.start.velocity_mm_s + motion_.velocity_mm_s).cwiseAbs() / 2;
    for (int axis = 0; axis < 3; ++axis) {
        const double steps_hz = velocity[axis] * steps_per_mm_[axis];
        if (!(steps_hz > 1e-6) || steps_per_mm_[axis] > finest_steps_per_mm) continue;
        const double step_um = 1000 / steps_per_mm_[axis];
        const double across_um2_mm =
            length_mm * step_um * step_um * (1 - velocity[axis] * velocity[axis] / velocity.squaredNorm());
        for (std::size_t k = 0; k < tallies_.size(); ++k) {
            const double marks = across_um2_mm * staircase_share2(steps_hz, centres_hz_[k], resonance_gain2_);
            tallies_[k].sum_um2_mm += marks;
            tallies_[k].steps_um2_mm += marks;
        }
    }
}

void VibrationMeter::add(const Ramp& ramp, bool counts) {
    cut_into_axis_phases(ramp, phases_);
    for (AxisPhase& phase : phases_) {
        phase.cuts = phase.cuts && counts;
        add(phase);
    }
}

void VibrationMeter::add(const AxisPhase& phase) {
    const AxisMotion change = phase.start - motion_;
    motion_ = phase.start.after(phase.seconds);
    const Band::Cut cut{across_of(phase.start.velocity_mm_s + motion_.velocity_mm_s),
                        static_cast<float>(std::min(phase.seconds, 1e6)),
                        static_cast<float>(phase.start.velocity_mm_s.norm()),
                        static_cast<float>(motion_.velocity_mm_s.norm())};
    if (phase.cuts) {
        const double length_mm = phase.seconds * (cut.from_mm_s + cut.to_mm_s) / 2;
        cut_mm_ += length_mm;
        add_steps(phase, length_mm);
    }
    Band::Step step;
    for (std::size_t k = 0; k < bands_.size(); ++k) {
        if (k > 0 && bands_are_octaves_) {
            bands_[k].square(step);
        } else {
            step = bands_[k].step_of(phase.seconds);
        }
        bands_[k].jump(change);
        if (phase.cuts) {
            bands_[k].measure(step, cut, finds_peaks_ ? earlier_peaks_um2_[k] * least_share2_ : HUGE_VAL,
                              tallies_[k]);
        } else {
            bands_[k].advance(step);
            tallies_[k].to_come_um2_s = 0;
        }
    }
}

CycleFigures VibrationMeter::figures() const {
    CycleFigures figures{.cut_mm = cut_mm_};
    for (std::size_t k = 0; k < bands_.size(); ++k) {
        figures.ringing_um2_mm.push_back(tallies_[k].sum_um2_mm);
        figures.peaks_um2.push_back(std::max(earlier_peaks_um2_[k], tallies_[k].peak_um2));
    }
    return figures;
}

void VibrationMeter::ignore_peaks_below(double peak_um) {
    // With a margin, as the bands of one peak need not keep the proportions of the highest peaks.
    constexpr double margin = 0.8;
    const double highest_um = mean_of_roots(earlier_peaks_um2_);
    least_share2_ = highest_um > 0 ? std::pow(margin * std::min(peak_um / highest_um, 1.0), 2) : 0;
}

double VibrationMeter::take_recent_peak_um() {
    double product_um2 = 1;
    for (std::size_t k = 0; k < bands_.size(); ++k) {
        earlier_peaks_um2_[k] = std::max(earlier_peaks_um2_[k], tallies_[k].peak_um2);
        product_um2 *= std::exchange(tallies_[k].peak_um2, 0);
    }
    return std::pow(product_um2, 0.5 / static_cast<double>(bands_.size()));
}

std::vector<MotionRinging> ringing_per_motion(std::span<const Motion> motions, const ControllerModel& model) {
    VibrationMeter meter(model, false);
    const std::span<const Band::Tally> now = meter.tallies();
    std::vector<Band::Tally> before(now.size());
    std::vector<std::array<double, 3>> by_band(motions.size() * now.size());  // marks, caused, steps
    std::vector<MotionRinging> ringing(motions.size());
    const auto length_of = [&](std::size_t index) { return motions[index].path.length_mm(); };
    const auto planner = make_planner(model, [&](const Ramp& ramp) {
        meter.add(ramp);
        share_out(ramp.block, length_of, [&](std::size_t index, double share) {
            ringing[index].seconds += share * ramp.seconds;
            ringing[index].top_speed_mm_s = std::max(ringing[index].top_speed_mm_s, ramp.peak_mm_s);
            for (std::size_t k = 0; k < now.size() && !ramp.block.is_idle; ++k) {
                const double marks = now[k].sum_um2_mm - before[k].sum_um2_mm;
                by_band[index * now.size() + k][0] += share * marks;
                by_band[index * now.size() + k][2] += share * (now[k].steps_um2_mm - before[k].steps_um2_mm);
                by_band[index * now.size() + k][1] +=
                    share * (marks + ramp.peak_mm_s * (now[k].to_come_um2_s - before[k].to_come_um2_s));
            }
        });
        std::ranges::copy(now, before.begin());
    });
    for (const Motion& motion : motions) planner->add(motion);
    planner->finish_seconds();
    // The same share of each band counts the same, as it does in their geometric mean.
    std::vector<double> totals = meter.figures().ringing_um2_mm;
    for (double& total : totals) total = std::max(total, 1e-12);
    const double mean = std::pow(mean_of_roots(totals), 2) / static_cast<double>(totals.size());
    for (std::size_t k = 0; k < by_band.size(); ++k) {
        MotionRinging& motion = ringing[k / now.size()];
        const std::size_t band = k % now.size();
        motion.marks_um2_mm += by_band[k][0] * mean / totals[band];
        motion.caused_um2_mm += (by_band[k][1] - by_band[k][2]) * mean / totals[band];
        motion.steps_um2_mm += by_band[k][2] * mean / totals[band];
        motion.bands_um2_mm[band * 3 / std::max<std::size_t>(now.size(), 3)] += by_band[k][0];
    }
    return ringing;
}

double vibration_rms_um(std::span<const Motion> motions, const ControllerModel& model) {
    VibrationMeter meter(model, false);
    const auto planner = make_planner(model, [&](const Ramp& ramp) { meter.add(ramp); });
    for (const Motion& motion : motions) planner->add(motion);
    planner->finish_seconds();
    return meter.figures().vibration().value_or(VibrationLevel{}).rms_um;
}

VibrationProbe::VibrationProbe(const Machine::Resonance& resonance) : bands_(bands_of(resonance)) {}

void VibrationProbe::follow(std::span<const AxisPhase> phases) {
    while (next_ < ahead_.size()) run_to(next_s_);
    ahead_.assign(phases.begin(), phases.end());
    next_ = 0;
}

void VibrationProbe::run_to(double seconds) {
    const auto advance_to = [&](double time_s) {
        if (time_s <= clock_s_) return;
        for (Band& band : bands_) band.advance(band.step_of(time_s - clock_s_));
        motion_ = motion_.after(time_s - clock_s_);
        clock_s_ = time_s;
    };
    const auto jump_to = [&](const AxisMotion& motion) {
        advance_to(next_s_);
        for (Band& band : bands_) band.jump(motion - motion_);
        motion_ = motion;
    };
    for (; next_ < ahead_.size() && next_s_ <= seconds; next_s_ += ahead_[next_++].seconds)
        jump_to(ahead_[next_].start);
    // The allowance is for sums of the same times that were rounded differently.
    if (next_ == ahead_.size() && seconds > next_s_ + 1e-6) jump_to({});
    advance_to(seconds);
}

VibrationProbe::Reading VibrationProbe::read_at(double seconds) {
    run_to(seconds);
    Reading reading;
    const Across across = across_of(motion_.velocity_mm_s);
    double product_um2 = 1;
    for (const Band& band : bands_) {
        reading.deflection_um += band.deflection_um(motion_) / static_cast<double>(bands_.size());
        product_um2 *= band.ringing_um2(across);
    }
    reading.ringing_um = std::pow(product_um2, 0.5 / static_cast<double>(bands_.size()));
    return reading;
}

}  // namespace hodo::feedrate
