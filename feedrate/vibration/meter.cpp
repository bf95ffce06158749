#include "feedrate/vibration/meter.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/text/numbers.hpp"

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

/// The geometric mean of the square roots.
double mean_root(std::size_t count, const auto& square_at) {
    double product = 1;
    for (std::size_t band = 0; band < count; ++band)
        product *= std::sqrt(std::max<double>(square_at(band), 0));
    return std::pow(product, 1 / static_cast<double>(count));
}

/// Looks through the next `seconds` of a band, for as long as it could still pass `peak_um2`.
double peak_within(Band band, double seconds, const Across& across, double peak_um2) {
    constexpr double looks_per_period = 16;
    constexpr int most_looks = 48;  // the first swings are the highest
    const double step_s = band.shortest_period_s() / looks_per_period;
    if (seconds <= step_s) return peak_um2;
    const Band::Step step = band.step_of(step_s);
    for (int look = 1; look <= most_looks && look * step_s < seconds; ++look) {
        band.advance(step);
        const Band::Ringing ringing = band.ringing(across);
        peak_um2 = std::max<double>(peak_um2, ringing.now_um2.maxCoeff());
        if (ringing.most_um2.maxCoeff() <= peak_um2) break;
    }
    return peak_um2;
}

}  // namespace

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

VibrationMeter::VibrationMeter(const Machine::Resonance& resonance, bool finds_peaks)
    : finds_peaks_(finds_peaks),
      bands_(bands_of(resonance)),
      sums_um2_mm_(bands_.size()),
      to_come_um2_s_(bands_.size()),
      earlier_peaks_um2_(bands_.size()),
      recent_peaks_um2_(bands_.size()) {}

void VibrationMeter::add(const Ramp& ramp) {
    cut_into_stretches(ramp, stretches_);
    for (const Stretch& stretch : stretches_) add(stretch);
}

void VibrationMeter::add(const Stretch& stretch) {
    const AxisMotion change = stretch.start - motion_;
    motion_ = stretch.start.after(stretch.seconds);
    for (Band& band : bands_) band.jump(change);
    if (!stretch.cuts) {
        for (Band& band : bands_) band.advance(stretch.seconds);
        std::ranges::fill(to_come_um2_s_, 0);
        return;
    }
    const Across across = across_of(stretch.start.velocity_mm_s + motion_.velocity_mm_s);
    const double from_mm_s = stretch.start.velocity_mm_s.norm();
    const double to_mm_s = motion_.velocity_mm_s.norm();
    cut_mm_ += stretch.seconds * (from_mm_s + to_mm_s) / 2;
    for (std::size_t band = 0; band < bands_.size(); ++band)
        measure(band, stretch, across, from_mm_s, to_mm_s);
}

void VibrationMeter::measure(std::size_t band, const Stretch& stretch, const Across& across, double from_mm_s,
                             double to_mm_s) {
    Band& modes = bands_[band];
    double& peak_um2 = recent_peaks_um2_[band];
    const Band::Ringing before = modes.ringing(across);
    if (finds_peaks_ &&
        before.most_um2.maxCoeff() > std::max(peak_um2, earlier_peaks_um2_[band] * least_share2_))
        peak_um2 = peak_within(modes, stretch.seconds, across, peak_um2);
    modes.advance(stretch.seconds);
    const Band::Ringing after = modes.ringing(across);
    peak_um2 = std::max<double>(peak_um2, after.now_um2.maxCoeff());

    Band::Modes speed_mm_s = Band::Modes::Constant(static_cast<float>(from_mm_s));
    if (to_mm_s != from_mm_s)
        speed_mm_s +=
            static_cast<float>((to_mm_s - from_mm_s) / stretch.seconds) * modes.centroid_s(stretch.seconds);
    sums_um2_mm_[band] += (speed_mm_s * (before.to_come_um2_s - after.to_come_um2_s)).mean();
    to_come_um2_s_[band] = after.to_come_um2_s.mean();
}

std::optional<VibrationLevel> VibrationMeter::level() const {
    if (!(cut_mm_ > 0)) return std::nullopt;
    return VibrationLevel{
        mean_root(bands_.size(), [&](std::size_t band) { return sums_um2_mm_[band] / cut_mm_; }),
        mean_root(bands_.size(), [&](std::size_t band) {
            return std::max(earlier_peaks_um2_[band], recent_peaks_um2_[band]);
        })};
}

void VibrationMeter::ignore_peaks_below(double peak_um) {
    // With a margin, as the bands of one peak need not keep the proportions of the highest peaks.
    constexpr double margin = 0.8;
    const double highest_um =
        mean_root(bands_.size(), [&](std::size_t band) { return earlier_peaks_um2_[band]; });
    least_share2_ = highest_um > 0 ? std::pow(margin * std::min(peak_um / highest_um, 1.0), 2) : 0;
}

double VibrationMeter::take_recent_peak_um() {
    const double peak_um =
        mean_root(bands_.size(), [&](std::size_t band) { return recent_peaks_um2_[band]; });
    for (std::size_t band = 0; band < bands_.size(); ++band) {
        earlier_peaks_um2_[band] = std::max(earlier_peaks_um2_[band], recent_peaks_um2_[band]);
        recent_peaks_um2_[band] = 0;
    }
    return peak_um;
}

VibrationProbe::VibrationProbe(const Machine::Resonance& resonance) : bands_(bands_of(resonance)) {}

void VibrationProbe::follow(std::span<const Stretch> stretches) {
    while (next_ < ahead_.size()) run_to(next_s_);
    ahead_.assign(stretches.begin(), stretches.end());
    next_ = 0;
}

void VibrationProbe::run_to(double seconds) {
    const auto advance_to = [&](double time_s) {
        if (time_s <= clock_s_) return;
        for (Band& band : bands_) band.advance(time_s - clock_s_);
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
    for (const Band& band : bands_)
        reading.deflection_um += band.deflection_um(motion_) / static_cast<double>(bands_.size());
    const Across across = across_of(motion_.velocity_mm_s);
    reading.ringing_um = mean_root(
        bands_.size(), [&](std::size_t band) { return bands_[band].ringing(across).now_um2.mean(); });
    return reading;
}

}  // namespace hodo::feedrate
