#include "feedrate/guard/worth.hpp"

#include <algorithm>
#include <numeric>

#include "feedrate/vibration/meter.hpp"

namespace hodo::feedrate {
namespace {

/// Nobody can feel or see a difference below these.
constexpr double unnoticed_ringing_um = 0.2, unnoticed_roughness_um = 0.25;
/// A gain that pays for more bytes: a tenth, and some more for the error of the models.
constexpr double real_gain = 0.13;
constexpr double least_sites = 12;

double ringing_ratio(const Change& change) {
    return std::max(change.after.ringing_um(), unnoticed_ringing_um) /
           std::max(change.before.ringing_um(), unnoticed_ringing_um);
}

double roughness_ratio(const Change& change) {
    if (change.before.sites < least_sites) return 1;
    return std::max(change.after.roughness_um(), unnoticed_roughness_um) /
           std::max(change.before.roughness_um(), unnoticed_roughness_um);
}

/// A machine that was starving rings more once it reaches its feed, and is better off all the same.
bool rings_more(const Change& change, double ratio) {
    return ringing_ratio(change) > ratio &&
           change.after.ringing_um() > change.before.ringing_um() + change.unfelt_um &&
           change.after.seconds > (1 - real_gain) * change.before.seconds;
}

Loss clear_loss_of(const Change& stretch, bool counts_bytes) {
    constexpr double clear_roughness = 1.25, clear_ringing = 1.15, clear_growth = 1.1, some_gain = 0.03;
    if (roughness_ratio(stretch) > clear_roughness) return Loss::roughness;
    if (rings_more(stretch, clear_ringing)) return Loss::vibration;
    // More blocks than moves are written against vibration alone, and a machine's steps can erase that gain.
    if (stretch.after.blocks > clear_growth * stretch.before.blocks && ringing_ratio(stretch) > 1 - some_gain)
        return Loss::vibration;
    // Too few sites may miss a gain that the neighbours show.
    const bool is_judged = stretch.before.sites == 0 || stretch.before.sites >= 2 * least_sites;
    return counts_bytes && is_judged && stretch.after.bytes > clear_growth * stretch.before.bytes &&
                   !gains(stretch, 0.01)
               ? Loss::bytes
               : Loss::none;
}

/// As a share of what the whole had before.
double lost_in(const Change& stretch, const Costs& whole, Loss loss) {
    if (loss == Loss::roughness)
        return (stretch.after.roughness_um_mm - stretch.before.roughness_um_mm) / whole.roughness_um_mm;
    if (loss == Loss::bytes) return (stretch.after.bytes - stretch.before.bytes) / whole.bytes;
    double sum = 0, bands = 0;
    for (std::size_t band = 0; band < whole.ringing_um2_mm.size(); ++band) {
        if (whole.ringing_um2_mm[band] <= 0) continue;
        sum += (stretch.after.ringing_um2_mm[band] - stretch.before.ringing_um2_mm[band]) /
               whole.ringing_um2_mm[band];
        ++bands;
    }
    return sum / (2 * std::max(bands, 1.0));
}

}  // namespace

Costs& Costs::operator+=(const Costs& other) {
    for (double Costs::*sum : {&Costs::blocks, &Costs::bytes, &Costs::seconds, &Costs::cut_mm, &Costs::sites,
                               &Costs::site_mm, &Costs::roughness_um_mm})
        this->*sum += other.*sum;
    for (std::size_t band = 0; band < ringing_um2_mm.size(); ++band)
        ringing_um2_mm[band] += other.ringing_um2_mm[band];
    return *this;
}

double Costs::ringing_um() const {
    double product = 1, bands = 0;
    for (const double band : ringing_um2_mm)
        if (band > 0) product *= band / cut_mm, ++bands;
    return bands > 0 && cut_mm > 0 ? std::pow(product, 0.5 / bands) : 0;
}

Costs costs_of(std::span<const Motion> motions, const ControllerModel& model) {
    const std::vector<MotionRinging> ringing = ringing_per_motion(motions, model);
    Costs costs;
    for (std::size_t k = 0; k < motions.size(); ++k)
        costs += {.blocks = motions[k].rapid ? 0.0 : 1.0,
                  .bytes = static_cast<double>(motions[k].bytes),
                  .seconds = ringing[k].seconds,
                  .cut_mm = motions[k].is_idle() ? 0 : motions[k].path.length_mm(),
                  .ringing_um2_mm = ringing[k].bands_um2_mm};
    return costs;
}

double unfelt_rise_um(const ControllerModel& model) {
    return model.planner == PlannerModel::linuxcnc ? unnoticed_ringing_um : 0;
}

bool gains(const Change& change, double share) {
    return std::min(roughness_ratio(change), ringing_ratio(change)) < 1 - share ||
           change.after.seconds < (1 - share) * change.before.seconds;
}

Change sum_of(std::span<const Change> stretches) {
    Change whole;
    for (const Change& stretch : stretches) {
        whole.before += stretch.before;
        whole.after += stretch.after;
        whole.unfelt_um = stretch.unfelt_um;
    }
    return whole;
}

Loss loss_of(const Change& whole, bool counts_bytes) {
    // What is left within these is the scatter of the measure itself.
    constexpr double same_roughness = 1.005, same_ringing = 1.01;
    const double scatter = 0.5 / std::sqrt(whole.before.sites + 1);
    if (roughness_ratio(whole) > std::max(same_roughness, 1 + scatter)) return Loss::roughness;
    if (rings_more(whole, same_ringing)) return Loss::vibration;
    return counts_bytes && whole.after.bytes > whole.before.bytes && !gains(whole, real_gain) ? Loss::bytes
                                                                                              : Loss::none;
}

std::vector<Loss> losses_of(std::span<const Change> stretches, int round, bool counts_bytes) {
    const Change whole = sum_of(stretches);
    const Loss loss = loss_of(whole, counts_bytes);
    std::vector<Loss> losses(stretches.size());
    std::vector<std::pair<double, std::size_t>> ranked;
    // The loss is to be undone whole, and by more each round, since the next way may lose too.
    double wanted = loss == Loss::none ? 0 : (1 + 0.5 * round) * lost_in(whole, whole.before, loss);
    for (std::size_t k = 0; k < stretches.size(); ++k) {
        const Change& stretch = stretches[k];
        if (!stretch.may_give_way) continue;
        losses[k] = clear_loss_of(stretch, counts_bytes);
        const double lost = loss == Loss::none ? 0 : lost_in(stretch, whole.before, loss);
        const double price = 1 + std::max(stretch.before.blocks - stretch.after.blocks, 0.0);
        if (losses[k] != Loss::none) wanted -= lost;
        if (losses[k] == Loss::none && lost > 0) ranked.emplace_back(lost / price, k);
    }
    std::ranges::sort(ranked, std::greater{});
    for (auto next = ranked.begin(); next != ranked.end() && (wanted > 0 || next == ranked.begin()); ++next) {
        losses[next->second] = loss;
        wanted -= lost_in(stretches[next->second], whole.before, loss);
    }
    return losses;
}

}  // namespace hodo::feedrate
